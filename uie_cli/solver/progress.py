"""The state of a run as it is shown to the user. It imports little, because the command line makes one at once."""

import logging
import math
import threading
import time
from collections import defaultdict
from dataclasses import dataclass, field

logger = logging.getLogger(__name__)


@dataclass
class Progress:
    """What a run is doing and how far it has come. Values are in the objective's own unit."""

    stage: str = "starting"
    objective_name: str = "cost"
    objective: float = math.inf
    bound: float = -math.inf
    done: int = 0
    """How many runs of a study have ended."""
    total: int = 0
    """How many runs the study has."""
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    """The time that each heuristic and bound has taken."""
    tried: list[str] = field(default_factory=list)
    """The ways to a design that gave none, each as a clause such as "building nothing cannot meet the case"."""
    time_limit: float = math.inf
    """The seconds that the user allows the whole command."""
    started: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    """Setting it ends the run with the best design so far."""
    log_level: int = logging.INFO

    @property
    def elapsed(self) -> float:
        """Return the seconds since the run began."""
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
    """Return how far the bound lies below the objective, as a share of the objective. It may be infinite."""
    if not math.isfinite(objective):
        return math.inf
    if bound >= objective:
        return 0.0
    if objective == 0:
        return math.inf
    return (objective - bound) / abs(objective)
