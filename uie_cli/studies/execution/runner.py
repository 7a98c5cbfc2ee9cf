"""Many solves: spread over workers, saved as they end, and within one time limit."""

import math
import threading
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

import xarray as xr

from uie_cli.planning.design import find_design, first_inputs
from uie_cli.planning.formulation.formulation import formulation_of
from uie_cli.planning.goal import Goal, Outcome, Request
from uie_cli.process import LABELLED_WORK
from uie_cli.solver.backends.threads import available_cores
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.solver.solve import is_small
from uie_cli.studies.execution.saved import Saved, run_key
from uie_cli.studies.execution.waiting import awaited
from uie_cli.studies.execution.workers import WorkerLost, Workers

OVERTIME = 30.0
"""Seconds beyond its limit after which a worker is given up."""
GENEROSITY = 2.0
"""A run may take this many times its even share of the time, since most end sooner."""


@dataclass(frozen=True)
class Job:
    inputs: xr.Dataset
    goal: Goal
    options: Options


def lanes_for(inputs: xr.Dataset) -> int:
    """Return how many solves of this case to run at once in this process. A huge one needs the memory to itself."""
    problem = formulation_of(first_inputs(inputs)).matrix.problem
    return 1 if is_small(problem) or problem.is_huge else available_cores()


def run_job(job: Job, stop: threading.Event) -> tuple[Outcome, list[str]]:
    """Return a job's outcome, and the ways to a design that gave none."""
    progress = Progress(stop=stop, time_limit=job.options.time_limit)
    return find_design(Request(job.inputs, job.goal, job.options, progress)), progress.tried


class Runner:
    def __init__(
        self,
        workers: Workers,
        options: Options,
        progress: Progress,
        time_limit: float = math.inf,
        saved: Saved | None = None,
    ) -> None:
        """Start the threads. `time_limit` is for all runs together, and the one in `options` for each."""
        self.workers, self.progress, self.time_limit, self.saved = workers, progress, time_limit, saved
        self.options = replace(options, cores=workers.cores)
        self.pool = ThreadPoolExecutor(workers.lanes)
        self.outcomes: list[Outcome] = []
        self.reused = 0

    def __enter__(self) -> "Runner":
        return self

    def __exit__(self, kind: object, *rest: object) -> None:
        if kind is not None:
            self.progress.stop.set()
        self.pool.shutdown()
        self.workers.close()
        if self.saved and kind is None and self.is_complete:
            self.saved.prune()

    @property
    def is_complete(self) -> bool:
        return all(outcome.is_final for outcome in self.outcomes)

    @property
    def is_out_of_time(self) -> bool:
        return self.progress.stop.is_set() or self.progress.elapsed >= self.time_limit

    def skip(self) -> Outcome:
        """Count a run that cannot be started as one that found no design in time, and return its outcome."""
        outcome = Outcome("no_solution", 0.0)
        with LABELLED_WORK:
            self.outcomes.append(outcome)
            self.progress.done += 1
        return outcome

    def start(self, inputs: xr.Dataset, goal: Goal, options: Options | None = None) -> "Future[Outcome]":
        return self.pool.submit(self._run, Job(inputs, goal, options or self.options))

    def run_all(self, jobs: Sequence[tuple[xr.Dataset, Goal]]) -> list[Outcome]:
        return [awaited(future) for future in [self.start(*job) for job in jobs]]

    def _run(self, job: Job) -> Outcome:
        with LABELLED_WORK:
            key = run_key(job.inputs, job.goal, job.options)
            outcome = self.saved.read(key, job.inputs) if self.saved else None
            self.reused += outcome is not None
        is_new, outcome = outcome is None, outcome or self._solve(job)
        with LABELLED_WORK:
            if self.saved and is_new and outcome.is_final:
                self.saved.write(key, outcome)
            self.outcomes.append(outcome)
            self.progress.done += 1
        return outcome

    def _solve(self, job: Job) -> Outcome:
        progress = self.progress
        left, waves = (
            self.time_limit - progress.elapsed,
            math.ceil((progress.total - progress.done) / self.workers.lanes),
        )
        seconds = min(job.options.time_limit, left, GENEROSITY * left / max(waves, 1))
        if seconds <= 0 or progress.stop.is_set():
            return Outcome("no_solution", 0.0)
        started = progress.elapsed
        try:
            job = replace(job, options=replace(job.options, time_limit=seconds))
            outcome, tried = self.workers.call(run_job, job, 1.1 * seconds + OVERTIME)
            if outcome.status == "no_solution":
                progress.tried += tried
            if outcome.status == "invalid":
                raise RuntimeError("its design breaks a limit in the true flow")
            return outcome
        except Exception as error:  # one run's failure must not cost the others
            status = "no_solution" if isinstance(error, WorkerLost) and progress.stop.is_set() else "error"
            return Outcome(status, progress.elapsed - started, error=str(error) or type(error).__name__)
