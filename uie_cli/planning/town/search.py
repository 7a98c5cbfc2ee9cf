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
    found = _search_in_steps(compact, request, aim, solve, None)
    if found.run is None or not (found.is_finished and found.steps.are_longer):
        return found
    if relative_gap(found.run.value, found.bound) <= aim.gap:
        return found
    request.progress.begin("proving the design in shorter steps")
    return _search_in_steps(compact, request, aim, solve, found)


def _search_in_steps(compact: Compact, request: Request, aim: Aim, solve: Solve, earlier: Found | None) -> Found:
    """Search in the first steps, or in finer ones from what an `earlier` search has found."""
    with LABELLED_WORK:
        searched = town_for_search(compact, is_finer=earlier is not None)
    progress = request.progress
    options = request.options
    reserve = SECONDS_TO_FINISH + SECONDS_PER_REGION_YEAR * compact.inputs.sizes["region"] * compact.steps.years
    for_stores = 0.0
    if has_stores_in_levels(compact.inputs):
        for_stores = min(SECONDS_FOR_STORES, SHARE_FOR_STORES * (options.time_limit - progress.elapsed))
    best = None if earlier is None else earlier.run
    estimate = math.inf if best is None else best.value
    excess = 0.0 if searched.steps.words else FIRST_EXCESS

    def stop() -> bool:
        has_design = search.design is not None or best is not None
        kept_back = reserve + (for_stores if best is not None or search.gap < FAIR_GAP else 0)
        end = min(options.time_limit - kept_back, options.settle_after) if has_design else options.time_limit
        return progress.stop.is_set() or progress.elapsed >= end

    def is_enough() -> bool:
        if earlier is not None and earlier.run is not None and aim.is_met(earlier.run.value, search.bound):
            return True
        return aim.is_met(search.value + excess * abs(search.value), search.bound)

    search = TownSearch(searched.town, aim.finer_gap, progress, stop)
    if earlier is not None:
        search.start_from(estimate, earlier.bound)
    margins = iter(MARGINS)
    while True:
        can_go_on = search.run(is_enough)
        # A run takes long, so a design must promise a real gain over the last one.
        gain = (LEAST_GAIN if earlier is None else LEAST_GAIN_IN_FINER_STEPS) * aim.finer_gap
        if search.design is not None and search.value < estimate - gain * abs(search.value):
            with LABELLED_WORK:
                plan = plan_of(compact, search.design)
            run = run_plan(compact, plan, request, solve)
            if run.value < (math.inf if best is None else best.value):
                best, estimate = run, search.value
            elif best is None and not progress.stop.is_set() and (margin := next(margins, None)):
                search.start_again(margin)
                continue
        if best is None or not can_go_on or stop():
            break
        value = estimate if searched.steps.words else best.value
        if aim.is_met(value, search.bound):
            break
        # The next design must be better than this one seemed.
        excess = max((value - search.value) / abs(search.value or 1), excess + FIRST_EXCESS / 10)
        if excess > aim.gap:  # no design could be proven
            can_go_on = False
            break
    return Found(best, estimate, search.bound, searched.steps, is_finished=not can_go_on and not stop())
