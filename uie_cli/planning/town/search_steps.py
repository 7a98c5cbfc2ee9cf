"""The steps in which the search sees the hubs: load levels, or with a store longer steps in their order.

The houses are always counted over all steps. Each level or longer step is the mean of its steps. If nothing at the hubs
but a demand or a limit varies by step, the means of any operation are an operation in those at the same cost. A bound
for them then holds for the year.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.derived.load_levels import Levels, in_levels_alone, levels_of
from uie_cli.case.derived.town import MEANS, TownParts
from uie_cli.case.derived.year import Year, has_year
from uie_cli.planning.town.longer_steps import flows_per_step, in_longer_steps, length_for, means_of
from uie_cli.planning.town.steps import Steps
from uie_cli.registry import entry_of
from uie_cli.solver.problem import Floats

LEVELS = 24
"""The search has at least so many load levels."""
MOST_FLOWS = 6_000
FEWEST_STEPS = 73
"""With a store, it has as many steps as make that many flows, but at least so many."""
FINER = 5
"""A second search has so many times those steps."""


@dataclass(frozen=True)
class SearchSteps:
    """The hubs' case in these steps, and the shapes of the houses' draws in them, over (shape, step of a block)."""

    inputs: xr.Dataset
    shapes: Floats
    words: str = ""
    """What they are, such as "24 load levels". It is empty if a bound for them holds for all steps."""
    count: int = 0
    are_longer: bool = False
    """Whether they are a store's longer steps, whose bound shorter ones would raise."""


def search_steps(steps: Steps, parts: TownParts, hubs: xr.Dataset, shapes: Floats, *, is_finer: bool) -> SearchSteps:
    """Return the steps for the case of the `hubs`, given the `shapes` of the draws over the town's steps."""
    if steps.year is None:
        return SearchSteps(hubs, shapes)
    shapes = shapes[:, steps.year.kind_of_step]
    if not has_year(hubs):
        inputs, means = _in_longer_steps(hubs, shapes, FINER if is_finer else 1)
        if inputs is hubs or not has_varying_rates(steps, parts):
            return SearchSteps(inputs, means, are_longer=inputs is not hubs)
        return SearchSteps(inputs, means, f"steps of {float(inputs['step_hours']):g} hours", inputs.sizes["hour"])
    year = Year(hubs)
    levels = levels_of(year, max(LEVELS, int(steps.inputs["levels_asked"])), for_design=False)
    if levels.sums_peaks:
        levels = Levels(levels.level_of_kind, levels.extremes)
    level_of_step = levels.level_of_kind[year.kind_of_step]
    means = np.array([np.bincount(level_of_step, shape) for shape in shapes]) / np.bincount(level_of_step)
    inputs = in_levels_alone(hubs, year, levels)
    if levels.is_exact or not has_varying_rates(steps, parts):
        return SearchSteps(inputs, means)
    return SearchSteps(inputs, means, f"{len(levels)} load levels", len(levels))


def _in_longer_steps(hubs: xr.Dataset, shapes: Floats, fineness: int) -> tuple[xr.Dataset, Floats]:
    """Return the hubs' case and the shapes as their means over so many steps in a row that the model stays small.

    What a store loses within such a step is not known, so the stores lose nothing.
    """
    length = length_for(hubs, fineness * max(FEWEST_STEPS, MOST_FLOWS // flows_per_step(hubs)))
    if length == 1:
        return hubs, shapes
    longer = in_longer_steps(hubs, length)
    without_loss = longer["standing_loss"].copy(data=0 * longer["standing_loss"].values)
    return longer.assign(standing_loss=without_loss), means_of(shapes, length)


def has_varying_rates(steps: Steps, parts: TownParts) -> bool:
    """Tell whether a price, an efficiency or the like varies by step for anything that a hub may have."""
    inputs = steps.inputs
    assert steps.year is not None
    stands = inputs["allowed"].isel(place=parts.hubs).any("place")
    is_at_a_hub = {
        "process": stands.sel(asset=inputs["process_technology"].values).values,
        "technology": stands.sel(asset=inputs["technology"].values).values,
        "imports": inputs["import_allowed"].isel(region=parts.hubs).any("region").values,
        "exports": inputs["export_allowed"].isel(region=parts.hubs).any("region").values,
        "carrier": np.ones(inputs.sizes["carrier"], dtype=bool),
    }
    for name in MEANS.keys() & steps.year.series.keys():
        dims = entry_of(name).dims.split()
        for thing in np.ndindex(*(inputs.sizes[dim] for dim in dims)):
            if (
                is_at_a_hub[dims[0]][thing[0]]
                and len(steps.of(name, parts.hubs, **dict(zip(dims, thing, strict=True))).shapes) > 1
            ):
                return True
    return False
