"""The stretch of time that a season covers, and the rows that belong to it."""

from dataclasses import dataclass

import numpy as np

from uie_cli.case.axes.clock import DAY, HOUR, as_index, is_leap_day, shown, start_of, step_seconds, years_later
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.periods import Periods

ABOUT_A_YEAR = 400 * DAY
"""A file up to this long holds one year, which may stand for any other."""


@dataclass(frozen=True)
class Window:
    """The stretch of time that a season covers, in seconds."""

    start: int
    length: int
    is_own: bool
    """Whether the table sets the start, and not the case."""

    @property
    def is_year(self) -> bool:
        """Tell whether the season lasts exactly a year, with or without 29 February."""
        return self.length in (365 * DAY, 366 * DAY)

    @property
    def end(self) -> int:
        """Return when the season ends. A year ends on the date on which it began, whatever its length."""
        return years_later(self.start, 1) if self.is_year else self.start + self.length

    @property
    def is_by_calendar(self) -> bool:
        """Tell whether rows are matched by month, day and time, whatever their year."""
        return self.length <= 366 * DAY and not self.is_own

    @property
    def has_leap_day(self) -> bool:
        """Tell whether the season has steps for 29 February."""
        if self.is_year:
            return self.length == 366 * DAY
        time_in_each_day = np.arange(self.start, self.end + DAY - 1, DAY).clip(max=self.end - 1)
        return bool(is_leap_day(time_in_each_day).any())


def window_of(table: Table, periods: Periods, time: Time, own_start: bool) -> Window:
    """Return where the season lies: at `time.start`, on the table's calendar year, or from the table's first row.

    With `own_start`, `time.start` does not apply to this series.
    """
    length = step_seconds(time) * time.steps
    case_start = None if own_start else start_of(time)
    if case_start is not None:
        return Window(case_start, length, is_own=False)
    covered = int(periods.length.sum())
    if length not in (365 * DAY, 366 * DAY):
        start = int(periods.starts.min())
        span = int((periods.starts + periods.length).max()) - start
        if length not in (span, covered):
            message = f"covers {span / HOUR:g} h from {shown(start)}, but a season has {length / HOUR:g} h"
            fix = "Set 'time.steps' and 'time.step_hours' to match, or pick the period with 'time.start'."
            raise table.refuse(message, fix)
        return Window(start, length, is_own=True)
    year = _fullest_year(periods)
    if covered > 368 * DAY:
        fix = f"Pick the year with 'time.start', such as {year}-01-01."
        raise table.refuse(f"covers {covered / DAY:.0f} days", fix)
    new_year = int(np.datetime64(f"{year:04}-01-01", "s").astype(np.int64))
    return Window(new_year, length, is_own=False)


def _fullest_year(periods: Periods) -> int:
    """Return the calendar year of which the periods cover most. Of several whole years, that is the first."""
    middles = periods.starts + periods.length // 2
    years, year_of_period = np.unique(as_index(middles).year, return_inverse=True)
    covered = np.bincount(year_of_period, periods.length)
    return int(years[np.minimum(covered, 365 * DAY).argmax()])


def cut_to(table: Table, periods: Periods, window: Window) -> Periods:
    """Return the rows of the window from a long file, and one year's rows from a file that runs a little past it."""
    first = int(periods.starts.min())
    last = int((periods.starts + periods.length).max())
    is_long = last - first > ABOUT_A_YEAR
    if not window.is_by_calendar or (is_long and periods.length.sum() > 366 * DAY):
        kept = periods.within(window.start, window.end)
    elif not is_long and last > years_later(first, 1):
        start = window.start
        if not first <= start < window.end <= last:
            start = years_later(start, round((first - start) / (365.25 * DAY)))
        start = min(max(start, first), years_later(last, -1))
        kept = periods.within(start, years_later(start, 1))
    else:
        kept = periods
    if not len(kept.rows):
        fix = f"Set 'time.start' to a time that it covers, from {shown(first)} on."
        raise table.refuse(f"has no rows from {shown(window.start)} on", fix)
    return kept
