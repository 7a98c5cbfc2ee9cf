"""One series with timestamps, taken through the stages from its rows to the steps of a season."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, shown, start_of
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.quantities.unit import Unit
from uie_cli.case.tables.select import stacked_error, stacking_columns
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.align import Aligned, align
from uie_cli.case.tables.times.bills import are_bills, bill_periods
from uie_cli.case.tables.times.meter import consumption, looks_like_total, total_note
from uie_cli.case.tables.times.periods import Periods, periods_of
from uie_cli.case.tables.times.stamps import Stamps
from uie_cli.case.tables.times.weekdays import CANNOT, on_case_weekdays
from uie_cli.case.tables.times.window import Window, cut_to, window_of

MEAN_MONTH = 730 * HOUR


@dataclass(frozen=True)
class Column:
    """A column, and what is known of its numbers."""

    table: Table
    position: int
    source: Source
    unit: Unit
    may_be_total: bool
    """Whether it is read as power without the file saying that it is."""
    keeps_weekdays: bool


@dataclass(frozen=True)
class Timing:
    """How a series lies in time."""

    span: str
    """The first and the last row's time, if they have dates."""
    period: int
    """The seconds that a row usually stands for."""
    offset: int | None
    """Of the file's standard time from UTC; None for local time."""
    start: int | None
    """When the first step begins, if the series has dates."""
    begins: int | None
    """The same by the clock on the wall, if the table sets it and the case does not."""


def rows_in_time(column: Column, stamps: Stamps, rows: NDArray, values: NDArray, time: Time) -> tuple[Periods, NDArray]:
    """Return the period of each of a series' rows, and by row its value. A meter's totals become energies."""
    table = column.table
    source = column.source
    taken = [column.position, *stamps.columns]
    if stamps.has_dates and (stacked := stacking_columns(table, rows, stamps.seconds[rows], taken)):
        raise stacked_error(table, stacked, stamps.bare_dates)
    if are_bills(stamps, rows):
        periods = bill_periods(table, stamps, rows, source)
    else:
        periods = periods_of(table, stamps, rows, values, source, time)
    return consumption(table, periods, values, time) if source.cumulative else (periods, values.copy())


def timed_series(
    column: Column, stamps: Stamps, rows: NDArray, values: NDArray, time: Time, by_season: bool
) -> tuple[Aligned, Timing]:
    """Return the series in `rows` by step, with how it was read and how it lies in time.

    `values` are those of all the table's rows. With `by_season`, each season has rows, and so a start, of its own.
    """
    table = column.table
    unit = column.unit
    periods, values = rows_in_time(column, stamps, rows, values, time)
    usual = int(np.median(periods.length))
    warnings = []
    if column.may_be_total and not column.source.cumulative and looks_like_total(values[periods.rows], unit.is_energy):
        warnings.append(total_note(table.name(column.position), has_times=True))
    is_monthly_rate = unit.is_per_month and 28 * DAY <= usual <= 31 * DAY
    is_energy = unit.is_energy or is_monthly_rate
    if is_energy:
        values[periods.rows] *= (MEAN_MONTH if is_monthly_rate else HOUR) / periods.length
    span = _span(periods, stamps)

    window = window_of(table, periods, time, own_start=by_season or not stamps.has_dates)
    periods = cut_to(table, periods, window)
    if column.keeps_weekdays and stamps.has_years:
        periods = on_case_weekdays(periods, window)
        if window.is_own and not _begins_on_case_weekday(window, time):
            warnings.append((CANNOT, "Give each season days that begin on the weekday of 'time.start'."))
    aligned = align(table, periods, values, window, time, column.source.fill, is_energy)

    start = window.start if aligned.begins is None else aligned.begins
    timing = Timing(
        span=span,
        period=usual,
        offset=periods.offset,
        start=start if stamps.has_dates else None,
        begins=aligned.begins if stamps.has_dates and not by_season else None,
    )
    facts = [*stamps.facts, *periods.facts, *aligned.facts]
    return replace(aligned, facts=facts, warnings=warnings + periods.warnings + aligned.warnings), timing


def _span(periods: Periods, stamps: Stamps) -> str:
    """Say from when to when the rows run, or return '' if they have no dates."""
    first = shown(periods.seconds[0])
    last = shown(periods.seconds[-1])
    if not stamps.has_dates:
        return ""
    return f"{first} to {last}" if stamps.has_years else f"{first[5:]} to {last[5:]}"


def _begins_on_case_weekday(window: Window, time: Time) -> bool:
    """Tell whether a season begins on the weekday of `time.start`."""
    # A midnight in summer is 23:00 of the day before in standard time.
    season_day = (window.start + HOUR) // DAY
    case_day = ((start_of(time) or 0) + HOUR) // DAY
    return (season_day - case_day) % 7 == 0
