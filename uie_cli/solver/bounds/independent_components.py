"""Branch and bound on the independent components of a problem, such as the steps of a plant without stores.

It runs on the samples of `evaluate` and `robust`. One tree over all components would multiply their trees. Here each
has its own, and each run of one warm LP solves a node of every tree. It is a bound because the components share no
row, so their lowest nodes add up. A node without a solution pays a penalty instead, which only relaxes it.

- FEWEST_COMPONENTS, LARGEST_COMPONENT: it runs on so many components or more, of at most so many columns.
- MOST_ROUNDS: the most nodes of one tree.
- PENALTY: the cost of a violated row, in multiples of the most expensive column.
"""

import heapq
import itertools
import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem

FEWEST_COMPONENTS, LARGEST_COMPONENT = 4, 150
MOST_ROUNDS = 200
PENALTY = 300
LOWER, UPPER, COST = range(3)
Change = tuple[int, int, float]
"""Which of the three, the column, and its new value."""


def small_components(problem: Problem) -> Ints | None:
    """Return each column's component, or None unless they are many and small."""
    pattern, pairs = problem.matrix != 0, problem.exclusive
    links = sp.coo_array((np.ones(len(pairs), dtype=bool), pairs.T), shape=(problem.size, problem.size))
    if np.diff(problem.matrix.indptr).max(initial=0) > LARGEST_COMPONENT:
        return None
    count, part = connected_components(pattern.T @ pattern + links, directed=False)
    return part if count >= FEWEST_COMPONENTS and np.bincount(part).max() <= LARGEST_COMPONENT else None


def branch_on_components(problem: Problem, part: Ints, gap: float, stop: Stop) -> tuple[Floats | None, float]:
    """Return the best solution found, and a bound."""
    penalty, count = PENALTY * (abs(problem.cost).max() or 1), int(part.max()) + 1
    elastic, part = _elastic(problem, part, penalty)
    own = np.split(np.argsort(part, kind="stable"), np.cumsum(np.bincount(part))[:-1])
    root = np.array([elastic.lower, elastic.upper, elastic.cost])
    now, lp, order = root.copy(), Highs(elastic, stop, presolve="off"), itertools.count(step=-1)
    trees: list[list[tuple[float, int, tuple[Change, ...]]]] = [[(-math.inf, 0, ())] for _ in range(count)]
    best, unsettled, found = np.full(count, math.inf), np.full(count, math.inf), np.zeros(elastic.size)
    for _ in range(MOST_ROUNDS):
        tops = np.array([tree[0][0] if tree else math.inf for tree in trees])
        bound, value = np.min([tops, best, unsettled], axis=0).sum() + problem.offset, best.sum() + problem.offset
        paths = {k: heapq.heappop(trees[k])[2] for k in np.flatnonzero(tops < best - 1e-9).tolist()}
        if not paths or (value < math.inf and value - bound <= gap * abs(value)):
            break
        for k, path in paths.items():
            now[:, own[k]] = root[:, own[k]]
            for what, column, new in path:
                now[what, column] = new
        lp.reset_bounds(now[LOWER], now[UPPER])
        if len(problem.exclusive):
            lp.set_cost(now[COST])
        if lp.run() is not End.OPTIMAL:
            return None, -math.inf
        x = lp.x
        values, paid = (np.bincount(part, cost * x) for cost in (now[COST], now[COST] >= penalty / 2))
        loose = abs(x - np.round(x)) * elastic.integer
        overlaps = {int(part[pair[0]]): pair for pair in elastic.exclusive[elastic.overlaps(x)]}
        for k, path in paths.items():
            if values[k] >= best[k]:
                continue
            column = int(own[k][loose[own[k]].argmax()])
            changes: list[Change] = []
            if loose[column] > TOLERANCE / 10:
                changes = [(UPPER, column, math.floor(x[column])), (LOWER, column, math.ceil(x[column]))]
            elif paid[k] > TOLERANCE / 10:
                unsettled[k] = min(unsettled[k], values[k])
            elif k in overlaps:
                changes = [(COST, side, penalty) for side in overlaps[k].tolist()]
            else:
                best[k], found[own[k]] = values[k], x[own[k]]
            for change in changes:
                heapq.heappush(trees[k], (values[k], next(order), (*path, change)))
    return found[: problem.size] if np.isfinite(best).all() else None, float(bound)


def _elastic(problem: Problem, part: Ints, penalty: float) -> tuple[Problem, Ints]:
    """Add slacks to the rows that hold an integer, since only those can be broken by branching."""
    matrix = problem.matrix
    holds = abs(matrix) @ problem.integer > 0
    short, over = holds & np.isfinite(problem.row_lower), holds & np.isfinite(problem.row_upper)
    first = matrix.indices[np.r_[matrix.indptr[:-1][short], matrix.indptr[:-1][over]]]
    return problem.with_slacks(short, over, cost=penalty), np.r_[part, part[first]]
