"""When each row of a series begins on the case's clock, and how long it lasts."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, offset_name, shown, standard_offset, step_seconds, zone_of
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.daylight_saving import (
    RULES,
    ahead_of_standard,
    ahead_of_utc,
    filler_rows,
    moves_to_clock_changes,
    zone_that_skips,
)
from uie_cli.case.tables.times.odd_offsets import refuse_odd_offsets
from uie_cli.case.tables.times.stamps import Stamps
from uie_cli.case.tables.times.zones import Zone, stated_zone


@dataclass(frozen=True)
class Periods:
    """Rows from the earliest on. A row begins at `seconds` + `shift` in the case's standard time."""

    rows: NDArray[np.intp]
    seconds: Seconds
    shift: Seconds
    length: Seconds
    offset: int | None = None
    """Of the file's standard time from UTC, if the file or the case says."""
    is_moved: bool = False
    """Whether the file is in another zone than the case."""
    facts: list[str] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)

    @property
    def starts(self) -> Seconds:
        return self.seconds + self.shift

    def where(self, keep: NDArray) -> "Periods":
        return replace(self, **{name: getattr(self, name)[keep] for name in ("rows", "seconds", "shift", "length")})

    def within(self, start: int, end: int) -> "Periods":
        """Return the parts of the periods that lie between two times."""
        first, last = np.maximum(self.starts, start), np.minimum(self.starts + self.length, end)
        return replace(self, seconds=first - self.shift, length=last - first).where(last > first)


def periods_of(table: Table, stamps: Stamps, rows: NDArray, values: NDArray, source: Source, time: Time) -> Periods:
    """Return the periods of the `rows` of one series. `values` are those of all the table's rows."""
    facts = []
    if len(rows) > 1 and (np.diff(stamps.seconds[rows]) < 0).mean() > 0.9:
        rows, facts = rows[::-1], ["newest row first"]
    seconds = stamps.seconds[rows]
    usual = usual_step(seconds, step_seconds(time))
    if stamps.offsets is not None:
        refuse_odd_offsets(table, rows, seconds, stamps.offsets[rows], usual)
    ends_day = _look_like_ends(seconds, usual)
    are_ends = source.stamps == "end" if source.stamps else ends_day if stamps.are_ends is None else stamps.are_ends
    if stamps.names_periods:
        are_ends = bool(stamps.are_ends)
    is_total_of_period = source.cumulative and stamps.names_periods
    if is_total_of_period and source.stamps is None:
        fix = "Say when with 'stamps: start' or 'stamps: end'."
        raise table.refuse("its totals may have been read at the start of each period or at its end", fix)
    readings = [seconds]
    if are_ends and (is_total_of_period or not source.cumulative):
        # Where the clocks change, meters write a period's end by the old time or by the new.
        readings = [seconds - usual, seconds]
        facts.append("each time is the end of its period")
    if (moves := _moves(table, stamps, readings, usual, source, time)).any():
        readings = [times + moves for times in readings]
        facts.append("its clock changes at another hour of the night than usual")
    kept, warnings = _without_filler(table, stamps, readings, values[rows], usual, source, time)
    is_open = source.stamps is None and stamps.are_ends is None and not (stamps.names_periods or source.cumulative)
    if is_open and not are_ends and _begins_a_step_late(seconds, usual):
        message = f"begins at {shown(seconds[0])[-5:]}, so its times may be the ends of periods, but are read as starts"
        warnings.append((message, "Settle it with 'stamps: start' or 'stamps: end'."))
    facts += ["rows in the hour that the clocks skip left out"] if not kept.all() else []
    rows, readings = rows[kept], [times[kept] for times in readings]
    found = _on_case_clock(table, stamps, rows, readings, np.isnan(values[rows]), usual, source, time)
    found = replace(found, warnings=warnings + found.warnings)
    is_guess = are_ends and source.stamps is None and stamps.are_ends is None and not source.cumulative
    if is_guess and found.is_moved and (found.starts[0] + usual) % DAY == 0:
        message = "its times may be the ends of periods, or their starts from midnight in the case's zone"
        raise table.refuse(message, "Settle it with 'stamps: start' or 'stamps: end'.")
    length, seconds = _lengths(found.starts, usual), found.seconds
    if DAY % usual == 0 and usual <= HOUR and not source.cumulative:  # a time such as 00:10 stands for its hour
        seconds = seconds - seconds % np.minimum(length, HOUR)
    seconds = seconds + length * (is_total_of_period and source.stamps == "end")
    return replace(found, seconds=seconds, length=length, facts=facts + found.facts)


def _look_like_ends(seconds: Seconds, usual: int) -> bool:
    """Tell whether the first and the last time are those of a file that marks the end of each period."""
    if usual >= DAY or len(seconds) * usual < DAY - HOUR:
        return False
    if seconds[0] % DAY == usual:
        return bool(seconds[-1] % DAY == 0 or (usual < HOUR and _begins_a_step_late(seconds, usual)))
    # Whole days of another zone, such as from 23:15 to 23:00 in UTC.
    is_whole_days = (seconds[-1] - seconds[0] + usual) % DAY in (0, HOUR, DAY - HOUR)
    return bool(usual <= HOUR / 4 and seconds[0] % HOUR == usual and is_whole_days)


def _begins_a_step_late(seconds: Seconds, usual: int) -> bool:
    """Tell whether a day or more of times begin a step after midnight, and do not stop a step before it."""
    is_long = usual <= HOUR and len(seconds) * usual >= DAY
    return bool(is_long and seconds[0] % DAY == usual and (seconds[-1] + usual) % DAY)


def _moves(table: Table, stamps: Stamps, readings: list[Seconds], usual: int, source: Source, time: Time) -> Seconds:
    """Return how far each time must move for the file to change its clock when its zone does."""
    if stamps.offsets is not None or stamps.summer is not None or not stamps.has_years:
        return np.zeros_like(readings[0])
    stated = _zone(table, stamps, source)[0]
    names = [stated.name] if stated and not stated.is_loose else [stated.name if stated else "", time.zone or ""]
    zones = [zone for name in list(filter(None, names)) or RULES if (zone := zone_of(name))]
    return moves_to_clock_changes(readings, usual, zones)


def usual_step(seconds: Seconds, otherwise: int) -> int:
    """Return the commonest distance between neighbouring times."""
    steps = np.diff(np.unique(seconds))
    values, counts = np.unique(steps, return_counts=True)
    return int(values[counts.argmax()]) if len(steps) else otherwise


def _without_filler(
    table: Table, stamps: Stamps, readings: list[Seconds], values: NDArray, usual: int, source: Source, time: Time
) -> tuple[NDArray[np.bool_], list[Note]]:
    """Return which rows to keep, where a meter has written rows for the hour that the clocks skip."""
    every_row = np.ones(len(values), dtype=bool)
    if stamps.offsets is not None or stamps.summer is not None or not stamps.has_years:
        return every_row, []
    stated = _zone(table, stamps, source)[0]
    names = [stated.name if stated else None, time.zone, *RULES]
    zones = [zone for name in dict.fromkeys(names) if name and (zone := zone_of(name))]
    if not (filler := filler_rows(readings, values, usual, zones)):
        return every_row, []
    is_skipped, zone = filler
    has_values = np.nan_to_num(values[is_skipped]).any()
    if stated and not stated.is_loose and zone != zones[0]:
        message = f"has only zeros or gaps in the hour that the clocks skip in {zone}, but is read in {stated.name}"
        is_fixed_by_format = stated.name == table.sheet.zone
        if has_values or is_fixed_by_format:
            return every_row, []
        return every_row, [(message, f"If it follows the clocks, write 'zone: {zone}'.")]
    message = f"has values for the hour that the clocks skip in {zone}, which are left out"
    return ~is_skipped, [(message, "If they belong to another hour, move them there.")] if has_values else []


def _on_case_clock(
    table: Table,
    stamps: Stamps,
    rows: NDArray,
    readings: list[Seconds],
    gaps: NDArray,
    usual: int,
    source: Source,
    time: Time,
) -> Periods:
    """Work out how far each row must move to the case's standard time. Rows at skipped times are left out."""
    seconds, own = readings[0], zone_of(time.zone) if time.zone else None
    stated, facts, warnings = _zone(table, stamps, source)
    zone = zone_of(stated.name) if stated else None
    offset = standard_offset(zone) if zone else None
    if stamps.offsets is not None:
        ahead, offset = stamps.offsets[rows].astype(float), int(stamps.offsets[rows].min())
        if (local := zone or own) and (ahead == ahead_of_utc(seconds, local)).all():  # all within one summer
            offset = standard_offset(local)
    elif stamps.summer is not None:
        ahead = stamps.summer[rows] + float(offset or 0)
    elif stated and zone and not stated.is_loose:
        options = [ahead_of_utc(times, zone) for times in readings]
        ahead = min(options, key=lambda option: (np.isnan(option) & ~gaps).sum())
        if len(bad := np.flatnonzero(np.isnan(ahead) & ~gaps)):
            fix = f"If the file knows no daylight saving, give its fixed offset: 'zone: {_fixed(offset or 0)}'."
            raise table.refuse(f"{shown(seconds[bad[0]])} does not exist in {stated.name}", fix, rows[bad[0]])
    else:
        options = [ahead_of_standard(times, gaps, usual, zone or own) for times in readings]
        ahead = next((option for option in options if option.any()), options[0])
        if stamps.has_years and not ahead.any() and (skipping := zone_that_skips(seconds, usual, zone or own)):
            message = f"lacks the hour that the clocks skip in {skipping}, but is read without daylight saving"
            fix = f"If it follows the clocks, add its zone, such as 'zone: {skipping}'; if not, its offset from UTC."
            warnings.append((message, fix))
        if own and stamps.has_dates and not ahead.any():  # within one summer, nothing can mark the time as standard
            summer = ahead_of_utc(seconds, zone or own) - standard_offset(zone or own)
            ahead = summer if np.ptp(summer) == 0 else ahead
        ahead = ahead + (offset or 0)
    kept = ~np.isnan(ahead)
    if not kept.any():
        raise table.refuse("has only times that the clocks skip", "Check its 'zone'.")
    if (ahead[kept] != (offset or 0)).any():
        facts.append("daylight saving taken out")
    base = 0 if offset is None else standard_offset(own) if own else offset
    if offset is not None:
        facts.append(f"UTC{offset / HOUR:+g}" + (f" moved to UTC{base / HOUR:+g}" if base != offset else ""))
    shift = (base - ahead[kept]).astype(np.int64)
    is_moved = offset is not None and own is not None and (ahead != ahead_of_utc(seconds, own))[kept].mean() > 0.9
    return Periods(rows[kept], seconds[kept], shift, np.zeros_like(shift), offset, bool(is_moved), facts, warnings)


def _zone(table: Table, stamps: Stamps, source: Source) -> tuple[Zone | None, list[str], list[Note]]:
    """Return the zone that the case or else the file gives the times, and what of the file's words is not applied."""
    stated = stated_zone(table, stamps.columns)
    if source.zone:
        is_other = isinstance(stated, Zone) and zone_of(stated.name) != zone_of(source.zone)
        return Zone(source.zone), ["the key 'zone' replaces the file's own zone"] * is_other, []
    if isinstance(stated, str) and stamps.offsets is None:
        fix = "Its times count as local. Give their zone, such as 'zone: UTC+1' or 'zone: Europe/Berlin'."
        return None, [], [(f"names the time zone '{stated}', which is not understood", fix)]
    return stated if isinstance(stated, Zone) else None, [], []


def _fixed(offset: int) -> str:
    return f"UTC{offset // HOUR:+}" if offset % HOUR == 0 else offset_name(offset / HOUR)


def _lengths(seconds: Seconds, usual: int) -> Seconds:
    """Return the usual step, except through long runs of another, as where a market went over to quarter hours."""
    steps = np.r_[np.diff(seconds), 0]
    steps[-1] = steps[max(len(steps) - 2, 0)]
    run = np.cumsum(np.r_[0, np.diff(steps) != 0])
    return np.where((np.bincount(run)[run] >= 24) & np.isin(steps, (300, 600, 900, 1800, HOUR)), steps, usual)
