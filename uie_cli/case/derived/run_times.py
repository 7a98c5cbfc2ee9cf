"""Hours and dates of a plant's operation, in the case's steps."""

import re
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike, NDArray

from uie_cli.case.axes.clock import as_index, step_seconds, step_starts
from uie_cli.case.schema.frame import Time
from uie_cli.case.schema.plants import Maintenance

DAY_OF_YEAR = re.compile(r"\d\d-\d\d")
LEAP_YEAR = 2024


def steps_in(hours: ArrayLike, step_hours: float) -> NDArray[np.int64]:
    """Return a time in whole steps, rounded up. A step of 20 minutes may be written as 0.3333 hours."""
    return np.ceil(np.minimum(np.divide(hours, step_hours), 1e9).round(2)).astype(np.int64)


def is_yearly(date: str) -> bool:
    """Return whether a date is a month and a day, which come again in every year."""
    return bool(DAY_OF_YEAR.fullmatch(date))


def moment(date: str, *, is_end: bool = False) -> datetime:
    """Read a date, or a date and a time. One without a year is placed in LEAP_YEAR. Raises ValueError.

    With `is_end`, a date without a time means the end of that day.
    """
    parsed = datetime.fromisoformat(f"{LEAP_YEAR}-{date}" if is_yearly(date) else date)
    if parsed.tzinfo or not 1700 < parsed.year < 2200:
        raise ValueError(date)
    has_time = len(date) > len("2025-07-01")
    if is_end and not has_time:
        return parsed + timedelta(days=1)
    return parsed


def steps_under(period: Maintenance, time: Time, skips_leap_day: bool = False) -> NDArray[np.bool_]:
    """Return for each step of `time` whether a period of maintenance touches it, by local time."""
    seconds = step_starts(time, skips_leap_day)
    step_begins = as_index(seconds)
    step_ends = as_index(seconds + step_seconds(time) - 1)
    first = moment(period.start)
    last = moment(period.end, is_end=True)
    spans = [(first, last)]
    if is_yearly(period.start):
        years = range(step_begins[0].year - 1, step_ends[-1].year + 1)
        new_years_passed = 1 if last <= first else 0
        spans = [(_in_year(first, year), _in_year(last, year + new_years_passed)) for year in years]
    return np.any([(step_begins < end) & (step_ends >= start) for start, end in spans], axis=0)


def _in_year(day: datetime, year: int) -> datetime:
    """Move a day from LEAP_YEAR to another. Where that has no 29 February, it becomes 1 March."""
    return datetime(year + day.year - LEAP_YEAR, day.month, 1) + timedelta(day.day - 1)
