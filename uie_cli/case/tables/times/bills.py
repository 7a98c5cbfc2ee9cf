"""Periods of weeks or months, which need not be equally long."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, Seconds, as_index, as_seconds, shown, years_later
from uie_cli.case.tables.cells.months import match_quarter
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.bill_days import periods_by_days
from uie_cli.case.tables.times.periods import Periods
from uie_cli.case.tables.times.stamps import Stamps

NEARLY = 7 * DAY
"""By how much the day of a reading may differ from one year to the next."""


def are_bills(stamps: Stamps, rows: NDArray) -> bool:
    """Tell whether rows stand for months, or for periods of several days and unequal length."""
    if stamps.are_months:
        return True
    if stamps.until is not None:
        return bool((stamps.until[rows] - stamps.seconds[rows] > DAY).any())
    steps = np.diff(np.unique(stamps.seconds[rows]))
    if not stamps.has_dates or not len(steps) or np.median(steps) < 5 * DAY:
        return False
    days = as_index(_midnights(stamps, rows))
    if days.is_month_start.all() or days.is_month_end.all():
        return True
    shortest = steps.min()
    are_weeks_with_gaps = shortest < 28 * DAY and not (steps % shortest).any() and np.median(steps) == shortest
    are_equal = np.ptp(steps) == 0
    return not (are_weeks_with_gaps or are_equal)


def _refuse_total(table: Table, stamps: Stamps, rows: NDArray, doubled: NDArray) -> None:
    """Refuse one of the `doubled` rows, which have the same start, if its period covers those of all other `rows`."""
    if stamps.until is None or len(rows) < 3:
        return
    for row in doubled:
        others = rows[rows != row]
        if stamps.seconds[row] <= stamps.seconds[others].min() and stamps.until[row] >= stamps.until[others].max():
            raise table.refuse("this row covers the periods of all the others, as a total does", "Delete it.", row)


def bill_periods(table: Table, stamps: Stamps, rows: NDArray, source: Source) -> Periods:
    """Return the days that each bill covers. For a meter's totals, return when each was read."""
    rows = rows[np.argsort(stamps.seconds[rows], kind="stable")]
    days = _midnights(stamps, rows)
    index = as_index(days)
    doubled = np.flatnonzero(np.diff(days) == 0)
    if len(doubled):
        pair = rows[doubled[0] : doubled[0] + 2]
        _refuse_total(table, stamps, rows, pair)
        message = f"this row is for the same time as line {table.lines[pair[0]]}"
        raise table.refuse(message, "Keep one of the two, or add them up.", pair[1])

    are_ends = source.stamps == "end" if source.stamps else stamps.are_ends
    warnings: list[Note] = []
    if source.cumulative:
        starts = ends = _readings(table, stamps, rows, days, source)
        fact = "readings"
    elif stamps.until is not None:
        starts = days
        ends = _ends(table, rows, days, stamps.until[rows])
        fact = "periods from and to"
    elif _are_quarters(table, stamps):
        starts = days
        ends = as_seconds(index + pd.DateOffset(months=3))
        fact = "whole quarters"
    elif stamps.are_months or index.is_month_start.all() or index.is_month_end.all():
        starts, ends = _months(stamps, index, source)
        fact = "whole months"
    elif counted := periods_by_days(table, rows, days, are_ends):
        starts, ends, fact = counted
    elif are_ends is None:
        fix = "Settle it with 'stamps: start' or 'stamps: end'. The date of a reading or a bill is usually the end."
        raise table.refuse("each date may be the first day of its period or the last", fix)
    else:
        edges, open_end_note = _with_open_end(days + DAY if are_ends else days, lacks_start=are_ends)
        starts = edges[:-1]
        ends = edges[1:]
        fact = f"each date is the {'last' if are_ends else 'first'} day of its period"
        warnings = [open_end_note, *_long_bill_note(table, rows, ends - starts)]
    return Periods(rows, starts, np.zeros_like(starts), ends - starts, facts=[fact], warnings=warnings)


def _long_bill_note(table: Table, rows: NDArray, lengths: Seconds) -> list[Note]:
    """Return a warning for the first of the `rows` whose period is so long that a bill may be missing beside it."""
    long = np.flatnonzero(lengths > 1.75 * np.median(lengths))
    if not len(long):
        return []
    message = f"line {table.lines[rows[long[0]]]} is taken to cover {lengths[long[0]] // DAY} days"
    return [(message, "If a bill is missing beside it, add a row with its date and no value.")]


def _are_quarters(table: Table, stamps: Stamps) -> bool:
    """Tell whether each row names a quarter, such as Q2 2023."""
    return stamps.are_months and all(map(match_quarter, table.cells(stamps.columns[0])))


def _midnights(stamps: Stamps, rows: NDArray) -> Seconds:
    """Return the day of each row. A time with an offset may be a midnight of another zone."""
    return (stamps.seconds[rows] + (0 if stamps.offsets is None else DAY // 4)) // DAY * DAY


def _readings(table: Table, stamps: Stamps, rows: NDArray, days: Seconds, source: Source) -> Seconds:
    """Return when a meter was read: at the end of the day if all are the last of a month, and else at its start."""
    if stamps.are_months and source.stamps is None:
        fix = "Say when with 'stamps: start' or 'stamps: end'."
        raise table.refuse("its totals may have been read at the start of each month or at its end", fix)
    if stamps.are_months and source.stamps == "end":
        return as_seconds(as_index(days) + pd.DateOffset(months=3 if _are_quarters(table, stamps) else 1))
    days = days if stamps.until is None else stamps.until[rows]
    return days + DAY if as_index(days).is_month_end.all() else days


def _ends(table: Table, rows: NDArray, starts: Seconds, until: Seconds) -> Seconds:
    """Return when each period ends. Its last date is part of it, unless the next period begins on that date.

    A period that no other follows is read like the nearest one that has a successor.
    """
    to_next_start = starts[1:] - until[:-1]
    followed = np.flatnonzero(np.isin(to_next_start, (0, DAY)))
    if len(followed):
        includes_last_date = np.interp(np.arange(len(until)), followed, to_next_start[followed]) >= DAY / 2
        ends = np.where(includes_last_date, until + DAY, until)
    elif len(until) == 1 and as_index(until).day[0] == as_index(starts).day[0]:
        ends = until
    else:
        ends = until + DAY
    if len(bad := np.flatnonzero(ends <= starts)):
        raise table.refuse("this row's period ends before it begins", "Mend its dates.", rows[bad[0]])
    return ends


def _months(stamps: Stamps, index: pd.DatetimeIndex, source: Source) -> tuple[Seconds, Seconds]:
    """Return the starts and ends of the months, quarters or years that the dates in `index` stand for.

    Each date is the first or the last of a month.
    """
    months_apart = np.diff(index.year * 12 + index.month)
    length = pd.DateOffset(months=int(np.gcd.reduce(months_apart)) if len(months_apart) else 1)
    if stamps.are_months:
        are_ends = False
    elif index.is_month_end.all():
        index = index + pd.Timedelta(days=1)
        are_ends = source.stamps != "start"
    else:
        are_ends = source.stamps == "end" if source.stamps else bool(stamps.are_ends)
    if are_ends:
        return as_seconds(index - length), as_seconds(index)
    return as_seconds(index), as_seconds(index + length)


def _with_open_end(edges: Seconds, lacks_start: bool) -> tuple[Seconds, Note]:
    """Add to the `edges` between periods the start of the first if `lacks_start`, and else the end of the last.

    Return also a warning that it is a guess. Meters are read at the same times each year, so the period a year away
    is the best guide.
    """
    direction = -1 if lacks_start else 1
    towards_open_end = edges[::direction]
    open_edge = int(towards_open_end[-1])
    lengths = abs(np.diff(towards_open_end))
    usual = int(np.median(lengths)) // DAY * DAY
    distance_from_year_away = abs(towards_open_end[:-1] - years_later(open_edge, -direction))
    to_full_year = direction * (years_later(int(towards_open_end[0]), direction) - open_edge)
    if distance_from_year_away.min() <= NEARLY:
        length = int(lengths[distance_from_year_away.argmin()])
    elif to_full_year > 0 and abs(to_full_year - usual) <= max(NEARLY, usual / 4):
        length = to_full_year
    else:
        length = usual

    duration = f"is taken to last {length // DAY} days"
    if lacks_start:
        message = f"its first period, at {shown(open_edge - DAY)[:10]}, {duration}, as it has no start"
    else:
        message = f"its last period, at {shown(open_edge)[:10]}, {duration}, as it has no end"
    all_edges = np.r_[towards_open_end, open_edge + direction * length][::direction]
    return all_edges, (message, "To settle it, give the periods columns 'from' and 'to'.")
