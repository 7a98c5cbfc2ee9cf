"""Signs that rows without readable times are not the steps for which they are taken."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, as_index, start_of, step_seconds
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.cells.dates import NO_YEAR, day_number
from uie_cli.case.tables.sheet import Note, text_of
from uie_cli.case.tables.table import Holds, Table, kind_of, without_unit
from uie_cli.case.tables.times.stamps import TIME_NAMES, heading_of
from uie_cli.case.text import describe


@dataclass(frozen=True)
class CalendarPeriod:
    """A period longer than an hour, for which a row may stand."""

    name: str
    hours: int
    row_counts: tuple[int, ...]
    """How many such rows a table of a year or two has, perhaps with a total."""
    headings: str
    """The pattern of a heading under which such rows are counted."""


CALENDAR_PERIODS = (
    CalendarPeriod(
        "days",
        24,
        (365, 366, 367, 730, 731),
        r"(?:day|tag|jour|d[ií]a|giorno|dag|päivä|dzień|den)(?:[ _]?(?:no|nr|number|of[ _]?year|des jahres))?|doy",
    ),
    CalendarPeriod("weeks", 168, (52, 53), r"week|(?:kalender)?woche|semaine|semana|settimana|vecka|uge|uke|viikko"),
    CalendarPeriod("months", 730, (12, 13), r"month|monat|mois|m[eê]s|mese|maand|m[åa]n[ae]d|kuukausi|miesiąc"),
    CalendarPeriod("years", 8760, (), r"jahr|année|año|ano|anno|jaar|år|vuosi|rok"),
)
STEP_LABEL = re.compile(r"(?i)(?:t|ts|h|hr|he|hour|std|stunde|step|time|period|p)[ _.-]*\d+|\d+ ?(?:h|uhr)")
"""A label such as t7 or 'Hour 7', which says no more than the order of the rows."""
MOST_LABELLED_ROWS = 1100
"""Three years of days. Words that change with each row of a longer table are identifiers."""
FEWEST_LABELS = 4
IN_ORDER_FIX = "If the rows are the steps in order, add 'time: none'."
DATES_FIX = "Give each row a date, such as 2024-03-31, or a month, such as 2024-03."


def undated_note(table: Table, taken: Collection[int], time: Time) -> list[Note]:
    """Return a warning if a table without readable times shows that its rows may not be the steps of `time`.

    `taken` are the columns whose meaning is known, such as that of the values.
    """
    columns = [column for column in range(len(table.header)) if column not in taken]
    integers = {column: _integers(table, column) for column in columns}
    counters = {column: numbers for column, numbers in integers.items() if numbers is not None}
    counts_time = any(TIME_NAMES.search(heading_of(table, column)) for column in counters)
    doubt = (
        _months_and_days(table, counters, time)
        or _counted_periods(table, counters, time)
        or _unread_labels(table, [] if counts_time else columns, time)
        or _calendar_row_count(table, time)
    )
    if not doubt:
        return []
    message = f"{doubt}, but its rows are taken in order as steps of {time.step_hours:g} h"
    return [(message, f"{DATES_FIX} {IN_ORDER_FIX}")]


def _integers(table: Table, column: int) -> NDArray | None:
    """Return a column's numbers if each is an integer of up to six digits."""
    if not all(re.fullmatch(r"[0-9]{1,6}", text_of(cell)) for cell in set(table.cells(column))):
        return None
    return np.array([int(text_of(cell)) for cell in table.cells(column)])


def _is_step_of(period: CalendarPeriod, time: Time) -> bool:
    """Tell whether the case's steps are about as long as a period."""
    return abs(time.step_hours - period.hours) <= 0.1 * period.hours


def _months_and_days(table: Table, counters: dict[int, NDArray], time: Time) -> str:
    """Describe neighbouring columns of months and days whose dates are not those of the steps, or return ''."""
    for month in counters:
        for day in (month + 1, month - 1):
            dates = _as_dates(counters[month], counters[day]) if day in counters else None
            if dates is not None and not _are_dates_of_steps(dates, time):
                return f"'{table.name(month)}' and '{table.name(day)}' look like months and days"
    return ""


def _as_dates(months: NDArray, days: NDArray) -> NDArray | None:
    """Return each row's day in a leap year, counted from 1970, if two columns run through the calendar."""
    if months.max() > 12 or days.max() > 31:
        return None
    pairs = list(zip(months.tolist(), days.tolist(), strict=True))
    known = {pair: day_number(NO_YEAR, *pair) for pair in dict.fromkeys(pairs)}
    if None in known.values() or len(known) < 3:
        return None
    dates = np.array([known[pair] for pair in pairs])
    changes = np.diff(dates)[np.diff(dates) != 0]
    # An hour beside a constant looks like the days of one month, but has a single row for each.
    is_calendar = (np.diff(days) <= -27).any() or (np.ptp(months) == 0 and len(changes) < len(dates) / 20)
    return dates if is_calendar and (abs(changes) == 1).mean() > 0.8 else None


def _are_dates_of_steps(dates: NDArray, time: Time) -> bool:
    """Tell whether rows with these dates have the length of a step, and begin on the day on which the steps do."""
    rows_a_day = np.median(np.unique(dates, return_counts=True)[1])
    if rows_a_day * step_seconds(time) != DAY or (np.diff(dates) == -1).any():
        return False
    start = start_of(time)
    if start is None and step_seconds(time) * time.steps < 365 * DAY:
        return True
    first_row, first_step = as_index(np.array([dates[0] * DAY, (start or 0) + HOUR]))
    return bool((first_row.month, first_row.day) == (first_step.month, first_step.day))


def _counted_periods(table: Table, counters: dict[int, NDArray], time: Time) -> str:
    """Describe a column that counts the rows as days, weeks, months or years, or counts them down, or return ''."""
    for column, numbers in counters.items():
        rises = np.diff(numbers)
        if len(rises) < FEWEST_LABELS:
            continue
        if column == 0 and (rises == -1).all():
            return f"'{table.name(column)}' counts down, as if the newest row came first"
        for period in CALENDAR_PERIODS:
            is_named = re.fullmatch(period.headings, without_unit(table.header[column]))
            if is_named and (rises == 1).mean() > 0.8 and not _is_step_of(period, time):
                return f"'{table.name(column)}' counts {period.name}"
    return ""


def _unread_labels(table: Table, columns: list[int], time: Time) -> str:
    """Describe a column of a short table that gives each row another word, or return ''.

    Steps of several hours are often named by hand, as 'night' and 'morning' are.
    """
    if len(table.rows) > MOST_LABELLED_ROWS or time.step_hours > 1:
        return ""
    for column in columns:
        labels = [text_of(cell) for cell in table.cells(column) if kind_of(cell) == Holds.TEXT]
        if len(labels) < 0.9 * len(table.rows) or len(set(labels)) < FEWEST_LABELS:
            continue
        changes = np.array(labels[1:]) != np.array(labels[:-1])
        if changes.mean() > 0.9 and not all(map(STEP_LABEL.fullmatch, labels)):
            guess = ", and may be months" if len(set(labels)) in (12, 13) else ""
            return f"'{table.name(column)}' has labels such as {describe(labels[0])} that are not understood{guess}"
    return ""


def _calendar_row_count(table: Table, time: Time) -> str:
    """Describe a number of rows that is that of a year's days, weeks or months and not of whole days, or return ''."""
    if step_seconds(time) * time.steps % DAY == 0:
        return ""
    for period in CALENDAR_PERIODS:
        if len(table.rows) in period.row_counts and not _is_step_of(period, time):
            return f"has {len(table.rows)} rows without times, which may be {period.name}"
    return ""
