"""What follows from the points of a front: a compromise, and what each step along it costs.

`values` has a row for each point, with the minimised account first and the limited ones after it.
"""

import numpy as np
from numpy.typing import NDArray

SAME = 1e-6
"""Of an account's size, the difference that counts as none."""
OWN_WEIGHTS = "your weights"


def normalised(values: NDArray) -> NDArray:
    """Scale each account to 0 at its best point and 1 at its worst."""
    ranges = np.ptp(values, axis=0)
    varies = ranges > SAME * abs(values).max(axis=0)
    return (values - values.min(axis=0)) / np.where(varies, ranges, np.inf)


def choose_weights(values: NDArray, objectives: list[str], compromise: str | dict[str, float]) -> NDArray:
    """Return the weight of each of the `objectives`, adding up to 1.

    `compromise` is the user's own weights, or `entropy`, or `knee`. The last gives equal weights, which pick the point
    farthest below the line between the ends.
    """
    weights = np.ones(len(objectives))
    if isinstance(compromise, dict):
        weights = np.array([compromise.get(name, 0.0) for name in objectives])
    elif compromise == "entropy" and len(values) > 1:
        # An account whose merit is spread evenly over the points tells them apart least.
        merit = 1 - normalised(values)
        shares = merit / merit.sum(axis=0)
        entropy = -(shares * np.log(np.where(shares > 0, shares, 1))).sum(axis=0)
        weights = 1 - entropy / np.log(len(values))
    return weights / weights.sum()


def is_compromise(values: NDArray, weights: NDArray) -> NDArray:
    """Mark the one point with the least weighted sum, or the first of several."""
    weighted_sums = (normalised(values) @ weights).round(9)
    return np.arange(len(values)) == weighted_sums.argmin()


def rule_in_words(objectives: list[str], compromise: str | dict[str, float], weights: NDArray) -> str:
    """Say by which rule and weights the compromise is picked."""
    used = ", ".join(f"{name} {weight:.3g}" for name, weight in zip(objectives, weights, strict=True))
    return f"{compromise if isinstance(compromise, str) else OWN_WEIGHTS}: {used}"


def may_be_dominated(values: NDArray, bounds: NDArray) -> NDArray:
    """Mark each point that another, better in the limited accounts, could match in the first within its gap.

    `bounds` has each point's lower bound on the first account.
    """
    # This is over (point, other point).
    is_tighter = (values[None, :, 1:] <= values[:, None, 1:]).all(axis=2) & ~np.eye(len(values), dtype=bool)
    return np.any(is_tighter & (bounds <= values[:, :1]), axis=1)


def step_costs(values: NDArray, objectives: list[str]) -> list[float]:
    """Return what each point costs per further unit of the avoided account, against the nearest cheaper point.

    It is NaN for a point that has no cheaper one, and for all points if the minimised account is not the cost.
    """
    per_unit = [np.nan] * len(values)
    if objectives[0] != "cost":
        return per_unit
    cost = values[:, 0]
    avoided = values[:, avoided_account(objectives)]
    scaled = normalised(values)
    for point in range(len(values)):
        has_more = avoided > avoided[point] + SAME * abs(avoided).max()
        cheaper = np.flatnonzero((cost < cost[point]) & has_more)
        if len(cheaper):
            nearest = cheaper[np.linalg.norm(scaled[cheaper] - scaled[point], axis=1).argmin()]
            per_unit[point] = float((cost[point] - cost[nearest]) / (avoided[nearest] - avoided[point]))
    return per_unit


def avoided_account(objectives: list[str]) -> int:
    """Return the position of CO2 among the limited accounts, or else that of the first of them."""
    return objectives.index("co2") if "co2" in objectives[1:] else 1
