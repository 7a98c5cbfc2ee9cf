"""All figures of one design on a map, each worked out once and only when it is asked for."""

from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.results.metrics.heat_paths import Traces, network_exchange
from uie_cli.results.metrics.town import carriers, densities
from uie_cli.results.metrics.town.densities import Densities
from uie_cli.results.metrics.town.indicators import Indicator, indicators
from uie_cli.results.metrics.town.power_peaks import PowerPeaks, power_peaks
from uie_cli.results.metrics.town.supplies import Supplies, building_supplies, yearly
from uie_cli.results.metrics.town.zones import Zones, zones_of
from uie_cli.results.reading.view import View

UNDATED = 1
"""The one model year of a case that names no calendar year."""


class TownPlan:
    """The heat plan of a design. A part for which the case lacks the inputs is None or empty."""

    def __init__(self, result: xr.Dataset) -> None:
        self.result = result
        self.view = View(result)
        self.traces = Traces(result)
        self.years: list[int] = result["year"].values.tolist()
        self.is_dated = self.years[0] > UNDATED
        self.exists = uses(result).map and bool(carriers.is_heat(self.view).any())
        """Whether the case has a map and a demand for heat."""

    @cached_property
    def supplies(self) -> Supplies:
        return building_supplies(self.view, self.traces)

    @cached_property
    def indicators(self) -> list[Indicator]:
        return indicators(self.view, self.supplies, yearly(self.view, self._exchange)) if self.exists else []

    @cached_property
    def zones(self) -> Zones | None:
        return zones_of(self.view, self.supplies) if self.exists and uses(self.result).areas else None

    @cached_property
    def blocks(self) -> Densities | None:
        return densities.by_block(self.view, self.supplies) if self.exists and uses(self.result).blocks else None

    @cached_property
    def streets(self) -> Densities | None:
        return densities.by_street(self.view, self.supplies) if self.exists and uses(self.result).streets else None

    @cached_property
    def power_peaks(self) -> PowerPeaks | None:
        is_power = carriers.is_power(self.view)
        if self.zones is None or not is_power.any():
            return None
        is_building = self.supplies.demand.sum(axis=1) > 0
        return power_peaks(self.view, self.zones.areas, is_building, is_power, self._exchange)

    def supply_names(self, positions: NDArray) -> NDArray:
        """Return the name of the supply at each position, or None for -1."""
        return np.array([*self.supplies.names, None], dtype=object)[positions]

    @cached_property
    def _exchange(self) -> NDArray:
        networks = self.supplies.networks
        return self.traces[networks[0]].exchange if networks else network_exchange(self.view)
