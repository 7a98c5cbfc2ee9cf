"""The search for a town's plan, with each design that may be good enough run through all steps."""

import math
from dataclasses import dataclass

from uie_cli.case.derived.town import has_stores_in_levels
from uie_cli.planning.goal import Request
from uie_cli.planning.refinement.rounds import Solve
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.plan import plan_of
from uie_cli.planning.town.problem import town_for_search
from uie_cli.planning.town.run import Run, run_plan
from uie_cli.planning.town.search_steps import SearchSteps
from uie_cli.process import LABELLED_WORK
from uie_cli.solver.baseline import EXTRA_SECONDS, Baseline
from uie_cli.solver.options import DEFAULT_GAP
from uie_cli.solver.progress import relative_gap
from uie_cli.solver.town.search import TownSearch

FIRST_EXCESS = 5e-4
"""The run through all steps is at first taken to cost this share more than the search says."""
LEAST_GAIN = 0.02
LEAST_GAIN_IN_FINER_STEPS = 0.2
"""A further design is run only if it seems better by this share of the gap."""
MARGINS = (2e-3, 1e-2, 4e-2)
"""The shares by which the search keeps clear of the limits after the hubs have failed to serve its design."""
SECONDS_TO_FINISH = 3.0
SECONDS_PER_REGION_YEAR = 1e-4
"""So much time is kept back from the search, for the run through all steps, the audit and the file."""
SECONDS_FOR_STORES = 40.0
SHARE_FOR_STORES = 0.5
"""Stores need a year of steps in order, which takes so much longer, but gets at most that share of the time left."""
FAIR_GAP = 0.05
"""A design that is further from its bound gains more from the search than from that time."""


@dataclass(frozen=True)
class Found:
    """How the search ended."""

    run: Run | None
    estimate: float
    """The objective of that run's plan in the steps of the search."""
    bound: float
    steps: SearchSteps
    is_finished: bool
    """Whether more time would change nothing."""


class Aim:
    """When a design is good enough: at the gap, and without a given gap once its saving is proven too."""

    def __init__(self, request: Request, baseline: Baseline | None) -> None:
        options = request.options
        self.progress = request.progress
        self.gap = DEFAULT_GAP if options.gap is None else options.gap
        self.finer_gap = options.aim if options.gap is None else options.gap
        self._baseline = baseline if options.weighs_saving and options.gap is None else None
        self._started = self.progress.elapsed
        self._deadline: float | None = None

    def is_met(self, value: float, bound: float) -> bool:
        gap = relative_gap(value, bound)
        if gap > self.gap:
            return False
        now = self.progress.elapsed
        if self._deadline is None:
            self._deadline = now + max(EXTRA_SECONDS, now - self._started)
        finer_gap = self.finer_gap if self._baseline is None else self._baseline.gap_for_saving(value, bound)
        return gap <= finer_gap or now >= self._deadline


def search_town(compact: Compact, request: Request, aim: Aim, solve: Solve) -> Found:
    """Search until the aim is met, the time is up, or nothing gains any more. `solve` solves the case of the hubs."""
    found = _SearchAndRun(compact, request, aim, solve, is_finer=False).found()
    if found.run is None or not (found.is_finished and found.steps.are_longer):
        return found
    if relative_gap(found.run.value, found.bound) <= aim.gap:
        return found
    request.progress.begin("proving the design in shorter steps")
    finer = _SearchAndRun(compact, request, aim, solve, is_finer=True)
    finer.start_from(found.run, found.bound)
    return finer.found()


class _SearchAndRun:
    """The search in one choice of steps, and the best of its designs in the run through all steps."""

    def __init__(self, compact: Compact, request: Request, aim: Aim, solve: Solve, *, is_finer: bool) -> None:
        self.compact = compact
        self.request = request
        self.aim = aim
        self.solve = solve
        with LABELLED_WORK:
            searched = town_for_search(compact, is_finer=is_finer)
        self.steps = searched.steps
        self.reserve = _seconds_to_finish(compact)
        self.for_stores = _seconds_for_stores(compact, request)
        self.least_gain = (LEAST_GAIN_IN_FINER_STEPS if is_finer else LEAST_GAIN) * aim.finer_gap
        self.best: Run | None = None
        self.estimate = math.inf
        """The objective of the best run's plan in the steps of the search."""
        self.excess = 0.0 if self.steps.words else FIRST_EXCESS
        """The share that a run is taken to cost more than the search says."""
        self.earlier_value: float | None = None
        self.search = TownSearch(searched.town, aim.finer_gap, request.progress, self._must_stop)

    def start_from(self, run: Run, bound: float) -> None:
        """Go on from an earlier search, which found this run and proved this bound."""
        self.best = run
        self.estimate = self.earlier_value = run.value
        self.search.start_from(run.value, bound)

    def found(self) -> Found:
        """Search, and run each design that promises enough, until one is proven or the search must end."""
        search = self.search
        margins = iter(MARGINS)
        while True:
            can_go_on = search.run(self._is_enough)
            if self._promises_a_gain():
                self._run_design()
                if self.best is None and not self.request.progress.stop.is_set() and (margin := next(margins, None)):
                    search.start_again(margin)
                    continue
            if self.best is None or not can_go_on or self._must_stop():
                break
            value = self.estimate if self.steps.words else self.best.value
            if self.aim.is_met(value, search.bound):
                break
            # The next design must be better than this one seemed.
            self.excess = max((value - search.value) / abs(search.value or 1), self.excess + FIRST_EXCESS / 10)
            if self.excess > self.aim.gap:  # no design could be proven
                can_go_on = False
                break
        is_finished = not can_go_on and not self._must_stop()
        return Found(self.best, self.estimate, search.bound, self.steps, is_finished)

    def _promises_a_gain(self) -> bool:
        """Tell whether the search's design is worth a run, which takes long."""
        value = self.search.value
        return self.search.design is not None and value < self.estimate - self.least_gain * abs(value)

    def _run_design(self) -> None:
        """Run the search's design through all steps, and keep it if it is the best."""
        assert self.search.design is not None
        with LABELLED_WORK:
            plan = plan_of(self.compact, self.search.design)
        run = run_plan(self.compact, plan, self.request, self.solve)
        if run.value < (math.inf if self.best is None else self.best.value):
            self.best = run
            self.estimate = self.search.value

    def _is_enough(self) -> bool:
        search = self.search
        if self.earlier_value is not None and self.aim.is_met(self.earlier_value, search.bound):
            return True
        return self.aim.is_met(search.value + self.excess * abs(search.value), search.bound)

    def _must_stop(self) -> bool:
        progress = self.request.progress
        options = self.request.options
        end = options.time_limit
        if self.best is not None or self.search.design is not None:
            is_fair = self.best is not None or self.search.gap < FAIR_GAP
            end = min(end - self.reserve - (self.for_stores if is_fair else 0), options.settle_after)
        return progress.stop.is_set() or progress.elapsed >= end


def _seconds_to_finish(compact: Compact) -> float:
    return SECONDS_TO_FINISH + SECONDS_PER_REGION_YEAR * compact.inputs.sizes["region"] * compact.steps.years


def _seconds_for_stores(compact: Compact, request: Request) -> float:
    if not has_stores_in_levels(compact.inputs):
        return 0.0
    return min(SECONDS_FOR_STORES, SHARE_FOR_STORES * (request.options.time_limit - request.progress.elapsed))
