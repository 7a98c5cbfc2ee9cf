"""The density of the demand for heat, by block and by street."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.units.convert import kilowatts_in
from uie_cli.results.metrics.town.supplies import Supplies
from uie_cli.results.metrics.town.zones import Grouping
from uie_cli.results.reading.view import View


@dataclass(frozen=True)
class Densities:
    """The demand of a year in each block or street. The arrays are over (block or street, year)."""

    names: list[str]
    buildings: NDArray
    heat: NDArray
    density: NDArray
    """It is NaN for a block without a size or a street without a length."""
    unit: str


def by_block(view: View, supplies: Supplies) -> Densities:
    """Return the MWh for each hectare of each block."""
    blocks = Grouping(view, "region_block", "city_block")
    return _densities(view, supplies, blocks, view("block_size", "city_block"), "MWh/ha")


def by_street(view: View, supplies: Supplies) -> Densities:
    """Return the kWh for each metre of each street section, which are its MWh for each km."""
    streets = Grouping(view, "region_street", "street")
    return _densities(view, supplies, streets, view("street_length", "street"), "kWh/m")


def _densities(view: View, supplies: Supplies, groups: Grouping, sizes: NDArray, unit: str) -> Densities:
    heat = groups.sums(supplies.demand)
    megawatt_hours = heat * kilowatts_in(view.result.attrs["power_unit"]) / 1000
    density = megawatt_hours / np.where(sizes > 0, sizes, np.nan)[:, None]
    return Densities(groups.names, groups.sums(supplies.demand > 0).astype(int), heat, density, unit)
