"""What each area draws from the power grid at its peak, and how much of that is new."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.metrics.energy_graph import ratio
from uie_cli.results.metrics.town.zones import Grouping
from uie_cli.results.reading.flows import BUYS, NODES
from uie_cli.results.reading.view import View


@dataclass(frozen=True)
class PowerPeaks:
    """The peaks of the areas. The buildings of an area have theirs at once within a step or load level."""

    peak: NDArray
    """The most that an area's buildings take together in any step, over (area, year)."""
    before: NDArray
    """The same for their own demand and their existing plant in the first model year, over the areas."""

    @property
    def new(self) -> NDArray:
        """Return the rise of the peak, over (area, year). It is below 0 where the peak falls."""
        return self.peak - self.before[:, None]


def power_peaks(
    view: View, areas: Grouping, is_building: NDArray[np.bool_], is_power: NDArray[np.bool_], exchange: NDArray
) -> PowerPeaks:
    """Return the peaks of the carriers that `is_power` marks. `exchange` is what regions take from each network."""
    is_bought = is_power[view.pointer("import_carrier", "imports", "carrier")]
    is_wired = is_power[view.pointer("network_carrier", "network", "carrier")]
    taken = view("imported", BUYS)[is_bought].sum(axis=0) + exchange[is_wired].sum(axis=0)

    existing = view.of_assets("existing", "technology")[:, :, 0]
    old_share = ratio(existing, view.of_assets("capacity", "technology")[:, :, 0]).clip(max=1)
    first_flows = view("flow", f"technology {NODES}")[:, :, :, 0][:, is_power].sum(axis=1)
    taken_before = view("demand", NODES)[:, :, 0][is_power].sum(axis=0) - (old_share * first_flows).sum(axis=0)

    peak = areas.sums(taken.clip(min=0) * is_building[:, None, None, None]).max(axis=(2, 3))
    before = areas.sums(taken_before.clip(min=0) * is_building[:, None, None]).max(axis=(1, 2))
    # Where the flows are means, the result has the peaks that those hide.
    peak = np.maximum(peak, view.get("area_power_peak", "area year"))
    return PowerPeaks(peak, np.maximum(before, view.get("area_power_before", "area")))
