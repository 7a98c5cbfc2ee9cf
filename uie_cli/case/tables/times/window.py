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
    start: int
    length: int
    is_own: bool
    """Whether the table sets the start, and not the case."""

    @property
    def is_year(self) -> bool:
        return self.length in (365 * DAY, 366 * DAY)

    @property
    def end(self) -> int:
        return years_later(self.start, 1) if self.is_year else self.start + self.length

    @property
    def is_by_calendar(self) -> bool:
        """Tell whether rows are matched by month, day and time, whatever their year."""
        return self.length <= 366 * DAY and not self.is_own

    @property
    def has_leap_day(self) -> bool:
        if self.is_year:
            return self.length == 366 * DAY
        return bool(is_leap_day(np.arange(self.start, self.end + DAY - 1, DAY).clip(max=self.end - 1)).any())


def window_of(table: Table, periods: Periods, time: Time, own_start: bool) -> Window:
    """Return where the season lies: at `time.start`, on the table's calendar year, or from the table's first row."""
    length, covered, starts = step_seconds(time) * time.steps, int(periods.length.sum()), periods.starts
    if not own_start and (start := start_of(time)) is not None:
        return Window(start, length, False)
    if length not in (365 * DAY, 366 * DAY):
        start = int(starts.min())
        if (span := int((starts + periods.length).max()) - start) != length and covered != length:
            fix = "Set 'time.steps' and 'time.step_hours' to match, or pick the period with 'time.start'."
            raise table.refuse(
                f"covers {span / HOUR:g} h from {shown(start)}, but a season has {length / HOUR:g} h", fix
            )
        return Window(start, length, True)
    years, which = np.unique(as_index(starts + periods.length // 2).year, return_inverse=True)
    year = int(years[np.minimum(np.bincount(which, periods.length), 365 * DAY).argmax()])
    if covered > 368 * DAY:
        fix = f"Pick the year with 'time.start', such as {year}-01-01."
        raise table.refuse(f"covers {covered / DAY:.0f} days", fix)
    return Window(int(np.datetime64(f"{year:04}-01-01", "s").astype(np.int64)), length, False)


def cut_to(table: Table, periods: Periods, window: Window) -> Periods:
    """Return the rows of the window from a long file, and one year's rows from a file that runs a little past it."""
    first, last = int(periods.starts.min()), int((periods.starts + periods.length).max())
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
