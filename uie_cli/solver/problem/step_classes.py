"""Classes of steps that are alike, for step aggregation.

A block is cut into periods, so that a store which lasts months keeps its order. The days of a period are clustered,
and each cluster's day is cut into stretches, so that a store which lasts hours keeps its order too.
"""

import heapq

import numpy as np

from uie_cli.process import library
from uie_cli.solver.problem import Floats, Ints, Problem
from uie_cli.solver.problem.time_aggregation import RowSeries
from uie_cli.solver.problem.windows import DAY

STRETCHES = 8
"""The mean number of stretches in a cluster's day."""


def step_features(problem: Problem, series: RowSeries, x: Floats) -> Floats:
    """Return what tells the steps apart, over (block, step, feature).

    That is the room that the design of `x` leaves in each series of rows, such as a demand or the sun's power.
    """
    rows = np.flatnonzero(series.of_row >= 0)
    side = np.where(np.isfinite(problem.row_upper), problem.row_upper, problem.row_lower)
    room = (side - problem.matrix @ np.where(problem.design, x, 0))[rows] * problem.row_size[rows]
    of_row = series.of_row[rows]
    features = np.zeros((int(problem.block.max()) + 1, problem.steps, of_row.max() + 1))
    features[series.block[rows], series.step[rows], of_row] = np.nan_to_num(room, posinf=0, neginf=0)
    return features[..., np.ptp(features, axis=1).any(axis=0)]


def classes_of(features: Floats, period: int, count: int) -> Ints:
    """Return about `count` classes, over (block, step). `period` is the steps of a period, in whole days."""
    blocks, steps, _ = features.shape
    days = steps // DAY
    by_day = features[:, : days * DAY].reshape(blocks * days, DAY, -1)
    periods = max(1, steps // period)
    period_of_day = (
        periods * np.arange(blocks)[:, None] + np.minimum(np.arange(days) * DAY // period, periods - 1)
    ).ravel()
    cluster = _clusters(by_day.reshape(len(by_day), -1), period_of_day, count // STRETCHES)
    sizes = np.bincount(cluster)
    means = np.array([by_day[cluster == number].mean(axis=0) for number in range(len(sizes))])
    stretch = _stretches(means, sizes, count)
    of_days = (DAY * np.arange(len(sizes))[:, None] + stretch)[cluster].reshape(blocks, -1)
    left_over = of_days.max() + 1 + np.arange(blocks * (steps - days * DAY)).reshape(blocks, -1)
    return np.unique(np.hstack([of_days, left_over]), return_inverse=True)[1].reshape(blocks, steps)


def _clusters(days: Floats, period_of_day: Ints, count: int) -> Ints:
    """Return a cluster for each day by Ward's method, about `count` in all. A period that varies gets more."""
    hierarchy = library("scipy.cluster.hierarchy")
    members = [np.flatnonzero(period_of_day == period) for period in np.unique(period_of_day)]
    trees = [hierarchy.ward(days[own]) for own in members]
    heights = np.sort(np.concatenate([tree[:, 2] for tree in trees]))
    height = heights[np.clip(len(days) - count - 1, 0, len(heights) - 1)]
    cluster = np.zeros(len(days), dtype=int)
    for own, tree in zip(members, trees, strict=True):
        cluster[own] = cluster.max() + hierarchy.fcluster(tree, height, "distance")
    return cluster - 1


def _stretches(means: Floats, sizes: Ints, count: int) -> Ints:
    """Return the first step of each step's stretch, over (cluster, step). Like neighbours merge, down to `count`."""
    first = np.tile(np.arange(DAY), (len(sizes), 1))

    def cheapest_merger(cluster: int) -> tuple[float, int, int]:
        starts, lengths = np.unique(first[cluster], return_counts=True)
        if len(starts) == 1:
            return np.inf, cluster, 0
        centres = np.add.reduceat(means[cluster], starts) / lengths[:, None]
        weights = sizes[cluster] * lengths[:-1] * lengths[1:] / (lengths[:-1] + lengths[1:])
        losses = weights * (np.diff(centres, axis=0) ** 2).sum(axis=1)
        return float(losses.min()), cluster, int(starts[losses.argmin() + 1])

    mergers = sorted(cheapest_merger(cluster) for cluster in range(len(sizes)))
    for _ in range(first.size - max(count, len(sizes))):
        _, cluster, start = heapq.heappop(mergers)
        first[cluster, first[cluster] == start] = first[cluster, start - 1]
        heapq.heappush(mergers, cheapest_merger(cluster))
    return first
