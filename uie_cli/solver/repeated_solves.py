"""Many small problems of one shape, such as the samples of `evaluate`, solved one after the other."""

import threading
from typing import Any

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.bounds.independent_components import branch_on_components, small_components
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.options import Options
from uie_cli.solver.problem import NEGLIGIBLE, TOLERANCE, Floats, Problem
from uie_cli.solver.problem.presolve import presolve
from uie_cli.solver.progress import Progress, relative_gap
from uie_cli.solver.solve import solve

SECONDS = 120.0
"""The time limit of branch and cut on one problem."""
DIVE_SHARE = 0.3
"""The share of the gap that one step of a dive may cost."""


class RepeatedSolver:
    """It solves problems to a relative `gap`, each from the basis of the last one of the same shape."""

    def __init__(self, gap: float, stop: threading.Event) -> None:
        self.gap = gap
        self.stop = stop
        self.bases: dict[tuple[int, int], Any] = {}
        """The latest optimal basis for each shape of matrix."""

    def solve(self, problem: Problem) -> tuple[Floats | None, float]:
        """Return a solution and its gap. The solution is None only if it is proven that there is none."""
        if self.stop.is_set():
            raise KeyboardInterrupt
        presolved = None
        if problem.integer.any():
            presolved = presolve(problem)
            if presolved is None:
                return None, 0.0
        reduced = problem if presolved is None else presolved.problem
        x, bound = self._solve_to_gap(reduced)
        if x is None:
            return None, 0.0
        gap = relative_gap(reduced.value(x), bound)
        if presolved is not None:
            x = presolved.postsolve(x)
        x = x.clip(problem.lower, problem.upper)
        x[problem.integer] = x[problem.integer].round()
        x[abs(x) < NEGLIGIBLE] = 0
        return x, gap

    def _solve_to_gap(self, problem: Problem) -> tuple[Floats | None, float]:
        """Return a solution and a bound. Branch and cut runs only if rounding the LP leaves too wide a gap."""
        lp = Highs(problem, self.stop.is_set)
        if problem.matrix.shape in self.bases:
            lp.restore(self.bases[problem.matrix.shape])
        end = lp.run()
        if end is End.INFEASIBLE:
            return None, lp.bound
        if end is not End.OPTIMAL:
            return self._branch_and_cut(problem, None, lp.bound)
        self.bases[problem.matrix.shape] = lp.save()
        x, bound = self._round(problem, lp)
        is_within_gap = x is not None and relative_gap(problem.value(x), bound) <= max(self.gap, NEGLIGIBLE)
        if x is None or not is_within_gap or problem.violation(x) > TOLERANCE:
            return self._branch_and_cut(problem, x, bound)
        return x, bound

    def _round(self, problem: Problem, lp: Highs) -> tuple[Floats | None, float]:
        """Return an integer solution that is reached from the solved `lp`, or None, and a bound."""
        x = lp.x
        lp_bound = lp.bound
        if not problem.fractional(x).any() and not len(problem.overlaps(x)):
            return x, lp_bound
        components = small_components(problem)
        if components is None:
            return dive(lp, problem, problem.integer, lambda: DIVE_SHARE * self.gap * abs(lp_bound)), lp_bound
        best, tree_bound = branch_on_components(problem, components, self.gap / 10, self.stop.is_set)
        return best, max(lp_bound, tree_bound)

    def _branch_and_cut(self, problem: Problem, start: Floats | None, bound: float) -> tuple[Floats | None, float]:
        """Return the solution and the bound of the `direct` strategy, which begins with those that are known."""
        options = Options(self.gap, SECONDS, "direct", cores=1, prices=False)
        solution = solve(problem, options, Progress(stop=self.stop), start, bound)
        if self.stop.is_set():
            raise KeyboardInterrupt
        if solution.x is None and solution.status != "infeasible":
            reason = "not found in time" if solution.status == "no_solution" else solution.status
            raise RuntimeError(f"a sample's operation is {reason}")
        return solution.x, solution.bound
