"""A meter's running total: noticing one, and turning it into the energy of each period."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, start_of, step_seconds, without_leap_day
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.periods import Periods, usual_step


def looks_like_total(values: NDArray, is_energy: bool) -> bool:
    """Tell whether values in the order of time only rise, but for a rare reset. A total may stand still at night."""
    values = values[~np.isnan(values)]
    rises = np.diff(values)
    if len(rises) < 6 or (rises < 0).sum() > len(rises) // 500 or (rises > 0).mean() < 0.2:
        return False
    # A day's load may climb from hour to hour too, but not from so high a start.
    return bool(values[0] > rises[rises > 0].sum() or len(rises) > 100 or (is_energy and np.median(rises) > 0))


def total_note(name: str, has_times: bool) -> Note:
    """Return the warning for a column that looks like a running total."""
    fix = "If it is one, add 'cumulative: true'." if has_times else "Give each period's energy."
    return f"'{name}' only rises, like a meter's total", fix


def consumption(table: Table, readings: Periods, totals: NDArray, time: Time) -> tuple[Periods, NDArray]:
    """Return the periods between a meter's readings, and by row the energy of each. A fall of the total is a gap.

    `totals` has the meter's total for each row of the table.
    """
    readings = readings.where(np.argsort(readings.starts, kind="stable"))
    readings = readings.where(~np.isnan(totals[readings.rows]))
    rows = readings.rows
    starts = (readings.starts + 30) // 60 * 60  # to the nearest minute
    rises = np.diff(totals[rows])
    lengths = np.diff(starts)
    falls = rises < 0
    _refuse_bad_readings(table, rows, lengths, falls)

    energy = totals.copy()
    energy[rows[:-1]] = np.where(falls, np.nan, rises)
    facts = [*readings.facts, "running total turned into consumption"]
    if falls.any():
        facts.append(f"the total falls {falls.sum()} times, each a gap")
    warnings = list(readings.warnings)
    usual = usual_step(starts, 0)
    unread_seconds = int(lengths[lengths > 1.5 * usual].sum())
    if usual < DAY and unread_seconds:
        message = f"has no readings for {unread_seconds / 3600:g} h, over which the energy is spread evenly"
        warnings.append((message, "A peak in that time is not seen."))

    are_whole_days = usual < DAY and (starts[-1] - starts[0] + usual) % DAY == 0
    if are_whole_days and not _cover_season(starts, time):
        # Whole days of readings hold one period too few. It is the first if the last reading is at midnight.
        # The row of the last reading, which begins no period, stands for it.
        if readings.seconds[-1] % DAY == 0:
            energy[rows[-1]] = energy[rows[0]] * usual / lengths[0]
            starts[-1] = starts[0] - usual
            missing = "before its first"
        else:
            energy[rows[-1]] = energy[rows[-2]] * usual / lengths[-1]
            missing = "after its last"
        lengths = np.r_[lengths, usual]
        message = f"has no reading {missing} period, which is taken to be like the one beside it"
        warnings.append((message, "Add that reading to settle it."))

    count = len(lengths)
    starts = starts[:count]
    shift = readings.shift[:count]
    periods = replace(
        readings, rows=rows[:count], seconds=starts - shift, shift=shift, length=lengths, facts=facts, warnings=warnings
    )
    return periods.where(np.argsort(starts)), energy


def _refuse_bad_readings(table: Table, rows: NDArray, lengths: NDArray, falls: NDArray) -> None:
    """Refuse readings that are too few, that share a time, or whose total often falls.

    `lengths` are the seconds from each of the `rows` to the next, and `falls` tells where the total falls in that time.
    """
    if len(rows) < 2:
        raise table.refuse("has fewer than two readings", "Remove 'cumulative', or add readings.")
    doubled = np.flatnonzero(lengths == 0)
    if len(doubled):
        message = f"this row is for the same time as line {table.lines[rows[doubled[0]]]}"
        raise table.refuse(message, "Keep one of the two.", rows[doubled[0] + 1])
    if falls.mean() > 0.1 and falls.sum() > 1:
        raise table.refuse("often falls, and so is no running total", "Remove 'cumulative'.", rows[1:][falls][0])


def _cover_season(reading_times: NDArray, time: Time) -> bool:
    """Tell whether the case has a start, and the readings reach from there to the end of its season."""
    start = start_of(time)
    if start is None or reading_times[0] > start:
        return False
    last_second = np.array([step_seconds(time) * time.steps - 1])
    return bool(without_leap_day(time, start, last_second)[0] < reading_times[-1])
