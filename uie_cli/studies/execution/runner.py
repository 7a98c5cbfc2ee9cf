"""Many solves: spread over workers, saved as they end, and within one time limit."""

import math
import threading
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

import xarray as xr

from uie_cli.case.derived.town import is_beyond_full_form, needs_compact_form, town_parts
from uie_cli.planning.design import find_design, first_inputs
from uie_cli.planning.formulation.formulation import formulation_of
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.process import LABELLED_WORK
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.backends.threads import available_cores
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.solver.solve import is_small
from uie_cli.studies.execution.saved import Saved, run_key
from uie_cli.studies.execution.waiting import awaited
from uie_cli.studies.execution.workers import WorkerLost, Workers

OVERTIME_FACTOR = 1.1
OVERTIME = 30.0
"""A worker is given up after that many times its time limit, and so many seconds more."""
GENEROSITY = 2.0
"""A run may take this many times its even share of the time, since most end sooner."""


@dataclass(frozen=True)
class Job:
    """One solve, with all that a worker needs."""

    inputs: xr.Dataset
    goal: Goal
    options: Options


def seconds_to_wait(time_limit: float) -> float:
    """Return how long to wait for the answer of a worker that was given this time limit."""
    return OVERTIME_FACTOR * time_limit + OVERTIME


def lanes_for(inputs: xr.Dataset) -> int:
    """Return how many solves of this case to run at once in this process. A huge one needs the memory to itself."""
    if needs_compact_form(inputs) and not isinstance(town_parts(inputs), str):
        return 1 if is_beyond_full_form(inputs) else available_cores()
    problem = formulation_of(first_inputs(inputs)).matrix.problem
    return 1 if is_small(problem) or problem.is_huge else available_cores()


def run_job(job: Job, stop: threading.Event) -> tuple[Outcome, list[str]]:
    """Return a job's outcome, and the ways to a design that gave none."""
    progress = Progress(stop=stop, time_limit=job.options.time_limit)
    return find_design(Request(job.inputs, job.goal, job.options, progress)), progress.tried


class Runner:
    """Runs the solves of a study. Use it in a `with` block, which ends its threads and its workers."""

    def __init__(
        self,
        workers: Workers,
        options: Options,
        progress: Progress,
        time_limit: float = math.inf,
        saved: Saved | None = None,
    ) -> None:
        """Start the threads. `time_limit` is for all runs together, and the one in `options` for each.

        A run that `saved` has is not solved again, and each new one is added there.
        """
        self.workers = workers
        self.options = replace(options, cores=workers.cores)
        self.progress = progress
        self.time_limit = time_limit
        self.saved = saved
        self.pool = ThreadPoolExecutor(workers.lanes)
        self.outcomes: list[Outcome] = []
        self.reused = 0
        """How many of the outcomes were read from saved runs."""

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, error_type: object, *rest: object) -> None:
        """Wait for the runs, or stop them after an error. A complete study deletes the saved runs it did not use."""
        if error_type is not None:
            self.progress.stop.set()
        self.pool.shutdown()
        self.workers.close()
        if self.saved and error_type is None and self.is_complete:
            self.saved.prune()

    @property
    def is_complete(self) -> bool:
        """Whether more time would change none of the runs so far."""
        return all(outcome.is_final for outcome in self.outcomes)

    @property
    def status(self) -> Status:
        """The status of a study that has at least one design."""
        return Status.OPTIMAL if self.is_complete else Status.FEASIBLE

    @property
    def is_out_of_time(self) -> bool:
        return self.progress.stop.is_set() or self.progress.elapsed >= self.time_limit

    def skip(self) -> Outcome:
        """Count a run that cannot be started as one that found no design in time, and return its outcome."""
        outcome = Outcome(Status.NO_SOLUTION, 0.0)
        with LABELLED_WORK:
            self.outcomes.append(outcome)
            self.progress.done += 1
        return outcome

    def start(self, inputs: xr.Dataset, goal: Goal, options: Options | None = None) -> "Future[Outcome]":
        """Queue one solve, with the runner's own options unless others are given."""
        return self.pool.submit(self._read_or_solve, Job(inputs, goal, options or self.options))

    def run_all(self, jobs: Sequence[tuple[xr.Dataset, Goal]]) -> list[Outcome]:
        """Solve each pair of inputs and goal, and return the outcomes in the same order."""
        futures = [self.start(inputs, goal) for inputs, goal in jobs]
        return [awaited(future) for future in futures]

    def _read_or_solve(self, job: Job) -> Outcome:
        """Return a job's saved outcome, or else solve it and save the outcome if it is final."""
        with LABELLED_WORK:
            key = run_key(job.inputs, job.goal, job.options)
            earlier = self.saved.read(key, job.inputs) if self.saved else None
            if earlier is not None:
                self.reused += 1
        outcome = earlier or self._solve(job)
        with LABELLED_WORK:
            if self.saved and earlier is None and outcome.is_final:
                self.saved.write(key, outcome)
            self.outcomes.append(outcome)
            self.progress.done += 1
        return outcome

    def _solve(self, job: Job) -> Outcome:
        """Have a worker solve a job within its share of the time. A failure becomes an outcome with its message."""
        progress = self.progress
        seconds_left = self.time_limit - progress.elapsed
        runs_per_lane = max(math.ceil((progress.total - progress.done) / self.workers.lanes), 1)
        seconds = min(job.options.time_limit, seconds_left, GENEROSITY * seconds_left / runs_per_lane)
        if seconds <= 0 or progress.stop.is_set():
            return Outcome(Status.NO_SOLUTION, 0.0)
        started = progress.elapsed
        try:
            job = replace(job, options=replace(job.options, time_limit=seconds))
            outcome, tried = self.workers.call(run_job, job, seconds_to_wait(seconds))
            if outcome.status == Status.NO_SOLUTION:
                progress.tried += tried
            if outcome.status == Status.INVALID:
                raise RuntimeError("its design breaks a limit in the true flow")
            return outcome
        except Exception as error:  # one run's failure must not cost the others
            was_stopped = isinstance(error, WorkerLost) and progress.stop.is_set()
            status = Status.NO_SOLUTION if was_stopped else Status.ERROR
            return Outcome(status, progress.elapsed - started, error=str(error) or type(error).__name__)
