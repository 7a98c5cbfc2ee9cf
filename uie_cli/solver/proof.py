"""The one type that raises a search's bound. The import rules let only bounds/ and benders/ make one."""

from typing import NamedTuple


class Bound(NamedTuple):
    value: float
    """No solution of the whole problem is lower. Infinity says that there is none."""
    technique: str
