"""One thing that is said of a result, with the topic and the level by which a renderer picks and styles it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto


class Topic(Enum):
    """What a finding is about."""

    PLAN = auto()
    """What the design builds, and where it connects."""
    PROOF = auto()
    """How near the design is proven to be to the best one."""
    METHOD = auto()
    """How the answer was found, and in what time."""
    OBSTACLES = auto()
    """Why the search ended above its gap, and what would help."""
    AUDIT = auto()
    TOTALS = auto()
    """The CO2 and the water over the horizon."""
    SUPPLY = auto()
    """Whether the demand is met, and how much of it the site makes itself."""
    FLEXIBLE_LOADS = auto()
    DISPATCH = auto()
    COST = auto()
    INVESTMENT = auto()
    FINANCE = auto()
    """Revenue, tax, inflation and debt."""
    REFERENCE = auto()
    """How the design compares with the reference system, or with building nothing."""
    FORESIGHT = auto()
    REDUCED_TIME = auto()
    """How well load levels or typical days stand for the year."""
    NETWORKS = auto()
    LINEARISATION = auto()
    """How near the linear forms come to the true curves and flows."""
    LIMITS = auto()
    OUTAGES = auto()
    BLACKOUT = auto()
    STORAGE = auto()
    SAMPLING = auto()
    """How the scenarios were made."""
    UNCERTAINTY = auto()
    """What the scenarios or the samples show."""
    TARGET = auto()
    """How often an evaluated design misses its target."""
    COMPARISON = auto()
    """How the designs of a study, or two results, stand to each other."""
    CASE = auto()
    """What was understood of a case."""


class Level(Enum):
    """How much attention a finding asks for."""

    INFO = auto()
    GOOD = auto()
    """Something holds that the planner would want to be sure of."""
    WARNING = auto()
    """The result can be used, but the planner should look into this."""
    FAILURE = auto()
    """The result must not be relied on."""


@dataclass(frozen=True)
class Finding:
    """One or a few sentences on a result."""

    topic: Topic
    level: Level
    text: str


def texts_of(findings: Iterable[Finding]) -> list[str]:
    """Return the text of each finding."""
    return [finding.text for finding in findings]
