"""Every case under some folders, run and compared with what it expects."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import xarray as xr

from uie_cli.case.document.compose import Changes, bases_of
from uie_cli.case.document.tree import read_document
from uie_cli.case.errors import InputError, file_error
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.case.schema.expect import Figures, Front
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.planning.design import find_design
from uie_cli.planning.goal import Request, goal_named
from uie_cli.planning.prepare import prepared
from uie_cli.process import LABELLED_WORK
from uie_cli.results.dataset.stack import members
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.studies.execution.runner import OVERTIME, Runner
from uie_cli.studies.execution.waiting import awaited
from uie_cli.studies.execution.workers import Workers
from uie_cli.studies.front import pareto
from uie_cli.studies.held_sweep import Warn


@dataclass(frozen=True)
class Trial:
    """One study of one case, with all that a worker needs."""

    name: str
    inputs: xr.Dataset
    options: Options
    wanted: list[Figures]
    tolerance: float
    front: Front | None = None


@dataclass
class Verdict:
    case: str
    study: str
    status: str = "error"
    seconds: float = 0.0
    figures: list[dict[str, float]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def find_cases(folders: list[Path]) -> list[Path]:
    """Return the case files. One that another extends is a fragment, unless it expects something itself."""
    files: dict[Path, Path] = {}
    for folder in folders:
        if not folder.exists():
            raise file_error(folder, "does not exist", "Give a folder of cases, or a case.")
        inside = [
            f for f in sorted(folder.rglob("*")) if not any(p.startswith(".") for p in f.relative_to(folder).parts)
        ]
        found = (
            [f for f in inside if f.suffix.lower() in (".yaml", ".yml") and f.is_file()]
            if folder.is_dir()
            else [folder]
        )
        files |= {file.resolve(): file for file in found}
    extended, expecting, extending = set(), set(), {}
    for path, file in files.items():
        try:
            document = read_document(file)
        except InputError:
            continue  # it fails when its turn comes
        extending[path] = {base.resolve() for base in bases_of(document)}
        extended |= extending[path]
        expecting |= {path} if "expect" in document.root else set()
    # Files that only extend each other in a circle are broken cases, not fragments.
    reached, edge = set(), files.keys() - extended
    while edge:
        reached |= edge
        edge = {base for path in edge for base in extending.get(path, ())} - reached
    cases = [file for path, file in files.items() if path not in extended & reached or path in expecting]
    if not cases:
        raise file_error(folders[0], "holds no case", "Give a folder with .yaml files.")
    return cases


def run_batch(
    cases: list[Path], changes: Changes, options: Options, workers: Workers, progress: Progress, warn: Warn
) -> list[Verdict]:
    options = replace(options, cores=workers.cores, prices=False)
    progress.stage, progress.total = "cases", len(cases)

    def run_case(file: Path) -> list[Verdict]:
        try:
            with LABELLED_WORK:
                loaded = load_case(file, changes)
                warn(loaded.warnings)
                trials = list(_trials(loaded, options))
            return [_judge(Verdict(str(file), trial.name), trial, workers, progress) for trial in trials]
        except Exception as error:  # a broken case must not stop the others
            return [Verdict(str(file), "check", problems=str(error).splitlines() or [type(error).__name__])]
        finally:
            progress.done += 1

    with workers.pool() as pool:
        futures = [pool.submit(run_case, case) for case in cases]
        return [verdict for future in futures for verdict in awaited(future)]


def run_trial(trial: Trial, stop: threading.Event) -> tuple[str, list[dict[str, float]]]:
    """Run one study of a case, and return its status and the accounts of each design."""
    progress = Progress(stop=stop)
    if trial.front is None:
        goal = goal_named(trial.inputs.attrs["goal"], trial.inputs)
        outcome = find_design(Request(trial.inputs, goal, trial.options, progress))
        status, dataset = "optimal" if outcome.is_finished else outcome.status, outcome.result
    else:
        with Runner(
            Workers(stop, cores=trial.options.cores), trial.options, progress, trial.options.time_limit
        ) as runner:
            found = pareto(trial.inputs, list(trial.front.objectives), trial.front.points, runner)
        status, dataset = found.status, found.dataset
    results = [] if dataset is None else members(dataset).values()
    return status, [{name: result[name].item() for name in ACCOUNTS} for result in results]


def _trials(loaded: LoadedCase, options: Options) -> Iterator[Trial]:
    def inputs_of(case: LoadedCase, is_uncertain: bool = False) -> xr.Dataset:
        return prepared(case, Progress(time_limit=options.time_limit), is_uncertain)

    expect = loaded.case.expect
    plain = inputs_of(loaded)

    def trial(name: str, inputs: xr.Dataset, wanted: list[Figures], front: Front | None = None) -> Trial:
        # Cost is within the gap of its optimum; the other accounts follow only from a design much nearer to it.
        is_cost = front is None and wanted[0].model_fields_set <= {"cost", "status"}
        gap = expect.tolerance / (2 if is_cost else 100) if options.gap is None else options.gap
        return Trial(name, inputs, replace(options, gap=gap), wanted, expect.tolerance, front)

    if expect.solve:
        yield trial("solve", plain, [expect.solve])
    if expect.stochastic:
        yield trial("stochastic", inputs_of(loaded, is_uncertain=True), [expect.stochastic])
    if expect.pareto:
        yield trial("pareto", plain, expect.pareto.front, expect.pareto)
    for name, figures in expect.sweep.items():
        variant = load_case(loaded.file, replace(loaded.changes, variant=name))
        yield trial(f"sweep: {name}", inputs_of(variant), [figures])
    if not (expect.solve or expect.stochastic or expect.pareto or expect.sweep):
        yield Trial("solve", plain, options, [Figures()], expect.tolerance)


def _judge(verdict: Verdict, trial: Trial, workers: Workers, progress: Progress) -> Verdict:
    started = progress.elapsed
    try:
        if progress.stop.is_set():
            raise InterruptedError("it was not run")
        verdict.status, verdict.figures = workers.call(run_trial, trial, 1.1 * trial.options.time_limit + OVERTIME)
        verdict.problems = list(_differences(verdict, trial.wanted, trial.tolerance))
    except Exception as error:
        verdict.problems = [str(error) or type(error).__name__]
    verdict.seconds = progress.elapsed - started
    return verdict


def _differences(verdict: Verdict, wanted: list[Figures], tolerance: float) -> Iterator[str]:
    status = wanted[0].status if wanted else "optimal"
    if verdict.status != status:
        ran_out = verdict.status in ("feasible", "no_solution")
        yield "the time ran out before the gap was proven" if ran_out else f"it is {verdict.status}, not {status}"
    elif status == "optimal" and len(verdict.figures) != len(wanted):
        yield f"the front has {len(verdict.figures)} points, not {len(wanted)}"
    elif status == "optimal":
        for k, (found, figures) in enumerate(zip(verdict.figures, wanted, strict=True), 1):
            for name in ACCOUNTS:
                expected = getattr(figures, name)
                if expected is not None and not abs(found[name] - expected) <= tolerance * (abs(expected) or 1):
                    where = f"point {k}: " if len(wanted) > 1 else ""
                    yield f"{where}{name} is {found[name]:.10g}, not {expected:.10g} (tolerance {tolerance:g})"
