"""Branch and cut on the whole problem, by a mixed-integer solver. Exclusions are enforced only where they are broken.

It is the `direct` strategy, and the last resort of the others. The solver's bound holds for the problem without some
exclusions, which is a relaxation. Where the search branches on an exclusion, the lowest node's bound counts.
"""

import heapq
import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from uie_cli.solver.backends.engine import Engine, Run
from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.heuristics.polishing import polish
from uie_cli.solver.problem import NEGLIGIBLE, TOLERANCE, Floats, Ints, Problem
from uie_cli.solver.problem.big_m import LARGEST_LIMIT, flow_limits, with_switches
from uie_cli.solver.problem.relaxation import without_implied_rows
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

FEW_PAIRS = 2000
"""Up to so many exclusive pairs, a pair that is broken in one step gets its binary in all steps."""
BOX = 1e4
"""It is far above any flow of a scaled problem. It steers the search of an unbounded node, and no proof rests on it."""
NAME = "branch and cut"


def branch_and_cut(problem: Problem, search: Search, engine: Engine) -> None:
    """Run until the search is over. `problem` is the search's own, or an equivalent with further columns."""
    with search.timing(NAME):
        _BranchAndCut(problem, search, engine).run()


class _Node(NamedTuple):
    """An open node. A heap yields the lowest bound first, and among equal bounds the newest."""

    bound: float
    order: int
    closed: list[int]
    """The columns that are fixed at 0."""


class _BranchAndCut:
    """A search tree over the exclusions. It has one node only, unless a broken pair has no finite big M."""

    def __init__(self, problem: Problem, search: Search, engine: Engine) -> None:
        self.search = search
        self.engine = engine
        self.problem = without_implied_rows(problem)
        self.order = itertools.count(step=-1)
        self.open = [_Node(-math.inf, 0, [])]
        self.settled = math.inf
        """The least bound of the nodes that are finished."""

    def run(self) -> None:
        """Explore the open nodes. One that is not finished gets a child for each column of a pair, which it closes."""
        while self.open and not self.search.is_over():
            bound, _, closed = heapq.heappop(self.open)
            pair = None
            if bound < self.search.cutoff:
                bound, pair = self.explore(closed, bound)
            if pair is None:
                self.settled = min(self.settled, bound)
            else:
                for column in pair:
                    heapq.heappush(self.open, _Node(bound, next(self.order), [*closed, int(column)]))
            self.prove(math.inf)

    def prove(self, bound_here: float) -> None:
        """Prove the least bound of all nodes, where `bound_here` is that of the node which is being explored."""
        lowest_open = self.open[0].bound if self.open else math.inf
        bound = min(bound_here, self.settled, lowest_open)
        self.search.prove(Bound(min(bound, self.search.value), NAME))

    def explore(self, closed: list[int], bound: float) -> tuple[float, Ints | None]:
        """Solve a node, and again with big-M rows for the exclusions that its solution breaks.

        Return the node's new bound, and the pair of columns to branch on if a broken pair has no usable M.
        """
        search = self.search
        node = self.problem.with_bounds(np.array(closed, dtype=int), upper=0)
        has_switch = np.zeros(len(node.exclusive), dtype=bool)
        big_m = node.upper

        def on_bound(value: float) -> None:
            if math.isfinite(value):
                self.prove(max(bound, value))

        while True:
            problem = with_switches(node, node.exclusive[has_switch], big_m) if has_switch.any() else node
            run = self.engine(problem, search, self.offer, on_bound)
            if run.end is End.UNBOUNDED:
                return self.explore_unbounded(node, bound)
            bound = max(bound, run.bound)
            if run.x is not None:
                self.offer(run.x)
            if run.x is None or bound >= search.cutoff or search.is_over():
                return bound, None
            on_bound(bound)
            broken = node.overlaps(run.x)
            if not len(broken):
                return bound, None
            needs_switch = has_switch.copy()
            needs_switch[broken] = True
            if len(needs_switch) <= FEW_PAIRS:  # Where a pair is broken in one step, its other steps would be next.
                family = node.family[node.exclusive[:, 0]]
                needs_switch |= np.isin(family, family[broken])
            big_m = flow_limits(node, np.unique(node.exclusive[needs_switch]), search.value, search.is_over)
            can_have_switch = needs_switch & (big_m[node.exclusive].max(axis=1) <= LARGEST_LIMIT)
            if not (can_have_switch & ~has_switch)[broken].any():
                overlap = run.x[node.exclusive[broken]].min(axis=1)
                return bound, node.exclusive[broken[overlap.argmax()]]
            has_switch = can_have_switch

    def offer(self, x: Floats) -> None:
        """Offer a solution to the search. If it is better but breaks an exclusion, offer a polished one."""
        search = self.search
        x = x[: search.problem.size]
        value = search.problem.value(x)
        is_better = value < search.value - NEGLIGIBLE * abs(value)
        if search.offer(x, by=NAME) or not is_better:
            return
        if polished := polish(search.problem, x, search.is_over):
            search.offer(polished.x, polished.duals, by=NAME)

    def explore_unbounded(self, node: Problem, bound: float) -> tuple[float, Ints | None]:
        """Find out whether a node that is unbounded without its exclusions is so with them.

        If it is, the search gets that verdict. Return the node's bound, and the pair to branch on if there is one.
        """
        boxed = self.side_run(replace(node, upper=np.where(np.isfinite(node.upper), node.upper, BOX)))
        if boxed.x is None:
            boxed = self.side_run(replace(node, cost=np.zeros(node.size)))
        if boxed.x is None:
            return (math.inf if boxed.end is End.INFEASIBLE else bound), None
        open_pairs = node.exclusive[node.upper[node.exclusive].min(axis=1) > 0]
        use = boxed.x[open_pairs]
        overlap = use.min(axis=1)
        less_used = open_pairs[np.arange(len(open_pairs)), use.argmin(axis=1)]
        one_way = node.with_bounds(less_used, upper=0)
        run = self.side_run(one_way)
        if run.end is End.UNBOUNDED:
            # A solver says "unbounded" of some infeasible problems too, so a feasible point must be seen.
            is_boxed_one_way = overlap.max(initial=0) <= TOLERANCE
            if is_boxed_one_way or self.side_run(replace(one_way, cost=np.zeros(node.size))).x is not None:
                self.search.verdict = "unbounded"
                return bound, None
        if run.x is not None:
            self.offer(run.x)
        return bound, (open_pairs[overlap.argmax()] if len(open_pairs) else None)

    def side_run(self, problem: Problem) -> Run:
        """Solve another problem roughly. That proves nothing about the search's own."""
        highs = Highs(problem, self.search.is_over, problem.integer, mip_rel_gap=0.01)
        end = highs.run(self.search.remaining)
        return Run(end, highs.x if highs.has_solution else None, -math.inf)
