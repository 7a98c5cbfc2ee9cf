"""Where work runs: in this process, in local processes, or on a Dask cluster."""

import math
import multiprocessing
import os
import queue
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from uie_cli.case.errors import file_error, missing_extra
from uie_cli.solver.backends.threads import available_cores

Work = Callable[[Any, threading.Event], Any]
"""A module-level function of one argument, and of an event that asks it to end early."""


class WorkerLost(Exception):
    """The work ended without an answer: it was stopped, ran over its time, or its process died."""


class Workers:
    """Runs work in the calling thread. `lanes` calls may be under way at once, each on `cores` cores."""

    def __init__(self, stop: threading.Event, lanes: int = 1, cores: int | None = None) -> None:
        self.stop, self.lanes = stop, lanes
        self.cores = cores or max(1, available_cores() // lanes)

    def call(self, work: Work, argument: Any, seconds: float = math.inf) -> Any:
        return work(argument, self.stop)

    def close(self) -> None:
        """Nothing to give back."""

    def _wait(self, is_ready: Callable[[], bool], seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not is_ready():
            if self.stop.is_set():
                raise WorkerLost("it was stopped")
            if time.monotonic() > deadline:
                raise WorkerLost(f"it gave no answer within {seconds:.0f} s")


class Processes(Workers):
    """A process per lane, kept between calls. One that dies or hangs is replaced, and costs only its own call."""

    def __init__(self, stop: threading.Event, jobs: int) -> None:
        super().__init__(stop, min(jobs, available_cores()))
        self.idle: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()

    def call(self, work: Work, argument: Any, seconds: float = math.inf) -> Any:
        try:
            process, pipe = self.idle.get_nowait()
        except queue.Empty:
            # A fork would copy the locks of HiGHS's and our threads in whatever state they are.
            context = multiprocessing.get_context("spawn")
            pipe, far_end = context.Pipe()
            process = context.Process(target=_serve, args=(far_end,), daemon=True)
            process.start()
            far_end.close()
        try:
            pipe.send((work, argument))
            self._wait(lambda: pipe.poll(0.05), seconds)
            failed, answer = pipe.recv()
        except (WorkerLost, EOFError, OSError) as error:
            process.kill()
            process.join()
            raise error if isinstance(error, WorkerLost) else WorkerLost("its process died") from None
        self.idle.put((process, pipe))
        if failed:
            raise RuntimeError(answer)
        return answer

    def close(self) -> None:
        while not self.idle.empty():
            process, _ = self.idle.get()
            process.kill()
            process.join()


def _serve(pipe: Any) -> None:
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
            pipe.send((False, work(argument, threading.Event())))
        except Exception as error:
            pipe.send((True, f"{type(error).__name__}: {error}"))


class Cluster(Workers):
    """A lane for each worker thread. Inputs and results travel in the messages, so no disk is shared."""

    def __init__(self, stop: threading.Event, address: str) -> None:
        option = Path("--scheduler")
        try:
            from distributed import Client
        except ImportError:
            raise missing_extra(option, "Dask Distributed", "dask") from None
        try:
            self.client = Client(address, timeout=10, set_as_default=False)
            self.client.wait_for_workers(1, timeout=30)
        except (OSError, ValueError) as error:
            fix = "Start a scheduler and a worker there, with the same version of uie."
            raise file_error(option, f"no workers can be reached at {address} ({error})", fix) from None
        super().__init__(stop, sum(self.client.nthreads().values()), cores=1)

    def call(self, work: Work, argument: Any, seconds: float = math.inf) -> Any:
        # Wrapped, so that Dask does not search the inputs for futures. It reruns the work of a lost worker.
        future = self.client.submit(_Errand(work, argument), pure=False)
        try:
            self._wait(lambda: not self.stop.wait(0.05) and future.done(), seconds)
            return future.result()
        finally:
            future.cancel()

    def close(self) -> None:
        self.client.close()


class _Errand:
    def __init__(self, work: Work, argument: Any) -> None:
        self.work, self.argument = work, argument

    def __call__(self) -> Any:
        return self.work(self.argument, threading.Event())
