"""Showing a run's progress, and letting Ctrl-C end it gently."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from rich.live import Live

from uie_cli.cli.output import console, say, text
from uie_cli.results.formatting import number, percent
from uie_cli.solver.progress import Progress, relative_gap

BAR_WIDTH = 20
LOG_EVERY = 10.0
"""The seconds between two lines of a log while nothing changes."""
LOG_CHANGES_EVERY = 2.0
"""The seconds between two lines of a log while the figures change."""
SAME_SIGNAL = 0.5
"""Signals within so many seconds count as one, since wrappers such as `timeout` pass one on twice."""


def status_line(progress: Progress) -> str:
    """Describe a run's stage, best value, bound and gap in one line."""
    parts = [progress.stage]
    if progress.total:
        filled = BAR_WIDTH * min(progress.done, progress.total) // progress.total
        parts.append(f"[{'#' * filled}{'.' * (BAR_WIDTH - filled)}] {progress.done} of {progress.total}")
    if math.isfinite(progress.objective):
        parts.append(f"best {progress.objective_name} {number(progress.objective)}")
    if math.isfinite(progress.bound):
        parts.append(f"bound {number(progress.bound)}")
    gap = relative_gap(progress.objective, progress.bound)
    if math.isfinite(gap):
        parts.append(f"gap {percent(gap)}")
    return f"{progress.elapsed:6.1f} s  " + ", ".join(parts)


@contextmanager
def watching(progress: Progress) -> Iterator[None]:
    """Show the progress on standard error: as one live line on a terminal, and as plain lines in a log."""
    screen = console(stderr=True)
    done = threading.Event()
    logger = threading.Thread(target=_log_progress, args=(progress, done), daemon=True)
    live = Live(
        console=screen, get_renderable=lambda: text(status_line(progress)), transient=True, redirect_stdout=False
    )
    if not screen.is_terminal:
        logger.start()
    try:
        with live if screen.is_terminal else nullcontext():
            yield
    finally:
        done.set()
        if logger.is_alive():
            logger.join()


def _log_progress(progress: Progress, done: threading.Event) -> None:
    """Print lines of progress until `done` is set: at once for a new stage or a first design, and else now and then."""
    logged_milestone = None
    logged_figures = None
    logged_at = -math.inf
    while not done.wait(0.1):
        if progress.stage == "reading the case" and progress.elapsed < LOG_EVERY:
            continue
        milestone = (progress.stage, math.isfinite(progress.objective))
        figures = (progress.objective, progress.bound, progress.done)
        if milestone != logged_milestone:
            pause = 0.0
        elif figures != logged_figures:
            pause = LOG_CHANGES_EVERY
        else:
            pause = LOG_EVERY
        if progress.elapsed - logged_at >= pause:
            logged_milestone = milestone
            logged_figures = figures
            logged_at = progress.elapsed
            say(status_line(progress), stderr=True)


@contextmanager
def showing_times(progress: Progress, is_asked: bool) -> Iterator[None]:
    """List the time of each technique on standard error when the run ends, with or without a design."""
    try:
        yield
    finally:
        if is_asked and progress.seconds:
            say("Time by technique, where some ran side by side:", stderr=True)
            for technique, seconds in sorted(progress.seconds.items(), key=lambda item: -item[1]):
                say(f"{seconds:8.2f} s  {technique}", stderr=True)


@contextmanager
def stopping_on_interrupt(progress: Progress) -> Iterator[None]:
    """Let Ctrl-C or a termination signal end the run with its best design. A second Ctrl-C gives up at once."""
    signal_times: list[float] = []

    def stop(signal_number: int, frame: Any) -> None:
        if signal_times and progress.elapsed - signal_times[0] > SAME_SIGNAL:
            raise KeyboardInterrupt
        signal_times.append(progress.elapsed)
        progress.stop.set()

    earlier_handlers = {}
    if threading.current_thread() is threading.main_thread():  # no other thread may set a handler
        earlier_handlers = {kind: signal.signal(kind, stop) for kind in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for kind, handler in earlier_handlers.items():
            signal.signal(kind, handler)
