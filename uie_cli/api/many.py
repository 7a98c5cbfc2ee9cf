"""The functions that return many designs in one dataset."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Unpack

import xarray as xr

from uie_cli.api.choosing import refuse_any_choice
from uie_cli.api.designs import objective_named
from uie_cli.api.running import File, Run, Shared, at_least, one_of
from uie_cli.api.storing import stored
from uie_cli.case.document.files import files_named
from uie_cli.case.errors import file_error
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.planning.diagnosis.infeasible import explain
from uie_cli.planning.goal import Goal, Many, Request
from uie_cli.planning.no_design import NoDesign
from uie_cli.planning.prepare import prepared
from uie_cli.planning.time_shares import seconds_left
from uie_cli.results.dataset.claims import Status
from uie_cli.studies import alternatives as near_optimal
from uie_cli.studies import front
from uie_cli.studies import sweep as sweeps
from uie_cli.studies.execution.runner import Runner, lanes_for
from uie_cli.studies.execution.saved import Saved


def pareto(
    case: File,
    *,
    objectives: Sequence[str] = ("cost", "co2"),
    points: int = 7,
    compromise: str | Mapping[str, float] = "knee",
    stochastic: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    **shared: Unpack[Shared],
) -> xr.Dataset:
    """Find the trade-off between two or three accounts.

    Args:
        case: A case's YAML file, or a folder with a case.yaml.
        objectives: Two or three of "cost", "co2", "water", "bill" and "primary_energy".
        points: How many limits are tried for each account but the one that is minimised.
        compromise: How the suggested point is picked: by "knee", by "entropy", or by a weight for each account.
        stochastic: Whether each design must serve all scenarios of the case.
        jobs: The number of local processes to run in, at most one per core. By default all runs in this process.
        scheduler: The address of a Dask scheduler whose workers are used, in place of `jobs`.
        **shared: `variant`, `settings`, `gap`, `time_limit`, `strategy`, `solver`, `prices`, `out` and `overwrite`, as
            `solve` describes them.

    Returns:
        The designs on the front, along `point`. `extract` takes one out.

    Raises:
        InputError: The case or an argument is wrong, or the result cannot be stored in `out`.
        NoDesign: The case is infeasible or unbounded, or no run found a design.
    """
    for name in objectives:
        one_of("objectives", name, ACCOUNTS)
    if len(objectives) not in (2, 3) or len(set(objectives)) < len(objectives):
        raise file_error(Path("objectives"), "are not two or three different accounts", "Write such as cost,co2.")
    at_least("points", points, 2)
    rule = compromise if isinstance(compromise, str) else dict(compromise)
    if isinstance(rule, str):
        one_of("compromise", rule, ("knee", "entropy"))
    else:
        for name in rule:
            one_of("compromise", name, objectives)
    run = Run(case, shared)
    refuse_any_choice(run, "a front is found for one supply temperature at a time")
    inputs = prepared(run.loaded, run.progress, is_uncertain=stochastic)

    def study(runner: Runner) -> Many:
        return front.pareto(inputs, list(objectives), points, runner, rule)

    return _carry_out(run, study, inputs, jobs, scheduler)


def sweep(
    case: File,
    *,
    variants: Sequence[str] = (),
    vary: Mapping[str, Sequence[object]] | Sequence[str] = (),
    scale: Mapping[str, Sequence[float]] | Sequence[str] = (),
    combine: bool = False,
    hold_design: bool = False,
    minimize: str | None = None,
    maximize: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **shared: Unpack[Shared],
) -> xr.Dataset:
    """Solve the case as written, and again under its variants or with keys varied by value or by factor.

    Args:
        case: A case's YAML file, or a folder with a case.yaml.
        variants: The variants to run. If none of `variants`, `vary` and `scale` is given, all variants are.
        vary: The values to try for each dotted path, as a mapping or as a list of "PATH=A,B,C" or
            "PATH=FIRST:LAST:STEP".
        scale: The factors by which each dotted path is multiplied, in the same forms.
        combine: Whether there is a run for each combination of the changes, and not only for each one alone.
        hold_design: Whether all runs keep the design of the first, and choose only its operation.
        minimize: The account to minimise: "cost", "co2", "water", "bill" or "primary_energy". By default it is the
            case's own objective.
        maximize: "npv" for the net present value, or "saving" for the saving against the reference system, in place of
            `minimize`.
        jobs: The number of local processes to run in, at most one per core. By default all runs in this process.
        scheduler: The address of a Dask scheduler whose workers are used, in place of `jobs`.
        **shared: `variant`, `settings`, `gap`, `time_limit`, `strategy`, `solver`, `prices`, `out` and `overwrite`, as
            `solve` describes them.

    Returns:
        The designs along `run`, the case as written first. A run without a design has only its `status`.

    Raises:
        InputError: The case, one of its runs or an argument is wrong, or the result cannot be stored in `out`.
        NoDesign: No run found a design, or with `hold_design` the first one did not.
    """
    objective = objective_named(minimize, maximize)
    run = Run(case, shared)
    runs = sweeps.plan_runs(
        run.loaded, run.progress, vary=_as_texts(vary), scale=_as_texts(scale), variants=list(variants), combine=combine
    )
    cases = [loaded for choices in runs.values() for loaded in choices.values()]
    run.warn(finding for loaded in cases for finding in loaded.warnings)
    run.protect({file for loaded in cases for file in files_named(loaded.document)})
    ready = sweeps.prepare_runs(runs, run.progress, run.warn)
    inputs = next(iter(ready.get(sweeps.BASE, {}).values()), run.loaded.inputs)

    def study(runner: Runner) -> Many:
        return sweeps.sweep(runs, ready, runner, run.warn, objective=objective, hold_design=hold_design)

    return _carry_out(run, study, inputs, jobs, scheduler)


def _as_texts(changes: Mapping[str, Sequence[object]] | Sequence[str]) -> list[str]:
    """Return the values for each path as the command line has them, in the form PATH=A,B,C."""
    if not isinstance(changes, Mapping):
        return list(changes)
    return [f"{path}={','.join(map(str, values))}" for path, values in changes.items()]


def alternatives(
    case: File,
    *,
    within: float = 0.05,
    count: int = 4,
    jobs: int | None = None,
    scheduler: str | None = None,
    **shared: Unpack[Shared],
) -> xr.Dataset:
    """Find very different designs near the least cost.

    Args:
        case: A case's YAML file, or a folder with a case.yaml.
        within: The fraction by which a design may cost more than the cheapest.
        count: The most designs to return, the cheapest included.
        jobs: The number of local processes to run in, at most one per core. By default all runs in this process.
        scheduler: The address of a Dask scheduler whose workers are used, in place of `jobs`.
        **shared: `variant`, `settings`, `gap`, `time_limit`, `strategy`, `solver`, `prices`, `out` and `overwrite`, as
            `solve` describes them.

    Returns:
        The designs along `alternative`, the cheapest first, and the range of each asset's capacity within that cost.

    Raises:
        InputError: The case or an argument is wrong, or the result cannot be stored in `out`.
        NoDesign: The case is infeasible or unbounded, or no run found a design.
    """
    at_least("within", within, 0)
    at_least("count", count, 2)
    run = Run(case, shared)
    refuse_any_choice(run, "alternatives are found for one supply temperature at a time")
    inputs = prepared(run.loaded, run.progress)

    def study(runner: Runner) -> Many:
        return near_optimal.alternatives(inputs, within, count, runner)

    return _carry_out(run, study, inputs, jobs, scheduler)


def _carry_out(
    run: Run, study: Callable[[Runner], Many], inputs: xr.Dataset, jobs: int | None, scheduler: str | None
) -> xr.Dataset:
    """Run a study of many solves, and store its result. Raises NoDesign if none of them has a design.

    The `inputs` of its first solve decide how many run at once, and are searched for the reason if there is no design.
    With `out`, finished runs are kept beside it, so that the same call goes on after a kill.
    """
    saved = Saved(run.out, lambda finding: run.warn([finding])) if run.out else None
    workers = run.workers(jobs, scheduler, lanes=lambda: lanes_for(inputs) if seconds_left(run.progress) else 1)
    with Runner(workers, run.options, run.progress, run.time_limit or math.inf, saved) as runner:
        designs = study(runner)
    failed = [outcome for outcome in runner.outcomes if outcome.status == Status.ERROR]
    errors = list(dict.fromkeys(outcome.error for outcome in failed))
    run.watcher.errors = errors
    run.watcher.counts = {"solves": len(runner.outcomes) - runner.reused, "reused": runner.reused}
    if designs.dataset is None:
        reasons = errors or explain(Request(inputs, Goal(), run.options, run.progress), designs.status)
        is_final = bool(runner.outcomes) and runner.is_complete
        raise NoDesign(designs.status, reasons, is_final=is_final)
    return stored(run, designs.dataset.assign_attrs(study_status=str(designs.status)))
