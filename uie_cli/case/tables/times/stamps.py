"""Which columns of a table hold its times, and those times as the file writes them."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, as_index, step_seconds
from uie_cli.case.errors import InputError
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.cells.dates import NO_YEAR, RANGE, Stamp, day_number, read_stamp
from uie_cli.case.tables.sheet import Cell, Note, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Table, kind_of, without_unit
from uie_cli.case.tables.times.calendar_parts import find_parts, months_in
from uie_cli.case.tables.times.midnight import with_closing_midnights
from uie_cli.case.tables.times.numeric_dates import numeric_date_column, parts_by_cells, tell_rows_apart
from uie_cli.case.tables.times.period_numbers import HOUR_NAMES, PERIOD_NAMES, numbered_periods
from uie_cli.case.tables.times.zone_columns import ZONE_NAMES, offsets_in, zone_columns
from uie_cli.case.text import describe, plain

TIME_NAMES = re.compile(
    r"(?<![a-z])(time|date|datetime|timestamp|zeit|uhrzeit|datum|zeitstempel|hours|yyyymmdd|fecha|horodate|"
    r"tid|tidspunkt|tidpunkt|dato|tijd|tijdstip|aika|czas|zeitpunkt)(?![a-z])|时间|日期"
)
START = re.compile(r"start|begin|local_time|(?<![a-z])(from|von|ab|d[ée]but|desde|van|fra|från)(?![a-z])")
"""Renewables.ninja's local_time begins at 01:00 in Europe, and is no end for that."""
END = re.compile(r"(?<![a-z])(end|ende|ending|bis|until|to|fin|hasta|tot|til|till)(?![a-z])")
OTHER_TIME = re.compile(r"creat|updat|revis|publish|modif|erstellt|(?<![a-z])(due|next|n[äa]chst|f[äa]llig|prochain)")
"""In the heading of a time that is not that of the row's period."""
UTC = re.compile(r"(?<![a-z])(utc|gmt)(?![a-z])")
DOTTED = re.compile(r"\D*\d\d?\s*\.")
"""How a date such as 31.01.2024 begins."""


@dataclass(frozen=True)
class Stamps:
    """A table's times, as the file writes them."""

    columns: list[int]
    seconds: Seconds
    has_dates: bool = True
    has_years: bool = True
    offsets: Seconds | None = None
    """From UTC, where each time has its own."""
    summer: Seconds | None = None
    """How far each time is ahead of standard time, where the numbers of the periods show it."""
    are_ends: bool | None = None
    """Whether each time is the end of its period, if the table shows it."""
    until: Seconds | None = None
    """The day on which each period ends, where the table has both."""
    are_months: bool = False
    names_periods: bool = False
    """Whether each row names a whole period, by a range or a number, and not a moment."""
    facts: tuple[str, ...] = ()
    warnings: tuple[Note, ...] = ()

    @property
    def bare_dates(self) -> int | None:
        """The column of the times, if it is a single one of dates without a time of day."""
        is_bare = len(self.columns) == 1 and self.has_dates and not self.are_months and not (self.seconds % DAY).any()
        return self.columns[0] if is_bare else None


def stamps_of(table: Table, source: Source, time: Time) -> Stamps | None:
    """Return the times of a table's rows, or None if its rows are to be taken in order."""
    key = ("stamps", source.time, source.dates, source.zone, time.steps, time.step_hours, time.zone)
    if key not in table.cache:
        stamps = _read(table, source, time)
        if stamps and stamps.offsets is None:
            stamps = replace(stamps, offsets=_offsets_by_column(table, stamps, source))
        is_open = stamps and stamps.has_years and stamps.offsets is None and not source.time and not source.zone
        table.cache[key] = _with_zone(table, stamps, source, time) if stamps and is_open else stamps
    return table.cache[key]


def heading_of(table: Table, column: int) -> str:
    """Return a column's heading in lower case, with a blank where a capital began a word."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.header[column]))


def _read(table: Table, source: Source, time: Time) -> Stamps | None:
    if source.time == ():
        return None
    named = [table.position(name, "time") for name in source.time or ()]
    columns = named or _time_columns(table, time.steps)
    parts, in_order = find_parts(table, named), not named and len(table.rows) % time.steps == 0 and time.steps > 1
    if not named and "season" in map(plain, table.header):
        parts = {}
    first = read_stamp(table.rows[0][columns[0]], True) if columns else None
    has_dates = first is not None and first.days is not None
    if not named and not has_dates and not {"month", "day", "hour"} <= parts.keys():
        is_by_season = "season" in map(plain, table.header)
        if not is_by_season and (unnamed := parts_by_cells(table, list(range(len(table.header))), columns)):
            return _of_parts(table, unnamed, [])
        # Rows that are days are no steps of another length, however many they are.
        are_days = {"month", "day"} <= parts.keys() and tell_rows_apart(table, parts)
        in_order = in_order and not (are_days and step_seconds(time) != DAY)
        if {"year", "day of year"} <= parts.keys() and "month" not in parts and tell_rows_apart(table, parts):
            return _of_parts(table, parts, [])
    if len(named) > 2 and not has_dates and not {"year", "month", "day"} <= parts.keys():
        clocks = [k for k in named if kind_of(table.rows[0][k]) == "d"]
        unnamed = parts_by_cells(table, named, clocks)
        if len(unnamed) == len(named):
            return _of_parts(table, unnamed, [])
    parts.pop("day of year", None)
    if {"month", "day", "hour"} <= parts.keys() or ({"month", "day"} <= parts.keys() and not (has_dates or in_order)):
        return _of_parts(table, parts, [k for k in columns if k not in parts.values()])
    is_long = not named and ({"hour", "season"} & set(map(plain, table.header)) or in_order)
    if not has_dates and not is_long and (months := months_in(table, parts, named)):
        return Stamps(months[0], months[1] * DAY, has_years=months[2], are_months=True)
    return _of_columns(table, columns, source, time) if columns else None


def _with_zone(table: Table, stamps: Stamps, source: Source, time: Time) -> Stamps:
    """Return the times of another column in place of `stamps`, if it gives the same moments and names their zone."""
    for column, cell in enumerate(table.rows[0][: len(table.header)]):
        heading, first = heading_of(table, column), read_stamp(cell)
        if column in stamps.columns or not first or not first.days or first.seconds is None:
            continue
        if OTHER_TIME.search(heading) or END.search(heading) or (first.offset is None and not UTC.search(heading)):
            continue
        try:
            zoned = _of_columns(table, [column], source, time)
        except InputError:  # a column that is not needed is no reason to refuse the table
            continue
        apart = zoned.seconds - stamps.seconds
        if abs(apart).max() > 15 * HOUR or np.ptp(apart) > 2 * HOUR:
            continue
        # Beside times in UTC, others that differ are local already.
        if first.offset or not apart.any():
            are_ends = stamps.are_ends if zoned.are_ends is None and not apart.any() else zoned.are_ends
            return replace(zoned, columns=[column, *stamps.columns], are_ends=are_ends)
    return stamps


def _time_columns(table: Table, steps: int) -> list[int]:
    """Find the first column of dates and, if the dates have no times, one of times of day or of numbered periods."""
    found, names = {}, [without_unit(name) for name in table.header]
    for k, cell in enumerate(table.rows[0][: len(names)]):
        if stamp := read_stamp(cell, bool(TIME_NAMES.search(heading_of(table, k)))):
            found[k] = stamp
    has_dates = any(stamp.days for stamp in found.values())
    if not has_dates and (unnamed := numeric_date_column(table)) is not None:
        found[unnamed] = Stamp((None, None))
    dates, clocks = ([k for k, stamp in found.items() if (stamp.days is None) == alone] for alone in (False, True))
    has_end = any(END.search(heading_of(table, k)) for k in dates)
    for some in (dates, clocks):  # a period's start, where it has both
        some.sort(key=lambda k: (bool(END.search(own := heading_of(table, k))), has_end and not START.search(own)))
    dates.sort(key=lambda k: bool(OTHER_TIME.search(heading_of(table, k))))
    is_whole = dates and any((read_stamp(row[dates[0]], True) or Stamp(None)).seconds for row in table.rows[:30])
    numbered = [k for k, name in enumerate(names) if PERIOD_NAMES.fullmatch(name) and kind_of(table.rows[0][k]) == "n"]
    numbered.sort(key=lambda k: not re.fullmatch(HOUR_NAMES, names[k]))
    if counter := [k for k in numbered if plain(table.header[k]) == "hour"]:
        # It counts the steps of a season, unless it begins anew with each of several dates.
        hours, days = (len(set(table.cells(k))) for k in (counter[0], *(dates or counter)[:1]))
        is_of_day = (
            hours != steps or (days > hours if is_whole else days > 1) or "24" in map(text_of, table.cells(counter[0]))
        )
        if not dates or "season" in names or not is_of_day or hours > 25 or ("year" in names and hours == steps):
            return []
    if is_whole or not dates:
        return dates[:1] or clocks[:1]
    is_repeated = len(set(table.cells(dates[0]))) < len(table.rows) / 2
    numbered = [k for k in numbered if is_repeated and k != dates[0]]
    within = [k for k in numbered[1:2] if 1 < len(set(table.cells(k))) <= 12]
    if is_repeated and not clocks and not numbered:
        dates = [k for k in dates[1:] if _adds_time_of_day(table, dates[0], k)] or dates
    return dates[:1] + (clocks[:1] or numbered[:1] + within)


def _adds_time_of_day(table: Table, date: int, other: int) -> bool:
    """Tell whether a column holds whole timestamps, several of which fall on each date of another column."""
    pairs = [(read_stamp(row[date], True), read_stamp(row[other], True)) for row in table.rows[:30]]
    for day, stamp in pairs:
        if not (day and day.days and stamp and stamp.days):
            return False
        if not any(a and b and abs(a - b) <= 1 for a in day.days for b in stamp.days):
            return False
    is_finer = len(set(table.cells(other))) > 1.5 * len(set(table.cells(date)))
    return is_finer and not OTHER_TIME.search(heading_of(table, other))


def _of_columns(table: Table, columns: list[int], source: Source, time: Time) -> Stamps:
    stamps, last = _stamps_in(table, columns[0]), columns[-1]
    is_numbered = len(columns) > 1 and kind_of(table.rows[0][columns[1]]) == "n"
    clocks = stamps if len(columns) == 1 or is_numbered else _stamps_in(table, columns[1])
    clock = np.array([stamp.seconds or 0 for stamp in clocks])
    heading = " ".join(heading_of(table, column) for column in columns)
    is_range = bool(RANGE.search(text_of(table.rows[0][last])))
    are_ends = False if is_range else True if END.search(heading) else False if START.search(heading) else None
    offsets = _offsets(clocks if clocks[0].offset is not None else stamps)
    if stamps[0].days is None:
        falling = (np.diff(clock) < 0).mean() > 0.5 if len(clock) > 1 else False
        seconds = clock + (0 if falling else DAY * np.r_[0, np.cumsum(np.diff(clock) < 0)])
        return Stamps(columns, seconds, False, False, offsets, are_ends=are_ends)
    is_daily = not is_numbered and not clock.any()
    order = source.dates or _order_in(f"{heading} {plain(table.units[columns[0]])}")
    ends, until = _ends(table, columns[0]) if is_daily else ([], [])
    # Dates with dots have the day first, unless one of them cannot.
    is_dotted = order is None and bool(DOTTED.match(text_of(table.rows[0][columns[0]])))
    is_day_first = is_dotted and all(stamp.days and stamp.days[0] is not None for stamp in stamps + until)
    window = step_seconds(time) * time.steps if is_daily else 0
    days, facts = _days(table, stamps + until, "day_first" if is_day_first else order, window)
    facts = [] if is_day_first else facts
    seconds = with_closing_midnights(days[: len(stamps)] * DAY + clock)
    found = Stamps(columns, seconds, True, stamps[0].has_year, offsets, None, are_ends)
    found = replace(found, names_periods=is_range)
    if is_day_first:
        found = replace(found, warnings=_dotted_date_notes(table, columns[0], stamps + until, window))
    if is_numbered:
        clock, summer, is_end, fact = numbered_periods(table, columns[1:3], days, source, time)
        found = replace(
            found, seconds=days * DAY + clock, summer=summer, are_ends=are_ends if is_end is None else is_end
        )
        found = replace(found, names_periods=is_end is not None)
        facts += fact
    if until:
        found = replace(found, columns=[*columns, *ends], until=days[len(stamps) :] * DAY)
    return replace(found, facts=tuple(facts))


def _dotted_date_notes(table: Table, column: int, stamps: list[Stamp], window: int) -> tuple[Note, ...]:
    """Return a warning for dates with dots that follow each other day by day only if the month comes first.

    `window` is the season's length for dates without times, and else 0.
    """
    days = np.array(list({stamp.days for stamp in stamps}), dtype=float)
    if np.isnan(days).any():
        return ()
    follow_by_day, follow_by_month = np.ptp(days, axis=0) == len(days) - 1
    are_months = window > len(days) * DAY and (as_index(days[:, 0].astype(np.int64) * DAY).day == 1).all()
    if follow_by_day or not follow_by_month or are_months:
        return ()
    message = f"'{table.name(column)}' is read with the day first, but its days follow each other with the month first"
    return ((message, "Settle it with 'dates: day_first' or 'dates: month_first'."),)


def _stamps_in(table: Table, column: int, cells: list[Cell] | None = None) -> list[Stamp]:
    stamps: list[Stamp] = []
    for row, cell in enumerate(cells or table.cells(column)):
        if (stamp := read_stamp(cell, numbers_too=True)) is None:
            fix = "Write it such as 2024-03-31 13:00. To take the rows in order, add 'time: none'."
            if stamps and "n" not in map(kind_of, table.rows[row]):
                fix = "Delete the titles and headings between its rows. If they head another series, give it a column."
            raise table.refuse(f"'{table.name(column)}' has {describe(text_of(cell))} for a time", fix, row)
        stamps.append(stamp)
    return stamps


def _offsets_by_column(table: Table, stamps: Stamps, source: Source) -> Seconds | None:
    """Return each time's offset from UTC, where a column of zones changes with the clocks, as from CET to CEST."""
    heading = " ".join(heading_of(table, k) for k in stamps.columns)
    if UTC.search(heading) or stamps.summer is not None:
        return None
    columns = [k for k in zone_columns(table) if not source.zone or plain(table.header[k]) in ZONE_NAMES]
    # The start and the end of a period may each have a column.
    columns.sort(key=lambda k: bool(END.search(heading_of(table, k))) != bool(END.search(heading)))
    offsets = offsets_in(table, columns[0]) if columns else []
    return np.array(offsets) if len(set(offsets)) > 1 and None not in offsets else None


def _offsets(stamps: list[Stamp]) -> Seconds | None:
    """Return each time's offset from UTC, if each names one."""
    offsets = [stamp.offset for stamp in stamps]
    # In '00:00-01:00' the end of the period looks like an offset, but it changes from row to row.
    ends = [-own - (stamp.seconds or 0) for own, stamp in zip(offsets[:3], stamps, strict=False) if own is not None]
    is_range = len(set(offsets[:3])) > 1 and len({end % DAY for end in ends}) == 1 and len(set(offsets)) > 2
    return None if None in offsets or is_range else np.array(offsets)


def _ends(table: Table, start: int) -> tuple[list[int], list[Stamp]]:
    """Find the days on which the periods end, after a dash or in a column of their own."""
    if len(RANGE.split(text_of(table.rows[0][start]))) == 2:
        return [], _stamps_in(table, start, [RANGE.split(text_of(cell))[-1] for cell in table.cells(start)])
    for k, cell in enumerate(table.rows[0][: len(table.header)]):
        is_end = k != start and END.search(heading_of(table, k)) and not END.search(heading_of(table, start))
        if is_end and (stamp := read_stamp(cell, len(text_of(cell)) == 8)) and stamp.days:
            return [k], _stamps_in(table, k)
    for k, cell in enumerate(table.rows[0][: len(table.header)]):
        is_date = k != start and kind_of(cell) == "d" and not OTHER_TIME.search(heading_of(table, k))
        if is_date and not END.search(heading_of(table, start)) and _are_chained(table, start, k):
            return [k], _stamps_in(table, k)
    return [], []


def _are_chained(table: Table, start: int, end: int) -> bool:
    """Tell whether two columns of dates give periods of several days, each of which begins where another ends."""
    pairs = [[(read_stamp(row[k]) or Stamp(None)).days or (None, None) for k in (start, end)] for row in table.rows]
    days = np.array(pairs, dtype=float)
    for order in (0, 1):
        starts, ends = np.sort(days[:, :, order], axis=0).T
        if len(days) > 2 and (ends - starts > 4).all() and np.isin(starts[1:] - ends[:-1], (0, 1)).mean() > 0.8:
            return True
    return False


def _order_in(heading: str) -> str | None:
    """Return the order of day and month that a heading such as 'Date (MM/DD/YYYY)' states."""
    found = re.search(r"(?<![a-z/.-])(?:(mm[/.-]dd)|(?:dd|tt)[/.-]mm)", heading)
    return None if not found else "month_first" if found[1] else "day_first"


def _days(table: Table, stamps: list[Stamp], order: str | None, window: int) -> tuple[NDArray[np.int64], list[str]]:
    """Return each date as a day since 1970. `window` is the season's length for dates without times, and else 0."""
    days = np.array([stamp.days or (None, None) for stamp in stamps], dtype=float)
    possible = [
        k for k in (0, 1) if order in (None, ("day_first", "month_first")[k]) and not np.isnan(days[:, k]).any()
    ]
    if not possible:
        likelier = int(order == "month_first") if order else int(np.isnan(days).sum(axis=0).argmin())
        row = int(np.isnan(days[:, likelier]).argmax()) % len(table.rows)
        raise table.refuse("this row's date does not exist, or is spelt otherwise than the rest", "Mend it.", row)
    differ = days[:, 0] != days[:, 1]
    if len(possible) == 2 and differ.any():
        # 1/1, 2/1, 3/1 may be days or months. They are months if as days they could not fill the season.
        monthly = [k for k in possible if (as_index(days[:, k].astype(np.int64) * DAY).day == 1).all()]
        daily = [k for k in possible if np.ptp(days[:, k]) == len(np.unique(days[:, k])) - 1]
        possible = monthly if monthly and window > len(np.unique(days[:, 0])) * DAY else daily
        if len(possible) != 1:
            fix = "Settle it with 'dates: day_first' or 'dates: month_first'."
            row = int(differ.argmax()) % len(table.rows)
            raise table.refuse("this row's date may have the day or the month first", fix, row)
    return days[:, possible[0]].astype(np.int64), [("day first", "month first")[possible[0]]] * bool(differ.any())


def _day_of_year(year: float, day: float) -> int | None:
    first, last = day_number(year, 1, 1), day_number(year, 12, 31)
    return first + int(day) - 1 if first is not None and last is not None and 1 <= day <= last - first + 1 else None


def _of_parts(table: Table, parts: dict[str, int], clocks: list[int]) -> Stamps:
    """Put the times together from columns of years, months, days, and hours or times of day."""
    if "hour" in parts and kind_of(table.rows[0][parts["hour"]]) == "d":
        clocks, parts = [parts["hour"]], {part: k for part, k in parts.items() if part != "hour"}
    values = {part: table.numbers(column, "point")[0].clip(-1, 9999) for part, column in parts.items()}
    years = values.get("year", np.full(len(table.rows), NO_YEAR))
    if "day of year" in parts and "month" not in parts:
        days = [_day_of_year(*date) for date in zip(years, values["day of year"], strict=True)]
    else:
        days = [day_number(*date) for date in zip(years, values["month"], values["day"], strict=True)]
    if None in days:
        raise table.refuse("this row's date does not exist", "Mend it.", days.index(None))
    hours, columns = values.get("hour", np.zeros(1)), list(parts.values())
    seconds = np.array(days) * DAY + hours * HOUR + values.get("minute", 0) * 60
    if clocks and "hour" not in parts:
        seconds, columns = (
            seconds + [stamp.seconds or 0 for stamp in _stamps_in(table, clocks[0])],
            columns + clocks[:1],
        )
    from_one = bool(hours.min() >= 1 and hours.max() == 24)
    return Stamps(columns, seconds.astype(np.int64), has_years="year" in parts, are_ends=from_one or None)
