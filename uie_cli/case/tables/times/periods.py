"""When each row of a series begins on the case's clock, and how long it lasts."""

from dataclasses import dataclass, field, replace
from datetime import tzinfo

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

STAMPS_FIX = "Settle it with 'stamps: start' or 'stamps: end'."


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
        """Return when each period begins in the case's standard time."""
        return self.seconds + self.shift

    def where(self, keep: NDArray) -> "Periods":
        """Return the periods that `keep` picks, which is a mask or an array of positions."""
        return replace(
            self, rows=self.rows[keep], seconds=self.seconds[keep], shift=self.shift[keep], length=self.length[keep]
        )

    def within(self, start: int, end: int) -> "Periods":
        """Return the parts of the periods that lie between two times."""
        first = np.maximum(self.starts, start)
        last = np.minimum(self.starts + self.length, end)
        return replace(self, seconds=first - self.shift, length=last - first).where(last > first)


@dataclass(frozen=True)
class _Series:
    """What stays the same while the times of one series are interpreted."""

    table: Table
    stamps: Stamps
    source: Source
    time: Time
    usual: int
    """The commonest number of seconds between two rows."""

    @property
    def case_zone(self) -> tzinfo | None:
        """Return the zone that the case gives its district, if it gives one."""
        return zone_of(self.time.zone) if self.time.zone else None

    @property
    def may_hide_clock_changes(self) -> bool:
        """Tell whether the times have years, but do not say themselves when the clocks change."""
        return self.stamps.offsets is None and self.stamps.summer is None and self.stamps.has_years


def periods_of(table: Table, stamps: Stamps, rows: NDArray, values: NDArray, source: Source, time: Time) -> Periods:
    """Return the periods of the `rows` of one series. `values` are those of all the table's rows."""
    facts = []
    if len(rows) > 1 and (np.diff(stamps.seconds[rows]) < 0).mean() > 0.9:
        rows = rows[::-1]
        facts.append("newest row first")
    written = stamps.seconds[rows]
    usual = usual_step(written, step_seconds(time))
    series = _Series(table, stamps, source, time, usual)
    if stamps.offsets is not None:
        refuse_odd_offsets(table, rows, written, stamps.offsets[rows], usual)

    are_ends = _are_ends(series, written)
    is_total_of_period = source.cumulative and stamps.names_periods
    if is_total_of_period and source.stamps is None:
        fix = "Say when with 'stamps: start' or 'stamps: end'."
        raise table.refuse("its totals may have been read at the start of each period or at its end", fix)
    readings = [written]
    if are_ends and (is_total_of_period or not source.cumulative):
        # Where the clocks change, meters write a period's end by the old time or by the new.
        readings = [written - usual, written]
        facts.append("each time is the end of its period")

    moves = _moves(series, readings)
    if moves.any():
        readings = [times + moves for times in readings]
        facts.append("its clock changes at another hour of the night than usual")
    kept, warnings = _without_filler(series, readings, values[rows])
    if not kept.all():
        facts.append("rows in the hour that the clocks skip left out")
    rows = rows[kept]
    readings = [times[kept] for times in readings]

    is_guess = source.stamps is None and stamps.are_ends is None and not source.cumulative
    if is_guess and not are_ends and not stamps.names_periods and _begins_a_step_late(written, usual):
        message = f"begins at {shown(written[0])[-5:]}, so its times may be the ends of periods, but are read as starts"
        warnings.append((message, STAMPS_FIX))
    periods = _on_case_clock(series, rows, readings, np.isnan(values[rows]))
    if is_guess and are_ends and periods.is_moved and (periods.starts[0] + usual) % DAY == 0:
        message = "its times may be the ends of periods, or their starts from midnight in the case's zone"
        raise table.refuse(message, STAMPS_FIX)

    length = _lengths(periods.starts, usual)
    seconds = periods.seconds
    if DAY % usual == 0 and usual <= HOUR and not source.cumulative:  # a time such as 00:10 stands for its hour
        seconds = seconds - seconds % np.minimum(length, HOUR)
    if is_total_of_period and source.stamps == "end":
        seconds = seconds + length
    return replace(
        periods, seconds=seconds, length=length, facts=facts + periods.facts, warnings=warnings + periods.warnings
    )


def _are_ends(series: _Series, seconds: Seconds) -> bool:
    """Tell whether the times `seconds` are the ends of their periods: by the case, by the table, or by their look."""
    if series.stamps.names_periods:
        return bool(series.stamps.are_ends)
    if series.source.stamps:
        return series.source.stamps == "end"
    if series.stamps.are_ends is not None:
        return series.stamps.are_ends
    return _look_like_ends(seconds, series.usual)


def _look_like_ends(seconds: Seconds, usual: int) -> bool:
    """Tell whether the first and the last of times that are `usual` seconds apart mark the ends of periods."""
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


def _moves(series: _Series, readings: list[Seconds]) -> Seconds:
    """Return how far each time must move for the file to change its clock when its zone does.

    `readings` are the times as they may be meant.
    """
    if not series.may_hide_clock_changes:
        return np.zeros_like(readings[0])
    stated, _, _ = _zone(series)
    names = [stated.name] if stated else []
    if series.time.zone and (not stated or stated.is_loose):
        names.append(series.time.zone)
    zones = [zone for zone in map(zone_of, names or RULES) if zone]
    return moves_to_clock_changes(readings, series.usual, zones)


def usual_step(seconds: Seconds, otherwise: int) -> int:
    """Return the commonest distance between neighbouring times, or `otherwise` if there is only one time."""
    steps = np.diff(np.unique(seconds))
    values, counts = np.unique(steps, return_counts=True)
    return int(values[counts.argmax()]) if len(steps) else otherwise


def _without_filler(series: _Series, readings: list[Seconds], values: NDArray) -> tuple[NDArray[np.bool_], list[Note]]:
    """Return which rows to keep, and warnings, where a meter has written rows for the hour that the clocks skip.

    `readings` are the times as they may be meant.
    """
    every_row = np.ones(len(values), dtype=bool)
    if not series.may_hide_clock_changes:
        return every_row, []
    stated, _, _ = _zone(series)
    names = filter(None, dict.fromkeys([stated.name if stated else None, series.time.zone, *RULES]))
    zones = [zone for zone in map(zone_of, names) if zone]
    filler = filler_rows(readings, values, series.usual, zones)
    if not filler:
        return every_row, []
    is_skipped, zone = filler
    has_values = np.nan_to_num(values[is_skipped]).any()
    if stated and not stated.is_loose and zone != zones[0]:
        is_fixed_by_format = stated.name == series.table.sheet.zone
        if has_values or is_fixed_by_format:
            return every_row, []
        message = f"has only zeros or gaps in the hour that the clocks skip in {zone}, but is read in {stated.name}"
        return every_row, [(message, f"If it follows the clocks, write 'zone: {zone}'.")]
    if not has_values:
        return ~is_skipped, []
    message = f"has values for the hour that the clocks skip in {zone}, which are left out"
    return ~is_skipped, [(message, "If they belong to another hour, move them there.")]


def _on_case_clock(series: _Series, rows: NDArray, readings: list[Seconds], gaps: NDArray) -> Periods:
    """Work out how far each row must move to the case's standard time. Rows at skipped times are left out.

    `readings` are the times of the `rows` as they may be meant, and `gaps` tells which of them have no value.
    """
    stamps = series.stamps
    seconds = readings[0]
    case_zone = series.case_zone
    stated, facts, warnings = _zone(series)
    file_zone = zone_of(stated.name) if stated else None
    local_zone = file_zone or case_zone

    # `offset` is that of the file's standard time from UTC, and `ahead` that of each row.
    offset = standard_offset(file_zone) if file_zone else None
    if stamps.offsets is not None:
        ahead = stamps.offsets[rows].astype(float)
        offset = int(stamps.offsets[rows].min())
        if local_zone and (ahead == ahead_of_utc(seconds, local_zone)).all():  # they may all lie within one summer
            offset = standard_offset(local_zone)
    elif stamps.summer is not None:
        ahead = stamps.summer[rows] + float(offset or 0)
    elif stated and file_zone and not stated.is_loose:
        options = [ahead_of_utc(times, file_zone) for times in readings]
        ahead = min(options, key=lambda option: (np.isnan(option) & ~gaps).sum())
        skipped = np.flatnonzero(np.isnan(ahead) & ~gaps)
        if len(skipped):
            message = f"{shown(seconds[skipped[0]])} does not exist in {stated.name}"
            fix = f"If the file knows no daylight saving, give its fixed offset: 'zone: {_fixed(offset or 0)}'."
            raise series.table.refuse(message, fix, rows[skipped[0]])
    else:
        summer, doubts = _guessed_summer_time(series, readings, gaps, local_zone)
        warnings += doubts
        ahead = summer + (offset or 0)

    kept = ~np.isnan(ahead)
    if not kept.any():
        raise series.table.refuse("has only times that the clocks skip", "Check its 'zone'.")
    if (ahead[kept] != (offset or 0)).any():
        facts.append("daylight saving taken out")
    case_offset = 0
    is_moved = False
    if offset is not None:
        case_offset = standard_offset(case_zone) if case_zone else offset
        move = f" moved to UTC{case_offset / HOUR:+g}" if case_offset != offset else ""
        facts.append(f"UTC{offset / HOUR:+g}{move}")
        if case_zone is not None:
            is_moved = bool((ahead != ahead_of_utc(seconds, case_zone))[kept].mean() > 0.9)
    shift = (case_offset - ahead[kept]).astype(np.int64)
    return Periods(rows[kept], seconds[kept], shift, np.zeros_like(shift), offset, is_moved, facts, warnings)


def _guessed_summer_time(
    series: _Series, readings: list[Seconds], gaps: NDArray, zone: tzinfo | None
) -> tuple[NDArray, list[Note]]:
    """Return how far each time is ahead of standard time where nothing states it, and a warning if that is in doubt.

    `readings` are the times as they may be meant, `gaps` tells which have no value, and `zone` is the likeliest one.
    """
    options = [ahead_of_standard(times, gaps, series.usual, zone) for times in readings]
    for option in options:
        if option.any():
            return option, []
    seconds = readings[0]
    warnings = []
    if series.stamps.has_years and (skipping := zone_that_skips(seconds, series.usual, zone)):
        message = f"lacks the hour that the clocks skip in {skipping}, but is read without daylight saving"
        fix = f"If it follows the clocks, add its zone, such as 'zone: {skipping}'; if not, its offset from UTC."
        warnings.append((message, fix))
    if zone and series.case_zone and series.stamps.has_dates:
        # Within one summer, nothing can mark the time as standard.
        summer = ahead_of_utc(seconds, zone) - standard_offset(zone)
        if np.ptp(summer) == 0:
            return summer, warnings
    return options[0], warnings


def _zone(series: _Series) -> tuple[Zone | None, list[str], list[Note]]:
    """Return the zone that the case or else the file gives the times, and facts and warnings on what is not applied."""
    stated = stated_zone(series.table, series.stamps.columns)
    if series.source.zone:
        facts = []
        if isinstance(stated, Zone) and zone_of(stated.name) != zone_of(series.source.zone):
            facts.append("the key 'zone' replaces the file's own zone")
        return Zone(series.source.zone), facts, []
    if isinstance(stated, Zone):
        return stated, [], []
    if stated is not None and series.stamps.offsets is None:
        fix = "Its times count as local. Give their zone, such as 'zone: UTC+1' or 'zone: Europe/Berlin'."
        return None, [], [(f"names the time zone '{stated}', which is not understood", fix)]
    return None, [], []


def _fixed(offset: int) -> str:
    """Name the zone that is always `offset` seconds ahead of UTC, such as UTC+1."""
    return f"UTC{offset // HOUR:+}" if offset % HOUR == 0 else offset_name(offset / HOUR)


def _lengths(seconds: Seconds, usual: int) -> Seconds:
    """Return the usual step, except through long runs of another, as where a market went over to quarter hours."""
    steps = np.r_[np.diff(seconds), 0]
    steps[-1] = steps[max(len(steps) - 2, 0)]
    run = np.cumsum(np.r_[0, np.diff(steps) != 0])
    is_in_long_run = np.bincount(run)[run] >= 24
    is_common_step = np.isin(steps, (300, 600, 900, 1800, HOUR))
    return np.where(is_in_long_run & is_common_step, steps, usual)
