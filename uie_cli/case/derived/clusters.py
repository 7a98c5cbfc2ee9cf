"""Steps in groups that are alike in all that varies, by splitting the most uneven group again and again."""

import heapq
from collections.abc import Iterator

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.derived.year import Year
from uie_cli.case.values.shaped import Ints

MOST_PROFILES = 8
"""The most profiles of single regions that count for one demand or price, beside the sum over all regions."""
PEAK_POWER = 4
PEAK_WEIGHT = 0.4
"""A power of each demand counts too. It makes the levels finer near the peak, where peak plant is sized."""
FEW_GROUPS = 30
"""Up to so many groups, the first cuts matter enough to be improved afterwards by k-means."""
MOST_PASSES = 50


def features_of(year: Year) -> Array:
    """Return all that varies over (kind of step, feature), each relative to its own size.

    The first feature is 0 throughout, so that there is one even if nothing varies.
    """
    features = list(_features_of_series(year))
    for demand in year.demands:
        if demand.any():
            features.append(PEAK_WEIGHT * relative((demand / demand.max()) ** PEAK_POWER, year.counts))
    varying = [feature for feature in features if np.ptp(feature)]
    return np.array([np.zeros(len(year)), *varying]).T


def relative(series: Array, counts: Ints) -> Array:
    """Return a series divided by its root mean square, in which each value counts `counts` times.

    A step without a limit counts as twice the highest limit.
    """
    highest = abs(series[np.isfinite(series)]).max(initial=0)
    series = np.nan_to_num(series, posinf=2 * highest or 1)
    root_mean_square = np.sqrt(np.average(series**2, weights=counts))
    return series / (root_mean_square or 1)


def _features_of_series(year: Year) -> Iterator[Array]:
    """Yield each series summed over the regions and, where those differ in shape, its largest profiles by weight."""
    for name in year.series:
        for item in year.items(name):
            yield relative(item.total(), year.counts)
            profiles, profile_of_series, factors = item.profiles
            sizes = np.bincount(profile_of_series, np.nan_to_num(factors, posinf=0))
            if np.count_nonzero(sizes) > 1:
                largest = np.argsort(-sizes, kind="stable")[:MOST_PROFILES]
                for series, share in zip(profiles[largest].dense(), sizes[largest] / sizes.sum(), strict=True):
                    yield np.sqrt(share) * relative(series, year.counts)


def clustered(features: Array, counts: Ints, steps: Ints, count: int) -> list[Ints]:
    """Return `steps` in `count` groups, or in fewer where the features tell no more apart.

    `features` is over (kind of step, feature), `counts` says how often each kind occurs, and `steps` are the
    positions of the kinds to be grouped.
    """
    if count >= len(steps):
        return list(steps[:, None])
    # The heap has the group on top whose split removes the most variance. Its first step breaks a tie.
    heap: list[tuple[float, int, Ints, int]] = []

    def add(members: Ints) -> None:
        gain, ordered, cut = _best_split(features, counts, members)
        heapq.heappush(heap, (-gain, int(members.min()), ordered, cut))

    add(steps)
    while len(heap) < count:
        best_gain = -heap[0][0]
        if not best_gain > 0:
            break
        _, _, ordered, cut = heapq.heappop(heap)
        add(ordered[:cut])
        add(ordered[cut:])
    groups = [ordered for _, _, ordered, _ in heap]
    return _improved_by_k_means(features, counts, groups) if len(groups) <= FEW_GROUPS else groups


def _improved_by_k_means(features: Array, counts: Ints, groups: list[Ints]) -> list[Ints]:
    """Move each step to the group with the nearest mean until none moves, as k-means does. No group is lost."""
    steps = np.concatenate(groups)
    points = features[steps]
    weights = counts[steps]
    group = np.repeat(np.arange(len(groups)), [len(members) for members in groups])
    for _ in range(MOST_PASSES):
        means = np.array([np.bincount(group, weights * feature) for feature in points.T]) / np.bincount(group, weights)
        # This is the squared distance to each mean, less the point's own square, which is the same for all means.
        nearest = ((means**2).sum(axis=0) - 2 * points @ means).argmin(axis=1)
        if (nearest == group).all() or len(np.unique(nearest)) < len(groups):
            break
        group = nearest
    return [steps[group == k] for k in range(len(groups))]


def _best_split(features: Array, counts: Ints, members: Ints) -> tuple[float, Ints, int]:
    """Order a group along its principal axis, and find the cut in that order which removes the most variance.

    Return the variance removed, the members in that order, and how many of them lie before the cut. `features` is
    over (kind of step, feature), `counts` says how often each kind occurs, and `members` are the group's kinds.
    """
    if len(members) == 1:
        return 0.0, members, 0
    weights = counts[members, None]
    centred = features[members] - (weights * features[members]).sum(axis=0) / weights.sum()
    _, eigenvectors = np.linalg.eigh(centred.T @ (weights * centred))
    order = np.argsort(centred @ eigenvectors[:, -1], kind="stable")
    # The centred features add up to 0, so the sum after a cut is minus the sum before it.
    sum_before = np.cumsum((weights * centred)[order], axis=0)[:-1]
    weight_before = np.cumsum(weights[order])[:-1]
    weight_after = weights.sum() - weight_before
    gains = (sum_before**2).sum(axis=1) * (1 / weight_before + 1 / weight_after)
    return float(gains.max()), members[order], int(gains.argmax()) + 1


def share_explained(features: Array, counts: Ints, group: Ints) -> float:
    """Return the share of the features' variance that lies between the groups, and not within them.

    `features` is over (kind of step, feature). `counts` says how often each kind occurs, and `group` where it belongs.
    """
    centred = features - np.average(features, axis=0, weights=counts)
    sums = np.array([np.bincount(group, counts * feature) for feature in centred.T])
    between_groups = (sums**2 / np.bincount(group, counts)).sum()
    total = counts @ (centred**2).sum(axis=1)
    return float(between_groups / total) if total > 1e-12 else 1.0
