"""What all functions share: reading the case, checking arguments, and who is told of a run."""

import inspect
import math
import os
import traceback
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypedDict

import xarray as xr

from uie_cli.case.document.compose import Changes
from uie_cli.case.document.files import files_named
from uie_cli.case.document.merging import merged
from uie_cli.case.errors import Finding, Key, Mark, file_error, suggest
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.planning.goal import Goal, Hook, Request
from uie_cli.registry import attribute
from uie_cli.results.dataset.files import RESULT
from uie_cli.results.dataset.output import Output
from uie_cli.results.dataset.stack import members
from uie_cli.solver.backends.external import installed_solvers
from uie_cli.solver.options import DEFAULT_TIME_LIMIT, Options
from uie_cli.solver.progress import Progress
from uie_cli.studies.execution.workers import Cluster, Processes, Workers

File = str | os.PathLike[str]
STRATEGIES = ("auto", "direct", "round", "decompose", "network", "town")
LEAST_SECONDS = 1e-9


class Shared(TypedDict, total=False):
    """The options that every function which solves a case takes. `solve` describes each of them."""

    variant: str | None
    settings: Mapping[str, object] | Sequence[str] | None
    gap: float | None
    time_limit: float | None
    strategy: str
    solver: str
    prices: bool
    out: File | None
    overwrite: bool


class CaseWarning(UserWarning):
    """Something in a case that is probably not meant."""


def _warn(finding: Finding | str) -> None:
    """Issue a finding as a CaseWarning that points at the caller's own line, the first outside this package."""
    stacklevel = 1
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if not frame.f_globals.get("__name__", "").startswith("uie_cli."):
            break
        stacklevel += 1
    warnings.warn(str(finding), CaseWarning, stacklevel=stacklevel)


@dataclass
class Watcher:
    """Who is told of a run's progress and warnings. The command line sets its own in `watcher`, and reads it after."""

    progress: Progress = field(default_factory=Progress)
    warn: Callable[[Finding], None] = _warn
    counts: dict[str, int] = field(default_factory=dict)
    """How many runs of a study were solved, and how many were taken from saved runs."""
    errors: list[str] = field(default_factory=list)
    """The messages of the runs of a study that failed."""
    loaded: LoadedCase | None = None


watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def files_of(source: File | xr.Dataset | None) -> tuple[Path, ...]:
    """Return the file that is named, or that a dataset was read from, if there is one."""
    if isinstance(source, xr.Dataset):
        return source.encoding.get("extracted_from") or files_of(source.encoding.get("source"))
    return () if source is None else (Path(source).absolute(),)


def one_of(name: str, value: object, known: Collection[str]) -> None:
    """Raise InputError if an argument is not among the known values."""
    if value not in known:
        raise file_error(Path(name), f"cannot be '{value}'", suggest(str(value), known))


def at_least(name: str, value: float | None, least: float) -> None:
    """Raise InputError if an argument is given and is below `least`, or is not finite."""
    if value is not None and not least <= value < math.inf:
        raise file_error(Path(name), f"cannot be {value}", f"It must be at least {least}.")


class Run:
    """A case that is read, with its options checked and its result's path tried. Raises InputError.

    Each keyword in `sampling` that is not None replaces that key of the case's section `sampling`. A case that offers
    several supply temperatures is `loaded` at the first. `api/choosing.py` has what a study may do about the others.
    """

    def __init__(self, case: File, shared: Shared, **sampling: int | None) -> None:
        for name in shared:
            if name not in Shared.__annotations__:
                raise TypeError(f"unexpected keyword argument '{name}'. {suggest(name, Shared.__annotations__)}")
        self.watcher = watcher.get() or Watcher()
        self.progress = self.watcher.progress
        self.time_limit = shared.get("time_limit")
        self.options = _solver_options(shared)
        self.progress.time_limit = self.time_limit or math.inf
        self.loaded = load_case(Path(case), _changes(shared, sampling))
        self.watcher.loaded = self.loaded
        self.explains = True
        """Whether the reason is sought if there is no design."""
        self.seen: set[Finding] = set()
        self.warned: list[Finding] = []
        """The warnings that were passed on, in which those that are alike are merged."""
        self.warn(self.loaded.warnings)
        out = shared.get("out")
        self.out = None if out is None else Output(Path(out), RESULT, shared.get("overwrite", False))
        self.protect(files_named(self.loaded.document))

    def take_note_of(self, other: LoadedCase) -> None:
        """Pass on the warnings of a further case that this run reads, and protect its files."""
        self.warn(other.warnings)
        self.protect(files_named(other.document))

    def protect(self, inputs: Iterable[Path]) -> None:
        """Note files that this run reads, and raise InputError if its result cannot be stored without harm."""
        if self.out:
            self.out = replace(self.out, inputs=(*self.out.inputs, *inputs))
            self.out.check()

    def request(self, inputs: xr.Dataset, goal: Goal, hook: Hook | None = None) -> Request:
        """Return the request for this run's design, whose objective the progress names from now on."""
        self.progress.objective_name = goal.first_name
        return Request(inputs, goal, self.options, self.progress, hook)

    def warn(self, findings: Iterable[Finding]) -> None:
        """Pass on each finding only once, since a variant repeats the warnings of its base."""
        new = [finding for finding in dict.fromkeys(findings) if finding not in self.seen]
        self.seen.update(new)
        for finding in merged(new):
            self.warned.append(finding)
            self.watcher.warn(finding)

    def warn_of_time(self, key: Key, message: str) -> None:
        """Warn that a part of the answer is missing because the time ran out."""
        self.warn([Finding(Mark(self.loaded.file), key, message, "Allow more time with --time-limit.")])

    def warn_of_reference(self, result: xr.Dataset) -> None:
        """Warn a caller in Python of a faulty reference system. The command line prints that with the result."""
        if watcher.get() is not None:
            return
        texts = [attribute(design, "reference_warning") for design in members(result).values()]
        for text in dict.fromkeys(texts):
            if text:
                _warn(text)

    def warn_of_objective(self, design: xr.Dataset, goal: Goal, fix: str) -> None:
        """Warn if a given design was made for another account than it is run for. `fix` has a {} for that account."""
        made_for = design.attrs["made_for"]
        if made_for in ACCOUNTS and made_for != goal.first_name:
            objective = self.loaded.case.objective
            message = f"is {objective}, so the design is run for that, though it was made for the least {made_for}"
            self.warn([Finding(Mark(self.loaded.file), ("objective",), message, fix.format(made_for))])

    def workers(self, jobs: int | None, scheduler: str | None, lanes: Callable[[], int] = lambda: 1) -> Workers:
        """Return `jobs` local processes, the workers of a Dask `scheduler`, or else `lanes()` threads here."""
        return open_workers(self.progress, jobs, scheduler, lanes)


def _solver_options(shared: Shared) -> Options:
    """Return the solver's options among the shared ones. Raises InputError for one that is out of range."""
    time_limit = shared.get("time_limit")
    at_least("time_limit", time_limit, LEAST_SECONDS)
    options = Options(
        gap=shared.get("gap"),
        time_limit=time_limit or DEFAULT_TIME_LIMIT,
        strategy=shared.get("strategy", "auto"),
        solver=shared.get("solver", "highs"),
        slow_prices=shared.get("prices", False),
    )
    if options.gap is not None and not 0 <= options.gap < 1:
        raise file_error(Path("gap"), f"cannot be {options.gap}", "Give a fraction, such as 0.01 for 1 %.")
    one_of("strategy", options.strategy, STRATEGIES)
    if options.solver != "highs":
        one_of("solver", options.solver, installed_solvers())
    return options


def _changes(shared: Shared, sampling: Mapping[str, int | None]) -> Changes:
    """Return the variant and the settings that are asked for, with a setting for each given key of `sampling`."""
    given = shared.get("settings") or ()
    settings = [f"{path}={value}" for path, value in given.items()] if isinstance(given, Mapping) else list(given)
    settings += [f"sampling.{name}={value}" for name, value in sampling.items() if value is not None]
    return Changes(shared.get("variant"), tuple(settings))


def open_workers(
    progress: Progress, jobs: int | None, scheduler: str | None, lanes: Callable[[], int] = lambda: 1
) -> Workers:
    """Start `jobs` local processes, or connect to a Dask `scheduler`. Raises InputError if both are given.

    With neither, the work runs here in as many threads as `lanes` returns. It is called only then, as it may be slow.
    """
    at_least("jobs", jobs, 1)
    if jobs and scheduler:
        raise file_error(Path("--scheduler"), "cannot stand beside --jobs", "Give one of the two.")
    if scheduler:
        return Cluster(progress.stop, scheduler)
    return Processes(progress.stop, jobs) if jobs else Workers(progress.stop, lanes())
