"""A run as seen from outside. Light to import, since the command line holds one from its first moment."""

import logging
import math
import threading
import time
from collections import defaultdict
from dataclasses import dataclass, field

logger = logging.getLogger(__name__)


@dataclass
class Progress:
    """Values are in the objective's own unit. Setting `stop` ends the run with the best design so far."""

    stage: str = "starting"
    objective_name: str = "cost"
    objective: float = math.inf
    bound: float = -math.inf
    done: int = 0
    total: int = 0
    """Of a study of many runs: how many have ended, and how many there are."""
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    """The time that each heuristic and bound has taken."""
    tried: list[str] = field(default_factory=list)
    """The ways to a design that gave none, each as a clause such as "building nothing cannot meet the case"."""
    time_limit: float = math.inf
    """The seconds that the user allows the whole command."""
    started: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    log_level: int = logging.INFO

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def begin(self, stage: str) -> None:
        """Show and log what the run does from now on."""
        if stage != self.stage:
            self.log("%s", stage)
        self.stage = stage

    def log(self, message: str, *arguments: object) -> None:
        """Log a message with the seconds since the run began. It takes its arguments as `logging` does."""
        logger.log(self.log_level, "%.1f s: " + message, self.elapsed, *arguments)

    def unseen(self) -> "Progress":
        """Return the progress of a side calculation, which shares the clock but shows nothing."""
        return Progress(
            seconds=self.seconds,
            time_limit=self.time_limit,
            started=self.started,
            stop=self.stop,
            log_level=logging.DEBUG,
        )


def relative_gap(objective: float, bound: float) -> float:
    if not math.isfinite(objective):
        return math.inf
    return 0.0 if bound >= objective else (objective - bound) / abs(objective) if objective else math.inf
