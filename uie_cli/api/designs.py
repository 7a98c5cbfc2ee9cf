"""One design."""

from collections.abc import Callable, Mapping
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
from uie_cli.planning.goal import Goal, Hook, Outcome, Request, goal_named
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.prepare import prepared
from uie_cli.planning.survival import with_survival
from uie_cli.planning.user_constraints import Model
from uie_cli.results.dataset import extended
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.uncertainty.stochastic import beside_deterministic, with_values
from uie_cli.studies.weighted import minimize_weighted

Constraints = Callable[[Model], object]
DETERMINISTIC_SHARE = 0.3
"""Of the time, what the deterministic design may take."""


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
    if weights:
        outcome = minimize_weighted(request, dict(weights))
    elif foresight:
        outcome = plan_myopically(request, foresight)
    else:
        outcome = find_design(request)
    run.progress.stage = "riding through blackouts" if uses(inputs).blackout else run.progress.stage
    return stored(run, with_survival(result_of(request, outcome), run.progress.stop.is_set))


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
    progress.stage = "drawing the scenarios"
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
        plain = Outcome("no_solution", 0.0)
        if compare:
            own = request.with_options(time_limit=DETERMINISTIC_SHARE * options.time_limit, prices=False)
            plain = find_design(replace(own, inputs=prepared(run.loaded, progress)))
        spread = request.with_options(cores=workers.lanes, remote=workers.call) if jobs or scheduler else request
        result = beside_deterministic(result_of(request, find_design(spread)), plain, request)
        if values:
            with Runner(workers, options, progress, options.time_limit) as runner:
                result = with_values(result, run.loaded, goal, runner)
    return stored(run, extended(result, seconds=progress.elapsed))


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
