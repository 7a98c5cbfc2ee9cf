"""When each row of a table begins, and how long it lasts."""

import re
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, as_index, as_seconds, shown, standard_offset, zone_of
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.cells.dates import NO_YEAR, Stamp, day_number, read_stamp
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Table, kind_of, text_of
from uie_cli.case.text import describe, plain

TIME_NAMES = re.compile(r"\b(time|date|datetime|timestamp|zeit|datum|zeitstempel)\b|时间|日期")
PARTS: dict[str, tuple[str, ...]] = {
    "year": ("year", "yr"),
    "month": ("month", "mo"),
    "day": ("day", "dy"),
    "hour": ("hour", "hr"),
}
PARTS["minute"] = ("minute",)
END = re.compile(r"(?<![a-z])(end|ende|ending|bis|until)(?![a-z])")
HOUR_ENDING = ("hour ending", "hour_ending", "hourending", "he")
DAYLIGHT_RULES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney")


@dataclass(frozen=True)
class Stamps:
    """As the file writes them."""

    columns: list[int]
    seconds: Seconds
    offsets: Seconds | None
    zone: str | None
    has_dates: bool
    are_ends: bool | None = None
    """Whether each time is the end of its period, if the table shows it."""


@dataclass(frozen=True)
class Periods:
    """Rows from the earliest on. A row begins at `seconds` + `shift` on the case's clock."""

    rows: NDArray[np.intp]
    seconds: Seconds
    shift: Seconds
    length: Seconds
    offset: int | None
    """Of the file's standard time from UTC, if the file or the case says."""
    facts: list[str]

    def where(self, keep: NDArray[np.bool_]) -> "Periods":
        return replace(self, **{name: getattr(self, name)[keep] for name in ("rows", "seconds", "shift", "length")})


def stamps_of(table: Table, source: Source, steps: int) -> Stamps | None:
    key = ("stamps", source.time, source.dates)
    if key not in table.cache:
        table.cache[key] = _read(table, source, steps)
    found = table.cache[key]
    return found if isinstance(found, Stamps) else None


def _read(table: Table, source: Source, steps: int) -> Stamps | None:
    names = [plain(name) for name in table.header]
    parts = {part: names.index(name) for part, spellings in PARTS.items() for name in spellings if name in names}
    counts_steps = "hour" in names and kind_of(table.rows[0][names.index("hour")]) == "n"
    if source.time is not None:
        columns = [table.position(name, "time") for name in source.time]
    elif {"month", "day", "hour"} <= parts.keys() and "season" not in names:
        return _of_parts(table, parts)
    else:
        columns = _time_columns(table)
        first = read_stamp(table.rows[0][columns[0]], True) if columns else None
        if len(columns) == 1 and first and first.seconds is None:
            columns += [names.index(name) for name in HOUR_ENDING if name in names][:1]
        if counts_steps:  # beside a date alone, it is the hour of the day
            is_of_day = first and first.seconds is None and len(columns) == 1 and "season" not in names and steps > 24
            columns = [*columns, names.index("hour")] if is_of_day else []
    if not columns:
        return None
    stamps = [_stamp(table, row, columns[0]) for row in range(len(table.rows))]
    clock, from_one = np.array([stamp.seconds or 0 for stamp in stamps]), False
    if len(columns) > 1 and kind_of(table.rows[0][columns[1]]) == "n":
        clock = np.round(table.numbers(columns[1], source.decimal)[0].clip(0, 25) * HOUR).astype(np.int64)
        from_one = clock.min() == HOUR and clock.max() >= DAY
    elif len(columns) > 1:
        clock = np.array([_stamp(table, row, columns[1]).seconds or 0 for row in range(len(stamps))])
    has_dates = stamps[0].days is not None
    if has_dates:
        seconds = _dated(table, stamps, clock, source.dates)
    else:
        falling = (np.diff(clock) < 0).mean() > 0.5 if len(clock) > 1 else False
        seconds = clock + (0 if falling else DAY * np.r_[0, np.cumsum(np.diff(clock) < 0)])
    offsets = None if any(stamp.offset is None for stamp in stamps) else np.array([stamp.offset for stamp in stamps])
    heading = " ".join(names[column] for column in columns)
    is_end = from_one or (END.search(heading) and " - " not in text_of(table.rows[0][columns[-1]]))
    # Renewables.ninja's local_time begins at 01:00 in Europe, and is no end for that.
    are_ends = True if is_end else False if re.search("start|begin|local_time", heading) else None
    return Stamps(columns, seconds, offsets, _zone_in_file(table, columns[0]), has_dates, are_ends)


def _time_columns(table: Table) -> list[int]:
    """The first column of dates, with the first of times of day if the dates have none."""
    found = {}
    for k, cell in enumerate(table.rows[0]):
        if k < len(table.header) and (stamp := read_stamp(cell, bool(TIME_NAMES.search(plain(table.header[k]))))):
            found[k] = stamp
    dates, clocks = ([k for k, stamp in found.items() if (stamp.days is None) == alone] for alone in (False, True))
    for some in (dates, clocks):  # a period's start, where it has both
        some.sort(key=lambda k: bool(END.search(plain(table.header[k]))))
    is_whole = dates and any((read_stamp(row[dates[0]], True) or Stamp(None)).seconds for row in table.rows[:30])
    return dates[:1] if is_whole else dates[:1] + clocks[:1]


def _stamp(table: Table, row: int, column: int) -> Stamp:
    cell = table.rows[row][column]
    if (stamp := read_stamp(cell, numbers_too=True)) is None:
        fix = "Write it such as 2024-03-31 13:00. To take the rows in order, add 'time: none'."
        raise table.refuse(f"'{table.name(column)}' has {describe(text_of(cell))} for a time", fix, row)
    return stamp


def _dated(table: Table, stamps: list[Stamp], clock: NDArray, order: str | None) -> Seconds:
    days = np.array([stamp.days or (None, None) for stamp in stamps], dtype=float)
    possible = [
        k for k in (0, 1) if order in (None, ("day_first", "month_first")[k]) and not np.isnan(days[:, k]).any()
    ]
    fix = "Settle it with 'dates: day_first' or 'dates: month_first'."
    if not possible:
        row = int(np.isnan(days[:, int(order == "month_first")]).argmax())
        raise table.refuse("this row's date does not exist, or is spelt otherwise than the rest", "Mend it.", row)
    if len(possible) == 2 and (days[:, 0] != days[:, 1]).any():
        # Only one reading may make the days follow each other.
        possible = [k for k in possible if np.ptp(days[:, k]) == len(np.unique(days[:, k])) - 1]
        if len(possible) != 1:
            row = int((days[:, 0] != days[:, 1]).argmax())
            raise table.refuse("this row's date may have the day or the month first", fix, row)
    if (days[:, 0] != days[:, 1]).any():
        table.facts.append(("day first", "month first")[possible[0]])
    return days[:, possible[0]].astype(np.int64) * DAY + clock


def _of_parts(table: Table, parts: dict[str, int]) -> Stamps:
    values = {part: table.numbers(column, "point")[0].clip(-1, 9999) for part, column in parts.items()}
    years = values.get("year", np.full(len(table.rows), NO_YEAR))
    days = [day_number(*date) for date in zip(years, values["month"], values["day"], strict=True)]
    if None in days:
        raise table.refuse("this row's date does not exist", "Mend it.", days.index(None))
    seconds = np.array(days) * DAY + values["hour"] * HOUR + values.get("minute", 0) * 60
    from_one = values["hour"].min() >= 1 and values["hour"].max() == 24
    return Stamps(list(parts.values()), seconds.astype(np.int64), None, table.sheet.zone, True, bool(from_one) or None)


def _zone_in_file(table: Table, column: int) -> str | None:
    """From the column's heading, or from a remark above it as Renewables.ninja writes one."""
    heading = f"{table.header[column]} {table.units[column]}"
    if found := re.search(r"(?:(?i:(?<![a-z])(?:UTC|GMT))|UTC)(\s*[+-]\d[\d:]*)?(?![A-Za-z])", heading):
        return f"UTC{(found[1] or '+0').strip()}"
    if found := re.search(r"\b([CEW]ET)/[CEW]EST\b", heading):
        return {"CET": "Europe/Berlin", "EET": "Europe/Athens", "WET": "Europe/Lisbon"}[found[1]]
    remarks = " ".join(text_of(cell) for row in table.sheet.rows[:10] for cell in row)
    return "UTC+0" if re.search(rf"(?<!\w){re.escape(table.header[column] or '?')} in UTC\b", remarks) else None


def periods_of(table: Table, stamps: Stamps, rows: NDArray, gaps: NDArray, source: Source, time: Time) -> Periods:
    """Of the `rows` of one series. `gaps` marks the table's rows that have no value."""
    facts = []
    if len(rows) > 1 and (np.diff(stamps.seconds[rows]) < 0).mean() > 0.9:
        rows, facts = rows[::-1], ["newest row first"]
    seconds = stamps.seconds[rows]
    usual = _usual_step(seconds, round(time.step_hours * HOUR))
    ends_day = seconds[-1] % DAY == 0 and seconds[0] % DAY == usual and len(rows) * usual >= DAY - HOUR and usual < DAY
    readings = [seconds]
    if source.stamps == "end" or (source.stamps is None and (ends_day if stamps.are_ends is None else stamps.are_ends)):
        # Where the clocks change, meters write a period's end by the old time or by the new.
        readings = [seconds := seconds - usual, seconds + usual]
        facts.append("each time is the end of its period")
    name = source.zone or stamps.zone
    zone, own = zone_of(name) if name else None, zone_of(time.zone) if time.zone else None
    offset: int | None
    if stamps.offsets is not None:
        ahead, offset = stamps.offsets[rows].astype(float), int(stamps.offsets[rows].min())
    elif zone is not None:
        options, offset = [_ahead_of_utc(times, zone) for times in readings], standard_offset(zone)
        ahead = min(options, key=lambda option: (np.isnan(option) & ~gaps[rows]).sum())
        if len(bad := np.flatnonzero(np.isnan(ahead) & ~gaps[rows])):
            fix = "If the file knows no daylight saving, give its fixed offset, such as 'zone: UTC+1'."
            raise table.refuse(f"{shown(seconds[bad[0]])} does not exist in {name}", fix, rows[bad[0]])
    else:
        options = [_daylight_saving(times, gaps[rows], usual, own) for times in readings]
        ahead, offset = next((option for option in options if option.any()), options[0]), None
        if own and stamps.has_dates and not ahead.any():  # within one summer, nothing can mark the time as standard
            summer = _ahead_of_utc(seconds, own) - standard_offset(own)
            ahead = summer if np.ptp(summer) == 0 else ahead
    kept = ~np.isnan(ahead)
    if np.ptp(ahead[kept]) or (offset is None and ahead[kept].any()):
        facts.append("daylight saving taken out")
    base = 0 if offset is None else standard_offset(own) if own else offset
    rows, seconds, shift = rows[kept], seconds[kept], (base - ahead[kept]).astype(np.int64)
    if offset is not None:
        facts.append(f"UTC{offset / HOUR:+g}" + (f" moved to UTC{base / HOUR:+g}" if base != offset else ""))
    length = _lengths(seconds + shift, usual)
    if DAY % usual == 0 and usual <= HOUR:  # a time such as 00:10 or 00:30 stands for its hour
        seconds = seconds - seconds % np.minimum(length, HOUR)
    return Periods(rows, seconds, shift, length, offset, facts)


def _usual_step(seconds: Seconds, otherwise: int) -> int:
    steps = np.diff(np.unique(seconds))
    values, counts = np.unique(steps, return_counts=True)
    return int(values[counts.argmax()]) if len(steps) else max(otherwise, 1)


def _lengths(seconds: Seconds, usual: int) -> Seconds:
    """The usual step, except through long runs of another one, as where a market went over to quarter hours."""
    if 28 * DAY <= usual <= 31 * DAY and as_index(seconds + HOUR).is_month_start.all():
        return np.asarray(as_index(seconds + HOUR).days_in_month, dtype=np.int64) * DAY
    steps = np.r_[np.diff(seconds), 0]
    steps[-1] = steps[max(len(steps) - 2, 0)]
    run = np.cumsum(np.r_[0, np.diff(steps) != 0])
    return np.where((np.bincount(run)[run] >= 24) & np.isin(steps, (300, 900, 1800, HOUR)), steps, usual)


def _ahead_of_utc(seconds: Seconds, zone: tzinfo) -> NDArray[np.float64]:
    """NaN for a time that the clocks skip. Of a doubled one, the first is in summer time."""
    index = as_index(seconds)
    local = index.tz_localize(zone, ambiguous=~index.duplicated(), nonexistent="NaT")
    return np.where(local.isna(), np.nan, seconds - as_seconds(local.tz_convert("UTC")).astype(float))


def _daylight_saving(seconds: Seconds, gaps: NDArray, usual: int, own: tzinfo | None) -> NDArray[np.float64]:
    """How far each time is ahead of standard time, if the file shows the marks of a known rule; else 0."""
    doubled = len(seconds) - len(np.unique(seconds))
    if usual <= HOUR and (doubled or (own and (np.diff(seconds) == usual + HOUR).any())):
        for zone in filter(None, [own, *(map(zone_of, DAYLIGHT_RULES) if doubled else ())]):
            ahead = _ahead_of_utc(seconds, zone) - standard_offset(zone)
            real = ~np.isnan(ahead)
            is_single = len(np.unique((seconds - ahead)[real])) == real.sum()
            if gaps[~real].all() and real.any() and is_single and np.ptp(ahead[real]):
                return ahead
    return np.zeros(len(seconds))
