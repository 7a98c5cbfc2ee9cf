"""Rows with timestamps, averaged to the steps of a season."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, as_index, is_leap_day, shown, step_seconds, wall_clock, zone_of
from uie_cli.case.errors import listed
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.cells.dates import NO_YEAR
from uie_cli.case.tables.quantities.gaps import FILL_FIX, NIGHT_FIX, filled, lacks_nights, note_of_filling
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.daylight_saving import zone_that_repeats
from uie_cli.case.tables.times.periods import Periods
from uie_cli.case.tables.times.window import Window

MOST_SLOTS = 40_000_000
ZONE_FIX = "If its days are those of another time zone than its times, give that as 'time.zone', such as Europe/Berlin."


@dataclass(frozen=True)
class Aligned:
    """A series with a value for each step, and how it came about."""

    values: NDArray[np.float64]
    rows: NDArray[np.intp]
    """A row behind each step, or -1 where a gap without rows was filled."""
    begins: int | None
    """When the first step begins by the clock on the wall, where the table itself sets that."""
    facts: list[str]
    warnings: list[Note]


def align(
    table: Table, periods: Periods, values: NDArray, window: Window, time: Time, fill: str | None, is_energy: bool
) -> Aligned:
    """Average the rows' values to the steps. With `is_energy`, a bill keeps its energy if its February changes length.

    A year is matched by month, day and time, so that files of different years, or stitched years, fit together.
    `fill` says how gaps are filled; without it they are refused.
    """
    step = step_seconds(time)
    facts = []
    warnings: list[Note] = []
    position = periods.starts - window.start
    year = 0
    if window.is_by_calendar:
        leap = window.has_leap_day
        year = (366 if leap else 365) * DAY
        periods, warnings = _fitted_to_leap_day(table, periods, window)
        periods, values = _on_calendar(periods, values, leap, is_energy)
        position = (_in_year(periods.seconds, leap) + periods.shift - _in_year(np.array([window.start]), leap)) % year
        if window.is_year and position[0] % (year - DAY) > DAY:
            facts.append(f"matched by the calendar, from {shown(window.start)[5:10]} on")

    slot_values, slot_rows = _spread(table, periods, values, position, time, window.length, year)
    gap_share = float(np.isnan(slot_values).mean())
    if gap_share:
        lacks_zone = periods.offset is not None and not time.zone and _lacks_an_end(slot_rows, window.length)
        if fill is None or gap_share == 1:
            raise _gap_error(table, periods, slot_values, slot_rows, window, ZONE_FIX if lacks_zone else "")
        if lacks_zone:
            warnings.append(("some hours at one end of the season are filled in", ZONE_FIX))
        facts.append(f"gaps of {gap_share * window.length / HOUR:g} h filled ({fill})")
        warnings += note_of_filling(gap_share)
        slots_per_day = max(1, len(slot_values) * DAY // window.length)
        slot_values = filled(slot_values, fill, slots_per_day)
    facts += _resampling_fact(int(np.median(periods.length)), step)

    aligned = Aligned(
        values=slot_values.reshape(time.steps, -1).mean(axis=1),
        rows=slot_rows.reshape(time.steps, -1).max(axis=1),
        begins=int(wall_clock(time, np.array([window.start]))[0]) if window.is_own else None,
        facts=facts,
        warnings=warnings,
    )
    if periods.is_moved and window.length % DAY == 0:
        return _from_midnight(aligned, int(periods.seconds.min()), step)
    return aligned


def _fitted_to_leap_day(table: Table, periods: Periods, window: Window) -> tuple[Periods, list[Note]]:
    """Return the periods without those of 29 February if the season has no such day, and any warning of that."""
    warnings: list[Note] = []
    if periods.is_moved:
        has_whole_leap_day = window.is_year and periods.length[is_leap_day(periods.seconds)].sum() >= DAY
        if not has_whole_leap_day:
            # The first hours of 1 March may be those of 29 February in the file's zone.
            periods = _by_local_days(periods)
    if not window.has_leap_day:
        is_on_leap_day = is_leap_day(periods.seconds) & (periods.length <= DAY)
        if is_on_leap_day.any():
            periods = periods.where(~is_on_leap_day)
            if window.is_year:
                warnings.append(("its 29 February is left out", "To keep it, give the year 8784 hours."))
    if not len(periods.rows):
        raise table.refuse("has only rows for 29 February", "Set 'time.start' to that day.")
    return periods, warnings


def _resampling_fact(row_seconds: int, step: int) -> list[str]:
    """Say how rows of `row_seconds` became steps of `step` seconds, if the two differ."""
    if row_seconds == step:
        return []
    length = f"{row_seconds / 60:g} min" if row_seconds <= DAY else f"about {row_seconds / DAY:.0f} days"
    action = "averaged" if row_seconds < step else "repeated"
    return [f"rows of {length} {action} to steps of {step / 60:g} min"]


def _by_local_days(periods: Periods) -> Periods:
    """Return the periods on the case's clock, if that makes a difference to which of them fall on 29 February."""
    if (is_leap_day(periods.seconds) == is_leap_day(periods.starts)).all():
        return periods
    return replace(periods, seconds=periods.starts, shift=np.zeros_like(periods.shift))


def _lacks_an_end(slot_rows: NDArray, length: int) -> bool:
    """Tell whether rows are missing only at one end of a season, and for as long as two zones may be apart.

    `slot_rows` has the row behind each slot of the season, or -1. The season lasts `length` seconds.
    """
    covered = np.flatnonzero(slot_rows >= 0)
    if not len(covered) or np.ptp(covered) + 1 != len(covered):
        return False
    lacking = (len(slot_rows) - len(covered)) * length // len(slot_rows)
    return 0 < lacking <= 14 * HOUR and lacking % HOUR == 0


def _from_midnight(aligned: Aligned, file_start: int, step: int) -> Aligned:
    """Turn whole days of another zone so that they begin at local midnight, as a season is a cycle.

    `file_start` is the first time as the file writes it, and `step` the seconds of a step.
    """
    if aligned.begins is None or file_start % DAY != 0:
        return aligned
    steps_ahead, remainder = divmod(aligned.begins - file_start, step)
    if steps_ahead == 0 or remainder != 0:
        return aligned
    return replace(
        aligned,
        values=np.roll(aligned.values, steps_ahead),
        rows=np.roll(aligned.rows, steps_ahead),
        begins=file_start,
        facts=[*aligned.facts, "turned to begin at local midnight"],
    )


def _on_calendar(periods: Periods, values: NDArray, leap: bool, is_energy: bool) -> tuple[Periods, NDArray]:
    """Give each period of several days the length that it has in a year with 29 February if `leap`, else without.

    Return the periods and the values by row. With `is_energy`, these are scaled so that each period keeps its energy.
    """
    long = np.flatnonzero(periods.length > DAY)
    if not len(long):
        return periods, values
    starts = periods.seconds[long]
    ends = starts + periods.length[long]
    new_years = np.asarray(as_index(ends).year - as_index(starts).year)
    year_seconds = (366 if leap else 365) * DAY
    length = periods.length.copy()
    length[long] = _in_year(ends, leap) - _in_year(starts, leap) + new_years * year_seconds
    values = values.copy()
    if is_energy:
        values[periods.rows[long]] *= periods.length[long] / length[long]
    return replace(periods, length=length), values


def _in_year(seconds: Seconds, leap: bool) -> Seconds:
    """Return the seconds since New Year by each time's month and day, in a year that has 29 February if `leap`."""
    index = as_index(seconds)
    days_before_month = np.cumsum([0, 31, 29 if leap else 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
    return (days_before_month[index.month - 1] + np.asarray(index.day) - 1) * DAY + seconds % DAY


def _spread(
    table: Table, periods: Periods, values: NDArray, position: Seconds, time: Time, season_seconds: int, year: int
) -> tuple[NDArray, NDArray]:
    """Return the value and the row in each slot of a grid that both the rows and the steps fit.

    `position` is when each period begins, counted from the season's start. Periods wrap around after `year` seconds,
    unless that is 0. A slot without a row has NaN and -1.
    """
    step = step_seconds(time)
    slot_seconds = int(np.gcd.reduce(np.r_[step, periods.length, position]))
    are_too_many = max(season_seconds, periods.length.sum()) // slot_seconds > MOST_SLOTS
    are_too_fine = slot_seconds * 60 < periods.length.min() <= step
    if are_too_many or are_too_fine:
        odd = periods.rows[np.argmax(position % periods.length != 0)]
        raise table.refuse("its times are not evenly spaced", "Mend them, or add 'time: none' for rows in order.", odd)

    # Each period is repeated for the slots that it covers.
    counts = periods.length // slot_seconds
    rows = np.repeat(periods.rows, counts)
    slots_of_earlier_periods = np.cumsum(counts) - counts
    slots = np.repeat(position // slot_seconds - slots_of_earlier_periods, counts) + np.arange(counts.sum())
    if year:
        slots = slots % (year // slot_seconds)
    slot_count = season_seconds // slot_seconds
    is_inside = (slots >= 0) & (slots < slot_count)
    rows = rows[is_inside]
    slots = slots[is_inside]

    slot_rows = np.full(slot_count, -1)
    slot_rows[slots[::-1]] = rows[::-1]  # backwards, so that the first of two rows keeps the slot
    clashes = np.flatnonzero(slot_rows[slots] != rows)
    if len(clashes):
        later_row = rows[clashes[0]]
        earlier_row = slot_rows[slots[clashes[0]]]
        fix = _clash_fix(periods, later_row, len(clashes) * slot_seconds, time)
        raise table.refuse(f"this row is for the same time as line {table.lines[earlier_row]}", fix, later_row)
    return np.where(slot_rows >= 0, values[slot_rows], np.nan), slot_rows


def _clash_fix(periods: Periods, row: int, clash_seconds: int, time: Time) -> str:
    """Return advice for a `row` whose time an earlier one has too. All such rows together last `clash_seconds`."""
    if len(np.unique(periods.seconds)) < 0.6 * len(periods.seconds):
        fix = "Most of its times come more than once. Name all the columns of the date and the time with 'time', "
        fix += "or pick one series with 'where'."
        if not (periods.seconds % DAY).any():
            fix += " For rows in order, add 'time: none'."
        return fix
    doubled = int(periods.seconds[periods.rows == row][0])
    if clash_seconds <= HOUR and (periods.seconds == doubled).sum() == 2:
        case_zone = zone_of(time.zone) if time.zone else None
        if zone := zone_that_repeats(doubled, case_zone):
            return f"The clocks go back at that time, so keep both, and give the zone of the times: 'zone: {zone}'."
    return "Keep one of the two. If the clocks went back at that time, give the 'zone' of the times."


def _gap_error(
    table: Table, periods: Periods, slot_values: NDArray, slot_rows: NDArray, window: Window, zone_fix: str
) -> Exception:
    """Return the error that lists the slots without a value. `zone_fix` is advice to give before any other, or ''."""
    slot_seconds = window.length // len(slot_values)
    edges = np.flatnonzero(np.diff(np.r_[0, np.isnan(slot_values), 0]))
    gaps = []
    blamed_row = None
    for first, end in edges.reshape(-1, 2):
        row, place = _place_of_gap(table, slot_rows, first, end)
        if blamed_row is None:
            blamed_row = row
        begins = _gap_start(periods, slot_rows, first, window.start + first * slot_seconds)
        gaps.append(f"{(end - first) * slot_seconds / HOUR:g} h from {shown(begins)} ({place})")
    lacks_row = slot_rows < 0
    fix = FILL_FIX if lacks_row.mean() < 0.5 else "Set 'time.start' and 'time.steps' to a period that it covers."
    if lacks_nights(np.isnan(slot_values), DAY // slot_seconds):
        fix = f"{NIGHT_FIX} If not: {FILL_FIX}"
    if table.selected and lacks_row.any():
        fix = (
            f"If other rows belong to it, as those of a night rate do, give 'where' a list such as [day, night]. {fix}"
        )
    if zone_fix:
        fix = f"{zone_fix} If not: {fix}"
    return table.refuse(f"has no values for {listed(gaps, 4)}", fix, blamed_row)


def _place_of_gap(table: Table, slot_rows: NDArray, first: int, end: int) -> tuple[int | None, str]:
    """Return the row in or before the gap from slot `first` up to `end`, if any, and the gap's lines in words."""
    rows = slot_rows[first:end]
    rows = rows[rows >= 0]
    if len(rows):
        lines = sorted({table.lines[rows[0]], table.lines[rows[-1]]})
        place = f"line {lines[0]}" if len(lines) == 1 else f"lines {lines[0]} to {lines[1]}"
        return rows[0], place
    if first == 0:
        return None, "no row"
    row_before = slot_rows[first - 1]
    return row_before, f"no row after line {table.lines[row_before]}"


def _gap_start(periods: Periods, slot_rows: NDArray, first: int, in_season: int) -> int:
    """Return when a gap begins by the file's own dates, where the season lays them on another year.

    `first` is the gap's first slot, and `in_season` the time of that slot by the season's dates.
    """
    if slot_rows[first] >= 0:
        period = np.argmax(periods.rows == slot_rows[first])
        in_file = int(periods.seconds[period])
    elif first > 0:
        period_before = np.argmax(periods.rows == slot_rows[first - 1])
        in_file = int(periods.seconds[period_before] + periods.length[period_before])
    else:
        return in_season
    is_another_day = abs(in_file - in_season) >= DAY - HOUR
    if is_another_day and as_index(np.array([in_file])).year[0] != NO_YEAR:
        return in_file
    return in_season
