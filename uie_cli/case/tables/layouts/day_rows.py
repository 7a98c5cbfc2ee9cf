"""A row per day, with a column for each period of the day."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby

import numpy as np

from uie_cli.case.axes.clock import DAY, HOUR
from uie_cli.case.tables.cells.dates import read_stamp
from uie_cli.case.tables.sheet import TOP, Cell, Sheet, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import kind_of, without_unit
from uie_cli.case.text import plain

NUMBERED = re.compile(r"([^\W\d]{0,12}(?: [^\W\d]+)?)[ _.-]*(\d{1,3})[ _]?([abh*]?|[kmg]?wh?)")
"""A label such as 7, H7, Hour 3A or KWH_7, in lower case."""
FLAG = re.compile(r"flag|status|quality|type")
COUNTS = (24, 25, 48, 50, 96, 100, 288, 300)
"""How many numbered periods a day has, without and with the hour that is added when the clocks go back."""
ROW_PER_DAY = "a row per day"


def from_day_rows(sheet: Sheet, source: Source) -> Sheet | None:
    """Return a row for each period. A `column` that names another column, such as a day's total, is left to it."""
    sheet = _without_flags(sheet)
    if not (found := _header(sheet, source)):
        return None
    top, header, first, labels = found
    periods, rest = range(first, first + len(labels)), [*range(first), *range(first + len(labels), len(header))]
    below = list(zip(sheet.lines, sheet.rows, strict=True))[top + (header is sheet.rows[top]) :]
    dates = [k for k in range(first) if any(_is_date(row, k) for _, row in below[:3])]
    days = [
        (line, [*row, *[""] * (len(header) - len(row))]) for line, row in below if dates and _is_date(row, dates[0])
    ]
    if not days or any(kind_of(cell) == "d" and not _is_date([cell], 0) for _, row in days[:9] for cell in row[:first]):
        return None
    others = [k for k in rest if k != dates[0]]
    if source.column is not None:
        wanted = plain(source.column)
        if source.time is not None or any(wanted in (plain(header[k]), without_unit(text_of(header[k]))) for k in rest):
            return None
        fix = "Remove 'column' to read them all in turn. To read one as a daily series, name the dates with 'time'."
        raise sheet.refuse("has a row per day, with a column for each period", fix, sheet.lines[top], "column")
    is_numbered, doubled = isinstance(labels[0], float), {label for label, n in Counter(labels).items() if n > 1}
    numbered = []
    for line, row in days:
        cells = list(zip(labels, (row[k] for k in periods), strict=True))
        # Days on which the clocks change have fewer periods, or more.
        while is_numbered and cells[-1][1] == "" and len(cells) > len(labels) * 0.91:
            cells.pop()
        kept = ((label, cell) for label, cell in cells if cell != "" or label not in doubled)
        numbered += [(line, [row[dates[0]], label, *(row[k] for k in others), cell]) for label, cell in kept]
    said = dict.fromkeys(
        re.sub(r"(?i)[\d:_]+(?: ?[ap]m\b)?|(?<!\w)[-\u2013]", " ", text_of(header[k])).strip() for k in periods
    )
    names: list[Cell] = [
        text_of(header[dates[0]]) or "date",
        "period" if is_numbered else "time of day",
        *(text_of(header[k]) for k in others),
        " ".join(["value", *said]).strip() if len(said) == 1 else "value",
    ]
    if is_numbered and len(set(labels)) <= 25:
        names[1] = "hour number"
    # Year and hour beside a date only repeat it.
    names = [f"{name} of the day" if plain(name) == "year" else name for name in names]
    return sheet.rearranged(top, names, numbered, ROW_PER_DAY, value_column=len(names) - 1)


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
    stamp = (
        read_stamp(row[position], position == 0 or len(text_of(row[position])) == 8) if position < len(row) else None
    )
    return stamp is not None and stamp.days is not None and not stamp.seconds


def _header(sheet: Sheet, source: Source) -> tuple[int, list[Cell], int, list[Cell]] | None:
    """Return the header's row and its cells, the first column of periods, and the label of each period."""
    row = sheet.rows[0]
    if len(row) - 1 in COUNTS[::2] and kind_of(row[0]) == "d" and source.column is None:
        numbers: list[Cell] = [float(k) for k in range(1, len(row))]
        return 0, ["", *numbers], 1, numbers
    for top, row in enumerate(sheet.rows[:TOP]):
        if len(row) > 6 and not _is_date(row, 0) and (found := _clock_labels(row) or _number_labels(row)):
            return top, row, *found
    return None


def _longest_run(keys: list[str | None]) -> range:
    runs = [[k for k, _ in run] for key, run in groupby(enumerate(keys), lambda pair: pair[1]) if key is not None]
    return range((run := max(runs, key=len))[0], run[-1] + 1) if runs else range(0)


def _clock_labels(row: list[Cell]) -> tuple[int, list[Cell]] | None:
    """Find times of day that cover a day in even steps. A last 00:00 is the end of the day."""
    texts = (re.sub(r"^[a-z ]+(?=\d)|[ _]?[kmg]wh?$", "", without_unit(text_of(cell))) for cell in row)
    stamps = [read_stamp(re.sub(r"^(\d\d?) ?(?=[ap]m$)", r"\1:00 ", text), "-" in text) for text in texts]
    run = _longest_run(["" if stamp and stamp.days is None else None for stamp in stamps])
    seconds = [stamp.seconds or 0 for k in run if (stamp := stamps[k])]
    if len(seconds) < 6:
        return None
    seconds[-1] = DAY if seconds[-1] in (0, DAY - 60) else seconds[-1]
    if set(np.diff(np.unique(seconds))) != {DAY / len(set(seconds))}:
        return None
    return run[0], [f"{own // HOUR:02}:{own % HOUR // 60:02}" for own in seconds]


def _number_labels(row: list[Cell]) -> tuple[int, list[Cell]] | None:
    """Find the periods of a day counted from 0 or 1. The doubled hour of autumn may come twice."""
    found = [NUMBERED.fullmatch(without_unit(text_of(cell))) for cell in row]
    run = _longest_run([own[1] if own else None for own in found])
    numbers = [int(own[2]) for k in run if (own := found[k])]
    distinct = list(dict.fromkeys(numbers))
    if len(distinct) not in COUNTS or distinct[0] > 1 or set(np.diff(distinct)) != {1}:
        return None
    return run[0], [float(number) for number in numbers]
