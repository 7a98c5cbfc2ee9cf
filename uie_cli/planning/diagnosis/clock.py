"""The time that the search for a cause may take."""

from uie_cli.planning.time_shares import seconds_left
from uie_cli.solver.progress import Progress

SECONDS = 90.0
"""The most time that one search for a cause gets."""


class Unfinished(Exception):
    """The time ran out before the cause was found."""


class Clock:
    """The time for one search. It runs for `SECONDS`, or to the command's time limit if that comes first."""

    def __init__(self, command: Progress) -> None:
        self.seconds = min(SECONDS, seconds_left(command))
        self.progress = Progress(stop=command.stop)

    def is_over(self) -> bool:
        """Tell whether the time has run out, or the command was stopped."""
        return self.progress.stop.is_set() or self.progress.elapsed >= self.seconds

    def check(self) -> None:
        """Raise Unfinished if the time is over."""
        if self.is_over():
            raise Unfinished

    @property
    def excuse(self) -> str:
        """The sentence that stands in for a cause that was not found in time."""
        if self.progress.stop.is_set():
            return "The search for the cause was stopped."
        if self.seconds < SECONDS:
            return "The search for the cause ended early, at the time limit. A longer --time-limit lets it go on."
        return f"The search for the cause ended early; it gets {SECONDS:g} s."
