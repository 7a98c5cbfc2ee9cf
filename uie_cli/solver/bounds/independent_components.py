"""Branch and bound on the independent components of a problem, such as the steps of a plant without stores.

It runs on the samples of `evaluate` and `robust`. One tree over all components would multiply their trees. Here each
has its own, and each run of one warm LP solves a node of every tree. It is a bound because the components share no
row, so their lowest nodes add up. A node without a solution pays a penalty instead, which only relaxes it.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.problem import NEGLIGIBLE, TOLERANCE, Floats, Ints, Problem

FEWEST_COMPONENTS = 4
LARGEST_COMPONENT = 150
"""It runs on at least FEWEST_COMPONENTS components, of at most so many columns each."""
MOST_ROUNDS = 200
"""The most nodes of one tree."""
PENALTY = 300
"""The cost of a violated row, in multiples of the most expensive column."""
FINE_TOLERANCE = TOLERANCE / 10
LOWER, UPPER, COST = range(3)
"""The rows of an array that holds these three values for each column."""


class _Change(NamedTuple):
    """A branch, which gives a column a new lower bound, upper bound or cost."""

    attribute: int
    """It is LOWER, UPPER or COST."""
    column: int
    value: float


class _Node(NamedTuple):
    """An open node. A heap yields the lowest bound first, and among equal bounds the newest."""

    bound: float
    order: int
    path: tuple[_Change, ...]


def small_components(problem: Problem) -> Ints | None:
    """Return each column's connected component, or None unless the components are many and small."""
    if np.diff(problem.matrix.indptr).max(initial=0) > LARGEST_COMPONENT:
        return None
    pattern = problem.matrix != 0
    pairs = problem.exclusive
    shares_exclusion = sp.coo_array((np.ones(len(pairs), dtype=bool), pairs.T), shape=(problem.size, problem.size))
    count, component = connected_components(pattern.T @ pattern + shares_exclusion, directed=False)
    if count >= FEWEST_COMPONENTS and np.bincount(component).max() <= LARGEST_COMPONENT:
        return component
    return None


def branch_on_components(problem: Problem, component: Ints, gap: float, stop: Stop) -> tuple[Floats | None, float]:
    """Return the best solution that is found, or None, and a bound.

    `component` gives each column's component. The search ends once their sum is within the relative `gap`.
    """
    forest = _Forest(problem, component, stop)
    for _ in range(MOST_ROUNDS):
        lowest_open = np.array([tree[0].bound if tree else math.inf for tree in forest.trees])
        bound = np.min([lowest_open, forest.best_values, forest.penalised_bounds], axis=0).sum() + problem.offset
        value = forest.best_values.sum() + problem.offset
        can_improve = np.flatnonzero(lowest_open < forest.best_values - NEGLIGIBLE).tolist()
        if not can_improve or (value < math.inf and value - bound <= gap * abs(value)):
            break
        if not forest.solve_lowest_nodes(can_improve):
            return None, -math.inf
    if not np.isfinite(forest.best_values).all():
        return None, float(bound)
    return forest.incumbent[: problem.size], float(bound)


class _Forest:
    """A search tree for each component, and the one LP in which a node of every tree is solved."""

    def __init__(self, problem: Problem, component: Ints, stop: Stop) -> None:
        count = int(component.max()) + 1
        self.penalty = PENALTY * (abs(problem.cost).max() or 1)
        self.elastic, self.component = _with_slacks_on_integer_rows(problem, component, self.penalty)
        by_component = np.argsort(self.component, kind="stable")
        self.columns = np.split(by_component, np.cumsum(np.bincount(self.component))[:-1])
        """The columns of each component."""
        self.at_root = np.array([self.elastic.lower, self.elastic.upper, self.elastic.cost])
        self.at_nodes = self.at_root.copy()
        """The columns' bounds and costs at the latest node of each tree."""
        self.lp = Highs(self.elastic, stop, presolve="off")
        self.order = itertools.count(step=-1)
        self.trees = [[_Node(-math.inf, 0, ())] for _ in range(count)]
        self.incumbent = np.zeros(self.elastic.size)
        self.best_values = np.full(count, math.inf)
        """The value of the incumbent in each component."""
        self.penalised_bounds = np.full(count, math.inf)
        """The lowest value of each tree's integer nodes that pay a penalty. Those are bounds, but no solutions."""

    def solve_lowest_nodes(self, components: list[int]) -> bool:
        """Solve the lowest node of each of these components, and branch on it. Return False if the LP failed."""
        paths = {number: heapq.heappop(self.trees[number]).path for number in components}
        self._load(paths)
        if self.lp.run() is not End.OPTIMAL:
            return False
        x = self.lp.x
        cost = self.at_nodes[COST]
        values = np.bincount(self.component, cost * x)
        penalised_use = np.bincount(self.component, (cost >= self.penalty / 2) * x)
        fractionality = abs(x - np.round(x)) * self.elastic.integer
        broken_pairs = self.elastic.exclusive[self.elastic.overlaps(x)]
        broken_pair_of = {int(self.component[pair[0]]): pair for pair in broken_pairs}
        for number, path in paths.items():
            if values[number] >= self.best_values[number]:
                continue
            columns = self.columns[number]
            column = int(columns[fractionality[columns].argmax()])
            changes = []
            if fractionality[column] > FINE_TOLERANCE:
                changes = [_Change(UPPER, column, math.floor(x[column])), _Change(LOWER, column, math.ceil(x[column]))]
            elif penalised_use[number] > FINE_TOLERANCE:
                self.penalised_bounds[number] = min(self.penalised_bounds[number], values[number])
            elif number in broken_pair_of:
                # A flow is closed by its cost and not by its bound, so that the shared LP stays feasible.
                changes = [_Change(COST, side, self.penalty) for side in broken_pair_of[number].tolist()]
            else:
                self.best_values[number] = values[number]
                self.incumbent[columns] = x[columns]
            for change in changes:
                heapq.heappush(self.trees[number], _Node(values[number], next(self.order), (*path, change)))
        return True

    def _load(self, paths: dict[int, tuple[_Change, ...]]) -> None:
        """Give the LP the bounds and costs at the end of each component's path. Other components stay as they are."""
        for number, path in paths.items():
            columns = self.columns[number]
            self.at_nodes[:, columns] = self.at_root[:, columns]
            for attribute, column, value in path:
                self.at_nodes[attribute, column] = value
        self.lp.reset_bounds(self.at_nodes[LOWER], self.at_nodes[UPPER])
        if len(self.elastic.exclusive):
            self.lp.set_cost(self.at_nodes[COST])


def _with_slacks_on_integer_rows(problem: Problem, component: Ints, penalty: float) -> tuple[Problem, Ints]:
    """Return the problem with slacks on the rows that hold an integer, and the component of each of its columns.

    Only those rows can be broken by branching.
    """
    matrix = problem.matrix
    holds_integer = abs(matrix) @ problem.integer > 0
    may_fall_short = holds_integer & np.isfinite(problem.row_lower)
    may_go_over = holds_integer & np.isfinite(problem.row_upper)
    row_starts = matrix.indptr[:-1]
    column_beside_slack = matrix.indices[np.r_[row_starts[may_fall_short], row_starts[may_go_over]]]
    elastic = problem.with_slacks(may_fall_short, may_go_over, cost=penalty)
    return elastic, np.r_[component, component[column_beside_slack]]
