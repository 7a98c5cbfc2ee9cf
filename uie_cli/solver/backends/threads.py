"""Threads. HiGHS releases Python's lock while it runs, and threads share the problem and leave no process behind."""

import math
import os
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Task(threading.Thread):
    """A thread that keeps its error for whoever waits, and never keeps the program from ending.

    HiGHS fixes its thread count per calling thread, so a fresh one also allows a fresh setting.
    """

    def __init__(self, work: Callable[[], object]) -> None:
        super().__init__(daemon=True, name="uie-solver")
        self.work = work
        self.error: BaseException | None = None
        self.start()

    def run(self) -> None:
        try:
            self.work()
        except BaseException as error:
            self.error = error
        finally:
            del self.work

    def wait(self, seconds: float | None = None) -> bool:
        """Return whether it has ended, and raise its error if it had one."""
        self.join(seconds)
        if self.error:
            raise self.error
        return not self.is_alive()


def take_turns(first: Iterator[None], second: Iterator[None], stop: Callable[[], bool]) -> None:
    """Give two kinds of work equal time on one core, until the second ends."""
    ahead = 0.0
    while not stop():
        started, is_first = time.monotonic(), ahead <= 0
        if next(first if is_first else second, False) is False:
            if not is_first:
                return
            ahead = math.inf
        ahead += (time.monotonic() - started) * (1 if is_first else -1)


def on_all_cores(work: Callable[[Item], Answer], items: Sequence[Item], cores: int) -> list[Answer]:
    waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
    for position in range(len(items)):
        waiting.put(position)
    answers: dict[int, Answer] = {}

    def drain() -> None:
        while True:
            try:
                position = waiting.get_nowait()
            except queue.Empty:
                return
            answers[position] = work(items[position])

    is_ours = isinstance(threading.current_thread(), Task)  # HiGHS never runs in a caller's thread
    helpers = [Task(drain) for _ in range(min(cores, len(items)) - is_ours)]
    if is_ours:
        drain()
    for helper in helpers:
        while not helper.wait(0.1):
            pass
    return [answers[position] for position in range(len(items))]
