"""What all functions share: reading the case, checking arguments, and who is told of a run."""

import inspect
import math
import os
import traceback
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import TypedDict

import xarray as xr

from uie_cli.case.document.compose import Changes
from uie_cli.case.document.files import files_named
from uie_cli.case.document.merging import merged
from uie_cli.case.errors import Finding, Key, Mark, file_error, suggest
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.planning.goal import Goal, name_of
from uie_cli.results.dataset.files import RESULT
from uie_cli.results.dataset.output import Output
from uie_cli.results.dataset.stack import members
from uie_cli.solver.backends.external import installed_solvers
from uie_cli.solver.options import DEFAULT_TIME_LIMIT, Options
from uie_cli.solver.progress import Progress
from uie_cli.studies.execution.workers import Cluster, Processes, Workers

File = str | os.PathLike[str]
STRATEGIES = ("auto", "direct", "round", "decompose", "network")


class Shared(TypedDict, total=False):
    """The options that the commands share."""

    variant: str | None
    settings: Mapping[str, object] | Sequence[str] | None
    """Dotted path to value; or each as PATH=VALUE."""
    gap: float | None
    time_limit: float | None
    strategy: str
    solver: str
    prices: bool
    """Whether marginal prices are found even where that takes long."""
    out: File | None
    """Where the result is also stored."""
    overwrite: bool
    """Whether `out` may replace an input, or a file that is not a result."""


class CaseWarning(UserWarning):
    """Something in a case that is probably not meant."""


def _warn(finding: Finding | str) -> None:
    """Issue a finding as a CaseWarning that points at the caller's own line."""
    frames = traceback.walk_stack(inspect.currentframe())
    inside = takewhile(lambda at: at[0].f_globals.get("__name__", "").startswith("uie_cli."), frames)
    warnings.warn(str(finding), CaseWarning, stacklevel=len(list(inside)) + 1)


@dataclass
class Watcher:
    """The command line puts its own in place."""

    progress: Progress = field(default_factory=Progress)
    warn: Callable[[Finding], None] = _warn
    counts: dict[str, int] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    """Of the runs of a study."""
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
    """A case that is read, with its options checked and its result's path tried."""

    def __init__(self, case: File, shared: Shared, **sampling: int | None) -> None:
        for name in shared.keys() - Shared.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument '{name}'. {suggest(name, Shared.__annotations__)}")
        self.watcher = watcher.get() or Watcher()
        self.progress, self.time_limit = self.watcher.progress, shared.get("time_limit")
        at_least("time_limit", self.time_limit, 1e-9)
        self.progress.time_limit = self.time_limit or math.inf
        self.options = Options(
            shared.get("gap"),
            self.time_limit or DEFAULT_TIME_LIMIT,
            shared.get("strategy", "auto"),
            shared.get("solver", "highs"),
            slow_prices=shared.get("prices", False),
        )
        if not 0 <= (self.options.gap or 0) < 1:
            raise file_error(Path("gap"), f"cannot be {self.options.gap}", "Give a fraction, such as 0.01 for 1 %.")
        one_of("strategy", self.options.strategy, STRATEGIES)
        if self.options.solver != "highs":
            one_of("solver", self.options.solver, installed_solvers())
        given = shared.get("settings") or ()
        settings = [f"{path}={value}" for path, value in given.items()] if isinstance(given, Mapping) else list(given)
        settings += [f"sampling.{name}={value}" for name, value in sampling.items() if value is not None]
        self.loaded = self.watcher.loaded = load_case(Path(case), Changes(shared.get("variant"), tuple(settings)))
        self.seen: set[Finding] = set()
        self.warned: list[Finding] = []
        self.warn(self.loaded.warnings)
        out = shared.get("out")
        self.out = None if out is None else Output(Path(out), RESULT, shared.get("overwrite", False))
        self.protect(files_named(self.loaded.document))

    def protect(self, inputs: Iterable[Path]) -> None:
        """Note files that this run reads, and raise InputError if its result cannot be stored without harm."""
        if self.out:
            self.out = replace(self.out, inputs=(*self.out.inputs, *inputs))
            self.out.check()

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
        if watcher.get() is None:
            each = dict.fromkeys(one.attrs.get("reference_warning") for one in members(result).values())
            for text in filter(None, each):
                _warn(text)

    def warn_of_objective(self, design: xr.Dataset, goal: Goal, fix: str) -> None:
        """Warn if a given design was made for another account than it is run for. `fix` takes that account's name."""
        made_for, objective = design.attrs["made_for"], self.loaded.case.objective
        if made_for in ACCOUNTS and made_for != (goal.name or name_of(goal.minimize)):
            message = f"is {objective}, so the design is run for that, though it was made for the least {made_for}"
            self.warn([Finding(Mark(self.loaded.file), ("objective",), message, fix.format(made_for))])

    def workers(self, jobs: int | None, scheduler: str | None, lanes: Callable[[], int] = lambda: 1) -> Workers:
        return open_workers(self.progress, jobs, scheduler, lanes)


def open_workers(
    progress: Progress, jobs: int | None, scheduler: str | None, lanes: Callable[[], int] = lambda: 1
) -> Workers:
    """Start local processes or connect to Dask. Without `jobs` or `scheduler`, use `lanes` threads here."""
    at_least("jobs", jobs, 1)
    if jobs and scheduler:
        raise file_error(Path("--scheduler"), "cannot stand beside --jobs", "Give one of the two.")
    if scheduler:
        return Cluster(progress.stop, scheduler)
    return Processes(progress.stop, jobs) if jobs else Workers(progress.stop, lanes())
