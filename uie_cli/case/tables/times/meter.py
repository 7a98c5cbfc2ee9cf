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
    """Return the periods between a meter's readings, and by row the energy of each. A fall of the total is a gap."""
    readings = readings.where(np.argsort(readings.starts, kind="stable"))
    readings = readings.where(~np.isnan(totals[readings.rows]))
    rows, starts = readings.rows, (readings.starts + 30) // 60 * 60
    if len(rows) < 2:
        raise table.refuse("has fewer than two readings", "Remove 'cumulative', or add readings.")
    if len(again := np.flatnonzero(np.diff(starts) == 0)):
        message = f"this row is for the same time as line {table.lines[rows[again[0]]]}"
        raise table.refuse(message, "Keep one of the two.", rows[again[0] + 1])
    rises, lengths, usual = np.diff(totals[rows]), np.diff(starts), usual_step(starts, 0)
    if (rises < 0).mean() > 0.1 and (rises < 0).sum() > 1:
        raise table.refuse("often falls, and so is no running total", "Remove 'cumulative'.", rows[1:][rises < 0][0])
    energy, facts, warnings = totals.copy(), [*readings.facts, "running total turned into consumption"], []
    energy[rows[:-1]] = np.where(rises < 0, np.nan, rises)
    facts += [f"the total falls {(rises < 0).sum()} times, each a gap"] * bool((rises < 0).any())
    if usual < DAY and (missed := int(lengths[lengths > 1.5 * usual].sum())):
        message = f"has no readings for {missed / 3600:g} h, over which the energy is spread evenly"
        warnings.append((message, "A peak in that time is not seen."))
    start, last_step = start_of(time), np.array([step_seconds(time) * time.steps - 1])
    is_covered = start is not None and starts[0] <= start and without_leap_day(time, start, last_step)[0] < starts[-1]
    if usual < DAY and (starts[-1] - starts[0] + usual) % DAY == 0 and not is_covered:
        # Whole days of readings hold one period too few. It is the first if the last reading is at midnight.
        is_first = readings.seconds[-1] % DAY == 0
        near = 0 if is_first else -1
        energy[rows[-1]] = energy[rows[:-1][near]] * usual / lengths[near]
        starts, lengths = np.r_[starts[:-1], starts[0] - usual if is_first else starts[-1]], np.r_[lengths, usual]
        which, edge = ("first", "before") if is_first else ("last", "after")
        message = f"has no reading {edge} its {which} period, which is taken to be like the one beside it"
        warnings.append((message, "Add that reading to settle it."))
    rows, starts = rows[: len(lengths)], starts[: len(lengths)]
    shift = readings.shift[: len(rows)]
    periods = replace(readings, rows=rows, seconds=starts - shift, shift=shift, length=lengths, facts=facts)
    return replace(periods, warnings=readings.warnings + warnings).where(np.argsort(starts)), energy
