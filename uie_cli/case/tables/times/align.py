"""Rows with timestamps, averaged to the steps of a season."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, as_index, is_leap_day, shown, step_seconds, wall_clock, zone_of
from uie_cli.case.errors import listed
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.cells.dates import NO_YEAR
from uie_cli.case.tables.quantities.gaps import FILL_FIX, filled, note_of_filling
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.daylight_saving import zone_that_repeats
from uie_cli.case.tables.times.periods import Periods
from uie_cli.case.tables.times.window import Window

MOST_SLOTS = 40_000_000
ZONE_FIX = "If its days are those of another time zone than its times, give that as 'time.zone', such as Europe/Berlin."


@dataclass(frozen=True)
class Aligned:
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
    """
    step, facts, warnings = step_seconds(time), [], []
    position, year = periods.starts - window.start, 0
    if window.is_by_calendar:
        leap, year = window.has_leap_day, (365 + window.has_leap_day) * DAY
        if periods.is_moved and not (window.is_year and periods.length[is_leap_day(periods.seconds)].sum() >= DAY):
            # The first hours of 1 March may be those of 29 February in the file's zone.
            periods = _by_local_days(periods)
        if not leap and (extra := is_leap_day(periods.seconds) & (periods.length <= DAY)).any():
            periods = periods.where(~extra)
            warnings += [("its 29 February is left out", "To keep it, give the year 8784 hours.")] * window.is_year
        if not len(periods.rows):
            raise table.refuse("has only rows for 29 February", "Set 'time.start' to that day.")
        periods, values = _on_calendar(periods, values, leap, is_energy)
        position = (_in_year(periods.seconds, leap) + periods.shift - _in_year(np.array([window.start]), leap)) % year
        if window.is_year and position[0] % (year - DAY) > DAY:
            facts.append(f"matched by the calendar, from {shown(window.start)[5:10]} on")
    fine, source = _spread(table, periods, values, position, time, window.length, year)
    if share := float(np.isnan(fine).mean()):
        lacks_zone = periods.offset is not None and not time.zone and _lacks_an_end(source, window.length)
        if fill is None or share == 1:
            raise _gap_error(table, periods, fine, source, window, ZONE_FIX if lacks_zone else "")
        if lacks_zone:
            warnings.append(("some hours at one end of the season are filled in", ZONE_FIX))
        facts.append(f"gaps of {share * window.length / HOUR:g} h filled ({fill})")
        warnings += note_of_filling(share)
        fine = filled(fine, fill, max(1, len(fine) * DAY // window.length))
    if (usual := int(np.median(periods.length))) != step:
        rows = f"{usual / 60:g} min" if usual <= DAY else f"about {usual / DAY:.0f} days"
        facts.append(f"rows of {rows} {'averaged' if usual < step else 'repeated'} to steps of {step / 60:g} min")
    steps, rows_of_steps = fine.reshape(time.steps, -1).mean(axis=1), source.reshape(time.steps, -1).max(axis=1)
    begins = int(wall_clock(time, np.array([window.start]))[0]) if window.is_own else None
    found = Aligned(steps, rows_of_steps, begins, facts, warnings)
    return (
        _from_midnight(found, int(periods.seconds.min()), step)
        if periods.is_moved and window.length % DAY == 0
        else found
    )


def _by_local_days(periods: Periods) -> Periods:
    """Return the periods on the case's clock, if that makes a difference to which of them fall on 29 February."""
    if (is_leap_day(periods.seconds) == is_leap_day(periods.starts)).all():
        return periods
    return replace(periods, seconds=periods.starts, shift=np.zeros_like(periods.shift))


def _lacks_an_end(source: NDArray, length: int) -> bool:
    """Tell whether rows are missing only at one end of a season, and for as long as two zones may be apart."""
    covered = np.flatnonzero(source >= 0)
    if not len(covered) or np.ptp(covered) + 1 != len(covered):
        return False
    lacking = (len(source) - len(covered)) * length // len(source)
    return 0 < lacking <= 14 * HOUR and lacking % HOUR == 0


def _from_midnight(found: Aligned, own_start: int, step: int) -> Aligned:
    """Turn whole days of another zone so that they begin at local midnight, as a season is a cycle."""
    if found.begins is None or own_start % DAY or not (ahead := found.begins - own_start) or ahead % step:
        return found
    values, rows = np.roll(found.values, ahead // step), np.roll(found.rows, ahead // step)
    return Aligned(values, rows, own_start, [*found.facts, "turned to begin at local midnight"], found.warnings)


def _on_calendar(periods: Periods, values: NDArray, leap: bool, is_energy: bool) -> tuple[Periods, NDArray]:
    """Give each period of several days the length that it has in a year with, or without, 29 February."""
    if not len(long := np.flatnonzero(periods.length > DAY)):
        return periods, values
    starts, ends = periods.seconds[long], (periods.seconds + periods.length)[long]
    years = np.asarray(as_index(ends).year - as_index(starts).year)
    length, values = periods.length.copy(), values.copy()
    length[long] = _in_year(ends, leap) - _in_year(starts, leap) + years * (365 + leap) * DAY
    if is_energy:
        values[periods.rows[long]] *= periods.length[long] / length[long]
    return replace(periods, length=length), values


def _in_year(seconds: Seconds, leap: bool) -> Seconds:
    index = as_index(seconds)
    before = np.cumsum([0, 31, 28 + leap, 31, 30, 31, 30, 31, 31, 30, 31, 30])
    return (before[index.month - 1] + np.asarray(index.day) - 1) * DAY + seconds % DAY


def _spread(
    table: Table, periods: Periods, values: NDArray, position: Seconds, time: Time, window: int, year: int
) -> tuple[NDArray, NDArray]:
    """Return the value and the row in each slot of a grid that both the rows and the steps fit."""
    step = step_seconds(time)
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
        fix = "Keep one of the two. If the clocks went back at that time, give the 'zone' of the times."
        doubled = int(periods.seconds[periods.rows == rows[again[0]]][0])
        is_one_hour = len(again) * slot <= HOUR and (periods.seconds == doubled).sum() == 2
        if is_one_hour and (zone := zone_that_repeats(doubled, zone_of(time.zone) if time.zone else None)):
            fix = f"The clocks go back at that time, so keep both, and give the zone of the times: 'zone: {zone}'."
        if len(np.unique(periods.seconds)) < 0.6 * len(periods.seconds):
            fix = "Most of its times come more than once. Name all the columns of the date and the time with 'time', "
            fix += "or pick one series with 'where'."
            if not (periods.seconds % DAY).any():
                fix += " For rows in order, add 'time: none'."
        first = table.lines[source[slots[again[0]]]]
        raise table.refuse(f"this row is for the same time as line {first}", fix, rows[again[0]])
    return np.where(source >= 0, values[source], np.nan), source


def _gap_error(
    table: Table, periods: Periods, fine: NDArray, source: NDArray, window: Window, zone_fix: str
) -> Exception:
    slot = window.length // len(fine)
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
        begins = _gap_start(periods, source, first, window.start + first * slot)
        gaps.append(f"{(end - first) * slot / HOUR:g} h from {shown(begins)} ({where})")
    fix = FILL_FIX if (source < 0).mean() < 0.5 else "Set 'time.start' and 'time.steps' to a period that it covers."
    if table.selected and (source < 0).any():
        fix = (
            f"If other rows belong to it, as those of a night rate do, give 'where' a list such as [day, night]. {fix}"
        )
    if zone_fix:
        fix = f"{zone_fix} If not: {fix}"
    return table.refuse(f"has no values for {listed(gaps, 4)}", fix, line)


def _gap_start(periods: Periods, source: NDArray, first: int, in_season: int) -> int:
    """Return when a gap begins by the file's own dates, where the season lays them on another year."""
    has_row = source[first] >= 0
    if not has_row and first == 0:
        return in_season
    period = int(np.argmax(periods.rows == source[first if has_row else first - 1]))
    in_file = int(periods.seconds[period] + (0 if has_row else periods.length[period]))
    return (
        in_file
        if abs(in_file - in_season) >= DAY - HOUR and as_index(np.array([in_file])).year[0] != NO_YEAR
        else in_season
    )
