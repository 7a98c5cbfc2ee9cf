"""A front as one dataset, with a compromise and what each step along it costs."""

import numpy as np
import xarray as xr

from uie_cli.planning.goal import Many, Weights
from uie_cli.results.stack import stack
from uie_cli.solver.problem import Floats
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.pareto import SAME, FrontSearch, Point


def pareto(
    inputs: xr.Dataset, objectives: list[str], count: int, runner: Runner, compromise: str | Weights = "knee"
) -> Many:
    search = FrontSearch(inputs, objectives, runner)
    runner.progress.total = len(objectives) - 1 + count ** (len(objectives) - 1)
    first = search.find_ends()
    if first.result is None:
        return Many(first.status)
    search.fill(count)
    points = search.efficient()
    values = np.array([point.values for point in points])
    weights = choose_weights(values, search.objectives, compromise)
    chosen = int((normalised(values) @ weights).round(9).argmin())
    facts: dict[str, list] = {
        "is_compromise": [k == chosen for k in range(len(points))],
        "may_be_dominated": [_is_open(point, points) for point in points],
        "step_cost": _step_costs(values, search.objectives),
    }
    dataset = stack([point.outcome.result for point in points], "point", range(1, len(points) + 1), **facts)
    rule = compromise if isinstance(compromise, str) else "your weights"
    used = ", ".join(f"{name} {weight:.3g}" for name, weight in zip(search.objectives, weights, strict=True))
    dataset.attrs |= {"objectives": ",".join(search.objectives), "compromise": f"{rule}: {used}"}
    return Many("optimal" if runner.is_complete else "feasible", dataset)


def normalised(values: Floats) -> Floats:
    """0 at each account's best point and 1 at its worst."""
    ranges = np.ptp(values, axis=0)
    return (values - values.min(axis=0)) / np.where(ranges > SAME * abs(values).max(axis=0), ranges, np.inf)


def choose_weights(values: Floats, objectives: list[str], compromise: str | Weights) -> Floats:
    """Equal weights pick the knee: the point farthest below the line between the ends."""
    weights = np.ones(len(objectives))
    if isinstance(compromise, dict):
        weights = np.array([compromise.get(name, 0.0) for name in objectives])
    elif compromise == "entropy" and len(values) > 1:
        # An account whose merit is spread evenly over the points tells them apart least.
        merit = 1 - normalised(values)
        shares = merit / merit.sum(axis=0)
        weights = 1 + (shares * np.log(np.where(shares > 0, shares, 1))).sum(axis=0) / np.log(len(values))
    return weights / weights.sum()


def _is_open(point: Point, points: list[Point]) -> bool:
    """Whether, within its gap, a point that is better in the limited accounts could be as good in the first."""
    tighter = (other for other in points if other is not point and (other.values[1:] <= point.values[1:]).all())
    return any(other.outcome.bound <= point.values[0] for other in tighter)


def _step_costs(values: Floats, objectives: list[str]) -> list[float]:
    """Cost per further unit of CO2 avoided (or else of the second account), from the nearest cheaper point."""
    if objectives[0] != "cost":
        return [np.nan] * len(values)
    avoided, scaled, costs = values[:, avoided_account(objectives)], normalised(values), []
    for k, row in enumerate(values):
        before = np.flatnonzero((values[:, 0] < row[0]) & (avoided > avoided[k] + SAME * abs(avoided).max()))
        if len(before):
            other = before[np.linalg.norm(scaled[before] - scaled[k], axis=1).argmin()]
            costs.append(float((row[0] - values[other, 0]) / (avoided[other] - avoided[k])))
        else:
            costs.append(np.nan)
    return costs


def avoided_account(objectives: list[str]) -> int:
    return objectives.index("co2") if "co2" in objectives[1:] else 1
