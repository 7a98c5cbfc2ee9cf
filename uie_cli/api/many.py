"""Many designs in one dataset."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Unpack

import xarray as xr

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
    """Find the trade-off between two or three accounts, and return its designs along `point`.

    `compromise` picks the suggested point: by `knee`, by `entropy`, or by a weight for each account.
    """
    for name in objectives:
        one_of("objectives", name, ACCOUNTS)
    if not 2 <= len(set(objectives)) == len(objectives) <= 3:
        raise file_error(Path("objectives"), "are not two or three different accounts", "Write such as cost,co2.")
    at_least("points", points, 2)
    for name in [compromise] if isinstance(compromise, str) else compromise:
        one_of("compromise", name, ("knee", "entropy") if isinstance(compromise, str) else objectives)
    run, rule = Run(case, shared), compromise if isinstance(compromise, str) else dict(compromise)
    inputs = prepared(run.loaded, run.progress, stochastic)
    return _carry_out(
        run, lambda runner: front.pareto(inputs, list(objectives), points, runner, rule), inputs, jobs, scheduler
    )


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
    """Solve the case and its variants, or vary keys by value or by factor, and return the designs along `run`."""
    objective, run = objective_named(minimize, maximize), Run(case, shared)
    by_value, by_factor = (
        [f"{path}={','.join(map(str, values))}" for path, values in given.items()]
        if isinstance(given, Mapping)
        else list(given)
        for given in (vary, scale)
    )
    runs = sweeps.plan_runs(run.loaded, by_value, by_factor, combine, list(variants), run.progress)
    run.warn(finding for loaded in runs.values() for finding in loaded.warnings)
    run.protect({file for loaded in runs.values() for file in files_named(loaded.document)})
    ready = sweeps.prepare_runs(runs, run.progress, run.warn)
    inputs = ready.get(sweeps.BASE, run.loaded.inputs)
    return _carry_out(
        run, lambda runner: sweeps.sweep(runs, ready, objective, hold_design, runner, run.warn), inputs, jobs, scheduler
    )


def alternatives(
    case: File,
    *,
    within: float = 0.05,
    count: int = 4,
    jobs: int | None = None,
    scheduler: str | None = None,
    **shared: Unpack[Shared],
) -> xr.Dataset:
    """Find very different designs near the least cost, and return them along `alternative`.

    Each costs at most the share `within` more than the cheapest.
    """
    at_least("within", within, 0)
    at_least("count", count, 2)
    run = Run(case, shared)
    inputs = prepared(run.loaded, run.progress)
    return _carry_out(
        run, lambda runner: near_optimal.alternatives(inputs, within, count, runner), inputs, jobs, scheduler
    )


def _carry_out(
    run: Run, study: Callable[[Runner], Many], inputs: xr.Dataset, jobs: int | None, scheduler: str | None
) -> xr.Dataset:
    """Run a study of many solves, and store its result.

    With `out`, finished runs are kept beside it, so that the same call goes on after a kill.
    """
    saved = Saved(run.out, lambda finding: run.warn([finding])) if run.out else None
    workers = run.workers(jobs, scheduler, lambda: lanes_for(inputs) if seconds_left(run.progress) else 1)
    with Runner(workers, run.options, run.progress, run.time_limit or math.inf, saved) as runner:
        found = study(runner)
    run.watcher.counts = {"solves": len(runner.outcomes) - runner.reused, "reused": runner.reused}
    errors = run.watcher.errors = list(dict.fromkeys(o.error for o in runner.outcomes if o.status == "error"))
    if found.dataset is None:
        raise NoDesign(
            found.status, errors or explain(Request(inputs, Goal(), run.options, run.progress), found.status)
        )
    return stored(run, found.dataset.assign_attrs(study_status=found.status))
