"""Dates that are written as plain numbers, and that only their cells tell from values."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, as_seconds
from uie_cli.case.tables.cells.dates import COMPACT, day_number, read_stamp
from uie_cli.case.tables.cells.numbers import to_float
from uie_cli.case.tables.sheet import text_of
from uie_cli.case.tables.table import Holds, Table, kind_of

SAMPLE = 1000
STEPS = (60, 300, 600, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 4 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 7 * DAY)
SERIAL_DAYS = (36526, 55153)
"""The years 2000 to 2050, as a spreadsheet counts its days."""
MOST_SERIAL_DAYS = 4000
"""A longer run of whole numbers is more likely to count hours."""
UNREAD_FORMS = {
    6: ("%y%m%d", "%d%m%y", "%m%d%y"),
    7: ("%Y%j",),
    8: ("%d%m%Y", "%m%d%Y", "%y%m%d%H"),
    10: ("%y%m%d%H%M", "%d%m%Y%H"),
    12: ("%d%m%Y%H%M", "%m%d%Y%H%M"),
}
"""By their number of digits, the dates whose order of day, month and year would be a guess."""


def numeric_date_column(table: Table) -> int | None:
    """Return a column of dates such as 20240131, of Unix times or of serial days, beside another of numbers."""
    numeric = [
        k for k in range(len(table.header)) if any(kind_of(row[k]) == Holds.NUMBER for row in table.rows[:SAMPLE])
    ]
    return next((k for k in numeric if _holds_dates(table, k)), None) if len(numeric) > 1 else None


def _holds_dates(table: Table, column: int) -> bool:
    """Tell whether a column's numbers can all be read as dates, and follow each other as the times of a series do."""
    texts = [text_of(row[column]) for row in table.rows[:SAMPLE]]
    seconds = []
    for text in dict.fromkeys(texts):
        stamp = read_stamp(text, numbers_too=True)
        if stamp is None or stamp.days is None or stamp.days[0] is None:
            return False
        seconds.append(stamp.days[0] * DAY + (stamp.seconds or 0))
    steps = np.diff(seconds)
    if COMPACT.fullmatch(texts[0]):
        # Bills are weeks apart, and not evenly so.
        are_bills = len(steps) > 2 and (abs(steps) >= 20 * DAY).all() and abs(np.sign(steps).sum()) == len(steps)
        return bool(are_bills) or _are_even(steps)
    first = to_float(texts[0].replace(",", "."), "point")
    if first < 1e6:  # a spreadsheet's serial days, and not Unix times
        is_count = len(table.rows) > MOST_SERIAL_DAYS and not (steps % DAY).any()
        return SERIAL_DAYS[0] <= first < SERIAL_DAYS[1] and not is_count and _are_even(steps)
    return _are_even(steps)


def _are_even(steps: NDArray) -> bool:
    """Tell whether most of the steps between times are the same usual period."""
    return len(steps) > 1 and max((abs(steps) == step).mean() for step in STEPS) > 0.8


def is_unread_date(table: Table, column: int) -> bool:
    """Tell whether a column's numbers are dates such as 31012024 or 240131, which are not read."""
    texts = list(dict.fromkeys(text_of(row[column]) for row in table.rows[:SAMPLE]))
    if not all(text.isascii() and text.isdigit() for text in texts):
        return False
    longest = max(map(len, texts))
    for digits in (longest, longest + 1):  # a spreadsheet drops a leading zero
        for form in UNREAD_FORMS.get(digits, ()):
            times = pd.to_datetime([text.zfill(digits) for text in texts], format=form, errors="coerce")
            if not times.hasnans and _are_even(np.diff(as_seconds(times))):
                return True
    return False


def parts_by_cells(table: Table, among: list[int], clocks: list[int]) -> dict[str, int]:
    """Return neighbours `among` the columns that hold year, month, day and any hour and minute.

    They must give each row its own time, unless `clocks` has a column of times of day, which stands for the hour.
    """
    for first in range(len(among) - 2 if len(table.header) > 3 else 0):
        for order in (("year", "month", "day"), ("day", "month", "year"), ("month", "day", "year")):
            parts = dict(zip(order, among[first:], strict=False))
            if not _run_through_calendar(table, parts):
                continue
            if clocks and kind_of(table.rows[0][clocks[0]]) == Holds.TIME:
                return parts | {"hour": clocks[0]}
            return _with_time_of_day(table, parts, among[first + 3 :])
    return {}


def _run_through_calendar(table: Table, parts: dict[str, int]) -> bool:
    """Tell whether the columns that `parts` takes for year, month and day give real dates in even steps."""
    if not 1950 <= to_float(table.rows[0][parts["year"]], "point") <= 2100:
        return False
    columns = [parts["year"], parts["month"], parts["day"]]
    dates = [tuple([to_float(row[column], "point") for column in columns]) for row in table.rows]
    days = [day_number(*date) for date in dict.fromkeys(dates)]
    if None in days or (np.array(dates) % 1).any():
        return False
    steps = np.diff(np.array(days)) * DAY
    return bool((abs(steps) == DAY).all() or _are_even(steps))


def _with_time_of_day(table: Table, parts: dict[str, int], following: list[int]) -> dict[str, int]:
    """Add the columns of hours and minutes that the rows need to differ. Return nothing if they still do not.

    `parts` gives the columns of year, month and day, and `following` are the columns behind them.
    """
    for column, (part, most) in zip(following, (("hour", 24), ("minute", 60)), strict=False):
        if tell_rows_apart(table, parts) or len(parts) + 1 >= len(table.header):
            break
        if not all(text_of(cell).isdecimal() and int(text_of(cell)) <= most for cell in set(table.cells(column))):
            break
        parts = parts | {part: column}
    return parts if tell_rows_apart(table, parts) else {}


def tell_rows_apart(table: Table, parts: dict[str, int]) -> bool:
    """Tell whether the parts of a date differ from row to row, but for the hour that the clocks repeat."""
    return len({tuple(row[k] for k in parts.values()) for row in table.rows}) > 0.98 * len(table.rows)
