"""Many small problems of one shape, such as the samples of `evaluate`, solved one after the other.

- SECONDS: the time limit for one that rounding leaves open.
"""

import threading
from typing import Any

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.bounds.independent_components import branch_on_components, small_components
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.options import Options
from uie_cli.solver.problem import TOLERANCE, Floats, Problem
from uie_cli.solver.problem.presolve import presolve
from uie_cli.solver.progress import Progress, relative_gap
from uie_cli.solver.solve import solve

SECONDS = 120.0


class RepeatedSolver:
    """Each starts from the last one's basis. Branch and cut runs only where diving leaves too wide a gap."""

    def __init__(self, gap: float, stop: threading.Event) -> None:
        self.gap, self.stop = gap, stop
        self.bases: dict[tuple[int, int], Any] = {}

    def solve(self, problem: Problem) -> tuple[Floats | None, float]:
        """Return a solution and its gap. The solution is None only if it is proven that there is none."""
        if self.stop.is_set():
            raise KeyboardInterrupt
        small = presolve(problem) if problem.integer.any() else None
        if small is None and problem.integer.any():
            return None, 0.0
        own = problem if small is None else small.problem
        lp = Highs(own, self.stop.is_set)
        if own.matrix.shape in self.bases:
            lp.restore(self.bases[own.matrix.shape])
        if (end := lp.run()) is End.INFEASIBLE:
            return None, 0.0
        x, bound = None, lp.bound
        if end is End.OPTIMAL:
            self.bases[own.matrix.shape], x = lp.save(), lp.x
            is_open = own.fractional(x).any() or len(own.overlaps(x))
            if is_open and (parts := small_components(own)) is not None:
                x, proven = branch_on_components(own, parts, self.gap / 10, self.stop.is_set)
                bound = max(bound, proven)
            elif is_open:
                x = dive(lp, own, own.integer, lambda: 0.3 * self.gap * abs(bound))
        if x is None or relative_gap(own.value(x), bound) > max(self.gap, 1e-9) or own.violation(x) > TOLERANCE:
            options = Options(self.gap, SECONDS, "direct", cores=1, prices=False)
            found = solve(own, options, Progress(stop=self.stop), x, bound)
            if self.stop.is_set():
                raise KeyboardInterrupt
            if found.x is None and found.status != "infeasible":
                raise RuntimeError(
                    f"a sample's operation is {found.status.replace('no_solution', 'not found in time')}"
                )
            x, bound = found.x, found.bound
        if x is None:
            return None, 0.0
        gap = relative_gap(own.value(x), bound)
        x = (x if small is None else small.postsolve(x)).clip(problem.lower, problem.upper)
        x[problem.integer], x[abs(x) < 1e-9] = x[problem.integer].round(), 0
        return x, gap
