"""A series of another year, moved by a few days so that its weekdays are the case's."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, as_index, is_leap_day, shown, weekday_of
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.times.periods import Periods
from uie_cli.case.tables.times.window import ABOUT_A_YEAR, Window

NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
CANNOT = "its weekdays are not those of 'time.start', which the case follows"
WEEKEND_SHARE = 0.9
"""A load has a weekend if on two days in a row it is below this share of that on each other day."""


def on_case_weekdays(periods: Periods, window: Window) -> Periods:
    """Give each day of the window the rows of the table's nearest day with the same weekday, or warn that it cannot."""
    if not window.is_by_calendar or periods.length.max() > DAY:
        return periods
    file_days, day_of_period = np.unique(periods.starts // DAY, return_inverse=True)
    covered = np.bincount(day_of_period, periods.length)
    same_date = _days_with_same_date(window, file_days, covered)
    if all((case_day - file_day) % 7 == 0 for case_day, file_day in same_date.items()):
        return periods

    message, fix = _reason_for_moving(periods, window)
    whole_days = set(file_days[covered >= DAY].tolist())
    taken = {case_day: _same_weekday(case_day, file_day, whole_days) for case_day, file_day in same_date.items()}
    if None in taken.values() or np.ptp(file_days) * DAY > ABOUT_A_YEAR:
        return replace(periods, warnings=[*periods.warnings, (CANNOT, fix)])
    periods_by_file_day = pd.Series(day_of_period).groupby(file_days[day_of_period]).indices
    periods_by_case_day = [periods_by_file_day[file_day] for file_day in taken.values()]
    moved = periods.where(np.concatenate(periods_by_case_day))
    case_days = np.repeat(list(taken), [len(positions) for positions in periods_by_case_day])
    seconds = case_days * DAY + moved.starts % DAY
    note = (message, f"Holidays move with it. To leave it as it is: {fix[0].lower()}{fix[1:]}")
    moved = replace(moved, seconds=seconds, shift=np.zeros_like(seconds), warnings=[*periods.warnings, note])
    return moved.within(window.start, window.end)


def _days_with_same_date(window: Window, file_days: NDArray, covered: NDArray) -> dict[int, int]:
    """Return for each day of the window the one of `file_days` with the same month and day, if there is one.

    Days count from 1970. `covered` has the seconds that the rows cover of each of the file's days.
    """
    case_days = np.arange(window.start // DAY, (window.end - 1) // DAY + 1)
    if not window.has_leap_day:
        case_days = case_days[~is_leap_day(case_days * DAY)]
    # Where a date comes twice, as at both ends of a file in UTC, the fuller day stands for it.
    fullest_last = file_days[np.argsort(covered, kind="stable")]
    by_date = dict(zip(_dates(fullest_last), fullest_last, strict=True))
    dated_days = zip(case_days, _dates(case_days), strict=True)
    return {int(day): int(by_date[date]) for day, date in dated_days if date in by_date}


def _reason_for_moving(periods: Periods, window: Window) -> Note:
    """Say why a series is moved to other days, and which start of the case would spare it that."""
    first = int(periods.starts.min())
    duration = int(periods.length.sum())
    lies_partly_inside = first < window.end - 7 * DAY and window.start + 7 * DAY < first + duration
    if lies_partly_inside:
        message = "covers only part of the season, so the rest is from another year and was moved by a few days"
        return message, f"Set 'time.start' to {shown(first + HOUR)[:10]}, so that the file covers the season."
    year = as_index(np.array([first + duration // 2])).year[0]
    message = "is from another year, and was moved by a few days to keep its weekdays"
    return message, f"Set 'time.start' to a date in {year}."


def weekend_of(values: NDArray, days: NDArray) -> str | None:
    """Return the two days of the week on which a load is clearly lowest, unless they include no working day.

    `days` has the day since 1970 of each of the `values`.
    """
    counts = np.bincount(weekday_of(days), minlength=7)
    if counts.min() == 0:
        return None
    means = np.bincount(weekday_of(days), values) / counts
    low, next_low, third = np.argsort(means)[:3]
    is_slight = means[next_low] >= WEEKEND_SHARE * means[third]
    are_neighbours = (low - next_low) % 7 in (1, 6)
    are_saturday_and_sunday = {low, next_low} == {5, 6}
    if is_slight or not are_neighbours or are_saturday_and_sunday:
        return None
    first = low if (next_low - low) % 7 == 1 else next_low
    return f"{NAMES[first]} and {NAMES[(first + 1) % 7]}"


def _dates(days: NDArray) -> NDArray:
    """Return days since 1970 as their month and day in one number, such as 1231."""
    index = as_index(days * DAY)
    return np.asarray(index.month * 100 + index.day)


def _same_weekday(case_day: int, file_day: int, whole_days: set[int]) -> int | None:
    """Return the one of `whole_days` nearest to `file_day` that has the weekday of `case_day`, if one is near."""
    nearest_move = (case_day - file_day + 3) % 7 - 3  # from -3 to 3 days
    for move in sorted((nearest_move, nearest_move - 7, nearest_move + 7), key=abs):
        if file_day + move in whole_days:
            return file_day + move
    return None
