"""Best-first branch and bound on the design columns of a relaxation, with pseudocosts and one warm LP.

It runs in the `round` strategy while the gap is open. It is a bound because the open nodes together hold every
integer design, each node's LP is a relaxation of its part, and the lowest of them counts.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.problem import TOLERANCE, Floats, Problem
from uie_cli.solver.problem.relaxation import is_total
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

REACH = 0.02
"""A node that is seen to lie this share above its parent goes back into the queue unsolved."""
BASIS_BYTES = 1e8
"""The memory for the bases of the open nodes."""
LARGEST_GAIN = 0.05
"""A pseudocost learns a gain of at most this share of the bound, which is also that of an infeasible branch."""
INTEGER_LEAF = 1
"""The `order` of a node whose design is integer. All other nodes have 0 or less."""

CONNECTION_GUESS = 1e-3
"""The first guess at the pseudocost of a connection point, as a share of the bound."""
MEMBER_GUESS = 0.02
"""The first guess for one place of a group, whose fraction can move to the next place, as a share of its priority."""
OTHER_GUESS = 0.2
"""The first guess for any other column, as a share of its priority."""
GUESS_WEIGHT = 0.1
"""The weight of the guess against one gain that was seen on the column itself."""
LEAST_GAIN = 1e-7
"""This share of the bound is added to each expected gain, so that a gain of 0 does not hide that of the other side."""


class _Branch(NamedTuple):
    """The decision to push a column up or down from its fractional `value`."""

    column: int
    is_up: bool
    value: float


class _Node(NamedTuple):
    """An open node. A heap yields the lowest bound first, and among equal bounds the lowest order."""

    bound: float
    order: int
    """It falls with each new node, so that ties go to the deepest."""
    path: tuple[_Branch, ...]
    basis: Any


def branch(
    lp: Highs, problem: Problem, search: Search, technique: str = "branch and bound", root: Any = None
) -> Iterator[Floats]:
    """Prove bounds until the lowest node's design is integer, and yield each node's solution on the way.

    `lp` holds `problem`, and `root` is its optimal basis. Whatever a heuristic has tightened in `lp` is undone.
    The time and the bounds are credited to `technique`.
    """
    order = itertools.count(step=-1)
    lp.set_row_bounds(np.arange(len(problem.row_lower)), problem.row_lower, problem.row_upper)
    pseudocosts = _Pseudocosts(problem)
    nodes = [_Node(-math.inf, 0, (), root)]
    while nodes and not search.is_over():
        node = heapq.heappop(nodes)
        _load(lp, problem, node)
        cutoff = _cutoff(node, search)
        with search.timing(technique):
            end = lp.run(cutoff=cutoff)
        if end not in (End.OPTIMAL, End.INFEASIBLE, End.CUT_OFF):
            return
        bound = cutoff if end is End.CUT_OFF else max(node.bound, lp.bound)
        if node.path:
            pseudocosts.learn(node.path[-1], min(bound - node.bound, LARGEST_GAIN * abs(node.bound)))
        if end is End.CUT_OFF:
            heapq.heappush(nodes, _Node(bound, next(order), node.path, node.basis))
        elif end is End.OPTIMAL:
            x = lp.x
            column = pseudocosts.choose(x, bound)
            if column is None:
                heapq.heappush(nodes, _Node(bound, INTEGER_LEAF, node.path, None))
            else:
                basis = lp.save() if len(nodes) * problem.size < BASIS_BYTES else None
                for is_up in (False, True):
                    path = (*node.path, _Branch(column, is_up, x[column]))
                    heapq.heappush(nodes, _Node(bound, next(order), path, basis))
        lowest_bound = nodes[0].bound if nodes else math.inf
        search.prove(Bound(min(lowest_bound, search.value), technique))
        if end is End.OPTIMAL:
            yield x
        if nodes and nodes[0].order == INTEGER_LEAF:
            return


def _load(lp: Highs, problem: Problem, node: _Node) -> None:
    """Give the LP the node's bounds on the columns, and its basis if it has one."""
    lower = problem.lower.copy()
    upper = problem.upper.copy()
    for column, is_up, value in node.path:
        if is_up:
            lower[column] = math.ceil(value)
        else:
            upper[column] = math.floor(value)
    lp.reset_bounds(lower, upper)
    if node.basis is not None:
        lp.restore(node.basis)


def _cutoff(node: _Node, search: Search) -> float:
    """Return the value at which a node's LP may stop: well above its parent, or high enough to prove the gap."""
    cutoff = math.inf
    if node.path and abs(node.bound) > 1:
        cutoff = node.bound + REACH * abs(node.bound) + TOLERANCE
    if node.path and node.bound < search.cutoff:
        cutoff = min(cutoff, search.cutoff + TOLERANCE * (abs(search.cutoff) + 1))
    return cutoff


class _Pseudocosts:
    """What branching on a column is expected to add to the bound, learnt from it and from columns like it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.is_total = is_total(problem)
        self.gains: dict[object, list[float]] = defaultdict(list)
        """The gains per weight that were seen, under both keys of each branch."""

    def _keys(self, step: _Branch) -> tuple[object, object]:
        """Return the key of this column and direction, and the key that it shares with columns like it."""
        is_connection = np.isinf(self.problem.priority[step.column])
        kind = (self.problem.group[step.column], self.is_total[step.column], is_connection, step.is_up)
        return (step.column, step.is_up), kind

    def _weight(self, step: _Branch) -> float:
        """Return how far the branch moves its column, times the column's priority if that is a cost."""
        distance = math.ceil(step.value) - step.value if step.is_up else step.value - math.floor(step.value)
        priority = self.problem.priority[step.column]
        return distance * priority if 0 < priority < math.inf else distance

    def learn(self, step: _Branch, gain: float) -> None:
        """Note that a branch has raised its node's bound by `gain`."""
        for key in self._keys(step):
            self.gains[key].append(gain / self._weight(step))

    def _expected_gain(self, step: _Branch, bound: float) -> float:
        """Return a blend of a first guess, the gains of like columns and those of this one, which count most."""
        if np.isinf(self.problem.priority[step.column]):
            guess = CONNECTION_GUESS * abs(bound)
        elif self.problem.group[step.column] >= 0 and not self.is_total[step.column]:
            guess = MEMBER_GUESS
        else:
            guess = OTHER_GUESS
        column_key, kind_key = self._keys(step)
        of_column = self.gains[column_key]
        of_kind = self.gains[kind_key]
        guess = (guess + sum(of_kind)) / (1 + len(of_kind))
        pseudocost = (GUESS_WEIGHT * guess + sum(of_column)) / (GUESS_WEIGHT + len(of_column))
        return pseudocost * self._weight(step)

    def choose(self, x: Floats, bound: float) -> int | None:
        """Return the fractional design column with the largest product of its two expected gains, if there is one."""
        candidates = np.flatnonzero(self.problem.fractional(x) & self.problem.design).tolist()
        if not candidates:
            return None
        least_gain = LEAST_GAIN * abs(bound)
        scores = []
        for column in candidates:
            down = self._expected_gain(_Branch(column, is_up=False, value=x[column]), bound)
            up = self._expected_gain(_Branch(column, is_up=True, value=x[column]), bound)
            scores.append((down + least_gain) * (up + least_gain))
        return candidates[int(np.argmax(scores))]
