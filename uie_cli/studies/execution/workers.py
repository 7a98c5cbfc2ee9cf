"""Where work runs: in this process, in local processes, or on a Dask cluster."""

import math
import multiprocessing
import os
import queue
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, Self

from uie_cli.case.errors import file_error, missing_extra
from uie_cli.process import library
from uie_cli.solver.backends.threads import Task, available_cores

Work = Callable[[Any, threading.Event], Any]
"""A module-level function of one argument, and of an event that asks it to end early."""
GRACE = 2.0
"""Seconds that a Dask worker waits for cancelled work to end, before it takes its next task."""
POLL_SECONDS = 0.05
"""How often a wait looks for a request to stop."""


class WorkerLost(Exception):
    """The work ended without an answer: it was stopped, ran over its time, or its process died."""


class Workers:
    """Runs work in this process. `lanes` calls may be under way at once, each on `cores` cores."""

    def __init__(self, stop: threading.Event, lanes: int = 1, cores: int | None = None) -> None:
        self.stop = stop
        self.lanes = lanes
        self.cores = cores or max(1, available_cores() // lanes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *rest: object) -> None:
        if error_type is not None:
            self.stop.set()
        self.close()

    def call(self, work: Work, argument: Any, seconds: float = math.inf) -> Any:
        """Run the work and return its answer. Workers in other processes raise WorkerLost after `seconds`."""
        return _carry_out(work, argument, self.stop)

    @contextmanager
    def pool(self) -> Iterator[ThreadPoolExecutor]:
        """Provide a thread for each lane to call from. Ctrl-C stops the calls before the threads are waited for."""
        with ThreadPoolExecutor(self.lanes) as pool:
            try:
                yield pool
            except (KeyboardInterrupt, WorkerLost) as error:
                if isinstance(error, WorkerLost) and not self.stop.is_set():
                    raise
                self.stop.set()
                raise KeyboardInterrupt from None

    def close(self) -> None:
        """End the workers, or the connection to them. In this process there is nothing to end."""

    def _wait(self, is_ready: Callable[[], bool], seconds: float) -> None:
        """Call `is_ready`, which waits briefly, until it is true. Raises WorkerLost on a stop or after `seconds`."""
        deadline = time.monotonic() + seconds
        while not is_ready():
            if self.stop.is_set():
                raise WorkerLost("it was stopped")
            if time.monotonic() > deadline:
                raise WorkerLost(f"it gave no answer within {seconds:.0f} s")


def _carry_out(
    work: Work, argument: Any, stop: threading.Event, is_cancelled: Callable[[], bool] = lambda: False
) -> Any:
    """Run the work in a thread of its own, so that this one can watch for its cancellation.

    HiGHS keeps a thread count for each thread, and the calling one may not be ours.
    """
    answers: list[Any] = []
    task = Task(lambda: answers.append(work(argument, stop)))
    while not task.wait(POLL_SECONDS):
        if is_cancelled():
            stop.set()
            task.join(GRACE)
            raise WorkerLost("it was stopped")
    return answers[0]


class Processes(Workers):
    """A process per lane, kept between calls. One that dies or hangs is replaced, and costs only its own call."""

    def __init__(self, stop: threading.Event, jobs: int) -> None:
        super().__init__(stop, min(jobs, available_cores()))
        self.idle: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
        """Each process that has no work, with the pipe to it."""
        self.started: list[Any] = []

    def call(self, work: Work, argument: Any, seconds: float = math.inf) -> Any:
        """Have an idle or a new process do the work. Raises WorkerLost, or RuntimeError if the work raised an error."""
        if self.stop.is_set():
            raise WorkerLost("it was stopped")
        try:
            process, pipe = self.idle.get_nowait()
        except queue.Empty:
            process, pipe = self._start_process()
        try:
            pipe.send((work, argument))
            self._wait(lambda: pipe.poll(POLL_SECONDS), seconds)
            failed, answer = pipe.recv()
        except (WorkerLost, EOFError, OSError) as error:
            process.kill()
            process.join()
            raise error if isinstance(error, WorkerLost) else WorkerLost("its process died") from None
        self.idle.put((process, pipe))
        if failed:
            raise RuntimeError(answer)
        return answer

    def _start_process(self) -> tuple[Any, Any]:
        """Start a process that waits for work, and return it with the pipe to it."""
        # A fork would copy the locks of HiGHS's and our threads in whatever state they are.
        context = multiprocessing.get_context("spawn")
        pipe, far_end = context.Pipe()
        process = context.Process(target=_serve, args=(far_end,), daemon=True)
        process.start()
        self.started.append(process)
        far_end.close()
        return process, pipe

    def close(self) -> None:
        """Kill every process, the busy ones too."""
        for process in self.started:
            process.kill()
            process.join()


def _serve(pipe: Any) -> None:
    """In a worker process, do each piece of work from the pipe. Send back if it failed, and its answer or error."""

    def end_with_parent() -> None:
        wait([multiprocessing.parent_process().sentinel])  # type: ignore[union-attr]
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    threading.Thread(target=end_with_parent, daemon=True).start()
    while True:
        try:
            work, argument = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send((False, _carry_out(work, argument, threading.Event())))
        except Exception as error:
            pipe.send((True, f"{type(error).__name__}: {error}"))


class Cluster(Workers):
    """A lane for each worker thread. Inputs and results travel in the messages, so no disk is shared."""

    def __init__(self, stop: threading.Event, address: str) -> None:
        option = Path("--scheduler")
        try:
            distributed = library("distributed")
        except ImportError:
            raise missing_extra(option, "Dask Distributed", "dask") from None
        try:
            self.client = distributed.Client(address, timeout=10, set_as_default=False)
            self.client.wait_for_workers(1, timeout=30)
        except (OSError, ValueError) as error:
            fix = "Start a scheduler and a worker there, with the same version of uie."
            raise file_error(option, f"no workers can be reached at {address} ({error})", fix) from None
        super().__init__(stop, sum(self.client.nthreads().values()), cores=1)

    def call(self, work: Work, argument: Any, seconds: float = math.inf) -> Any:
        """Have a Dask worker do the work, and cancel it on a stop or after `seconds`. Raises WorkerLost then."""
        # Wrapped, so that Dask does not search the inputs for futures. It reruns the work of a lost worker.
        future = self.client.submit(_DaskTask(work, argument), pure=False)
        try:
            self._wait(lambda: not self.stop.wait(POLL_SECONDS) and future.done(), seconds)
            return future.result()
        finally:
            future.cancel()

    def close(self) -> None:
        self.client.close()


class _DaskTask:
    """A piece of work with its argument, as one object that Dask does not look into."""

    def __init__(self, work: Work, argument: Any) -> None:
        self.work = work
        self.argument = argument

    def __call__(self) -> Any:
        """Do the work on a Dask worker, and stop it once the client cancels it or goes away.

        Dask cannot interrupt a task. It only marks it as cancelled, and leaves its thread busy.
        """
        worker = library("distributed").get_worker()
        task = worker.state.tasks[worker.get_current_task()]
        return _carry_out(self.work, self.argument, threading.Event(), lambda: task.state == "cancelled")
