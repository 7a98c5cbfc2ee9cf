"""The way from a request to one audited design. Each function calls the one below it."""

import math
from pathlib import Path

import xarray as xr

from uie_cli.case.derived.town import (
    TownParts,
    has_stores_in_levels,
    is_beyond_full_form,
    needs_compact_form,
    town_parts,
)
from uie_cli.case.derived.year import has_year
from uie_cli.case.errors import file_error
from uie_cli.planning.formulation.formulation import solve_once
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.planning.refinement.all_steps import through_all_steps
from uie_cli.planning.refinement.assumed_limits import solve_within_reach
from uie_cli.planning.refinement.borefields import Borefields
from uie_cli.planning.refinement.level_proof import with_proof_of
from uie_cli.planning.refinement.load_levels import LoadLevels
from uie_cli.planning.refinement.outages import Outages
from uie_cli.planning.refinement.rounds import refine
from uie_cli.planning.refinement.true_flows import TrueFlows
from uie_cli.planning.refinement.typical_days import TypicalDays
from uie_cli.planning.town.design import design_town, run_held_town, why_not_compact
from uie_cli.process import LABELLED_WORK
from uie_cli.results.dataset.claims import Status
from uie_cli.results.metrics.load_levels import are_figures_exact
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

FEW_CHOICES = 60
"""A town with fewer buildings times model years is solved in its full form, which reaches its very optimum."""
FALLBACK_SECONDS = 6.0
FALLBACK_SHARE = 0.3
"""Its compact form is left so long, but at most that share of the time."""
FULL_FORM_SECONDS = 60.0
"""Where the compact form ends above the gap, a small full form takes over. Without a given gap it gets so long."""


def find_design(request: Request) -> Outcome:
    """Return the best design for a request. One from typical days or load levels is run through the year."""
    with LABELLED_WORK:
        parts = town_parts(request.inputs)
    reason = parts if isinstance(parts, str) else why_not_compact(request)
    if request.options.strategy == "town" and reason:
        raise file_error(Path("strategy"), f"'town' does not suit this case, since {reason}", "Leave it out.")
    if isinstance(parts, str):
        return _in_full_form(request)
    if not reason:
        return _of_a_town(request, parts)
    if has_stores_in_levels(request.inputs) or (
        is_beyond_full_form(request.inputs) and request.options.strategy == "auto"
    ):
        request.progress.tried.append(f"this town can be solved only in its compact form, but {reason}")
        return Outcome(Status.NO_SOLUTION, request.progress.elapsed, is_finished=True)
    return _in_full_form(request)


def _of_a_town(request: Request, parts: TownParts) -> Outcome:
    """Solve a town in its compact form, or in its full form where that is small enough to do better."""
    choices = len(parts.houses) * request.inputs.sizes["year"]
    has_full_form = request.options.strategy == "auto" and not has_stores_in_levels(request.inputs)
    if has_full_form and choices < FEW_CHOICES:
        return _of_a_small_town(request, parts)
    solve = design_town if request.goal.design is None else run_held_town
    compact = solve(request, parts, _in_full_form)
    is_settled = compact.status in (Status.OPTIMAL, Status.INFEASIBLE)
    elapsed = request.progress.elapsed
    if is_settled or not has_full_form or needs_compact_form(request.inputs) or request.is_out_of_time:
        return compact
    takeover = request
    if compact.result is not None:
        if request.options.settle_after <= elapsed:
            return compact
        takeover = request.with_goal(first_design=design_of(compact.result))
        if request.options.gap is None:
            takeover = takeover.with_options(time_limit=min(request.options.time_limit, elapsed + FULL_FORM_SECONDS))
    full = _on_reduced_time(takeover)
    return _in_all_steps_of_a_town(request, parts, full) if _gap_of(full) <= _gap_of(compact) else compact


def _of_a_small_town(request: Request, parts: TownParts) -> Outcome:
    """Solve the full form. A little time is kept back for the compact form, in case that finds no design."""
    limit = request.options.time_limit
    kept_back = min(FALLBACK_SECONDS, FALLBACK_SHARE * max(limit - request.progress.elapsed, 0))
    full = _on_reduced_time(request.with_options(time_limit=limit - kept_back))
    if full.status == Status.NO_SOLUTION and request.goal.design is None and not request.progress.stop.is_set():
        compact = design_town(request, parts, _in_full_form)
        return full if compact.result is None else compact
    return _in_all_steps_of_a_town(request, parts, full)


def _gap_of(outcome: Outcome) -> float:
    return math.inf if outcome.result is None else outcome.result["gap"].item()


def _in_all_steps_of_a_town(request: Request, parts: TownParts, outcome: Outcome) -> Outcome:
    """Return the outcome of a town's full form with the figures of all steps, where it has only those of levels."""
    result = outcome.result
    if result is None or not has_year(request.inputs) or are_figures_exact(result) or request.progress.stop.is_set():
        return outcome
    run = run_held_town(request.with_goal(design=design_of(result), is_floor=False), parts, _in_full_form)
    return outcome if run.result is None else with_proof_of(run, outcome)


def _in_full_form(request: Request) -> Outcome:
    """Solve the model that has every flow of every region."""
    return through_all_steps(request, _on_reduced_time, _in_all_steps)


def _on_reduced_time(request: Request) -> Outcome:
    """Design on typical days or load levels if the case has them, and run the year as far as one model can hold it."""
    return refine(request, [TypicalDays, LoadLevels], _in_all_steps)


def _in_all_steps(request: Request) -> Outcome:
    """Solve for the steps as they are given, until outage probabilities, network flows and the ground are true.

    They share their rounds, since a change in any calls for a new solve.
    """
    return refine(request, [Outages, TrueFlows, Borefields], solve_within_reach)


def first_inputs(inputs: xr.Dataset) -> xr.Dataset:
    """Return the inputs of the first model that `find_design` builds."""
    request = Request(inputs, Goal(), Options(), Progress())
    for kind in (TypicalDays, LoadLevels, Outages, TrueFlows):
        if kind.applies(request):
            request = kind(request, solve_once).approximate(request)
    return request.inputs
