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
    is_weekly = steps.min() < 28 * DAY and not (steps % steps.min()).any() and np.median(steps) == steps.min()
    return bool(days.is_month_start.all() or days.is_month_end.all() or not (is_weekly or np.ptp(steps) == 0))


def _refuse_total(table: Table, stamps: Stamps, rows: NDArray, doubled: NDArray) -> None:
    """Refuse one of two rows with the same start if its period covers those of all the others."""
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
    warnings: list[Note] = []
    index = as_index(days)
    if len(again := np.flatnonzero(np.diff(days) == 0)):
        _refuse_total(table, stamps, rows, rows[again[0] : again[0] + 2])
        message = f"this row is for the same time as line {table.lines[rows[again[0]]]}"
        raise table.refuse(message, "Keep one of the two, or add them up.", rows[again[0] + 1])
    if source.cumulative:
        starts = ends = _readings(table, stamps, rows, days, source)
        fact = "readings"
    elif stamps.until is not None:
        starts, ends, fact = days, _ends(table, rows, days, stamps.until[rows]), "periods from and to"
    elif _are_quarters(table, stamps):
        starts, ends, fact = days, as_seconds(index + pd.DateOffset(months=3)), "whole quarters"
    elif stamps.are_months or index.is_month_start.all() or index.is_month_end.all():
        starts, ends = _months(stamps, index, source)
        fact = "whole months"
    elif counted := periods_by_days(table, rows, days, source.stamps == "end" if source.stamps else stamps.are_ends):
        starts, ends, fact = counted
    else:
        by_end = _are_ends(table, stamps, source)
        edges = _with_open_end(days + DAY * by_end, by_end, warnings)
        starts, ends, fact = (
            edges[:-1],
            edges[1:],
            f"each date is the {'last' if by_end else 'first'} day of its period",
        )
        if len(long := np.flatnonzero(ends - starts > 1.75 * np.median(ends - starts))):
            message = f"line {table.lines[rows[long[0]]]} is taken to cover {(ends - starts)[long[0]] // DAY} days"
            warnings.append((message, "If a bill is missing beside it, add a row with its date and no value."))
    return Periods(rows, starts, np.zeros_like(starts), ends - starts, facts=[fact], warnings=warnings)


def _are_quarters(table: Table, stamps: Stamps) -> bool:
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
    return days + DAY * bool(as_index(days).is_month_end.all())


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
    """Return the months, or the quarters or years, that dates on the first or the last of a month stand for."""
    steps = np.diff(index.year * 12 + index.month)
    months = pd.DateOffset(months=int(np.gcd.reduce(steps)) if len(steps) else 1)
    if not stamps.are_months and index.is_month_end.all():
        index, are_ends = index + pd.Timedelta(days=1), source.stamps != "start"
    else:
        are_ends = not stamps.are_months and (source.stamps == "end" if source.stamps else bool(stamps.are_ends))
    return (
        (as_seconds(index - months), as_seconds(index)) if are_ends else (as_seconds(index), as_seconds(index + months))
    )


def _are_ends(table: Table, stamps: Stamps, source: Source) -> bool:
    if source.stamps is None and stamps.are_ends is None:
        fix = "Settle it with 'stamps: start' or 'stamps: end'. The date of a reading or a bill is usually the end."
        raise table.refuse("each date may be the first day of its period or the last", fix)
    return source.stamps == "end" if source.stamps else bool(stamps.are_ends)


def _with_open_end(edges: Seconds, is_first: bool, warnings: list[Note]) -> Seconds:
    """Add the end of the last period, or the start of the first, which the table does not give.

    Meters are read at the same times each year, so the period a year away is the best guide.
    """
    sign = -1 if is_first else 1
    inward = edges[::sign]
    lengths, year_away = abs(np.diff(inward)), years_later(int(inward[-1]), -sign)
    usual, twin = int(np.median(lengths)) // DAY * DAY, int(abs(inward[:-1] - year_away).argmin())
    to_full_year = sign * (years_later(int(inward[0]), sign) - int(inward[-1]))
    if abs(inward[twin] - year_away) <= NEARLY:
        length = int(lengths[twin])
    else:
        length = to_full_year if abs(to_full_year - usual) <= max(NEARLY, usual / 4) and to_full_year > 0 else usual
    which, edge = ("first", "start") if is_first else ("last", "end")
    message = f"its {which} period, at {shown(inward[-1] - DAY * is_first)[:10]}, is taken to last {length // DAY} days"
    warnings.append((f"{message}, as it has no {edge}", "To settle it, give the periods columns 'from' and 'to'."))
    return np.r_[inward, inward[-1] + sign * length][::sign]
