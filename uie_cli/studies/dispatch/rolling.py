"""Window after window: plan it, settle it, keep its first part, and close each cycle."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp

from uie_cli.planning.formulation.elastic import Excess, Shortfall, give_way
from uie_cli.planning.formulation.lexicographic import Stage, solve_in_stages
from uie_cli.planning.goal import Request
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.problem import TOLERANCE, Floats, Problem
from uie_cli.solver.progress import Progress
from uie_cli.studies.dispatch.seasonal import Seasonal
from uie_cli.studies.dispatch.timeline import Window
from uie_cli.studies.dispatch.window_problem import Cutter, WindowProblem

WINDOW_GAP = 0.1
"""A window may leave this share of the gap asked for, so that its gap is not mistaken for the cost of a short view."""
MOST_NAMED = 5
"""Only for so many windows that fail is the reason sought."""
TIME_SHARES = 4
"""A window that has a solution stops after so many times its share of the time that is left."""
NO_ROWS = Excess(np.zeros(0, dtype=int))


class Stuck(Exception):
    """A window has no solution however early it starts. The text says why."""


class OutOfTime(Exception):
    """The time limit or an interrupt came before the last window."""


@dataclass
class Roller:
    """Runs the windows of a dispatch in turn, and counts what happened on the way."""

    cutter: Cutter
    seasonal: Seasonal
    stages: list[Stage]
    """The objectives, with a weight for each column of the whole model."""
    must_serve: Floats
    """For each column, the energy that it leaves unserved of the demand that must be met."""
    priced_shedding: Floats
    """1 for each column that leaves demand unserved at a price, and 0 for the others."""
    request: Request
    """The request, with the gap for the whole year."""
    explain: Callable[[Window, WindowProblem], str]
    """Says why a window has no solution."""
    missed: list[str] = field(default_factory=list)
    """For each window that could not be served from the state it began in: why, for the first few."""
    windows: int = 0
    recommitted: int = 0
    """In how many windows the units planned on the forecast could not be kept."""
    longest_reopened: int = 0
    """The steps of the longest window that had to start earlier."""
    widest_gap: float = 0.0

    def __post_init__(self) -> None:
        self.timeline = self.cutter.timeline
        self.x = self.cutter.plan.copy()
        """What was run so far, and the year's plan for the rest."""
        self.x[self.seasonal.columns] = self.seasonal.levels
        sizes = self.request.inputs.sizes
        self.total_steps = sizes["year"] * sizes["season"] * self.timeline.cycle
        self._window_seconds = math.inf

    def run(self) -> Floats:
        """Return the operation of all steps. Raises Stuck or OutOfTime."""
        timeline = self.timeline
        progress = self.request.progress
        progress.begin("windows")
        progress.objective = math.inf
        progress.bound = -math.inf
        cycles = self.total_steps // timeline.cycle
        progress.total = cycles * math.ceil(timeline.cycle / timeline.step)
        position = 0
        starts: list[int] = []
        while position < self.total_steps:
            window = timeline.window_at(position)
            if self._closes_cycle(window) and not self.cutter.has_forecast:
                window = replace(window, kept=window.end)  # a later window would know no more
            if not self._run_window(window):
                window = self._reopen(window)
            # A window that was reopened takes the place of those that it covers.
            starts = [start for start in starts if start < window.start]
            starts.append(window.start)
            progress.done = len(starts)
            position = window.kept
        self.windows = len(starts)
        progress.total = 0
        return self.x

    def _closes_cycle(self, window: Window) -> bool:
        return window.end % self.timeline.cycle == 0

    def _reopen(self, failed: Window) -> Window:
        """Start a failed window ever earlier until it has a solution, and return the window that was run.

        The last resort is the whole cycle, which can be run as with perfect foresight. The window counts as missed
        unless it failed only to close the cycle. Raises Stuck.
        """
        cycle = self.timeline.cycle
        cycle_start = self.timeline.cycle_start(failed.start)
        cut = self.cutter.cut(failed, self.x, known_until=failed.end)
        must_serve = Shortfall(self.must_serve[cut.columns])
        if not self._closes_cycle(failed) or not self._is_feasible(must_serve.kept(cut.in_isolation())):
            self.missed.append(self.explain(failed, cut) if len(self.missed) < MOST_NAMED else "")
        window = failed
        steps_back = self.timeline.step
        while window.end - window.start < cycle:
            end = failed.end if window.start > cycle_start else cycle_start + cycle
            kept = end if end % cycle == 0 else failed.kept
            window = Window(max(failed.start - steps_back, cycle_start), kept, end)
            if self._run_window(window):
                self.longest_reopened = max(self.longest_reopened, window.end - window.start)
                return window
            steps_back *= 2
        raise Stuck(self.explain(failed, cut))

    def _run_window(self, window: Window) -> bool:
        """Solve a window and keep its first part. Return whether it has a solution."""
        seconds_left = self.request.options.time_limit - self.request.progress.elapsed
        steps_left = self.total_steps - window.start
        self._window_seconds = TIME_SHARES * seconds_left * (window.kept - window.start) / steps_left
        cut = self.cutter.cut(window, self.x, known_until=window.start)
        if self.cutter.has_forecast:
            planned = self._following_levels(cut, window, known_until=window.start)
            solution = self._settled(window, planned)
        else:
            solution = self._following_levels(cut, window, known_until=window.end)
        if solution is None:
            return False
        updated = self.x.copy()
        updated[cut.columns] = solution
        kept_columns = cut.columns[cut.positions < window.kept]
        self.x[kept_columns] = self.cutter.without_spare_starts(updated)[kept_columns]
        return True

    def _settled(self, window: Window, planned: Floats | None) -> Floats | None:
        """Solve a window again with the true quantities in its first part, and the units as `planned` if they can be.

        The prices stay those of the forecast, so no decision gains from a price that was not known.
        """
        cut = self.cutter.cut(window, self.x, known_until=window.kept)
        is_unit = cut.problem.integer & (cut.positions >= 0) & (cut.positions < window.kept)
        if planned is not None and is_unit.any():
            committed = replace(cut, problem=cut.problem.fixed_at(is_unit, planned))
            solution = self._following_levels(committed, window, known_until=window.kept)
            if solution is not None:
                return solution
        solution = self._following_levels(cut, window, known_until=window.kept)
        if solution is None and window.kept < window.end:  # what cannot be run may be the forecast alone
            all_true = self.cutter.cut(window, self.x, known_until=window.end)
            solution = self._following_levels(all_true, window, known_until=window.end)
        if solution is not None and is_unit.any():
            self.recommitted += 1
        return solution

    def _following_levels(self, cut: WindowProblem, window: Window, known_until: int) -> Floats | None:
        """Solve a window so that it leaves the seasonal stores at their levels, but sheds no demand for that.

        The steps before the position `known_until` have their true values. Return None if there is no solution.
        """
        if self._closes_cycle(window) or not self.seasonal.names:
            return self._giving_way(cut, window, known_until)
        guided, level_rows = self._with_final_levels(cut, window)
        following = self._giving_way(replace(cut, problem=guided), window, known_until, level_rows)
        shedding = self.priced_shedding[cut.columns]
        planned_shedding = shedding @ self.cutter.plan[cut.columns]
        if following is None or shedding @ following <= planned_shedding * (1 + TOLERANCE):
            return following
        # It sheds more than the plan does. If the levels are to blame, they give way instead.
        unguided = self._giving_way(cut, window, known_until)
        if unguided is None or shedding @ unguided >= shedding @ following:
            return following
        capped = guided.with_rows(shedding[None], -np.inf, max(planned_shedding, shedding @ unguided))
        following = self._giving_way(replace(cut, problem=capped), window, known_until, level_rows)
        return unguided if following is None else following

    def _with_final_levels(self, cut: WindowProblem, window: Window) -> tuple[Problem, Excess]:
        """Return a window's problem with rows that make the seasonal stores end at their levels, and those rows."""
        last_step = window.end - 1
        columns = np.searchsorted(cut.columns, self.seasonal.columns[:, last_step])
        stores = np.arange(len(columns))
        # Only an upper bound can give way, so the rows say that -level <= -target.
        rows = sp.csr_array((-np.ones(len(stores)), (stores, columns)), shape=(len(stores), cut.problem.size))
        problem = cut.problem.with_rows(rows, -np.inf, -self.seasonal.levels[:, last_step])
        return problem, Excess(cut.problem.matrix.shape[0] + stores)

    def _giving_way(
        self, cut: WindowProblem, window: Window, known_until: int, level_rows: Excess = NO_ROWS
    ) -> Floats | None:
        """Solve a window. If need be the `level_rows` give way, then its part of the limits, then the forecast demand.

        The demand before the position `known_until` is true, and never gives way.
        """
        must_serve = self.must_serve[cut.columns]
        is_known = cut.positions < known_until
        problem = Shortfall(must_serve * is_known).kept(cut.problem)
        forecast_demand = Shortfall(must_serve * ~is_known)
        strict = self._minimise_goal(forecast_demand.kept(problem), cut, window)
        if strict is not None:
            return strict
        # No later window can make up for what the last one of a cycle takes beyond a limit.
        is_last_chance = self._closes_cycle(window) and known_until >= window.end
        limits = NO_ROWS if is_last_chance else Excess(cut.limits)
        order = [slack for slack in (forecast_demand, limits, level_rows) if slack]
        if not order:
            return None
        problem, least_missed = give_way(problem, order, lambda loosened, _: self._minimise(loosened, loosened.cost))
        if least_missed is None:
            return None
        best = self._minimise_goal(problem, cut, window, start=least_missed)
        return least_missed if best is None else best

    def _minimise_goal(
        self, problem: Problem, cut: WindowProblem, window: Window, start: Floats | None = None
    ) -> Floats | None:
        """Minimise the goal in a `problem` that has the columns of `cut`. Return None if there is no solution."""
        stages = [replace(stage, cost=stage.cost[cut.columns]) for stage in self.stages]
        plan = self.cutter.plan
        steps = window.end - window.start
        # This offset makes the gap relative to the window's share of the year's objective.
        offset = self.stages[0].cost @ plan * steps / self.total_steps - stages[0].cost @ plan[cut.columns]
        is_whole_cycle = steps == self.timeline.cycle
        # In a shorter window the plan would break ties with what the window cannot know.
        if start is None and is_whole_cycle:
            start = plan[cut.columns]
        gap_share = 1 if is_whole_cycle else WINDOW_GAP
        return self._solve(replace(problem, offset=float(offset)), stages, start, gap_share, is_goal=True)

    def _is_feasible(self, problem: Problem) -> bool:
        return self._minimise(problem, np.zeros(problem.size)) is not None

    def _minimise(self, problem: Problem, cost: Floats) -> Floats | None:
        """Minimise these weights on the columns in place of the goal. Return None if there is no solution."""
        return self._solve(problem, [Stage("", cost, caps=[], cost_weight=1)])

    def _solve(
        self,
        problem: Problem,
        stages: list[Stage],
        start: Floats | None = None,
        gap_share: float = WINDOW_GAP,
        *,
        is_goal: bool = False,
    ) -> Floats | None:
        """Return a solution within `gap_share` of the year's gap, or None if it is proven that there is none.

        If the window's own time gives no answer, it gets all that is left. With `is_goal`, the gap that remains counts
        towards `widest_gap`. Raises OutOfTime.
        """
        if not problem.size:
            return np.zeros(0)
        dispatch = self.request
        gap = gap_share * (dispatch.options.gap or 0)
        for seconds in (self._window_seconds, math.inf):
            if dispatch.is_out_of_time:
                break
            time_limit = min(seconds, dispatch.options.time_limit - dispatch.progress.elapsed)
            request = replace(dispatch, progress=Progress(stop=dispatch.progress.stop)).with_goal(start=start)
            request = request.with_options(time_limit=time_limit, gap=gap, prices=False)
            solution = solve_in_stages(problem, stages, request).solution
            if solution.status != Status.NO_SOLUTION:
                if is_goal and solution.x is not None:
                    self.widest_gap = max(self.widest_gap, solution.gap)
                return solution.x
        raise OutOfTime
