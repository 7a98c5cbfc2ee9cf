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
Times = NDArray[np.bool_]
"""Over the months, the days of the week from Monday, and the minutes of a day."""


def times_of(entries: list[str] | None) -> Times | None:
    """Return the times that entries such as 'Jun-Sep Mon-Fri 12:00-18:00' cover, or None if one is no time."""
    times = np.full((12, 7, MINUTES), entries is None)
    for entry in entries or ():
        months, rest = np.arange(12), entry
        if found := RANGE.fullmatch(entry):
            first, last = (MONTHS.index((name or found[1]).title()) for name in found.groups()[:2])
            months, rest = (first + np.arange((last - first) % 12 + 1)) % 12, found[3]
        if (week := minutes_of(rest) if rest.strip() or not found else True) is None:
            return None
        times[months] |= week
    return times


@dataclass(frozen=True)
class Calendar:
    """The month, weekday and minute of the day, over the steps and some moments within each."""

    month: NDArray[np.integer]
    weekday: NDArray[np.integer]
    minute: NDArray[np.integer]

    @classmethod
    def of(cls, grid: Grid, holidays: list[str] | None = None) -> "Calendar":
        seconds = step_seconds(grid.time)
        count = max(1, seconds // 300)
        moments = step_starts(grid.time, grid.skips_leap_day)[:, None] + np.arange(count) * seconds // count
        days, of_moment = np.unique(moments // DAY, return_inverse=True)
        dates, weekday = as_index(days * DAY), weekday_of(days)
        weekday[dates.strftime("%m-%d").isin(holidays or []) | dates.strftime("%Y-%m-%d").isin(holidays or [])] = 6
        of_moment = of_moment.reshape(moments.shape)
        return cls(dates.month.to_numpy()[of_moment] - 1, weekday[of_moment], moments % DAY // 60)

    @property
    def step_month(self) -> NDArray[np.integer]:
        """Return the month, from 0, of the middle of each step."""
        return self.month[:, self.month.shape[1] // 2]

    def share(self, times: Times) -> NDArray[np.float64]:
        """Return how much of each step lies in these times."""
        return times[self.month, self.weekday, self.minute].mean(axis=1)
