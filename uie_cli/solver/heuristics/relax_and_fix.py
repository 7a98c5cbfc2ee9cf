"""Relax and fix: dive on the design of a relaxation, then fix that design and solve its operation.

Every design of the `round` strategy comes through here.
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
"""The share of the target gap that one step of a dive may cost."""
FINEST_GAP = 0.002
"""A dive takes the target gap to be at least this wide."""
HURRY = 0.7
"""Once the time that is left is below this share of the time spent, a step may cost anything."""


class RelaxAndFix:
    """It rounds designs in the relaxation `model` of a search's problem, and completes them on so many cores."""

    def __init__(self, search: Search, model: Relaxation, cores: int) -> None:
        self.search = search
        self.model = model
        self.operation = FixAndSolve(search, cores)
        self.is_careful = False
        """Whether a step may cost only a third of the usual."""

    def tolerance(self, value: float) -> float:
        """Return what one step may cost from a relaxation of this value. It is less if the gap is nearly used up."""
        search = self.search
        if search.remaining < HURRY * search.age or math.isinf(value):
            return math.inf
        gap = max(search.target, FINEST_GAP) * abs(value)
        gap_left = search.bound + gap - value
        if self.is_careful:
            budget = gap / 3
        elif 0 < gap_left < gap / 2:
            budget = max(gap_left, gap / 3)
        else:
            budget = gap
        return SHARE_OF_GAP * budget

    def dive(
        self, lp: Highs, problem: Problem, by: str, postsolve: Callable = np.asarray, *, is_rough: bool = False
    ) -> bool:
        """Round the design of the solved `lp` of `problem`, and complete it. Return whether it is the incumbent.

        Args:
            by: The technique that gets the credit.
            postsolve: It turns a point of `problem` into one of the relaxation.
            is_rough: Whether a step may cost anything, which is quickest.
        """
        model = self.model
        self.search.announce("rounding")
        tolerance = partial(self.tolerance, math.inf if is_rough else lp.value)
        probing = Probing(problem, self.search.is_over) if model.is_wide else None
        commits_early = model.is_wide and problem.size <= LARGEST_PIECE and (problem.integer & ~problem.design).any()
        if model.has_commitment:
            # Units that are committed early need far less of a margin.
            tighten_limits(lp, problem, tolerance() / 6 if commits_early else tolerance())
        is_committed = bool(commits_early and fix_commitment(lp, problem, tolerance, probing))
        wanted = problem.design & ~is_total(problem)
        x = dive(lp, problem, wanted, tolerance, strict=not model.has_commitment, probing=probing)
        if x is None:
            return False
        is_relaxation_exact = not model.problem.integer.any() and model.relaxed is model.problem
        if is_relaxation_exact:
            return self.search.offer(postsolve(x), lp.duals, by=by)
        return self.complete(postsolve(x), by, is_committed=is_committed)

    def dive_among(self, problem: Problem, connections: Floats, use: Floats, by: str) -> bool:
        """Dive in the restriction that `solve_among` makes, unless it cannot beat the incumbent. Return if it did."""
        solved = self.solve_among(problem, connections, use)
        if solved is None:
            return False
        lp, restricted = solved
        return lp.value < self.search.value and self.dive(lp, restricted.problem, by, restricted.postsolve)

    def solve_among(self, problem: Problem, connections: Floats, use: Floats) -> tuple[Highs, Presolved] | None:
        """Solve the LP with the connection points of the point `connections`, and only the assets that `use` builds.

        Return the LP and the presolved problem that it holds, or None if it has no solution.
        """
        is_choice = problem.integer & problem.design
        used_families = problem.family[is_choice & (use > TOLERANCE)]
        is_unused = is_choice & ~np.isin(problem.family, used_families)
        is_connection_point = np.isinf(problem.priority)
        if self.search.is_over():
            return None
        restricted = presolve(problem.with_bounds(is_unused, upper=0).fixed_at(is_connection_point, connections))
        if restricted is None:
            return None
        lp = Highs(restricted.problem, self.search.is_over, interior_once=True, **DEVEX)
        return (lp, restricted) if lp.run() is End.OPTIMAL else None

    def complete(self, x: Floats, by: str, *, is_committed: bool = False) -> bool:
        """Solve the operation of a point of the relaxation whose design is integer. Return whether it is the incumbent.

        `is_committed` says that the point's large units have an integer commitment already.
        """
        return self.operation.complete(self.model.extended(x), by, is_committed=is_committed)
