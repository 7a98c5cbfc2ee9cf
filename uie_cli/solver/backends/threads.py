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

POLL_SECONDS = 0.02
"""How often a thread that waits for a solver looks whether it should stop waiting."""


def available_cores() -> int:
    """Return how many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Task(threading.Thread):
    """A thread that starts at once, keeps its error for whoever waits, and never keeps the program from ending.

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
        """Wait for at most so many seconds, and return whether the work has ended. Raise its error if it had one."""
        self.join(seconds)
        if self.error:
            raise self.error
        return not self.is_alive()

    def wait_interruptibly(self) -> None:
        """Wait until the work has ended, in short spells so that Ctrl-C gets through."""
        while not self.wait(0.1):
            pass


def take_turns(first: Iterator[None], second: Iterator[None], stop: Callable[[], bool]) -> None:
    """Give two kinds of work equal time on one core, until the second ends. Each yields after a step of its work."""
    lead_of_first = 0.0
    while not stop():
        started = time.monotonic()
        if lead_of_first <= 0:
            if not _take_step(first):
                lead_of_first = math.inf
            lead_of_first += time.monotonic() - started
        else:
            if not _take_step(second):
                return
            lead_of_first -= time.monotonic() - started


def _take_step(work: Iterator[None]) -> bool:
    """Run the work until it next yields. Return False if it has ended instead."""
    try:
        next(work)
    except StopIteration:
        return False
    return True


def on_all_cores(work: Callable[[Item], Answer], items: Sequence[Item], cores: int) -> list[Answer]:
    """Return `work(item)` for each item in order, worked out by at most `cores` threads at a time."""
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

    # This thread joins in only if it belongs to this package, since HiGHS never runs in a caller's thread.
    joins_in = isinstance(threading.current_thread(), Task)
    new_threads = min(cores, len(items))
    if joins_in:
        new_threads -= 1
    helpers = [Task(drain) for _ in range(new_threads)]
    if joins_in:
        drain()
    for helper in helpers:
        helper.wait_interruptibly()
    return [answers[position] for position in range(len(items))]
