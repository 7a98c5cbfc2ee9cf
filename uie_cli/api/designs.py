"""One design."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import xarray as xr

from uie_cli.api.running import File, Run, Shared, at_least, one_of
from uie_cli.api.storing import stored
from uie_cli.case.errors import file_error
from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.planning.describe import check_variants, describe
from uie_cli.planning.design import find_design
from uie_cli.planning.diagnosis.infeasible import explain
from uie_cli.planning.foresight import plan_myopically
from uie_cli.planning.formulation.full_stores import with_full_stores
from uie_cli.planning.formulation.user_constraints import Model
from uie_cli.planning.goal import Goal, Hook, Outcome, Request, goal_named
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.prepare import prepared
from uie_cli.planning.readout.survival import with_survival
from uie_cli.planning.time_shares import keeping_back, with_share_of_time
from uie_cli.results.dataset.assemble import extended
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.uncertainty.stochastic import beside_deterministic, with_values
from uie_cli.studies.weighted import minimize_weighted

Constraints = Callable[[Model], object]
DETERMINISTIC_SHARE = 0.3
"""Of the time that is left, what the deterministic design may take."""
TRIAL_SHARE, VALUES_SHARE, SURVIVAL_SHARE = 0.1, 0.2, 0.1
"""Of that time, what is kept back to try it in the scenarios, for `values`, and for riding through blackouts."""
SURVIVAL_GRACE = 2.0
"""Seconds past the limit, since the prices and the audit may have used up what was kept back."""


def check(case: File, *, variant: str | None = None, settings: Any = None) -> dict[str, Any]:
    """Check a case without solving it, and return what was understood of it and of its tables.

    Raises InputError with all that is wrong, in its variants too.
    """
    run = Run(case, {"variant": variant, "settings": settings})
    run.warn(check_variants(run.loaded))
    return describe(run.loaded, run.warned)


def solve(
    case: File,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    weights: Mapping[str, float] | None = None,
    foresight: int | None = None,
    constraints: Constraints | None = None,
    **shared: Unpack[Shared],
) -> xr.Dataset:
    """Find the best design for the values as written, and audit it. Raises InputError or NoDesign.

    `constraints` is called with each model that is built, and may add linopy constraints to it.
    """
    run = Run(case, shared)
    at_least("foresight", foresight, 1)
    inputs, hook = prepared(run.loaded, run.progress), _hook(constraints)
    goal = _goal(inputs, minimize, maximize, weights)
    if weights and (foresight or hook):
        raise file_error(Path("weights"), "cannot be combined with foresight or constraints", "Minimise one account.")
    request = Request(inputs, goal, run.options, run.progress, hook)
    if uses(inputs).blackout:
        request = keeping_back(request, SURVIVAL_SHARE)
    if weights:
        outcome = minimize_weighted(request, dict(weights))
    elif foresight:
        outcome = plan_myopically(request, foresight)
    else:
        outcome = find_design(request)
    result = result_of(request, outcome)
    if uses(inputs).blackout:
        result = _with_survival_in_time(run, with_full_stores(request, result, outcome.x))
    return stored(run, result)


def _with_survival_in_time(run: Run, result: xr.Dataset) -> xr.Dataset:
    progress, deadline = run.progress, run.progress.time_limit + SURVIVAL_GRACE
    progress.begin("riding through blackouts")
    result = with_survival(result, lambda: progress.stop.is_set() or progress.elapsed > deadline)
    if "survival" not in result:
        message = "is carried from its starts, but the run ended before 'survival' was found for all other hours"
        run.warn_of_time(("blackout",), message)
    return extended(result, seconds=progress.elapsed)


def stochastic(
    case: File,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    weights: Mapping[str, float] | None = None,
    samples: int | None = None,
    scenarios: int | None = None,
    seed: int | None = None,
    compare: bool = True,
    values: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    constraints: Constraints | None = None,
    **shared: Unpack[Shared],
) -> xr.Dataset:
    """Find one design for all scenarios. Raises InputError or NoDesign.

    With `compare` it is set beside the deterministic one. `values` adds the value of the stochastic solution and of
    perfect information.
    """
    run = Run(case, shared, samples=samples, scenarios=scenarios, seed=seed)
    progress, options, hook = run.progress, run.options, _hook(constraints)
    progress.begin("drawing the scenarios")
    inputs = prepared(run.loaded, progress, is_uncertain=True)
    goal = _goal(inputs, minimize, maximize, weights)
    if (values and (weights or hook or not compare)) or (weights and hook):
        raise file_error(Path("values"), "needs the comparison, one objective and no constraints", "Drop one of them.")
    if values and goal.name == "1 - saving" and float(inputs.get("risk_weight", 0)):
        raise file_error(Path("values"), "cannot be found for a saving with a weight on risk", "Drop one of the three.")
    request = Request(inputs, goal, options, progress, hook)
    with run.workers(jobs, scheduler) as workers:
        if weights:
            return stored(run, result_of(request, minimize_weighted(request, dict(weights))))
        plain = _deterministic(run, request) if compare else Outcome("no_solution", 0.0)
        kept_back = (0 if plain.result is None else TRIAL_SHARE) + (VALUES_SHARE if values else 0)
        search = keeping_back(request, kept_back)
        if jobs or scheduler:
            search = search.with_options(cores=workers.lanes, remote=workers.call)
        result = result_of(search, find_design(search))
        result = beside_deterministic(result, plain, with_share_of_time(request, 0.5) if values else request)
        is_compared = "deterministic_expected" in result or (plain.result is None and plain.is_final)
        if compare and not is_compared:
            run.warn_of_time((), "the run ended before the deterministic design was tried in the scenarios")
        if values:
            with Runner(workers, options, progress, options.time_limit) as runner:
                result = with_values(result, run.loaded, goal, runner)
            if any(outcome.status == "no_solution" for outcome in runner.outcomes):
                run.warn_of_time((), "the run ended before the value of perfect information was found")
    return stored(run, extended(result, seconds=progress.elapsed))


def _deterministic(run: Run, request: Request) -> Outcome:
    """Solve the case with its values as written. That is no design for the scenarios, so its cost is not shown."""
    request.progress.begin("the deterministic design")
    request = with_share_of_time(request, DETERMINISTIC_SHARE).aside()
    request.progress.time_limit = request.options.time_limit
    if not request.is_out_of_time:
        with suppress(NoDesign):  # of its reference system
            return find_design(replace(request, inputs=prepared(run.loaded, request.progress)))
    return Outcome("no_solution", 0.0)


def objective_named(minimize: str | None, maximize: str | None, weights: object = None) -> str | None:
    """Return the objective that is asked for by name, if any. Raises InputError for an unknown one, or for two."""
    if sum(given is not None for given in (minimize, maximize, weights)) > 1:
        raise file_error(Path("--minimize"), "cannot stand beside --maximize or --weights", "Give one of the three.")
    one_of("minimize", minimize or "cost", ACCOUNTS)
    one_of("maximize", maximize or "npv", ("npv", "saving"))
    return minimize or maximize


def _goal(inputs: xr.Dataset, minimize: str | None, maximize: str | None, weights: Mapping[str, float] | None) -> Goal:
    for name, weight in (weights or {}).items():
        one_of("weights", name, ACCOUNTS)
        at_least("weights", weight, 1e-12)
    at_least("the number of weights", len(weights) if weights else None, 2)
    return goal_named(objective_named(minimize, maximize, weights) or inputs.attrs["goal"], inputs)


def _hook(constraints: Constraints | None) -> Hook | None:
    def hook(built: Any) -> None:
        assert constraints is not None
        constraints(Model(built))

    return hook if constraints else None


def result_of(request: Request, outcome: Outcome) -> xr.Dataset:
    """Return the outcome's result. Raises NoDesign, with the reasons, if it has none."""
    if outcome.result is None:
        reasons = [outcome.error] if outcome.error else explain(request, outcome.status)
        raise NoDesign(outcome.status, reasons, outcome.bound)
    return outcome.result
