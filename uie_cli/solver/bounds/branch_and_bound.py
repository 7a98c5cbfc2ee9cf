"""Best-first branch and bound on the design columns of a relaxation, with pseudocosts and one warm LP.

It runs in the `round` strategy while the gap is open. It is a bound because the open nodes together hold every
integer design, each node's LP is a relaxation of its part, and the lowest of them counts.

- REACH: a node that is seen to lie this share above its parent goes back into the queue unsolved.
- BASIS_BYTES: the memory for the bases of the open nodes.
"""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.relaxation import is_total
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

REACH = 0.02
BASIS_BYTES = 1e8
Branch = tuple[int, bool, float]
"""A column, whether it is pushed up, and its value before."""


def branch(
    lp: Highs, problem: Problem, search: Search, technique: str = "branch and bound", root: Any = None
) -> Iterator[Floats]:
    """Prove bounds until the lowest node's design is integer, and yield each node's solution on the way.

    `lp` holds `problem`, and `root` is its optimal basis. Whatever a heuristic has tightened in `lp` is undone.
    """
    lower, upper, order = problem.lower, problem.upper, itertools.count(step=-1)
    lp.set_row_bounds(np.arange(len(problem.row_lower)), problem.row_lower, problem.row_upper)
    pseudocosts = _Pseudocosts(problem)
    nodes: list[tuple[float, int, tuple[Branch, ...], Any]] = [(-math.inf, 0, (), root)]
    while nodes and not search.is_over():
        before, _, path, basis = heapq.heappop(nodes)
        node_lower, node_upper = lower.copy(), upper.copy()
        for column, up, value in path:
            (node_lower if up else node_upper)[column] = math.ceil(value) if up else math.floor(value)
        lp.reset_bounds(node_lower, node_upper)
        if basis is not None:
            lp.restore(basis)
        # A node that is seen to cost much more goes back into the queue unsolved.
        limit = before + REACH * abs(before) + 1e-6 if abs(before) > 1 and path else math.inf
        if path and before < search.cutoff:
            limit = min(limit, search.cutoff + 1e-6 * (abs(search.cutoff) + 1))
        with search.timing(technique):
            end = lp.run(cutoff=limit)
        if end not in (End.OPTIMAL, End.INFEASIBLE, End.CUT_OFF):
            return
        bound = limit if end is End.CUT_OFF else max(before, lp.bound)
        if path:
            pseudocosts.learn(path[-1], min(bound - before, 0.05 * abs(before)))
        chosen = pseudocosts.choose(x := lp.x, bound) if end is End.OPTIMAL else None
        if chosen is not None:
            basis = lp.save() if len(nodes) * problem.size < BASIS_BYTES else None
            for up in (False, True):
                heapq.heappush(nodes, (bound, next(order), (*path, (chosen, up, x[chosen])), basis))
        elif end is End.CUT_OFF:
            heapq.heappush(nodes, (bound, next(order), path, basis))
        elif end is End.OPTIMAL:
            heapq.heappush(nodes, (bound, 1, path, None))
        search.prove(Bound(min(nodes[0][0] if nodes else math.inf, search.value), technique))
        if end is End.OPTIMAL:
            yield x
        if nodes and nodes[0][1] == 1:
            return


class _Pseudocosts:
    """What branching on a column is expected to add to the bound, learnt from it and from its like."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.total = problem, is_total(problem)
        self.seen: dict[object, list[float]] = defaultdict(list)

    def _keys(self, column: int, up: bool) -> tuple[object, object]:
        problem = self.problem
        return (column, up), (problem.group[column], self.total[column], np.isinf(problem.priority[column]), up)

    def _weight(self, column: int, up: bool, value: float) -> float:
        priority = self.problem.priority[column]
        return (math.ceil(value) - value if up else value - math.floor(value)) * (
            priority if 0 < priority < math.inf else 1
        )

    def learn(self, step: Branch, gain: float) -> None:
        for key in self._keys(*step[:2]):
            self.seen[key].append(gain / self._weight(*step))

    def _expected(self, column: int, up: bool, value: float, bound: float) -> float:
        own, alike = (self.seen[key] for key in self._keys(column, up))
        if np.isinf(self.problem.priority[column]):
            guess = 1e-3 * abs(bound)
        else:
            guess = 0.02 if self.problem.group[column] >= 0 and not self.total[column] else 0.2
        guess = (guess + sum(alike)) / (1 + len(alike))
        return (0.1 * guess + sum(own)) / (0.1 + len(own)) * self._weight(column, up, value)

    def choose(self, x: Floats, bound: float) -> int | None:
        loose = np.flatnonzero(self.problem.fractional(x) & self.problem.design).tolist()
        floor = 1e-7 * abs(bound)
        scores = [math.prod(self._expected(c, up, x[c], bound) + floor for up in (False, True)) for c in loose]
        return loose[int(np.argmax(scores))] if loose else None
