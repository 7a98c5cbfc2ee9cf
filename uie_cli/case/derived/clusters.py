"""Steps in groups that are alike in all that varies, by splitting the most uneven group again and again."""

import heapq
from collections.abc import Iterator

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.derived.year import Year
from uie_cli.case.values.shaped import Ints

MOST_PROFILES = 8
"""Of one demand or price, so many of the regions' own profiles count beside their sum."""
PEAK_POWER, PEAK_WEIGHT = 4, 0.4
"""A power of each demand counts too. It makes the levels finer near the peak, where peak plant is sized."""
FEW_GROUPS, MOST_MOVES = 30, 50
"""Up to so many groups, the first cuts matter enough to be moved afterwards, in at most so many passes."""


def features_of(year: Year) -> Array:
    """Return all that varies over (kind of step, feature), each relative to its own size."""
    features = [np.zeros(len(year)), *_inputs(year)]
    for demand in year.demands:
        if demand.any():
            features.append(PEAK_WEIGHT * relative((demand / demand.max()) ** PEAK_POWER, year.counts))
    return np.array([features[0], *(feature for feature in features if np.ptp(feature))]).T


def relative(series: Array, counts: Ints) -> Array:
    """Return a series over its root mean square. A step without a limit counts as twice the highest limit."""
    series = np.nan_to_num(series, posinf=2 * abs(series[np.isfinite(series)]).max(initial=0) or 1)
    return series / (np.sqrt(np.average(series**2, weights=counts)) or 1)


def _inputs(year: Year) -> Iterator[Array]:
    for name in year.series:
        for item in year.items(name):
            yield relative(item.total(), year.counts)
            profiles, profile, factors = item.profiles
            sizes = np.bincount(profile, np.nan_to_num(factors, posinf=0))
            if np.count_nonzero(sizes) > 1:
                largest = np.argsort(-sizes, kind="stable")[:MOST_PROFILES]
                for series, share in zip(profiles[largest].dense(), sizes[largest] / sizes.sum(), strict=True):
                    yield np.sqrt(share) * relative(series, year.counts)


def clustered(features: Array, counts: Ints, steps: Ints, count: int) -> list[Ints]:
    """Return the steps in so many groups, or in fewer where the features tell no more apart."""
    if count >= len(steps):
        return list(steps[:, None])
    groups: list[tuple[float, int, Ints, int]] = []

    def add(members: Ints) -> None:
        gain, ordered, cut = _best_split(features, counts, members)
        heapq.heappush(groups, (-gain, int(members.min()), ordered, cut))

    add(steps)
    while len(groups) < count and groups[0][0] < 0:
        _, _, ordered, cut = heapq.heappop(groups)
        add(ordered[:cut])
        add(ordered[cut:])
    members = [ordered for _, _, ordered, _ in groups]
    return _settled(features, counts, members) if len(members) <= FEW_GROUPS else members


def _settled(features: Array, counts: Ints, groups: list[Ints]) -> list[Ints]:
    """Move each step to the group with the nearest mean until none moves, as k-means does. No group is lost."""
    steps = np.concatenate(groups)
    points, weights = features[steps], counts[steps]
    group = np.repeat(np.arange(len(groups)), [len(members) for members in groups])
    for _ in range(MOST_MOVES):
        means = np.array([np.bincount(group, weights * feature) for feature in points.T]) / np.bincount(group, weights)
        nearest = ((means**2).sum(axis=0) - 2 * points @ means).argmin(axis=1)
        if (nearest == group).all() or len(np.unique(nearest)) < len(groups):
            break
        group = nearest
    return [steps[group == k] for k in range(len(groups))]


def _best_split(features: Array, counts: Ints, members: Ints) -> tuple[float, Ints, int]:
    """Order a group along its principal axis. Return the most variance that a cut removes, that order, and the cut."""
    if len(members) == 1:
        return 0.0, members, 0
    weights = counts[members, None]
    centred = features[members] - (weights * features[members]).sum(axis=0) / weights.sum()
    axis = np.linalg.eigh(centred.T @ (weights * centred))[1][:, -1]
    order = np.argsort(centred @ axis, kind="stable")
    sums = np.cumsum((weights * centred)[order], axis=0)[:-1]
    before = np.cumsum(weights[order])[:-1]
    gains = (sums**2).sum(axis=1) * (1 / before + 1 / (weights.sum() - before))
    return float(gains.max()), members[order], int(gains.argmax()) + 1


def share_explained(features: Array, counts: Ints, group: Ints) -> float:
    """Return the share of the features' variance that lies between the groups, and not within them."""
    centred = features - np.average(features, axis=0, weights=counts)
    sums = np.array([np.bincount(group, counts * feature) for feature in centred.T])
    total = counts @ (centred**2).sum(axis=1)
    return float((sums**2 / np.bincount(group, counts)).sum() / total) if total > 1e-12 else 1.0
