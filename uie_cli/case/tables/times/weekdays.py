"""A series of another year, moved by a few days so that its weekdays are the case's."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, as_index, is_leap_day, shown, weekday_of
from uie_cli.case.tables.times.periods import Periods
from uie_cli.case.tables.times.window import ABOUT_A_YEAR, Window

NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
CANNOT = "its weekdays are not those of 'time.start', which the case follows"
WEEKEND_SHARE = 0.9
"""A load has a weekend if on two days in a row it is below this share of that on each other day."""


def on_case_weekdays(periods: Periods, window: Window) -> Periods:
    """Give each day of the window the rows of the table's nearest day with the same weekday, or warn that it cannot."""
    first = int(periods.starts.min())
    fix = f"Set 'time.start' to a date in {as_index(np.array([first + int(periods.length.sum()) // 2])).year[0]}."
    lies_partly_inside = first < window.end - 7 * DAY and window.start + 7 * DAY < first + int(periods.length.sum())
    if lies_partly_inside:
        fix = f"Set 'time.start' to {shown(first + HOUR)[:10]}, so that the file covers the season."
    if not window.is_by_calendar or periods.length.max() > DAY:
        return periods
    wanted = np.arange(window.start // DAY, (window.end - 1) // DAY + 1)
    wanted = wanted if window.has_leap_day else wanted[~is_leap_day(wanted * DAY)]
    days, day = np.unique(periods.starts // DAY, return_inverse=True)
    covered = np.bincount(day, periods.length)
    # Where a date comes twice, as at both ends of a file in UTC, the fuller day stands for it.
    by_date = dict(zip(_dates(days)[order := np.argsort(covered, kind="stable")], days[order], strict=True))
    pairs = [
        (int(own), int(by_date[date])) for own, date in zip(wanted, _dates(wanted), strict=True) if date in by_date
    ]
    if all((own - theirs) % 7 == 0 for own, theirs in pairs):
        return periods
    whole = set(days[covered >= DAY].tolist())
    taken = {own: _same_weekday(own, theirs, whole) for own, theirs in pairs}
    if None in taken.values() or np.ptp(days) * DAY > ABOUT_A_YEAR:
        return replace(periods, warnings=[*periods.warnings, (CANNOT, fix)])
    rows_of = pd.Series(day).groupby(days[day]).indices
    parts = [rows_of[theirs] for theirs in taken.values()]
    moved = periods.where(np.concatenate(parts))
    seconds = np.repeat(list(taken), [len(part) for part in parts]) * DAY + moved.starts % DAY
    message = "is from another year, and was moved by a few days to keep its weekdays"
    if lies_partly_inside:
        message = "covers only part of the season, so the rest is from another year and was moved by a few days"
    note = (message, f"Holidays move with it. To leave it as it is: {fix[0].lower()}{fix[1:]}")
    moved = replace(moved, seconds=seconds, shift=np.zeros_like(seconds), warnings=[*periods.warnings, note])
    return moved.within(window.start, window.end)


def weekend_of(values: NDArray, days: NDArray) -> str | None:
    """Return the two days of the week on which a load is clearly lowest, unless they include no working day."""
    counts = np.bincount(weekday_of(days), minlength=7)
    if counts.min() == 0:
        return None
    means = np.bincount(weekday_of(days), values) / counts
    low, next_low, third = np.argsort(means)[:3]
    if (
        means[next_low] >= WEEKEND_SHARE * means[third]
        or (low - next_low) % 7 not in (1, 6)
        or {low, next_low} == {5, 6}
    ):
        return None
    first = low if (next_low - low) % 7 == 1 else next_low
    return f"{NAMES[first]} and {NAMES[(first + 1) % 7]}"


def _dates(days: NDArray) -> NDArray:
    index = as_index(days * DAY)
    return np.asarray(index.month * 100 + index.day)


def _same_weekday(own: int, theirs: int, whole: set[int]) -> int | None:
    ahead = (own - theirs + 3) % 7 - 3
    return next((theirs + k for k in sorted((ahead, ahead - 7, ahead + 7), key=abs) if theirs + k in whole), None)
