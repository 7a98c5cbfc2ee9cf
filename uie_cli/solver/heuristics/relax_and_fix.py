"""Relax and fix: dive on the design of a relaxation, then fix that design and solve its operation.

Every design of the `round` strategy comes through here.

- SHARE_OF_GAP: the share of the gap asked for that one step of the dive may cost.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, End, Highs
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.early_commitment import fix_commitment
from uie_cli.solver.heuristics.fix_and_solve import LARGEST_PIECE, FixAndSolve
from uie_cli.solver.heuristics.limit_margin import tighten_limits
from uie_cli.solver.heuristics.probing import Probing
from uie_cli.solver.problem import TOLERANCE, Floats, Problem
from uie_cli.solver.problem.presolve import Presolved, presolve
from uie_cli.solver.problem.relaxation import Relaxation, is_total
from uie_cli.solver.search import Search

SHARE_OF_GAP = 0.12


class RelaxAndFix:
    def __init__(self, search: Search, model: Relaxation, cores: int) -> None:
        self.search, self.model, self.operation = search, model, FixAndSolve(search, cores)
        self.is_careful = False
        """Whether a step may cost only a third of the usual."""

    def tolerance(self, value: float) -> float:
        """Return what one step may cost from a relaxation of this value. It is less if the gap is nearly used up."""
        search = self.search
        if search.remaining < 0.7 * search.age or math.isinf(value):
            return math.inf
        gap = max(search.target, 0.002) * abs(value)
        left = search.bound + gap - value
        return SHARE_OF_GAP * (gap / 3 if self.is_careful else max(left, gap / 3) if 0 < left < gap / 2 else gap)

    def dive(
        self, lp: Highs, problem: Problem, by: str, postsolve: Callable = np.asarray, is_rough: bool = False
    ) -> bool:
        """Round the design of the solved `lp` of `problem`, and complete it. Return whether it is the incumbent."""
        model = self.model
        self.search.announce("rounding")
        tolerance = partial(self.tolerance, math.inf if is_rough else lp.value)
        probing = Probing(problem, self.search.is_over) if model.is_wide else None
        is_early = model.is_wide and problem.size <= LARGEST_PIECE and (problem.integer & ~problem.design).any()
        if model.has_units:
            tighten_limits(lp, problem, tolerance() / (6 if is_early else 1))
        is_committed = bool(is_early and fix_commitment(lp, problem, tolerance, probing))
        x = dive(
            lp, problem, problem.design & ~is_total(problem), tolerance, strict=not model.has_units, probing=probing
        )
        if x is not None and not model.problem.integer.any() and model.relaxed is model.problem:
            return self.search.offer(postsolve(x), lp.duals, by=by)
        return x is not None and self.complete(postsolve(x), by, is_committed)

    def dive_among(self, problem: Problem, connections: Floats, use: Floats, by: str) -> bool:
        """Dive with the connection points of one point and only the assets of another, unless that cannot pay."""
        found = self.solve_among(problem, connections, use)
        if found is None or found[0].value >= self.search.value:
            return False
        return self.dive(found[0], found[1].problem, by, found[1].postsolve)

    def solve_among(self, problem: Problem, connections: Floats, use: Floats) -> tuple[Highs, Presolved] | None:
        """Solve the LP that is restricted in this way. Return None if it has no solution."""
        choices = problem.integer & problem.design
        unused = choices & ~np.isin(problem.family, problem.family[choices & (use > TOLERANCE)])
        problem = problem.with_bounds(unused, upper=0).fixed_at(np.isinf(problem.priority), connections)
        if self.search.is_over() or not (small := presolve(problem)):
            return None
        lp = Highs(small.problem, self.search.is_over, interior_once=True, **DEVEX)
        return (lp, small) if lp.run() is End.OPTIMAL else None

    def complete(self, x: Floats, by: str, is_committed: bool = False) -> bool:
        """Solve the operation of a point of the relaxation whose design is integer, and offer the result."""
        return self.operation.complete(self.model.extended(x), by, is_committed=is_committed)
