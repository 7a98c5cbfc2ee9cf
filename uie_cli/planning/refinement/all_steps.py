"""The last run of a design from load levels, where all steps of the year do not fit into one model."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.derived.load_levels import in_levels_alone, levels_of
from uie_cli.case.derived.year import Year, has_year
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.formulation.limits import tightened
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.readout.result import with_caps
from uie_cli.planning.refinement.batches import Batched, run_at_once, run_in_batches, seconds_in_batches
from uie_cli.planning.refinement.level_proof import naming_levels, with_proof_of
from uie_cli.planning.refinement.load_levels import GROWTH
from uie_cli.planning.refinement.rounds import Solve
from uie_cli.planning.refinement.step_means import have_means
from uie_cli.planning.refinement.year_run import TIME_SHARE, finest_levels, fits_one_model
from uie_cli.process import LABELLED_WORK
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import Status
from uie_cli.results.metrics.load_levels import AGREEMENT, are_figures_exact, disagreement

RESERVE = 0.002
"""The share of each limit that the batches leave for one that cannot do with its part."""
MARGINS = (0.005, 0.015, 0.04)
"""The shares by which each further try keeps clear of the limits, once the year has broken one."""
MOST_REDESIGNS = 2
LAST_SECONDS = 20.0
"""An enlarged design may overstay the time limit by so much, since it is all that there is to show."""


def through_all_steps(request: Request, on_levels: Solve, solve: Solve) -> Outcome:
    """Return the design that `on_levels` finds, with the figures of all steps if there is time for them.

    `solve` solves a request in the steps that it has.
    """
    goal = request.goal
    if not has_year(request.inputs) or goal.probe or goal.gives or goal.waives or request.hook:
        return on_levels(request)
    with LABELLED_WORK:
        year = Year(request.inputs)
    outcome = on_levels(request.with_options(time_limit=request.options.time_limit - _kept_back(request, year)))
    if outcome.result is None or outcome.status == Status.INVALID or are_figures_exact(outcome.result):
        return outcome
    last = _served_in_all_steps(request, year, outcome, on_levels, solve)
    if last.result is None:
        return last
    return replace(last, result=extended(last.result, seconds=request.progress.elapsed))


def _kept_back(request: Request, year: Year) -> float:
    """Return the seconds that the search leaves for the batches. They get none if they would need too many."""
    seconds_left = request.options.time_limit - request.progress.elapsed
    seconds = seconds_in_batches(year, year.variables_per_level)
    return 0.0 if fits_one_model(year, seconds_left) or seconds > TIME_SHARE * seconds_left else seconds


def _served_in_all_steps(request: Request, year: Year, outcome: Outcome, on_levels: Solve, solve: Solve) -> Outcome:
    """Run the design of an outcome through all steps, and add what it lacks if it fails there."""
    result = outcome.result
    assert result is not None
    added: list[int] = []
    margin = RESERVE
    for wider_margin in (*MARGINS, None):
        held = request.with_goal(design=design_of(result), is_floor=False)
        batched = _run(held, year, result, solve, margin)
        if batched.run is not None:
            return _in_agreement(request, year, with_proof_of(batched.run, outcome), batched, solve)
        if not batched.has_failed:
            return outcome if result is outcome.result else _on_levels_alone(held, outcome, on_levels)
        if batched.unserved_kinds and request.goal.holds_all:
            return Outcome(Status.INFEASIBLE, request.progress.elapsed)
        if wider_margin is None:
            break
        added += batched.unserved_kinds
        if batched.breaks_a_limit:
            margin = wider_margin
        if not request.goal.holds_all:
            enlarged = _enlarged(request, year, result, added, margin, solve)
            if enlarged.result is None or enlarged.status == Status.INVALID:
                break
            result = enlarged.result
    request.progress.tried.append("the design that serves the load levels failed in the run through all steps")
    return Outcome(Status.NO_SOLUTION, request.progress.elapsed)


def _in_agreement(request: Request, year: Year, first: Outcome, batched: Batched, solve: Solve) -> Outcome:
    """Design again on finer levels, with the steps that set the peaks, while the levels are off the year's cost."""
    best = first
    added: list[int] = []
    for _ in range(MOST_REDESIGNS):
        assert best.result is not None
        if request.goal.holds_all or request.is_out_of_time or _agrees(best.result):
            break
        added += batched.peak_kinds
        count = GROWTH * int(best.result["levels_used"])
        seconds = request.options.time_limit - request.progress.elapsed
        with LABELLED_WORK:
            count = min(count, len(finest_levels(year, seconds)))
            levels = levels_of(year, count, for_design=True, added=added)
            inputs = in_levels_alone(request.inputs, year, levels)
        anew = replace(request, inputs=inputs).with_goal(start=None, hint=None, bound=-math.inf)
        # The design so far is valid, so this search gets no longer than all before it took.
        limit = request.progress.elapsed + min(seconds / 2, max(LAST_SECONDS, request.progress.elapsed))
        designed = naming_levels(solve(anew.with_options(time_limit=limit, prices=False)), levels)
        if designed.result is None or designed.status == Status.INVALID:
            break
        held = request.with_goal(design=design_of(designed.result), is_floor=False)
        batched = _run(held, year, designed.result, solve, RESERVE)
        if batched.run is None:
            break
        latest = with_proof_of(batched.run, designed)
        if latest.status != Status.OPTIMAL and latest.value >= best.value:
            break
        best = latest
    return best


def _agrees(result: xr.Dataset) -> bool:
    return disagreement(result, result["levels_objective"].item(), result["levels_cost"].item()) <= AGREEMENT


def _run(held: Request, year: Year, on_levels: xr.Dataset, solve: Solve, margin: float) -> Batched:
    """Run a design through all steps, in batches or at once. `on_levels` is the result that has the design."""
    if not have_means(year):
        return run_at_once(held, year, solve)
    like = np.zeros(len(year), dtype=np.intp)
    like[year.kind_of_step] = on_levels["step_level"].values
    # The steps seldom have lower peaks than their levels.
    held = held.with_goal(paid_peaks=on_levels["peak"] if on_levels["peak_price"].any() else None)
    return run_in_batches(held, year, like, solve, margin)


def _on_levels_alone(held: Request, first: Outcome, on_levels: Solve) -> Outcome:
    """Return an enlarged design for which the time is too short for all steps, with the proof of the `first`."""
    run = on_levels(held.with_options(time_limit=held.progress.elapsed + LAST_SECONDS))
    return run if run.result is None else with_proof_of(run, first)


def _enlarged(
    request: Request, year: Year, result: xr.Dataset, added: list[int], margin: float, solve: Solve
) -> Outcome:
    """Return the design of a result with what it lacks for the `added` kinds of step, and for tighter limits."""
    with LABELLED_WORK:
        levels = levels_of(year, int(result["load_levels"]), for_design=False, added=added)
        inputs = with_caps(request.inputs, request.goal.caps)
        inputs = in_levels_alone(tightened(inputs, margin), year, levels)
    enlarging = replace(request.aside(), inputs=inputs).with_goal(caps={}, start=None, hint=None, bound=-math.inf)
    if request.goal.design is not None:  # what is held must not grow, so the rest is designed anew
        return solve(enlarging)
    return solve(enlarging.with_goal(design=design_of(result), is_floor=True))
