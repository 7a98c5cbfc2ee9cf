"""A row per day, with a column for each period of the day."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from uie_cli.case.axes.clock import DAY, HOUR
from uie_cli.case.tables.cells.dates import read_stamp
from uie_cli.case.tables.sheet import TOP, Cell, Sheet, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Holds, kind_of, without_unit
from uie_cli.case.text import plain

NUMBERED = re.compile(r"([^\W\d]{0,12}(?: [^\W\d]+)?)[ _.-]*(\d{1,3})[ _]?([abh*]?|[kmg]?wh?)")
"""A label such as 7, H7, Hour 3A or KWH_7, in lower case."""
FLAG = re.compile(r"flag|status|quality|type")
COUNTS = (24, 25, 48, 50, 96, 100, 288, 300)
"""How many numbered periods a day has, without and with the hour that is added when the clocks go back."""
ROW_PER_DAY = "a row per day"
TIME_IN_LABEL = re.compile(r"(?i)[\d:_]+(?: ?[ap]m\b)?|(?<!\w)[-\u2013]")
"""The parts of a label such as '1:00 PM - 2:00 PM kWh' that say when, and not what."""
AROUND_CLOCK = re.compile(r"^[a-z ]+(?=\d)|[ _]?[kmg]wh?$")
"""The words before and the unit behind the time in a label such as 'hour ending 13:00 kwh'."""
BARE_HOUR = re.compile(r"^(\d\d?) ?(?=[ap]m$)")
"""The hour of a label such as 1pm."""


@dataclass(frozen=True)
class _Header:
    """The header of a table with a row per day."""

    top: int
    """Its row in the sheet."""
    cells: list[Cell]
    first_period: int
    """The column of the first period."""
    labels: list[Cell]
    """For each period its number, or its time of day as text."""
    is_in_file: bool = True
    """False if the file has no header, so that row `top` is a day already."""

    @property
    def period_columns(self) -> range:
        """Return the columns that hold the periods."""
        return range(self.first_period, self.first_period + len(self.labels))

    @property
    def is_numbered(self) -> bool:
        """Tell whether the periods are labelled by numbers, and not by times of day."""
        return isinstance(self.labels[0], float)


def from_day_rows(sheet: Sheet, source: Source) -> Sheet | None:
    """Return a row for each period. A `column` that names another column, such as a day's total, is left to it."""
    sheet = _without_flags(sheet)
    header = _header(sheet, source)
    if header is None:
        return None
    first_row = header.top + 1 if header.is_in_file else header.top
    below = list(zip(sheet.lines, sheet.rows, strict=True))[first_row:]
    dates = [column for column in range(header.first_period) if any(_is_date(row, column) for _, row in below[:3])]
    if not dates:
        return None
    date_column = dates[0]
    width = len(header.cells)
    days = [(line, row + [""] * (width - len(row))) for line, row in below if _is_date(row, date_column)]
    leading_cells = [cell for _, row in days[:9] for cell in row[: header.first_period]]
    if any(kind_of(cell) == Holds.TIME and not _is_date([cell], 0) for cell in leading_cells):
        return None  # the rows have times of day, and so are no days

    beside_periods = [column for column in range(width) if column not in header.period_columns]
    if source.column is not None:
        headings = [header.cells[column] for column in beside_periods]
        spellings = {*map(plain, headings), *(without_unit(text_of(heading)) for heading in headings)}
        if source.time is not None or plain(source.column) in spellings:
            return None
        fix = "Remove 'column' to read them all in turn. To read one as a daily series, name the dates with 'time'."
        raise sheet.refuse("has a row per day, with a column for each period", fix, sheet.lines[header.top], "column")
    others = [column for column in beside_periods if column != date_column]
    names = _names(header, date_column, others)
    numbered = _row_per_period(header, days, date_column, others)
    return sheet.rearranged(header.top, names, numbered, ROW_PER_DAY, value_column=len(names) - 1)


def _row_per_period(
    header: _Header, days: list[tuple[int, list[Cell]]], date_column: int, others: list[int]
) -> list[tuple[int, list[Cell]]]:
    """Turn each day's row into rows of its date, a period's label, the cells of the columns `others`, and a value.

    Both the `days` and the new rows come behind their lines in the file.
    """
    doubled_labels = {label for label, count in Counter(header.labels).items() if count > 1}
    numbered = []
    for line, row in days:
        values = [row[column] for column in header.period_columns]
        # Days on which the clocks change have fewer periods, or more.
        while header.is_numbered and values[-1] == "" and len(values) > len(header.labels) * 0.91:
            values.pop()
        other_cells = [row[column] for column in others]
        for label, value in zip(header.labels, values, strict=False):
            if value != "" or label not in doubled_labels:
                numbered.append((line, [row[date_column], label, *other_cells, value]))
    return numbered


def _names(header: _Header, date_column: int, others: list[int]) -> list[Cell]:
    """Name the columns of the date, the period, the `others` and the value, which keeps a unit that all labels have."""
    if not header.is_numbered:
        period_name = "time of day"
    elif len(set(header.labels)) <= 25:
        period_name = "hour number"
    else:
        period_name = "period"
    words = {TIME_IN_LABEL.sub(" ", text_of(header.cells[column])).strip() for column in header.period_columns}
    value_name = f"value {words.pop()}".strip() if len(words) == 1 else "value"
    date_name = text_of(header.cells[date_column]) or "date"
    names = [date_name, period_name, *(text_of(header.cells[column]) for column in others), value_name]
    # A year beside a date only repeats it.
    return [f"{name} of the day" if plain(name) == "year" else name for name in names]


def _without_flags(sheet: Sheet) -> Sheet:
    """Return a sheet without the columns of quality flags, where each period has one beside it."""
    for top, header in enumerate(sheet.rows[:TOP]):
        flags = [k for k, cell in enumerate(header) if len(header) > 48 and FLAG.search(plain(text_of(cell)))]
        if len(flags) >= 24 and set(np.diff(flags[-24:])) == {2}:
            left_out = {k for k in flags if k - 2 in flags or k + 2 in flags}
            rows = [[cell for k, cell in enumerate(row) if k not in left_out] for row in sheet.rows[top:]]
            return replace(sheet, rows=sheet.rows[:top] + rows, cache={})
    return sheet


def _is_date(row: list[Cell], position: int) -> bool:
    """Tell whether a row has a date without a time of day in a column."""
    if position >= len(row):
        return False
    cell = row[position]
    stamp = read_stamp(cell, numbers_too=position == 0 or len(text_of(cell)) == 8)  # such as 20240131
    return stamp is not None and stamp.days is not None and not stamp.seconds


def _header(sheet: Sheet, source: Source) -> _Header | None:
    """Find the row that labels the periods of a day, or make one up if the first row is a date and a day's values."""
    first_row = sheet.rows[0]
    if len(first_row) - 1 in COUNTS[::2] and kind_of(first_row[0]) == Holds.TIME and source.column is None:
        numbers: list[Cell] = [float(number) for number in range(1, len(first_row))]
        return _Header(top=0, cells=["", *numbers], first_period=1, labels=numbers, is_in_file=False)
    for top, row in enumerate(sheet.rows[:TOP]):
        if len(row) <= 6 or _is_date(row, 0):
            continue
        if periods := _clock_labels(row) or _number_labels(row):
            first_period, labels = periods
            return _Header(top, row, first_period, labels)
    return None


def _longest_run(keys: list[str | None]) -> range:
    """Return the positions of the longest run of equal keys other than None. Of two as long, it is the first."""
    longest = range(0)
    start = 0
    for key, run in groupby(keys):
        end = start + len(list(run))
        if key is not None and end - start > len(longest):
            longest = range(start, end)
        start = end
    return longest


def _clock_labels(row: list[Cell]) -> tuple[int, list[Cell]] | None:
    """Find times of day that cover a day in even steps, and return the column of the first and all as HH:MM."""
    texts = [AROUND_CLOCK.sub("", without_unit(text_of(cell))) for cell in row]
    stamps = [read_stamp(BARE_HOUR.sub(r"\1:00 ", text), numbers_too="-" in text) for text in texts]
    run = _longest_run(["clock" if stamp and stamp.days is None else None for stamp in stamps])
    times = [stamp.seconds or 0 for stamp in stamps[run.start : run.stop] if stamp]
    if len(times) < 6:
        return None
    if times[-1] in (0, DAY - 60):  # a last 00:00 or 23:59 is the end of the day
        times[-1] = DAY
    if set(np.diff(np.unique(times))) != {DAY / len(set(times))}:
        return None
    return run[0], [f"{seconds // HOUR:02}:{seconds % HOUR // 60:02}" for seconds in times]


def _number_labels(row: list[Cell]) -> tuple[int, list[Cell]] | None:
    """Find the periods of a day counted from 0 or 1, and return the column of the first and the number of each.

    The doubled hour of autumn may come twice.
    """
    labels = [NUMBERED.fullmatch(without_unit(text_of(cell))) for cell in row]
    words_before_numbers = [label[1] if label else None for label in labels]
    run = _longest_run(words_before_numbers)
    numbers = [int(label[2]) for label in labels[run.start : run.stop] if label]
    distinct = list(dict.fromkeys(numbers))
    if len(distinct) not in COUNTS or distinct[0] > 1 or set(np.diff(distinct)) != {1}:
        return None
    return run[0], [float(number) for number in numbers]
