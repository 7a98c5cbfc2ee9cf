"""The steps in which the search sees the hubs: load levels, or with a store a few typical days.

The houses are always counted over all steps. Each level is the mean of its steps. If nothing at the hubs but a demand
or a limit varies by step, the means of any operation are an operation of the levels at the same cost. A bound for the
levels then holds for the year.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.derived.load_levels import Levels, in_levels, levels_of
from uie_cli.case.derived.town import MEANS, MOST_STEPS, TownParts
from uie_cli.case.derived.year import Year, has_year, without_year
from uie_cli.case.seasons.typical_days import cluster, on_days, peak_days, steps_per_day
from uie_cli.planning.town.steps import Steps
from uie_cli.registry import entry_of
from uie_cli.solver.problem import Floats

LEVELS = 24
"""The search has at least so many load levels."""
DAYS = 8


@dataclass(frozen=True)
class SearchSteps:
    """The hubs' case in these steps, and the shapes of the houses' draws in them, over (shape, step of a block)."""

    inputs: xr.Dataset
    shapes: Floats
    words: str = ""
    """What they are, such as "24 load levels". It is empty if a bound for them holds for all steps."""
    count: int = 0


def search_steps(steps: Steps, parts: TownParts, hubs: xr.Dataset, shapes: Floats) -> SearchSteps:
    """Return the steps for the case of the `hubs`, given the `shapes` of the draws over the town's steps."""
    if steps.year is None:
        return SearchSteps(hubs, shapes)
    shapes = shapes[:, steps.year.kind_of_step]
    if not has_year(hubs):
        return _typical_days(hubs, shapes) if hubs.sizes["hour"] > MOST_STEPS else SearchSteps(hubs, shapes)
    year = Year(hubs)
    levels = levels_of(year, max(LEVELS, int(steps.inputs["levels_asked"])), for_design=False)
    if levels.sums_peaks:
        levels = Levels(levels.level_of_kind, levels.extremes)
    level_of_step = levels.level_of_kind[year.kind_of_step]
    means = np.array([np.bincount(level_of_step, shape) for shape in shapes]) / np.bincount(level_of_step)
    inputs = without_year(in_levels(hubs, year, levels))
    if levels.is_exact or not _has_varying_rates(steps, parts):
        return SearchSteps(inputs, means)
    return SearchSteps(inputs, means, f"{len(levels)} load levels", len(levels))


def _typical_days(hubs: xr.Dataset, shapes: Floats) -> SearchSteps:
    """Return a few days that stand for the year, and the day of the highest demand."""
    inputs = hubs.assign(typical_days=float(DAYS), steps_shapes=(("steps_shape", "hour"), shapes))
    days = on_days(inputs, cluster(inputs), peak_days(inputs))
    count = days.sizes["season"] // hubs.sizes["season"]
    on_the_days = days["steps_shapes"].values[:, :count].reshape(len(shapes), count * steps_per_day(hubs))
    return SearchSteps(days.drop_vars("steps_shapes"), on_the_days, f"{count} typical days", count)


def _has_varying_rates(steps: Steps, parts: TownParts) -> bool:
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
