"""Many cases, each run and compared with what it expects."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import xarray as xr

from uie_cli.case.document.compose import Changes
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.case.schema.expect import Figures, Front
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.planning.design import find_design
from uie_cli.planning.goal import Outcome, Request, goal_named
from uie_cli.planning.prepare import prepared
from uie_cli.planning.supply_choices import NO_CHOICE, best_of, each_choice, refuse_choice
from uie_cli.planning.time_shares import with_share_of_time
from uie_cli.process import LABELLED_WORK
from uie_cli.results.dataset.claims import Status
from uie_cli.results.dataset.stack import members
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.studies.execution.runner import Runner, seconds_to_wait
from uie_cli.studies.execution.waiting import awaited
from uie_cli.studies.execution.workers import Workers
from uie_cli.studies.front import pareto
from uie_cli.studies.held_sweep import Warn

COST_GAP_DIVISOR = 2
OTHER_GAP_DIVISOR = 100
"""The gap is the tolerance divided by the first if only a cost is expected, and else by this.

Cost is within the gap of its optimum. The other accounts follow only from a design much nearer to it.
"""


@dataclass(frozen=True)
class Trial:
    """One study of one case, with all that a worker needs."""

    name: str
    choices: dict[str, xr.Dataset]
    """The inputs at each choice of supply temperature."""
    options: Options
    wanted: list[Figures]
    """The figures that the case expects of each design."""
    tolerance: float
    front: Front | None = None
    """The front that is to be found, or None for one design."""


@dataclass
class Verdict:
    """What came of one study of one case. It has passed if it has no `problems`."""

    case: str
    study: str
    status: Status = Status.ERROR
    seconds: float = 0.0
    figures: list[dict[str, float]] = field(default_factory=list)
    """The accounts of each design."""
    problems: list[str] = field(default_factory=list)


def run_batch(
    cases: list[Path], changes: Changes, options: Options, workers: Workers, progress: Progress, warn: Warn
) -> list[Verdict]:
    """Run each study that the `cases` expect something of, with `changes` applied, and return their verdicts."""
    options = replace(options, cores=workers.cores, prices=False)
    progress.begin("cases")
    progress.total = len(cases)

    def run_case(file: Path) -> list[Verdict]:
        try:
            with LABELLED_WORK:
                loaded = load_case(file, changes)
                warn(loaded.warnings)
                trials = list(_trials(loaded, options))
            return [_verdict(file, trial, workers, progress) for trial in trials]
        except Exception as error:  # a broken case must not stop the others
            return [Verdict(str(file), "check", problems=str(error).splitlines() or [type(error).__name__])]
        finally:
            progress.done += 1

    with workers.pool() as pool:
        futures = [pool.submit(run_case, case) for case in cases]
        return [verdict for future in futures for verdict in awaited(future)]


def run_trial(trial: Trial, stop: threading.Event) -> tuple[Status, list[dict[str, float]]]:
    """Run one study of a case, and return its status and the accounts of each design."""
    progress = Progress(stop=stop)
    if trial.front is None:
        outcomes: dict[str, Outcome] = {}
        for label, inputs in trial.choices.items():
            request = Request(inputs, goal_named(inputs.attrs["goal"], inputs), trial.options, progress)
            outcomes[label] = find_design(with_share_of_time(request, 1 / (len(trial.choices) - len(outcomes))))
        outcome = best_of(outcomes)
        status = Status.OPTIMAL if outcome.is_finished else outcome.status
        dataset = outcome.result
    else:
        workers = Workers(stop, cores=trial.options.cores)
        with Runner(workers, trial.options, progress, trial.options.time_limit) as runner:
            front = pareto(trial.choices[NO_CHOICE], list(trial.front.objectives), trial.front.points, runner)
        status = front.status
        dataset = front.dataset
    results = [] if dataset is None else members(dataset).values()
    return status, [{name: result[name].item() for name in ACCOUNTS} for result in results]


def _trials(loaded: LoadedCase, options: Options) -> Iterator[Trial]:
    """Yield each study that a case has under `expect`. A case that expects nothing must only have an optimum."""
    expect = loaded.case.expect

    def inputs_of(case: LoadedCase, *, is_uncertain: bool = False) -> dict[str, xr.Dataset]:
        progress = Progress(time_limit=options.time_limit)
        return {label: prepared(one, progress, is_uncertain) for label, one in each_choice(case).items()}

    def trial(name: str, inputs: dict[str, xr.Dataset], wanted: list[Figures], front: Front | None = None) -> Trial:
        gap = options.gap
        if gap is None:
            expects_only_cost = front is None and wanted[0].model_fields_set <= {"cost", "status"}
            gap = expect.tolerance / (COST_GAP_DIVISOR if expects_only_cost else OTHER_GAP_DIVISOR)
        return Trial(name, inputs, replace(options, gap=gap), wanted, expect.tolerance, front)

    as_written = inputs_of(loaded)
    if expect.solve:
        yield trial("solve", as_written, [expect.solve])
    if expect.stochastic:
        yield trial("stochastic", inputs_of(loaded, is_uncertain=True), [expect.stochastic])
    if expect.pareto:
        if loaded.document.choices:
            refuse_choice(loaded, "a front is found for one supply temperature at a time")
        yield trial("pareto", as_written, expect.pareto.front, expect.pareto)
    for name, figures in expect.sweep.items():
        variant = load_case(loaded.file, replace(loaded.changes, variant=name))
        yield trial(f"sweep: {name}", inputs_of(variant), [figures])
    if not (expect.solve or expect.stochastic or expect.pareto or expect.sweep):
        yield Trial("solve", as_written, options, [Figures()], expect.tolerance)


def _verdict(file: Path, trial: Trial, workers: Workers, progress: Progress) -> Verdict:
    """Have a worker run one study, and compare it with what is expected. An error becomes the verdict's problem."""
    verdict = Verdict(str(file), trial.name)
    started = progress.elapsed
    try:
        if progress.stop.is_set():
            raise InterruptedError("it was not run")
        verdict.status, verdict.figures = workers.call(run_trial, trial, seconds_to_wait(trial.options.time_limit))
        verdict.problems = list(_differences(verdict, trial.wanted, trial.tolerance))
    except Exception as error:
        verdict.problems = [str(error) or type(error).__name__]
    verdict.seconds = progress.elapsed - started
    return verdict


def _differences(verdict: Verdict, wanted: list[Figures], tolerance: float) -> Iterator[str]:
    """Say in which ways a study differs from the `wanted` figures of each design. The `tolerance` is relative."""
    wanted_status = wanted[0].status if wanted else Status.OPTIMAL
    if verdict.status != wanted_status:
        if verdict.status in (Status.FEASIBLE, Status.NO_SOLUTION):
            yield "the time ran out before the gap was proven"
        else:
            yield f"it is {verdict.status}, not {wanted_status}"
        return
    if wanted_status != Status.OPTIMAL:
        return
    if len(verdict.figures) != len(wanted):
        yield f"the front has {len(verdict.figures)} points, not {len(wanted)}"
        return
    for point, (accounts, figures) in enumerate(zip(verdict.figures, wanted, strict=True), 1):
        where = f"point {point}: " if len(wanted) > 1 else ""
        for name in ACCOUNTS:
            expected = getattr(figures, name)
            if expected is not None and not abs(accounts[name] - expected) <= tolerance * (abs(expected) or 1):
                yield f"{where}{name} is {accounts[name]:.10g}, not {expected:.10g} (tolerance {tolerance:g})"
