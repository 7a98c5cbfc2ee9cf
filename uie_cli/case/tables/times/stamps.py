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
from uie_cli.case.tables.table import Holds, Table, has_number, kind_of, without_unit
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
ORDER_IN_HEADING = re.compile(r"(?<![a-z/.-])(?:(?P<month_first>mm[/.-]dd)|(?:dd|tt)[/.-]mm)")
"""The order of day and month in a heading such as 'date (mm/dd/yyyy)' or 'datum (tt.mm.jjjj)'."""
ORDERS = ("day_first", "month_first")
"""The two readings of a date, in the order in which `Stamp.days` holds them."""
ORDER_FIX = "Settle it with 'dates: day_first' or 'dates: month_first'."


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
        case_leaves_it_open = not source.time and not source.zone
        if stamps and stamps.has_years and stamps.offsets is None and case_leaves_it_open:
            stamps = _with_zone(table, stamps, source, time)
        table.cache[key] = stamps
    return table.cache[key]


def heading_of(table: Table, column: int) -> str:
    """Return a column's heading in lower case, with a blank where a capital began a word."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.header[column]))


def _read(table: Table, source: Source, time: Time) -> Stamps | None:
    """Read the times from columns of timestamps, of parts of dates, or of months. Return None if there are none."""
    if source.time == ():
        return None
    named = [table.position(name, "time") for name in source.time or ()]
    columns = named or _time_columns(table, time.steps)
    headings = set(map(plain, table.header))
    is_by_season = not named and "season" in headings
    parts = {} if is_by_season else find_parts(table, named)
    may_be_steps = not named and len(table.rows) % time.steps == 0 and time.steps > 1
    first_stamp = read_stamp(table.rows[0][columns[0]], numbers_too=True) if columns else None
    has_dates = first_stamp is not None and first_stamp.days is not None
    has_day_parts = {"month", "day"} <= parts.keys()
    has_hour_parts = has_day_parts and "hour" in parts

    if not named and not has_dates and not has_hour_parts and not is_by_season:
        if unnamed_parts := parts_by_cells(table, list(range(len(table.header))), columns):
            return _of_parts(table, unnamed_parts, [])
        # Rows that are days are no steps of another length, however many they are.
        if has_day_parts and tell_rows_apart(table, parts) and step_seconds(time) != DAY:
            may_be_steps = False
        if {"year", "day of year"} <= parts.keys() and "month" not in parts and tell_rows_apart(table, parts):
            return _of_parts(table, parts, [])

    if len(named) > 2 and not has_dates and not {"year", "month", "day"} <= parts.keys():
        clocks = [column for column in named if kind_of(table.rows[0][column]) == Holds.TIME]
        unnamed_parts = parts_by_cells(table, named, clocks)
        if len(unnamed_parts) == len(named):
            return _of_parts(table, unnamed_parts, [])

    parts.pop("day of year", None)
    if has_hour_parts or (has_day_parts and not has_dates and not may_be_steps):
        return _of_parts(table, parts, [column for column in columns if column not in parts.values()])
    is_by_step = not named and ("hour" in headings or is_by_season or may_be_steps)
    if not has_dates and not is_by_step and (months := months_in(table, parts, named)):
        return Stamps(months.columns, months.first_days * DAY, has_years=months.has_years, are_months=True)
    return _of_columns(table, columns, source, time) if columns else None


def _with_zone(table: Table, stamps: Stamps, source: Source, time: Time) -> Stamps:
    """Return the times of another column in place of `stamps`, if it gives the same moments and names their zone."""
    for column, cell in enumerate(table.rows[0][: len(table.header)]):
        heading = heading_of(table, column)
        first = read_stamp(cell)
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
    """Find the first column of dates and, if the dates have no times, one of times of day or of numbered periods.

    `steps` is the number of steps in a season.
    """
    dates, clocks = _date_and_clock_columns(table)
    has_time_of_day = bool(dates) and _has_time_of_day(table, dates[0])
    numbered = _numbered_columns(table)
    hour_columns = [column for column in numbered if plain(table.header[column]) == "hour"]
    if hour_columns and (not dates or _counts_steps(table, hour_columns[0], dates[0], has_time_of_day, steps)):
        return []
    if has_time_of_day or not dates:
        return dates[:1] or clocks[:1]
    if clocks:
        return [dates[0], clocks[0]]
    dates_repeat = _count_distinct(table, dates[0]) < len(table.rows) / 2
    if not dates_repeat:
        return dates[:1]
    numbered = [column for column in numbered if column != dates[0]]
    if numbered:
        periods_of_hour = [column for column in numbered[1:2] if 1 < _count_distinct(table, column) <= 12]
        return [dates[0], numbered[0], *periods_of_hour]
    timestamps = [column for column in dates[1:] if _adds_time_of_day(table, dates[0], column)]
    return timestamps[:1] or dates[:1]


def _date_and_clock_columns(table: Table) -> tuple[list[int], list[int]]:
    """Return the columns of dates and those of times of day alone, each with the likeliest first."""
    dates = []
    clocks = []
    for column, cell in enumerate(table.rows[0][: len(table.header)]):
        is_named_as_time = bool(TIME_NAMES.search(heading_of(table, column)))
        stamp = read_stamp(cell, numbers_too=is_named_as_time)
        if stamp and stamp.days:
            dates.append(column)
        elif stamp:
            clocks.append(column)
    if not dates and (numeric_dates := numeric_date_column(table)) is not None:
        dates = [numeric_dates]
        clocks = [column for column in clocks if column != numeric_dates]
    has_end = any(END.search(heading_of(table, column)) for column in dates)

    def starts_first(column: int) -> tuple[bool, bool]:
        """Rank the start of a period before its end, where the table has both."""
        heading = heading_of(table, column)
        return bool(END.search(heading)), has_end and not START.search(heading)

    clocks.sort(key=starts_first)
    dates.sort(key=starts_first)
    dates.sort(key=lambda column: bool(OTHER_TIME.search(heading_of(table, column))))
    return dates, clocks


def _has_time_of_day(table: Table, column: int) -> bool:
    """Tell whether one of the first cells of a column of dates has a time other than midnight."""
    stamps = (read_stamp(row[column], numbers_too=True) for row in table.rows[:30])
    return any(stamp and stamp.seconds for stamp in stamps)


def _numbered_columns(table: Table) -> list[int]:
    """Return the columns that number the periods of a day, with those of hours first."""
    names = [without_unit(name) for name in table.header]
    named = [column for column, name in enumerate(names) if PERIOD_NAMES.fullmatch(name)]
    numbered = [column for column in named if kind_of(table.rows[0][column]) == Holds.NUMBER]
    return sorted(numbered, key=lambda column: not re.fullmatch(HOUR_NAMES, names[column]))


def _counts_steps(table: Table, hour_column: int, date_column: int, dates_have_times: bool, steps: int) -> bool:
    """Tell whether a column 'hour' counts the `steps` of a season, and does not begin anew with each date."""
    names = [without_unit(name) for name in table.header]
    hour_count = _count_distinct(table, hour_column)
    if "season" in names or hour_count > 25:
        return True
    if hour_count != steps:
        return False
    if "year" in names:
        return True
    dates_in_one_day = hour_count if dates_have_times else 1
    has_several_days = _count_distinct(table, date_column) > dates_in_one_day
    return not has_several_days and "24" not in map(text_of, table.cells(hour_column))


def _count_distinct(table: Table, column: int) -> int:
    """Count the different cells of a column."""
    return len(set(table.cells(column)))


def _adds_time_of_day(table: Table, date: int, other: int) -> bool:
    """Tell whether the column `other` holds whole timestamps, several of which fall on each day in column `date`."""
    for row in table.rows[:30]:
        day = read_stamp(row[date], numbers_too=True)
        stamp = read_stamp(row[other], numbers_too=True)
        if not (day and day.days and stamp and stamp.days):
            return False
        # Either date may have the day or the month first, so any pair of readings may agree.
        if not any(left and right and abs(left - right) <= 1 for left in day.days for right in stamp.days):
            return False
    is_finer = _count_distinct(table, other) > 1.5 * _count_distinct(table, date)
    return is_finer and not OTHER_TIME.search(heading_of(table, other))


def _of_columns(table: Table, columns: list[int], source: Source, time: Time) -> Stamps:
    """Read the times from one column, or from a column of dates and others of times of day or of numbered periods."""
    stamps = _stamps_in(table, columns[0])
    is_numbered = len(columns) > 1 and kind_of(table.rows[0][columns[1]]) == Holds.NUMBER
    clocks = stamps if len(columns) == 1 or is_numbered else _stamps_in(table, columns[1])
    time_of_day = np.array([stamp.seconds or 0 for stamp in clocks])
    heading = " ".join(heading_of(table, column) for column in columns)
    is_range = bool(RANGE.search(text_of(table.rows[0][columns[-1]])))
    are_ends = False if is_range else _names_ends(heading)
    offsets = _offsets(clocks if clocks[0].offset is not None else stamps)
    if stamps[0].days is None:
        seconds = _counted_through_days(time_of_day)
        return Stamps(columns, seconds, has_dates=False, has_years=False, offsets=offsets, are_ends=are_ends)

    end_columns: list[int] = []
    end_stamps: list[Stamp] = []
    season_seconds = 0
    if not is_numbered and not time_of_day.any():
        end_columns, end_stamps = _ends(table, columns[0])
        season_seconds = step_seconds(time) * time.steps
    order = source.dates or _order_in(f"{heading} {plain(table.units[columns[0]])}")
    all_stamps = stamps + end_stamps
    if order is None and _are_dotted_with_day_first(table, columns[0], all_stamps):
        days, _ = _days(table, all_stamps, "day_first", season_seconds)
        facts: list[str] = []
        warnings = _dotted_date_notes(table, columns[0], all_stamps, season_seconds)
    else:
        days, facts = _days(table, all_stamps, order, season_seconds)
        warnings = ()

    result = Stamps(
        columns,
        with_closing_midnights(days[: len(stamps)] * DAY + time_of_day),
        has_years=stamps[0].has_year,
        offsets=offsets,
        are_ends=are_ends,
        names_periods=is_range,
        facts=tuple(facts),
        warnings=warnings,
    )
    if is_numbered:
        periods = numbered_periods(table, columns[1:3], days, source, time)
        return replace(
            result,
            seconds=days * DAY + periods.time_of_day,
            summer=periods.summer,
            are_ends=are_ends if periods.are_ends is None else periods.are_ends,
            names_periods=periods.are_ends is not None,
            facts=(*facts, *periods.facts),
        )
    if end_stamps:
        return replace(result, columns=[*columns, *end_columns], until=days[len(stamps) :] * DAY)
    return result


def _names_ends(heading: str) -> bool | None:
    """Return True if a heading calls its times the ends of periods, False if their starts, and otherwise None."""
    if END.search(heading):
        return True
    return False if START.search(heading) else None


def _counted_through_days(time_of_day: Seconds) -> Seconds:
    """Turn times of day without dates into seconds since the first midnight. A day ends where the clock falls."""
    falls = np.diff(time_of_day) < 0
    is_newest_first = len(falls) > 0 and falls.mean() > 0.5
    if is_newest_first:
        return time_of_day
    return time_of_day + DAY * np.r_[0, np.cumsum(falls)]


def _are_dotted_with_day_first(table: Table, column: int, stamps: list[Stamp]) -> bool:
    """Tell whether a column's dates have dots and can all have the day first, as such dates usually do."""
    if not DOTTED.match(text_of(table.rows[0][column])):
        return False
    return all(stamp.days and stamp.days[0] is not None for stamp in stamps)


def _are_firsts_of_months(days: NDArray) -> bool:
    """Tell whether each of some days since 1970 is the first of a month."""
    return bool((as_index(days.astype(np.int64) * DAY).day == 1).all())


def _dotted_date_notes(table: Table, column: int, stamps: list[Stamp], season_seconds: int) -> tuple[Note, ...]:
    """Return a warning for dates with dots that follow each other day by day only if the month comes first.

    `season_seconds` is the season's length for dates without times, and else 0.
    """
    days = np.array(list({stamp.days for stamp in stamps}), dtype=float)  # by date and by order of day and month
    if np.isnan(days).any():
        return ()
    follow_by_day, follow_by_month = np.ptp(days, axis=0) == len(days) - 1
    are_months = season_seconds > len(days) * DAY and _are_firsts_of_months(days[:, 0])
    if follow_by_day or not follow_by_month or are_months:
        return ()
    message = f"'{table.name(column)}' is read with the day first, but its days follow each other with the month first"
    return ((message, ORDER_FIX),)


def _stamps_in(table: Table, column: int, cells: list[Cell] | None = None) -> list[Stamp]:
    """Read each cell of a column as a time, or the given `cells` in its place. Raises InputError for any other cell."""
    stamps: list[Stamp] = []
    for row, cell in enumerate(cells or table.cells(column)):
        if (stamp := read_stamp(cell, numbers_too=True)) is None:
            fix = "Write it such as 2024-03-31 13:00. To take the rows in order, add 'time: none'."
            if stamps and not has_number(table.rows[row]):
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
    if None in offsets:
        return None
    # In '00:00-01:00' the end of the period looks like an offset, but it changes from row to row.
    period_lengths = {(-(stamp.offset or 0) - (stamp.seconds or 0)) % DAY for stamp in stamps[:3]}
    is_range = len(set(offsets[:3])) > 1 and len(period_lengths) == 1 and len(set(offsets)) > 2
    return None if is_range else np.array(offsets)


def _ends(table: Table, start: int) -> tuple[list[int], list[Stamp]]:
    """Find the days on which the periods end that begin in the column `start`.

    They stand after a dash or in a column of their own. Return that column, if there is one, and the days.
    """
    if len(RANGE.split(text_of(table.rows[0][start]))) == 2:
        after_dash: list[Cell] = [RANGE.split(text_of(cell))[-1] for cell in table.cells(start)]
        return [], _stamps_in(table, start, after_dash)
    if END.search(heading_of(table, start)):
        return [], []
    first_cells = {column: cell for column, cell in enumerate(table.rows[0][: len(table.header)]) if column != start}
    for column, cell in first_cells.items():
        if END.search(heading_of(table, column)):
            stamp = read_stamp(cell, numbers_too=len(text_of(cell)) == 8)  # such as 20240131
            if stamp and stamp.days:
                return [column], _stamps_in(table, column)
    for column, cell in first_cells.items():
        is_date = kind_of(cell) == Holds.TIME and not OTHER_TIME.search(heading_of(table, column))
        if is_date and _are_chained(table, start, column):
            return [column], _stamps_in(table, column)
    return [], []


def _are_chained(table: Table, start: int, end: int) -> bool:
    """Tell whether two columns of dates give periods of several days, each of which begins where another ends."""
    days = np.array([[_both_readings(row[start]), _both_readings(row[end])] for row in table.rows], dtype=float)
    if len(days) <= 2:
        return False
    for order in range(len(ORDERS)):
        starts, ends = np.sort(days[:, :, order], axis=0).T
        follows_on = np.isin(starts[1:] - ends[:-1], (0, 1))
        if (ends - starts > 4).all() and follows_on.mean() > 0.8:
            return True
    return False


def _both_readings(cell: Cell) -> tuple[int | None, int | None]:
    """Return a cell's day since 1970 with the day first and with the month first, each None if there is no such day."""
    stamp = read_stamp(cell)
    return stamp.days if stamp and stamp.days else (None, None)


def _order_in(heading: str) -> str | None:
    """Return the order of day and month that a heading such as 'Date (MM/DD/YYYY)' states."""
    stated = ORDER_IN_HEADING.search(heading)
    if not stated:
        return None
    return "month_first" if stated["month_first"] else "day_first"


def _days(
    table: Table, stamps: list[Stamp], order: str | None, season_seconds: int
) -> tuple[NDArray[np.int64], list[str]]:
    """Return each date as a day since 1970, and the order of day and month in which it was read, if that matters.

    `order` is one of ORDERS if it is known. `season_seconds` is the season's length for dates without times, else 0.
    `stamps` has a date for each row, and may go on with a second one for each.
    """
    days = np.array([stamp.days or (None, None) for stamp in stamps], dtype=float)  # by date and by order
    is_invalid = np.isnan(days)
    allowed = [ORDERS.index(order)] if order else [0, 1]
    possible = [reading for reading in allowed if not is_invalid[:, reading].any()]
    if not possible:
        likelier = min(allowed, key=lambda reading: is_invalid[:, reading].sum())
        row = int(is_invalid[:, likelier].argmax()) % len(table.rows)
        raise table.refuse("this row's date does not exist, or is spelt otherwise than the rest", "Mend it.", row)
    differ = days[:, 0] != days[:, 1]
    if len(possible) == 2 and differ.any():
        possible = _regular_readings(days, season_seconds)
        if len(possible) != 1:
            row = int(differ.argmax()) % len(table.rows)
            raise table.refuse("this row's date may have the day or the month first", ORDER_FIX, row)
    reading = possible[0]
    facts = [ORDERS[reading].replace("_", " ")] if differ.any() else []
    return days[:, reading].astype(np.int64), facts


def _regular_readings(days: NDArray, season_seconds: int) -> list[int]:
    """Return the columns of `days`, one for each order of day and month, that give months or days without a gap."""
    # 1/1, 2/1, 3/1 may be days or months. They are months if as days they could not fill the season.
    monthly = [reading for reading in (0, 1) if _are_firsts_of_months(days[:, reading])]
    if monthly and season_seconds > len(np.unique(days[:, 0])) * DAY:
        return monthly
    return [reading for reading in (0, 1) if np.ptp(days[:, reading]) == len(np.unique(days[:, reading])) - 1]


def _day_of_year(year: float, day: float) -> int | None:
    """Return the day since 1970 for a day of a year that is counted from 1, or None if the year has no such day."""
    first = day_number(year, 1, 1)
    last = day_number(year, 12, 31)
    if first is None or last is None or not 1 <= day <= last - first + 1:
        return None
    return first + int(day) - 1


def _of_parts(table: Table, parts: dict[str, int], clocks: list[int]) -> Stamps:
    """Put the times together from columns of years, months, days, and hours or times of day.

    `parts` gives the column of each part, such as 'month'. The first of `clocks` stands in for a missing hour.
    """
    if "hour" in parts and kind_of(table.rows[0][parts["hour"]]) == Holds.TIME:
        clocks = [parts["hour"]]
        parts = {part: column for part, column in parts.items() if part != "hour"}
    values = {part: table.numbers(column, "point")[0].clip(-1, 9999) for part, column in parts.items()}
    years = values.get("year", np.full(len(table.rows), NO_YEAR))
    if "day of year" in parts and "month" not in parts:
        days = [_day_of_year(*date) for date in zip(years, values["day of year"], strict=True)]
    else:
        days = [day_number(*date) for date in zip(years, values["month"], values["day"], strict=True)]
    if None in days:
        raise table.refuse("this row's date does not exist", "Mend it.", days.index(None))
    columns = list(parts.values())
    hours = values.get("hour", np.zeros(1))
    seconds = np.array(days) * DAY + hours * HOUR + values.get("minute", 0) * 60
    if clocks and "hour" not in parts:
        seconds = seconds + [stamp.seconds or 0 for stamp in _stamps_in(table, clocks[0])]
        columns.append(clocks[0])
    # Hours from 1 to 24 are the ends of their periods.
    are_ends = True if hours.min() >= 1 and hours.max() == 24 else None
    return Stamps(columns, seconds.astype(np.int64), has_years="year" in parts, are_ends=are_ends)
