"""The one type that raises a search's bound. The import rules let only bounds/ and benders/ make one."""

from typing import NamedTuple


class Bound(NamedTuple):
    """A proven lower bound on the objective, and the technique that proved it."""

    value: float
    """No solution of the whole problem is lower. Infinity says that there is no solution."""
    technique: str
