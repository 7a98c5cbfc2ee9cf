"""The functions that check a case, or find one design for it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

import xarray as xr

from uie_cli.api.choosing import at_best_choice, checked_choices, refuse_any_choice
from uie_cli.api.running import File, Run, Shared, at_least, one_of
from uie_cli.api.storing import stored
from uie_cli.case.errors import Finding, Mark, file_error
from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.model.build import Model as BuiltModel
from uie_cli.planning.describe import check_variants, describe
from uie_cli.planning.design import find_design
from uie_cli.planning.diagnosis.infeasible import explain
from uie_cli.planning.foresight import plan_myopically
from uie_cli.planning.formulation.full_stores import with_full_stores
from uie_cli.planning.formulation.user_constraints import Model
from uie_cli.planning.goal import SAVING_OBJECTIVE, Goal, Hook, Outcome, Request, goal_named
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.prepare import prepared
from uie_cli.planning.readout.survival import with_survival
from uie_cli.planning.time_shares import keeping_back, with_share_of_time
from uie_cli.registry import get, has
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import Status
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.workers import Workers
from uie_cli.studies.uncertainty.stochastic import beside_deterministic, with_values
from uie_cli.studies.weighted import minimize_weighted

Constraints = Callable[[Model], object]
DETERMINISTIC_SHARE = 0.3
"""The deterministic design may take this share of the time that is left."""
TRIAL_SHARE = 0.1
"""This share of the time is kept back to try the deterministic design in the scenarios."""
VALUES_SHARE = 0.2
"""This share of the time is kept back for the value of perfect information."""
SURVIVAL_SHARE = 0.1
"""This share of the time is kept back to find out which blackouts a design rides through."""
SURVIVAL_GRACE = 2.0
"""That may go on so many seconds past the limit, since the prices and the audit may have used up its time."""
LEAST_WEIGHT = 1e-12
WEIGHED_APART = "weights divide each account by its range, which differs between them"


@dataclass(frozen=True)
class Aim:
    """The arguments that say what a design is to be best at, and what adds the caller's own constraints."""

    minimize: str | None
    maximize: str | None
    weights: Mapping[str, float] | None
    hook: Hook | None


def check(case: File, *, variant: str | None = None, settings: Any = None) -> dict[str, Any]:
    """Check a case without solving it.

    Args:
        case: A case's YAML file, or a folder with a case.yaml.
        variant: The variant to check. By default the case is checked with all its variants.
        settings: Changes to the case, as a mapping from dotted path to value or as a list of "PATH=VALUE".

    Returns:
        What was understood of the case and of its tables, with the model's size and the warnings, as
        `uie check --json` prints it.

    Raises:
        InputError: The case or one of its variants is wrong. The error lists all that is.
    """
    run = Run(case, {"variant": variant, "settings": settings})
    checked_choices(run)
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
    """Find the best design for the values as written, and audit it.

    Args:
        case: A case's YAML file, or a folder with a case.yaml.
        minimize: The account to minimise: "cost", "co2", "water", "bill" or "primary_energy". By default it is the
            case's own objective.
        maximize: "npv" for the net present value, or "saving" for the saving against the reference system, in place of
            `minimize`.
        weights: A weight for each of two or more accounts, in place of `minimize`. Each account is first divided by its
            range, so that its unit does not matter.
        foresight: Plan period by period, with only so many years in view. By default all years are.
        constraints: A function that is called with each `Model` that is built, and may add linopy constraints to it.
        **shared: The options below, which every function that solves a case takes.

    Keyword Args:
        variant: The variant of the case to use.
        settings: Changes to the case, as a mapping from dotted path to value or as a list of "PATH=VALUE".
        gap: Stop once the design is proven within this fraction of the best. By default it is 0.01, and a small case is
            solved to its optimum.
        time_limit: Stop after so many seconds, with the best design so far. By default each solve may take 3600.
        strategy: "auto", which picks by the model's structure, or "direct", "round", "decompose" or "network".
        solver: "highs", or another installed solver that linopy supports.
        prices: Whether marginal prices are found even where that takes long.
        out: A NetCDF file in which the result is also stored.
        overwrite: Whether `out` may replace an input, or a file that is not a result.

    Returns:
        The result, with the inputs, the design, its operation, its figures and what is proven of it.

    Raises:
        InputError: The case or an argument is wrong, or the result cannot be stored in `out`.
        NoDesign: The case is infeasible or unbounded, or the time ran out before a design was found.
    """
    run = Run(case, shared)
    at_least("foresight", foresight, 1)
    if weights:
        refuse_any_choice(run, WEIGHED_APART)
    if foresight:
        refuse_any_choice(run, "a plan with limited foresight cannot know which will turn out best")
    aim = Aim(minimize, maximize, weights, _hook(constraints))
    return stored(run, at_best_choice(run, lambda own: _solved(own, aim, foresight)))


def _solved(run: Run, aim: Aim, foresight: int | None) -> xr.Dataset:
    """Return the best design for the values as written, at the supply temperatures that the run's case has."""
    weights, hook = aim.weights, aim.hook
    inputs = prepared(run.loaded, run.progress)
    goal = _goal(inputs, aim.minimize, aim.maximize, weights)
    if weights and (foresight or hook):
        raise file_error(Path("weights"), "cannot be combined with foresight or constraints", "Minimise one account.")
    request = run.request(inputs, goal, hook)
    if uses(inputs).blackout:
        request = keeping_back(request, SURVIVAL_SHARE)
    if weights:
        outcome = minimize_weighted(request, dict(weights))
    elif foresight:
        outcome = plan_myopically(request, foresight)
    else:
        outcome = find_design(request)
    result = result_of(request, outcome, run.explains)
    if uses(inputs).blackout:
        result = _with_survival_in_time(run, with_full_stores(request, result, outcome.x))
    return result


def _with_survival_in_time(run: Run, result: xr.Dataset) -> xr.Dataset:
    """Return the result with the share of blackouts that it rides through, or warn if the time runs out first."""
    progress = run.progress
    deadline = progress.time_limit + SURVIVAL_GRACE
    progress.begin("riding through blackouts")
    result = with_survival(result, stop=lambda: progress.stop.is_set() or progress.elapsed > deadline)
    if not has(result, "survival"):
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
    """Find one design for all scenarios of the case's uncertain factors, and audit it.

    Args:
        case: A case's YAML file, or a folder with a case.yaml.
        minimize: The account to minimise: "cost", "co2", "water", "bill" or "primary_energy". By default it is the
            case's own objective.
        maximize: "npv" for the net present value, or "saving" for the saving against the reference system, in place of
            `minimize`.
        weights: A weight for each of two or more accounts, in place of `minimize`. Each account is first divided by its
            range, so that its unit does not matter.
        samples: How many samples are drawn. If neither this nor the case's `sampling.samples` is given, every
            combination of discrete outcomes is listed.
        scenarios: How many scenarios the samples are reduced to. By default it is the case's `sampling.scenarios`.
        seed: The seed of the samples. The same seed gives the same samples.
        compare: Whether the design for the values as written is also found, and tried in the scenarios.
        values: Whether the value of the stochastic solution and that of perfect information are added. They need
            `compare`, one objective and no `constraints`.
        jobs: The number of local processes to run in, at most one per core. By default all runs in this process.
        scheduler: The address of a Dask scheduler whose workers are used, in place of `jobs`.
        constraints: A function that is called with each `Model` that is built, and may add linopy constraints to it.
        **shared: `variant`, `settings`, `gap`, `time_limit`, `strategy`, `solver`, `prices`, `out` and `overwrite`, as
            `solve` describes them.

    Returns:
        The result, whose figures are expectations, with the totals of each `scenario`.

    Raises:
        InputError: The case or an argument is wrong, or the result cannot be stored in `out`.
        NoDesign: No design serves all scenarios, the case is unbounded, or the time ran out before one was found.
    """
    run = Run(case, shared, samples=samples, scenarios=scenarios, seed=seed)
    if weights:
        refuse_any_choice(run, WEIGHED_APART)
    if values:
        refuse_any_choice(run, "the values of information are found for one supply temperature only")
    aim = Aim(minimize, maximize, weights, _hook(constraints))

    def study(own: Run) -> xr.Dataset:
        return _for_scenarios(own, aim, compare=compare, values=values, jobs=jobs, scheduler=scheduler)

    return stored(run, at_best_choice(run, study))


def _for_scenarios(
    run: Run, aim: Aim, *, compare: bool, values: bool, jobs: int | None, scheduler: str | None
) -> xr.Dataset:
    """Return the best design for all scenarios, at the supply temperatures that the run's case has."""
    weights, hook = aim.weights, aim.hook
    run.progress.begin("drawing the scenarios")
    inputs = prepared(run.loaded, run.progress, is_uncertain=True)
    goal = _goal(inputs, aim.minimize, aim.maximize, weights)
    if (values and (weights or hook or not compare)) or (weights and hook):
        raise file_error(Path("values"), "needs the comparison, one objective and no constraints", "Drop one of them.")
    if values and goal.name == SAVING_OBJECTIVE and float(get(inputs, "risk_weight")):
        raise file_error(Path("values"), "cannot be found for a saving with a weight on risk", "Drop one of the three.")
    request = run.request(inputs, goal, hook)
    with run.workers(jobs, scheduler) as workers:
        if weights:
            return result_of(request, minimize_weighted(request, dict(weights)))
        deterministic = _deterministic(run, request) if compare else Outcome(Status.NO_SOLUTION, 0.0)
        kept_back = 0.0
        if deterministic.result is not None:
            kept_back += TRIAL_SHARE
        if values:
            kept_back += VALUES_SHARE
        search = keeping_back(request, kept_back)
        if jobs or scheduler:
            search = search.with_options(cores=workers.lanes, remote=workers.call)
        result = result_of(search, find_design(search), run.explains)
        if compare:
            comparison = with_share_of_time(request, 0.5) if values else request
            result = _compared_in_time(run, result, deterministic, comparison)
        if values:
            result = _with_values_in_time(run, result, goal, workers)
    return extended(result, seconds=run.progress.elapsed)


def _deterministic(run: Run, request: Request) -> Outcome:
    """Solve the case with its values as written. That is no design for the scenarios, so its cost is not shown."""
    request.progress.begin("the deterministic design")
    request = with_share_of_time(request, DETERMINISTIC_SHARE).aside()
    request.progress.time_limit = request.options.time_limit
    if not request.is_out_of_time:
        with suppress(NoDesign):  # of its reference system
            return find_design(replace(request, inputs=prepared(run.loaded, request.progress)))
    return Outcome(Status.NO_SOLUTION, 0.0)


def _compared_in_time(run: Run, result: xr.Dataset, deterministic: Outcome, request: Request) -> xr.Dataset:
    """Return the stochastic result with the deterministic design beside it, or warn if the time runs out first."""
    result = beside_deterministic(result, deterministic, request)
    is_proven_absent = deterministic.result is None and deterministic.is_final
    if not has(result, "deterministic_expected") and not is_proven_absent:
        run.warn_of_time((), "the run ended before the deterministic design was tried in the scenarios")
    return result


def _with_values_in_time(run: Run, result: xr.Dataset, goal: Goal, workers: Workers) -> xr.Dataset:
    """Return the stochastic result with the values of information, and warn if the time runs out first."""
    with Runner(workers, run.options, run.progress, run.options.time_limit) as runner:
        result = with_values(result, run.loaded, goal, runner)
    without_design = [outcome for outcome in runner.outcomes if outcome.status == Status.NO_SOLUTION]
    if any(outcome.is_final for outcome in without_design):
        message = "the value of perfect information is missing, since a search for it ended without a design"
        run.warn([Finding(Mark(run.loaded.file), (), message, "More time would not help.")])
    elif without_design:
        run.warn_of_time((), "the run ended before the value of perfect information was found")
    return result


def objective_named(minimize: str | None, maximize: str | None, weights: object = None) -> str | None:
    """Return the objective that is asked for by name, if any. Raises InputError for an unknown one, or for two."""
    if sum(given is not None for given in (minimize, maximize, weights)) > 1:
        raise file_error(Path("--minimize"), "cannot stand beside --maximize or --weights", "Give one of the three.")
    one_of("minimize", minimize or "cost", ACCOUNTS)
    one_of("maximize", maximize or "npv", ("npv", "saving"))
    return minimize or maximize


def _goal(inputs: xr.Dataset, minimize: str | None, maximize: str | None, weights: Mapping[str, float] | None) -> Goal:
    """Check the arguments that name an objective, and return the goal that they or the case ask for.

    `weights` are only checked, since their goal depends on the ranges of the accounts. Raises InputError.
    """
    if weights:
        for account, weight in weights.items():
            one_of("weights", account, ACCOUNTS)
            at_least("weights", weight, LEAST_WEIGHT)
        at_least("the number of weights", len(weights), 2)
    return goal_named(objective_named(minimize, maximize, weights) or inputs.attrs["goal"], inputs)


def _hook(constraints: Constraints | None) -> Hook | None:
    """Return a function that hands each model that is built to the caller's `constraints`, in its public form."""
    if not constraints:
        return None

    def hook(model: BuiltModel) -> None:
        constraints(Model(model))

    return hook


def result_of(request: Request, outcome: Outcome, explains: bool = True) -> xr.Dataset:
    """Return the outcome's result. Raises NoDesign if it has none, with the reasons if it `explains`."""
    if outcome.result is None:
        reasons = [outcome.error] if outcome.error else []
        if explains and not reasons:
            reasons = explain(request, outcome.status)
        raise NoDesign(outcome.status, reasons, outcome.bound, outcome.is_final)
    return outcome.result
