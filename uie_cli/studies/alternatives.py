"""Designs that differ as much as possible near the least cost, and each asset's range there."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.planning.goal import CAPACITY, Goal, Many, Outcome
from uie_cli.results.dataset.stack import OWN, stack
from uie_cli.results.metrics.totals import mean_capacities
from uie_cli.solver.problem import Floats
from uie_cli.solver.progress import relative_gap
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.waiting import awaited

LEAST_SECONDS = 30.0
TIMES_BASE = 3.0
"""An extreme is sought for this many times as long as the cheapest design took, and at least for LEAST_SECONDS."""
LEAST = 1.0
MOST = -1.0
"""The weight on an asset's capacity that seeks each of its extremes."""
ROOM = 1e-9
"""The cap on the cost is higher by this share, so that rounding cannot rule out the cheapest design."""
SAME_CAPACITY = 1e-6
"""An asset does not tell designs apart if its range is below this share of the largest capacity."""
LEAST_DISTANCE = 1e-3
"""A design that is nearer than this to a chosen one is no alternative."""
RANGES = {
    "least_capacity": "The least found within the cost",
    "most_capacity": "The most found within the cost",
    "least_capacity_bound": "Proven: no design within the cost has less",
    "most_capacity_bound": "Proven: no design within the cost has more",
}


def alternatives(inputs: xr.Dataset, within: float, count: int, runner: Runner) -> Many:
    """Push each asset to its least and its most, and return the `count` designs that lie farthest apart among those.

    Each costs at most the share `within` more than the cheapest design, which comes first.
    """
    runner.progress.begin("the cheapest design")
    runner.progress.total = 1 + 2 * inputs.sizes["asset"]
    cheapest = awaited(runner.start(inputs, Goal()))
    if cheapest.result is None:
        return Many(cheapest.status)
    cost_cap = cheapest.value + (within + ROOM) * abs(cheapest.value)
    extremes = _extremes(inputs, cheapest, cost_cap, runner)
    designs = [cheapest.result]
    designs += [_with_bound_of(extreme.result, cheapest) for extreme in extremes.values() if extreme.result is not None]
    capacities = np.array([mean_capacities(design) for design in designs])  # by design and asset

    chosen = farthest_apart(capacities, count)
    dataset = stack([designs[position] for position in chosen], "alternative", range(1, len(chosen) + 1))
    for name, values in _capacity_ranges(capacities, extremes).items():
        dataset[name] = ("asset", values, {"role": OWN, "units": inputs.attrs["power_unit"], "long_name": RANGES[name]})
    dataset["within"] = ((), float(within), {"role": OWN, "units": "1"})
    dataset["cost_cap"] = ((), cost_cap, {"role": OWN, "units": inputs.attrs["currency_unit"]})
    return Many(runner.status, dataset)


def _extremes(
    inputs: xr.Dataset, cheapest: Outcome, cost_cap: float, runner: Runner
) -> dict[tuple[int, float], Outcome]:
    """Seek each asset's least and most capacity under the cap. The keys are the asset's position, and LEAST or MOST."""
    assert cheapest.result is not None
    runner.progress.begin("extremes")
    seconds = min(runner.options.time_limit, max(LEAST_SECONDS, TIMES_BASE * cheapest.seconds))
    options = replace(runner.options, time_limit=seconds)
    capacities = mean_capacities(cheapest.result)
    searches = {}
    for position, asset in enumerate(inputs["asset"].values):
        # An asset that the cheapest design lacks is at its least already.
        directions = (LEAST, MOST) if capacities[position] > 0 else (MOST,)
        for direction in directions:
            goal = Goal({CAPACITY + asset: direction}, caps={"cost": cost_cap}, start=cheapest.x)
            searches[position, direction] = runner.start(inputs, goal, options)
    runner.progress.total = 1 + len(searches)
    return {key: awaited(future) for key, future in searches.items()}


def _capacity_ranges(capacities: Floats, extremes: dict[tuple[int, float], Outcome]) -> dict[str, Floats]:
    """Return each asset's range as found in `capacities`, by design and asset, and as proven by the `extremes`."""
    least = capacities.min(axis=0)
    most = capacities.max(axis=0)
    bounds = {key: outcome.bound for key, outcome in extremes.items()}
    assets = range(capacities.shape[1])
    return {
        "least_capacity": least,
        "most_capacity": most,
        "least_capacity_bound": np.clip([bounds.get((asset, LEAST), 0.0) for asset in assets], 0, least),
        "most_capacity_bound": np.maximum([-bounds[asset, MOST] for asset in assets], most),
    }


def farthest_apart(table: Floats, count: int) -> list[int]:
    """Return up to `count` rows: the first, then each time the one that is farthest from all that are chosen.

    The distance between two rows is the sum of their differences, with each column divided by its range.
    """
    ranges = np.ptp(table, axis=0)
    scaled = table / np.where(ranges > SAME_CAPACITY * table.max(initial=0), ranges, math.inf)
    chosen = [0]
    while len(chosen) < count:
        distance = abs(scaled[:, None] - scaled[chosen]).sum(axis=2).min(axis=1)
        if distance.max() < LEAST_DISTANCE:
            break
        chosen.append(int(distance.round(6).argmax()))  # rounded, so that noise breaks no tie
    return chosen


def _with_bound_of(result: xr.Dataset, cheapest: Outcome) -> xr.Dataset:
    """Return the result with the cheapest design's bound, which holds for every design."""
    bound = min(cheapest.bound, result["objective"].item())
    proof = {"bound": bound, "gap": relative_gap(result["objective"].item(), bound)}
    return result.assign({name: result[name].copy(data=value) for name, value in proof.items()})
