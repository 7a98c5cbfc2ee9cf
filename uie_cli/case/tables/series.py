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
from uie_cli.case.tables.times.window import cut_to, window_of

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
    table, source = column.table, column.source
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
    """Return a series by step, with how it was read and how it lies in time."""
    table, source, unit = column.table, column.source, column.unit
    periods, values = rows_in_time(column, stamps, rows, values, time)
    warnings, usual = [], int(np.median(periods.length))
    if column.may_be_total and not source.cumulative and looks_like_total(values[periods.rows], unit.is_energy):
        warnings.append(total_note(table.name(column.position), has_times=True))
    is_monthly_rate = unit.is_per_month and 28 * DAY <= usual <= 31 * DAY
    if unit.is_energy or is_monthly_rate:
        values[periods.rows] *= (MEAN_MONTH if is_monthly_rate else HOUR) / periods.length
    first, last = (shown(periods.seconds[k])[0 if stamps.has_years else 5 :] for k in (0, -1))
    window = window_of(table, periods, time, by_season or not stamps.has_dates)
    periods = cut_to(table, periods, window)
    if column.keeps_weekdays and stamps.has_years:
        periods = on_case_weekdays(periods, window)
        if window.is_own and ((window.start + HOUR) // DAY - ((start_of(time) or 0) + HOUR) // DAY) % 7:
            warnings.append((CANNOT, "Give each season days that begin on the weekday of 'time.start'."))
    found = align(table, periods, values, window, time, source.fill, unit.is_energy or is_monthly_rate)
    facts = [*stamps.facts, *periods.facts, *found.facts]
    start = (window.start if found.begins is None else found.begins) if stamps.has_dates else None
    timing = Timing(
        f"{first} to {last}" * stamps.has_dates,
        usual,
        periods.offset,
        start,
        found.begins if stamps.has_dates and not by_season else None,
    )
    return replace(found, facts=facts, warnings=warnings + periods.warnings + found.warnings), timing
