"""Which steps lie in a tariff's months and times of use."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, as_index, step_seconds, step_starts, weekday_of
from uie_cli.case.axes.grid import Grid
from uie_cli.case.values.forms import MINUTES, minutes_of

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
NAME = "|".join(MONTHS)
RANGE = re.compile(rf"(?i)\s*({NAME})[a-z]*(?:\s*[-\u2013]\s*({NAME})[a-z]*)?\b(.*)")
HOLIDAY = re.compile(r"(\d{4}-)?(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])")
SECONDS_BETWEEN_MOMENTS = 300
SUNDAY = 6
Times = NDArray[np.bool_]
"""Over the months, the days of the week from Monday, and the minutes of a day."""


def times_of(entries: list[str] | None) -> Times | None:
    """Return the times that entries such as 'Jun-Sep Mon-Fri 12:00-18:00' cover, or None if one is no time.

    None in place of the entries covers all times.
    """
    times = np.full((12, 7, MINUTES), entries is None)
    for entry in entries or ():
        months = np.arange(12)
        rest = entry
        if match := RANGE.fullmatch(entry):
            first_name, last_name, rest = match.groups()
            first = MONTHS.index(first_name.title())
            last = MONTHS.index((last_name or first_name).title())
            months = (first + np.arange((last - first) % 12 + 1)) % 12
            if not rest.strip():
                times[months] = True
                continue
        week = minutes_of(rest)
        if week is None:
            return None
        times[months] |= week
    return times


@dataclass(frozen=True)
class Calendar:
    """The month, the weekday and the minute of the day, each from 0, over (step, moment within the step)."""

    month: NDArray[np.integer]
    weekday: NDArray[np.integer]
    minute: NDArray[np.integer]

    @classmethod
    def of(cls, grid: Grid, holidays: list[str] | None = None) -> "Calendar":
        """Return the calendar of a grid's steps. `holidays`, given as 07-04 or 2024-07-04, count as Sundays."""
        seconds = step_seconds(grid.time)
        count = max(1, seconds // SECONDS_BETWEEN_MOMENTS)
        moments = step_starts(grid.time, grid.skips_leap_day)[:, None] + np.arange(count) * seconds // count
        days, day_of_moment = np.unique(moments // DAY, return_inverse=True)
        dates = as_index(days * DAY)
        is_holiday = dates.strftime("%m-%d").isin(holidays or []) | dates.strftime("%Y-%m-%d").isin(holidays or [])
        weekday = np.where(is_holiday, SUNDAY, weekday_of(days))
        day_of_moment = day_of_moment.reshape(moments.shape)
        return cls(dates.month.to_numpy()[day_of_moment] - 1, weekday[day_of_moment], moments % DAY // 60)

    @property
    def step_month(self) -> NDArray[np.integer]:
        """Return the month, from 0, of the middle of each step."""
        return self.month[:, self.month.shape[1] // 2]

    def share(self, times: Times) -> NDArray[np.float64]:
        """Return how much of each step lies in these times."""
        return times[self.month, self.weekday, self.minute].mean(axis=1)
