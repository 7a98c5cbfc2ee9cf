"""Branch and cut on the whole problem, by a mixed-integer solver. Exclusions are enforced only where they are broken.

It is the `direct` strategy, and the last resort of the others. The solver's bound holds for the problem without some
exclusions, which is a relaxation. Where the search branches on an exclusion, the lowest node's bound counts.

- FEW_PAIRS: up to so many big-M pairs, a pair that is broken in one step gets its binary in all steps.
- BOX: far above any flow of a scaled problem. It steers the search of an unbounded node; no proof rests on it.
"""

import heapq
import itertools
import math
from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.engine import Engine, Run
from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.heuristics.polishing import polish
from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem
from uie_cli.solver.problem.big_m import LARGEST_LIMIT, flow_limits, with_switches
from uie_cli.solver.problem.relaxation import without_implied_rows
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

FEW_PAIRS = 2000
BOX = 1e4
NAME = "branch and cut"


def branch_and_cut(problem: Problem, search: Search, engine: Engine) -> None:
    """Run until the search is over. `problem` is the search's own, or an equivalent with further columns."""
    with search.timing(NAME):
        _BranchAndCut(problem, search, engine).run()


class _BranchAndCut:
    """A node is the problem with some flows closed. There is just one, unless a broken pair has no finite limit."""

    def __init__(self, problem: Problem, search: Search, engine: Engine) -> None:
        self.search, self.engine = search, engine
        self.problem = without_implied_rows(problem)
        self.order = itertools.count(step=-1)
        self.open: list[tuple[float, int, list[int]]] = [(-math.inf, 0, [])]
        self.settled = math.inf
        """The least bound of the nodes that are finished."""

    def run(self) -> None:
        while self.open and not self.search.is_over():
            bound, _, closed = heapq.heappop(self.open)
            bound, pair = self.explore(closed, bound) if bound < self.search.cutoff else (bound, None)
            if pair is None:
                self.settled = min(self.settled, bound)
            else:
                for column in pair:
                    heapq.heappush(self.open, (bound, next(self.order), [*closed, int(column)]))
            self.prove(math.inf)

    def prove(self, bound_here: float) -> None:
        bound = min(bound_here, self.settled, self.open[0][0] if self.open else math.inf)
        self.search.prove(Bound(min(bound, self.search.value), NAME))

    def explore(self, closed: list[int], bound: float) -> tuple[float, Ints | None]:
        """Return the node's bound, and the pair to branch on if it is not finished."""
        search, node = self.search, self.problem.with_bounds(np.array(closed, dtype=int), upper=0)
        switched, limit = np.zeros(len(node.exclusive), dtype=bool), node.upper

        def on_bound(value: float) -> None:
            if math.isfinite(value):
                self.prove(max(bound, value))

        while True:
            problem = with_switches(node, node.exclusive[switched], limit) if switched.any() else node
            run = self.engine(problem, search, self.offer, on_bound)
            if run.end is End.UNBOUNDED:
                return self.unbounded(node, bound)
            bound = max(bound, run.bound)
            if run.x is not None:
                self.offer(run.x)
            if run.x is None or bound >= search.cutoff or search.is_over():
                return bound, None
            on_bound(bound)
            broken = node.overlaps(run.x)
            if not len(broken):
                return bound, None
            wanted = switched.copy()
            wanted[broken] = True
            if len(wanted) <= FEW_PAIRS:  # where a pair is broken in one step, its other steps would be next
                family = node.family[node.exclusive[:, 0]]
                wanted |= np.isin(family, family[broken])
            limit = flow_limits(node, np.unique(node.exclusive[wanted]), search.value, search.is_over)
            usable = wanted & (limit[node.exclusive].max(axis=1) <= LARGEST_LIMIT)
            if not (usable & ~switched)[broken].any():
                return bound, node.exclusive[broken[run.x[node.exclusive[broken]].min(axis=1).argmax()]]
            switched = usable

    def offer(self, x: Floats) -> None:
        search = self.search
        x = x[: search.problem.size]
        is_better = search.problem.value(x) < search.value - 1e-9 * abs(search.problem.value(x))
        if not search.offer(x, by=NAME) and is_better and (found := polish(search.problem, x, search.is_over)):
            search.offer(*found, by=NAME)

    def unbounded(self, node: Problem, bound: float) -> tuple[float, Ints | None]:
        """Find out whether a node that is unbounded without its exclusions is so with them."""
        boxed = self.plain_run(replace(node, upper=np.where(np.isfinite(node.upper), node.upper, BOX)))
        if boxed.x is None:
            boxed = self.plain_run(replace(node, cost=np.zeros(node.size)))
        if boxed.x is None:
            return (math.inf if boxed.end is End.INFEASIBLE else bound), None
        pairs = node.exclusive[node.upper[node.exclusive].min(axis=1) > 0]
        use = boxed.x[pairs]
        one_way = node.with_bounds(pairs[np.arange(len(pairs)), use.argmin(axis=1)], upper=0)
        run = self.plain_run(one_way)
        if run.end is End.UNBOUNDED and (
            use.min(axis=1).max(initial=0) <= TOLERANCE
            or self.plain_run(replace(one_way, cost=np.zeros(node.size))).x is not None
        ):
            self.search.verdict = "unbounded"
            return bound, None
        if run.x is not None:
            self.offer(run.x)
        return bound, (pairs[use.min(axis=1).argmax()] if len(pairs) else None)

    def plain_run(self, problem: Problem) -> Run:
        """Solve another problem, which proves nothing of the search's own."""
        highs = Highs(problem, self.search.is_over, problem.integer, mip_rel_gap=0.01)
        end = highs.run(self.search.remaining)
        return Run(end, highs.x if highs.has_solution else None, -math.inf)
