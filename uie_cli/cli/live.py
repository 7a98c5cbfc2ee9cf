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

BAR = 20
LOG_EVERY = 10.0
LOG_CHANGES_EVERY = 2.0


def status_line(progress: Progress) -> str:
    """Describe a run's stage, best value, bound and gap in one line."""
    parts = [progress.stage]
    if progress.total:
        filled = BAR * min(progress.done, progress.total) // progress.total
        parts.append(f"[{'#' * filled}{'.' * (BAR - filled)}] {progress.done} of {progress.total}")
    if math.isfinite(progress.objective):
        parts.append(f"best {progress.objective_name} {number(progress.objective)}")
    if math.isfinite(progress.bound):
        parts.append(f"bound {number(progress.bound)}")
    if math.isfinite(gap := relative_gap(progress.objective, progress.bound)):
        parts.append(f"gap {percent(gap)}")
    return f"{progress.elapsed:6.1f} s  " + ", ".join(parts)


@contextmanager
def watching(progress: Progress) -> Iterator[None]:
    """Show the progress on standard error: as one live line on a terminal, and as plain lines in a log."""
    screen, done = console(stderr=True), threading.Event()

    def log() -> None:
        state, shown = None, -math.inf
        while not done.wait(0.1):
            if progress.stage == "reading the case" and progress.elapsed < LOG_EVERY:
                continue
            now = (progress.stage, math.isfinite(progress.objective), progress.objective, progress.bound, progress.done)
            wait = 0 if state is None or now[:2] != state[:2] else LOG_CHANGES_EVERY if now != state else LOG_EVERY
            if progress.elapsed - shown >= wait:
                state, shown = now, progress.elapsed
                say(status_line(progress), stderr=True)

    logger = threading.Thread(target=log, daemon=True)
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

    def stop(number: int, frame: Any) -> None:
        # Wrappers such as `timeout` pass one signal on twice.
        if asked and progress.elapsed - asked[0] > 0.5:
            raise KeyboardInterrupt
        asked.append(progress.elapsed)
        progress.stop.set()

    asked: list[float] = []
    is_main = threading.current_thread() is threading.main_thread()
    before = {kind: signal.signal(kind, stop) for kind in (signal.SIGINT, signal.SIGTERM) if is_main}
    try:
        yield
    finally:
        for kind, handler in before.items():
            signal.signal(kind, handler)
