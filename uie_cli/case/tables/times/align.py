"""Rows with timestamps, averaged to the steps of a season."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, as_index, shown, start_of
from uie_cli.case.errors import listed
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.stamps import Periods

MOST_SLOTS = 40_000_000
FILL_FIX = "Mend the rows, or say how to fill gaps: 'fill: linear', 'previous', 'previous_day' or a number."


@dataclass(frozen=True)
class Aligned:
    values: NDArray[np.float64]
    rows: NDArray[np.intp]
    """A row behind each step."""
    begins: str | None
    """The day and time of the first step, where the table itself set it."""
    facts: list[str]
    warnings: list[tuple[str, str]]


def align(table: Table, periods: Periods, values: NDArray, fill: str | None, time: Time, own_start: bool) -> Aligned:
    """A year is matched by month, day and time, so that files of different years, or stitched years, fit together.

    With `own_start`, the rows begin the season wherever they lie in the year.
    """
    step, facts, warnings = max(round(time.step_hours * HOUR), 1), [], []
    window, start = step * time.steps, None if own_start else start_of(time)
    is_year, times, begins = window in (365 * DAY, 366 * DAY), periods.seconds + periods.shift, None
    covered = int(periods.length.sum())
    if start is None and not is_year:
        start, begins = int(times.min()), shown(times.min())[5:]
        if (span := int((times + periods.length).max()) - start) != window and covered != window:
            fix = "Set 'time.steps' and 'time.step_hours' to match, or pick the period with 'time.start'."
            raise table.refuse(
                f"covers {span / HOUR:g} h from {shown(start)}, but a season has {window / HOUR:g} h", fix
            )
    elif start is None:
        if covered > 368 * DAY:
            raise table.refuse(f"covers {covered / DAY:.0f} days", "Pick the year with 'time.start'.")
        years, counts = np.unique(as_index(times).year, return_counts=True)
        start = _new_year(int(years[counts.argmax()]))
    end = start + window
    if is_year:
        end = int((pd.Timestamp(start, unit="s") + pd.DateOffset(years=1)).timestamp())
    by_calendar = window <= 366 * DAY and begins is None
    if not by_calendar or covered > 366 * DAY or (covered > end - start and times.max() - times.min() < covered):
        inside = (times + periods.length > start) & (times < end)
        if inside.any() or not by_calendar or covered > 366 * DAY:
            periods = periods.where(inside)
    if not len(periods.rows):
        raise table.refuse(f"has no rows from {shown(start)} on", "Set 'time.start' to a time that it covers.")
    if by_calendar:
        leap = (
            window == 366 * DAY
            if is_year
            else bool(_is_leap_day(np.arange(start, end + DAY - 1, DAY).clip(max=end - 1)).any())
        )
        if not leap and (extra := _is_leap_day(periods.seconds)).any():
            periods = periods.where(~extra)
            warnings += [("its 29 February is left out", "To keep it, give the year 8784 hours.")] if is_year else []
        year = (365 + leap) * DAY
        position = (_in_year(periods.seconds, leap) + periods.shift - _in_year(np.array([start]), leap)) % year
        if is_year and position[0] % (year - DAY) > DAY:
            facts.append(f"matched by the calendar, from {shown(start)[5:10]} on")
    else:
        position, year = periods.seconds + periods.shift - start, 0
    fine, source = _spread(table, periods, values, position, step, window, year)
    if np.isnan(fine).any():
        if fill is None or np.isnan(fine).all():
            raise _gap_error(table, fine, source, start, window // len(fine))
        facts.append(f"gaps of {np.isnan(fine).mean() * window / HOUR:g} h filled ({fill})")
        fine = filled(fine, fill, max(1, len(fine) * DAY // window))
    if (usual := int(np.median(periods.length))) != step:
        facts.append(
            f"rows of {usual / 60:g} min {'averaged' if usual < step else 'repeated'} to steps of {step / 60:g} min"
        )
    steps = fine.reshape(time.steps, -1).mean(axis=1)
    return Aligned(steps, source.reshape(time.steps, -1).max(axis=1).clip(min=0), begins, facts, warnings)


def filled(values: NDArray, how: str, per_day: int) -> NDArray:
    """A gap at either end takes the nearest value."""
    series = pd.Series(values)
    if how == "previous_day":
        by_time = series.groupby(np.arange(len(values)) % per_day)
        series = by_time.ffill().fillna(by_time.bfill())
    elif how == "previous":
        series = series.ffill()
    elif how != "linear":
        series = series.fillna(float(how))
    return series.interpolate(limit_direction="both").to_numpy()


def _new_year(year: int) -> int:
    return int(np.datetime64(f"{year:04}-01-01", "s").astype(np.int64))


def _is_leap_day(seconds: Seconds) -> NDArray[np.bool_]:
    index = as_index(seconds)
    return np.asarray((index.month == 2) & (index.day == 29))


def _in_year(seconds: Seconds, leap: bool) -> Seconds:
    index = as_index(seconds)
    before = np.cumsum([0, 31, 28 + leap, 31, 30, 31, 30, 31, 31, 30, 31, 30])
    return (before[index.month - 1] + np.asarray(index.day) - 1) * DAY + seconds % DAY


def _spread(
    table: Table, periods: Periods, values: NDArray, position: Seconds, step: int, window: int, year: int
) -> tuple[NDArray, NDArray]:
    """The value and the row in each slot of a grid that both the rows and the steps fit."""
    slot = int(np.gcd.reduce(np.r_[step, periods.length, position]))
    if max(window, periods.length.sum()) // slot > MOST_SLOTS or slot * 60 < periods.length.min() <= step:
        odd = periods.rows[np.argmax(position % periods.length != 0)]
        raise table.refuse("its times are not evenly spaced", "Mend them, or add 'time: none' for rows in order.", odd)
    counts = periods.length // slot
    rows = np.repeat(periods.rows, counts)
    slots = np.repeat(position // slot - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    slots = slots % (year // slot) if year else slots
    inside = (slots >= 0) & (slots < window // slot)
    rows, slots, source = rows[inside], slots[inside], np.full(window // slot, -1)
    source[slots[::-1]] = rows[::-1]
    if len(again := np.flatnonzero(source[slots] != rows)):
        fix = "Keep one of the two, tell them apart in a 'region' or 'year' column, or give the 'zone' of the times."
        first = table.lines[source[slots[again[0]]]]
        raise table.refuse(f"this row is for the same time as line {first}", fix, rows[again[0]])
    return np.where(source >= 0, values[source], np.nan), source


def _gap_error(table: Table, fine: NDArray, source: NDArray, start: int, slot: int) -> Exception:
    edges = np.flatnonzero(np.diff(np.r_[0, np.isnan(fine), 0]))
    gaps, line = [], None
    for first, end in edges.reshape(-1, 2):
        rows, earlier = source[first:end][source[first:end] >= 0], source[:first][-1:]
        if len(rows):
            lines = sorted({table.lines[rows[0]], table.lines[rows[-1]]})
            where = f"line{'s' * (len(lines) - 1)} {' to '.join(map(str, lines))}"
        else:
            rows, where = earlier, f"no row after line {table.lines[earlier[0]]}" if len(earlier) else "no row"
        line = rows[0] if line is None and len(rows) else line
        gaps.append(f"{(end - first) * slot / HOUR:g} h from {shown(start + first * slot)} ({where})")
    return table.refuse(f"has no values for {listed(gaps, 4)}", FILL_FIX, line)
