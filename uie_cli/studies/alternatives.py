"""Designs that differ as much as possible near the least cost, and each asset's range there."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.planning.goal import CAPACITY, Goal, Many, Outcome
from uie_cli.results.dataset.stack import OWN, stack
from uie_cli.results.metrics.headline import mean_capacities
from uie_cli.solver.problem import Floats
from uie_cli.solver.progress import relative_gap
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.waiting import awaited

LEAST_SECONDS, TIMES_BASE = 30.0, 3.0
"""An extreme is sought for this long, or this many times as long as the cheapest design took."""
RANGES = {
    "least_capacity": "The least found within the cost",
    "most_capacity": "The most found within the cost",
    "least_capacity_bound": "Proven: no design within the cost has less",
    "most_capacity_bound": "Proven: no design within the cost has more",
}


def alternatives(inputs: xr.Dataset, within: float, count: int, runner: Runner) -> Many:
    """Push each asset to its least and its most, and return the designs that lie farthest apart among those."""
    assets, progress = list(inputs["asset"].values), runner.progress
    progress.stage, progress.total = "the cheapest design", 1 + 2 * len(assets)
    base = awaited(runner.start(inputs, Goal()))
    if base.result is None:
        return Many(base.status)
    progress.begin("extremes")
    caps = {"cost": base.value + (within + 1e-9) * abs(base.value)}
    seconds = min(runner.options.time_limit, max(LEAST_SECONDS, TIMES_BASE * base.seconds))
    options, sizes = replace(runner.options, time_limit=seconds), mean_capacities(base.result)
    searches = {
        (k, sign): runner.start(inputs, Goal({CAPACITY + asset: sign}, caps=caps, start=base.x), options)
        for k, asset in enumerate(assets)
        for sign in (1.0, -1.0)
        if sign < 0 or sizes[k] > 0
    }
    progress.total = 1 + len(searches)
    extremes = {key: awaited(future) for key, future in searches.items()}
    designs = [base.result, *(_beside(o.result, base) for o in extremes.values() if o.result is not None)]
    table = np.array([mean_capacities(design) for design in designs])
    least, most = table.min(axis=0), table.max(axis=0)
    proven = {key: outcome.bound for key, outcome in extremes.items()}
    floor = np.clip([proven.get((k, 1.0), 0.0) for k in range(len(assets))], 0, least)
    ceiling = np.maximum([-proven[k, -1.0] for k in range(len(assets))], most)

    chosen = farthest_apart(table, count)
    dataset = stack([designs[k] for k in chosen], "alternative", range(1, len(chosen) + 1))
    for (name, meaning), values in zip(RANGES.items(), (least, most, floor, ceiling), strict=True):
        dataset[name] = ("asset", values, {"role": OWN, "units": inputs.attrs["power_unit"], "long_name": meaning})
    dataset["within"] = ((), float(within), {"role": OWN, "units": "1"})
    dataset["cost_cap"] = ((), caps["cost"], {"role": OWN, "units": inputs.attrs["currency_unit"]})
    return Many("optimal" if runner.is_complete else "feasible", dataset)


def farthest_apart(table: Floats, count: int) -> list[int]:
    """Choose the first row, then each time the row farthest from all chosen, with columns scaled by their range."""
    ranges = np.ptp(table, axis=0)
    scaled = table / np.where(ranges > 1e-6 * table.max(initial=0), ranges, math.inf)
    chosen = [0]
    while len(chosen) < count:
        distance = abs(scaled[:, None] - scaled[chosen]).sum(axis=2).min(axis=1)
        if distance.max() < 1e-3:
            break
        chosen.append(int(distance.round(6).argmax()))
    return chosen


def _beside(result: xr.Dataset, base: Outcome) -> xr.Dataset:
    """Return the result with the cheapest design's bound, which holds for every design."""
    bound = min(base.bound, result["objective"].item())
    proof = {"bound": bound, "gap": relative_gap(result["objective"].item(), bound)}
    return result.assign({name: result[name].copy(data=value) for name, value in proof.items()})
