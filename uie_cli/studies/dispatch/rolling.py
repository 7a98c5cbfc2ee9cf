"""Window after window: plan it, settle it, keep its first part, and close each cycle."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp

from uie_cli.planning.formulation.elastic import Excess, Shortfall, give_way
from uie_cli.planning.formulation.lexicographic import Stage, solve_in_stages
from uie_cli.planning.goal import Request
from uie_cli.solver.problem import TOLERANCE, Floats, Problem
from uie_cli.solver.progress import Progress
from uie_cli.studies.dispatch.seasonal import Seasonal
from uie_cli.studies.dispatch.timeline import Window
from uie_cli.studies.dispatch.window_problem import Cut, Cutter

WINDOW_GAP = 0.1
"""Of the gap asked for, what a window may leave, so that its gaps are not mistaken for the cost of a short view."""
MOST_NAMED = 5
TIME_SHARES = 4
"""A window that has a solution stops after so many times its share of the time that is left."""


class Stuck(Exception):
    """A window has no solution however early it starts. The text says why."""


class OutOfTime(Exception):
    """The time limit or an interrupt came before the last window."""


@dataclass
class Roller:
    cutter: Cutter
    seasonal: Seasonal
    stages: list[Stage]
    must_serve: Floats
    """For each column, the energy that it leaves unserved of the demand that must be met."""
    shed: Floats
    """The same of the demand that has a price."""
    request: Request
    """With the gap for the year."""
    explain: Callable[[Window, Cut], str]
    missed: list[str] = field(default_factory=list)
    """For each window that could not be served from the state it began in: why, for the first few."""
    windows: int = 0
    recommitted: int = 0
    """In how many windows the units planned on the forecast could not be kept."""
    longest: int = 0
    """The steps of the longest window that had to start earlier."""
    widest_gap: float = 0.0

    def __post_init__(self) -> None:
        self.x, cycle = self.cutter.plan.copy(), self.cutter.line.cycle
        self.x[self.seasonal.columns] = self.seasonal.levels
        sizes = self.request.inputs.sizes
        self.length, self._seconds = sizes["year"] * sizes["season"] * cycle, math.inf

    def run(self) -> Floats:
        """Return the operation of all steps. Raises Stuck or OutOfTime."""
        line, progress, start, starts = self.cutter.line, self.request.progress, 0, list[int]()
        progress.stage, progress.objective, progress.bound = "windows", math.inf, -math.inf
        progress.total = self.length // line.cycle * math.ceil(line.cycle / line.step)
        while start < self.length:
            window = line.window_at(start)
            if self._closes(window) and not self.cutter.has_forecast:
                window = replace(window, kept=window.end)  # a later window would know no more
            if not self._run(window):
                window = self._reopen(window)
            starts = [*(earlier for earlier in starts if earlier < window.start), window.start]
            start, progress.done = window.kept, len(starts)
        self.windows, progress.total = len(starts), 0
        return self.x

    def _closes(self, window: Window) -> bool:
        return window.end % self.cutter.line.cycle == 0

    def _reopen(self, failed: Window) -> Window:
        """Start a window ever earlier until it has a solution, and note it if more than its closing failed.

        The last resort is the whole cycle, which can be run as with perfect foresight. Raises Stuck.
        """
        line, cut = self.cutter.line, self.cutter.cut(failed, self.x, failed.end)
        first, back, window = line.cycle_start(failed.start), line.step, failed
        must_serve = Shortfall(self.must_serve[cut.columns])
        if not self._closes(failed) or self._any(must_serve.kept(alone(cut))) is None:
            self.missed.append(self.explain(failed, cut) if len(self.missed) < MOST_NAMED else "")
        while window.end - window.start < line.cycle:
            end = failed.end if window.start > first else first + line.cycle
            kept = failed.kept if end % line.cycle else end
            window, back = Window(max(failed.start - back, first), kept, end), 2 * back
            if self._run(window):
                self.longest = max(self.longest, window.end - window.start)
                return window
        raise Stuck(self.explain(failed, cut))

    def _run(self, window: Window) -> bool:
        """Solve a window and keep its first part. Return whether it has a solution."""
        left = self.request.options.time_limit - self.request.progress.elapsed
        self._seconds = TIME_SHARES * left * (window.kept - window.start) / (self.length - window.start)
        cut = self.cutter.cut(window, self.x, window.start)
        found = self._guided(cut, window, window.start if self.cutter.has_forecast else window.end)
        if self.cutter.has_forecast:
            found = self._settled(window, found)
        if found is not None:
            planned, kept = self.x.copy(), cut.columns[cut.positions < window.kept]
            planned[cut.columns] = found
            self.x[kept] = self.cutter.exact(planned)[kept]
        return found is not None

    def _settled(self, window: Window, planned: Floats | None) -> Floats | None:
        """Solve a window again with the true quantities in its first part, and the units as planned if they can be.

        The prices stay those of the forecast, so no decision gains from a price that was not known.
        """
        cut = self.cutter.cut(window, self.x, window.kept)
        is_unit = cut.problem.integer & (cut.positions >= 0) & (cut.positions < window.kept)
        if planned is not None and is_unit.any():
            found = self._guided(replace(cut, problem=cut.problem.fixed_at(is_unit, planned)), window, window.kept)
            if found is not None:
                return found
        found = self._guided(cut, window, window.kept)
        if found is None and window.kept < window.end:  # what cannot be run may be the forecast alone
            found = self._guided(self.cutter.cut(window, self.x, window.end), window, window.end)
        self.recommitted += bool(found is not None and is_unit.any())
        return found

    def _guided(self, cut: Cut, window: Window, known: int) -> Floats | None:
        """Solve a window so that it leaves the seasonal stores at their levels, but sheds no demand for that."""
        problem, none = cut.problem, np.zeros(0, dtype=int)
        if self._closes(window) or not self.seasonal.names:
            return self._giving_way(cut, window, known, Excess(none))
        ends = np.searchsorted(cut.columns, self.seasonal.columns[:, window.end - 1])
        rows = sp.csr_array((-np.ones(len(ends)), (np.arange(len(ends)), ends)), shape=(len(ends), problem.size))
        levels = Excess(problem.matrix.shape[0] + np.arange(len(ends)))
        problem = problem.with_rows(rows, -np.inf, -self.seasonal.levels[:, window.end - 1])
        found = self._giving_way(replace(cut, problem=problem), window, known, levels)
        shed = self.shed[cut.columns]
        planned = shed @ self.cutter.plan[cut.columns]
        if found is None or shed @ found <= planned * (1 + TOLERANCE):
            return found
        free = self._giving_way(cut, window, known, Excess(none))
        if free is None or shed @ free >= shed @ found:
            return found
        problem = problem.with_rows(shed[None], -np.inf, max(planned, shed @ free))
        found = self._giving_way(replace(cut, problem=problem), window, known, levels)
        return free if found is None else found

    def _giving_way(self, cut: Cut, window: Window, known: int, levels: Excess) -> Floats | None:
        """Solve a window. If need be the levels give, then its part of the limits, then the forecast demand."""
        must_serve, is_known = self.must_serve[cut.columns], cut.positions < known
        problem, ahead = Shortfall(must_serve * is_known).kept(cut.problem), Shortfall(must_serve * ~is_known)
        if (found := self._best(ahead.kept(problem), cut, window)) is not None:
            return found
        is_final = self._closes(window) and (known >= window.end)
        order = [slack for slack in (ahead, Excess(cut.limits[: 0 if is_final else None]), levels) if slack]
        if not order:
            return None
        problem, found = give_way(problem, order, lambda loose, _: self._solve(loose, [Stage("", loose.cost, [], 1)]))
        if found is None:
            return None
        best = self._best(problem, cut, window, found)
        return found if best is None else best

    def _best(self, problem: Problem, cut: Cut, window: Window, start: Floats | None = None) -> Floats | None:
        """Minimise the goal. An offset makes the gap relative to the window's share of the year's objective."""
        stages = [replace(stage, cost=stage.cost[cut.columns]) for stage in self.stages]
        plan, steps = self.cutter.plan, window.end - window.start
        offset = self.stages[0].cost @ plan * steps / self.length - stages[0].cost @ plan[cut.columns]
        is_whole = steps == self.cutter.line.cycle
        # In a shorter window the plan would break ties with what the window cannot know.
        start = plan[cut.columns] if start is None and is_whole else start
        return self._solve(replace(problem, offset=float(offset)), stages, start, 1 if is_whole else WINDOW_GAP, True)

    def _any(self, problem: Problem) -> Floats | None:
        return self._solve(problem, [Stage("", np.zeros(problem.size), [], 1)])

    def _solve(
        self,
        problem: Problem,
        stages: list[Stage],
        start: Floats | None = None,
        share: float = WINDOW_GAP,
        is_goal: bool = False,
    ) -> Floats | None:
        """Return a solution, or None if it is proven that there is none. Raises OutOfTime."""
        if not problem.size:
            return np.zeros(0)
        whole = self.request
        for seconds in (self._seconds, math.inf):
            if whole.is_out_of_time:
                break
            seconds = min(seconds, whole.options.time_limit - whole.progress.elapsed)
            own = replace(whole, progress=Progress(stop=whole.progress.stop)).with_goal(start=start)
            own = own.with_options(time_limit=seconds, gap=share * (whole.options.gap or 0), prices=False)
            solution = solve_in_stages(problem, stages, own).solution
            if solution.status != "no_solution":
                if is_goal and solution.x is not None:
                    self.widest_gap = max(self.widest_gap, solution.gap)
                return solution.x
        raise OutOfTime


def alone(cut: Cut) -> Problem:
    """Return a window's problem without the limits on the year, and without the need to close the cycle."""
    is_free = np.isin(np.arange(len(cut.rows)), np.r_[cut.limits, cut.closing])
    lower, upper = cut.problem.row_lower, cut.problem.row_upper
    return replace(cut.problem, row_lower=np.where(is_free, -np.inf, lower), row_upper=np.where(is_free, np.inf, upper))
