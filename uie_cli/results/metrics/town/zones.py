"""The supply of each area of a plan in each model year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uie_cli.results.metrics.energy_graph import ratio
from uie_cli.results.metrics.town.supplies import NONE, Supplies, largest
from uie_cli.results.reading.view import View

HALF = 0.5 - 1e-9
"""The share of an area's heat from which it counts as a network's, with room for rounding."""


class Grouping:
    """The regions by the streets, blocks or areas that they stand in."""

    def __init__(self, view: View, pointer: str, dim: str) -> None:
        self.names: list[str] = view(dim, dim).tolist()
        self.of_region = pd.Index(self.names).get_indexer(view(pointer, "region"))
        """The position of each region's group, or NONE."""

    def sums(self, values: NDArray) -> NDArray:
        """Add up values along their first axis, the regions, for each group."""
        total = np.zeros((len(self.names), *values.shape[1:]))
        is_inside = self.of_region != NONE
        np.add.at(total, self.of_region[is_inside], values[is_inside].astype(float))
        return total


@dataclass(frozen=True)
class Zones:
    """The areas of a plan. Each array is over (area, year)."""

    areas: Grouping
    supply: NDArray
    """The position among the names of the supplies, or NONE for an area without heat."""
    buildings: NDArray
    connected: NDArray
    heat: NDArray
    """The demand of a year."""
    share_connected: NDArray
    """The share of that which comes through a network."""


def zones_of(view: View, supplies: Supplies) -> Zones:
    """Return each area's supply.

    It is a network if networks serve at least half of the area's heat, or of the heat of its takers where areas decide
    as a whole. Otherwise it is the own supply that gives the most heat.
    """
    areas = Grouping(view, "region_area", "area")
    heat = areas.sums(supplies.heat.swapaxes(0, 1)).swapaxes(0, 1)  # over (supply, area, year)
    demand = areas.sums(supplies.demand)
    share_connected = ratio(areas.sums(supplies.network_heat), demand)
    is_network = share_connected >= HALF
    if view.has("is_taker"):
        is_taker = view("is_taker", "region")[:, None]
        takers_share = ratio(areas.sums(supplies.network_heat * is_taker), areas.sums(supplies.demand * is_taker))
        is_network |= takers_share >= HALF
    is_piped = np.arange(len(heat)) < len(supplies.networks)
    return Zones(
        areas=areas,
        supply=largest(heat * (is_piped[:, None, None] == is_network)),
        buildings=areas.sums(supplies.demand > 0).astype(int),
        connected=areas.sums(supplies.is_connected).astype(int),
        heat=demand,
        share_connected=share_connected,
    )
