"""The design of a town in its compact form, as a result that says what is proven of it."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.derived.town import TownParts
from uie_cli.case.features import uses
from uie_cli.planning.formulation.held import broken_rules, fitted
from uie_cli.planning.formulation.leads import reference_baseline, reference_design
from uie_cli.planning.formulation.lexicographic import FIRST_SHARE
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.readout.result import with_caps
from uie_cli.planning.refinement.rounds import Solve
from uie_cli.planning.town.cheapest import cost_follows, with_least_cost
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.plan import held_plan
from uie_cli.planning.town.run import Run, result_of, run_plan
from uie_cli.planning.town.search import Aim, Found, search_town
from uie_cli.process import LABELLED_WORK
from uie_cli.registry.results import TOTALS
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import TO_ITS_END, TOWN_METHOD, Plain, Status, bound_for_steps
from uie_cli.results.metrics.load_levels import AGREEMENT, disagreement
from uie_cli.solver.baseline import Baseline
from uie_cli.solver.options import DEFAULT_GAP
from uie_cli.solver.progress import relative_gap
from uie_cli.solver.solve import Solution
from uie_cli.solver.town.search import TECHNIQUE

EXACT = 1e-7
"""The relative gap that counts as none."""


def why_not_compact(request: Request) -> str:
    """Return what keeps the compact form of a town from answering a request, or "" if nothing does."""
    goal = request.goal
    options = request.options
    weighs_accounts = bool(goal.minimize) and all(set(weights) <= set(TOTALS) for weights in (*goal.stages, goal.caps))
    if not weighs_accounts or any(weight < 0 and account != "revenue" for account, weight in goal.minimize.items()):
        return "the objective is not one of cost, CO2 and the like"
    if goal.gives or goal.waives:
        return "demand or a limit is to give way"
    if goal.design is not None and not goal.holds_all:
        return "only a part of the design is given"
    if request.hook:
        return "it has your own constraints"
    if options.solver != "highs" or options.strategy not in ("auto", "town"):
        return "another solver or strategy is asked for"
    return ""


def design_town(request: Request, parts: TownParts, solve: Solve) -> Outcome:
    """Return the best design that the search finds. `solve` solves the case of the hubs."""
    progress = request.progress
    compact = _compact(request, parts)
    baseline = _baseline(compact, request, solve)
    aim = Aim(request, baseline)
    found = _search(compact, request, aim, solve)
    run = found.run
    found_by = TECHNIQUE
    value = math.inf if run is None else run.value
    if uses(request.inputs).reference_design and baseline is not None and baseline.objective < value:
        rival = _run_held(compact, request.with_goal(design=reference_design(request.inputs)), solve)
        if rival is not None and rival.value < value:
            run, found_by = rival, Plain.REFERENCE.value
            found = replace(found, estimate=rival.value)
    if run is None:
        if found.bound == math.inf and not found.steps.words:
            return Outcome(Status.INFEASIBLE, progress.elapsed)
        progress.tried.append("the search in the town's compact form found no design that keeps every limit")
        return Outcome(Status.NO_SOLUTION, progress.elapsed, is_finished=found.is_finished)
    bound = -math.inf if found.steps.words else _at_most(found.bound, run.value)
    solution = Solution(_status(run.value, bound, aim.gap), TOWN_METHOD, aim.gap, None, run.value, bound)
    result = result_of(
        compact, run, request, replace(solution, found_by=found_by, proved_by=TECHNIQUE, baseline=baseline)
    )
    if found.steps.words and found.bound > -math.inf:
        result = _with_proof_of_steps(result, found)
    if found.is_finished and result["gap"] > aim.gap:
        result = extended(result, method=result["method"].item() + TO_ITS_END)
    return replace(_outcome(result, request), is_finished=found.is_finished)


def _search(compact: Compact, request: Request, aim: Aim, solve: Solve) -> Found:
    """Search for the first objective, and then for the cost if that breaks its ties."""
    if not cost_follows(request):
        return search_town(compact, request, aim, solve)
    options = request.options
    now = request.progress.elapsed
    settle_after = now + FIRST_SHARE * (min(options.time_limit, options.settle_after) - now)
    found = search_town(compact, request.with_options(settle_after=settle_after), aim, solve)
    return with_least_cost(compact, found, request, aim.gap, solve)


def run_held_town(request: Request, parts: TownParts, solve: Solve) -> Outcome:
    """Run the design that a request holds through all steps. `solve` solves the case of the hubs."""
    compact = _compact(request, parts)
    run = _run_held(compact, request, solve)
    if run is None or run.value == math.inf:
        status = Status.INFEASIBLE if run is None or run.hubs is None else run.hubs.status
        return Outcome(status, request.progress.elapsed)
    bound = run.value
    if run.hubs is not None and run.hubs.result is not None:
        bound -= run.hubs.result["objective"].item() - run.hubs.result["bound"].item()
    gap = request.options.gap or DEFAULT_GAP
    solution = Solution(_status(run.value, bound, gap), TOWN_METHOD, gap, None, run.value, bound)
    solution = replace(solution, found_by="operation of a held design", proved_by="separate parts")
    return _outcome(result_of(compact, run, request, solution), request)


def _compact(request: Request, parts: TownParts) -> Compact:
    request.progress.begin("building the model")
    with LABELLED_WORK:
        return Compact(with_caps(request.inputs, request.goal.caps), parts, request.goal.minimize)


def _run_held(compact: Compact, request: Request, solve: Solve) -> Run | None:
    """Return the run of the design that a request holds, or None if its houses or pipes cannot serve the case."""
    design = request.goal.design
    assert design is not None
    with LABELLED_WORK:
        plan = held_plan(compact, design)
        if plan is None or broken_rules(fitted(design, compact.inputs), compact.inputs):
            return None
    return run_plan(compact, plan, request, solve)


def _baseline(compact: Compact, request: Request, solve: Solve) -> Baseline | None:
    """Return the reference system as a baseline, or else building nothing if the old plant can serve every year."""
    inputs = compact.inputs
    if uses(inputs).reference or not request.options.weighs_saving or not inputs["buildable"].any():
        return reference_baseline(inputs, request.goal.minimize)
    lasts = np.zeros(len(compact.parts.houses), dtype=bool)
    for supply in compact.supplies:
        if supply.variant.renovated.any():
            continue
        terms = supply.purchases.terms if supply.purchases else None
        lasts |= (supply.is_possible & (terms is None or terms.existing >= terms.needed)).all(axis=1)
    if not np.all(lasts):
        return None
    nothing_new = inputs.assign({name: inputs[name] & False for name in ("buildable", "energy_buildable")})
    if uses(inputs).renovations:
        nothing_new = nothing_new.assign(renovation_saves=xr.zeros_like(inputs["renovation_saves"]))
    aside = replace(request.aside(), inputs=nothing_new)
    found = search_town(_compact(aside, compact.parts), aside, Aim(aside, None), solve)
    if found.run is None:
        return None
    return Baseline(Plain.NOTHING.value, found.run.value, _at_most(found.bound, found.run.value))


def _at_most(bound: float, value: float) -> float:
    """Return a bound without the solver's noise. One that is truly above the value stays, for the audit to refuse."""
    return value if math.isclose(bound, value, rel_tol=1e-6, abs_tol=1e-9) else bound


def _status(value: float, bound: float, gap: float) -> Status:
    return Status.OPTIMAL if relative_gap(value, bound) <= max(gap, EXACT) else Status.FEASIBLE


def _with_proof_of_steps(result: xr.Dataset, found: Found) -> xr.Dataset:
    """Return a result with the gap that was proven with the hubs in fewer steps."""
    value = found.estimate
    bound = min(found.bound, value)
    cost = result["cost"].item()
    if result["weights"].sel(account="cost").item() == 1:
        cost += value - result["objective"].item()
    agrees = disagreement(result, value, cost) <= AGREEMENT
    return extended(
        result,
        levels_objective=value,
        levels_bound=bound,
        levels_cost=cost,
        levels_used=found.steps.count,
        gap=relative_gap(value, bound),
        status=_status(value, bound, result["gap_asked"].item()) if agrees else Status.FEASIBLE,
        bound_for=bound_for_steps(result, found.steps.words),
        proved_by=TECHNIQUE,
        method=f"{TOWN_METHOD} with the plants on {found.steps.words}, run through the year",
    )


def _outcome(result: xr.Dataset, request: Request) -> Outcome:
    status = Status(result["status"].item())
    return Outcome(status, request.progress.elapsed, result["bound"].item(), result["objective"].item(), result)
