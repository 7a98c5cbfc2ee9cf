"""The run of a held design through a year that has load levels: in which steps, and in how small a model."""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.derived.clusters import features_of, share_explained
from uie_cli.case.derived.load_levels import Levels, levels_of
from uie_cli.case.derived.year import Year
from uie_cli.case.features import uses
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.rounds import Solve
from uie_cli.process import LABELLED_WORK
from uie_cli.registry import get
from uie_cli.results.reading.flows import has_running_units
from uie_cli.results.reading.view import View

MOST_VARIABLES = 500_000
"""The size of the run's model where time is ample."""
FEWEST_VARIABLES = 100_000
"""The size of the run's model where time is short."""
SECONDS_PER_VARIABLE = 25e-6
SECONDS_TO_START = 2.0
TIME_SHARE = 0.3
"""The run is sized to take this share of the time that is left."""
FINE_COUNTS = (100, 400, 1600)
FINE_ENOUGH = 0.999
"""Where not all steps fit, the first of FINE_COUNTS is taken whose levels keep this share of the variance."""
PREVIEW_FACTOR = 4
"""A preview has at least so many times the levels of the design."""
PREVIEW_VARIABLES = 50_000
"""A preview has more levels still if they take no more variables than this."""
WORTH_PRUNING = 20_000
"""From so many variables on, what the design does not build is left out of the model."""


def _most_levels(year: Year, seconds: float) -> int:
    """Return how many levels one model may have, if so many seconds are left."""
    variables = np.clip(TIME_SHARE * seconds / SECONDS_PER_VARIABLE, FEWEST_VARIABLES, MOST_VARIABLES)
    return max(int(variables // year.variables_per_level), 2 * int(year.inputs["levels_asked"]))


def fits_one_model(year: Year, seconds: float) -> bool:
    """Tell whether one model may have all steps of the year, if so many seconds are left."""
    return len(year) <= _most_levels(year, seconds)


def finest_levels(year: Year, seconds: float) -> Levels:
    """Return a level for each kind of step if so large a model can be run in `seconds`, and else as many as can."""
    most_levels = _most_levels(year, seconds)
    features = features_of(year)
    counts = FINE_COUNTS if len(year) > most_levels else [len(year)]
    for count in counts:
        levels = levels_of(year, min(count, most_levels), for_design=False, features=features)
        if count >= most_levels or share_explained(features, year.counts, levels.level_of_kind) >= FINE_ENOUGH:
            break
    return levels


def preview_levels(year: Year, finest: Levels, count: int) -> Levels:
    """Return levels that tell in far less time than the `finest` whether `count` levels agree with the year."""
    finer = max(PREVIEW_FACTOR * count, PREVIEW_VARIABLES // year.variables_per_level)
    is_worth_it = len(finest) > 2 * finer and year.variables_per_level * len(finest) > FEWEST_VARIABLES
    return levels_of(year, finer, for_design=False) if is_worth_it else finest


def seconds_for(year: Year, levels: Levels) -> float:
    """Return how long a run in these levels is likely to take."""
    return SECONDS_TO_START + SECONDS_PER_VARIABLE * year.variables_per_level * len(levels)


def run_held(request: Request, solve: Solve, variables: int) -> Outcome:
    """Run the design that the request holds whole. `variables` is about how many its model has."""
    request = request.with_options(is_held=True)
    features = uses(request.inputs)
    # Outage states, physics and a caller's own constraints all depend on which assets the model has.
    if variables < WORTH_PRUNING or features.outages or features.physics or request.hook:
        return solve(request)
    assert request.goal.design is not None
    with LABELLED_WORK:
        pruned = request.inputs.assign(allowed=_in_use(request.inputs, request.goal.design))
    outcome = solve(replace(request, inputs=pruned))
    if outcome.result is None:
        return outcome
    with LABELLED_WORK:
        return replace(outcome, result=_as_allowed(outcome.result, request.inputs["allowed"]), x=None)


def variables_in_use(year: Year, design: xr.Dataset) -> int:
    """Return about how many variables the run of a design has for each level."""
    with LABELLED_WORK:
        if uses(year.inputs).outages:
            return year.variables_per_level
        return year.variables_with(_in_use(year.inputs, design))


def _in_use(inputs: xr.Dataset, design: xr.Dataset) -> xr.DataArray:
    """Return where each asset is allowed, and is built, exists or must stand."""
    built = design["built"].reindex_like(inputs["allowed"], fill_value=0)
    stands = (built > 0) | (inputs["existing"] > 0) | (get(inputs, "min_capacity") > 0)
    return inputs["allowed"].copy(data=(inputs["allowed"] & stands.any("year")).values)


def _as_allowed(result: xr.Dataset, allowed: xr.DataArray) -> xr.Dataset:
    """Return the result of a pruned model as one of the case itself, in which what is not built does not run.

    `allowed` is the case's own input, which says where each asset may stand.
    """
    result = result.assign(allowed=result["allowed"].copy(data=allowed.values))
    units = result["running_units"]
    counted = np.where(has_running_units(View(result)), np.nan_to_num(units.values), np.nan)
    return result.assign(running_units=units.copy(data=counted))
