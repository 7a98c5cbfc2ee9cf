"""Columns that look like times and are not understood, so that no table falls back to its row order in silence."""

import re
from collections.abc import Collection

import numpy as np

from uie_cli.case.axes.clock import DAY, HOUR
from uie_cli.case.tables.cells.dates import read_stamp
from uie_cli.case.tables.sheet import Cell, Note, text_of
from uie_cli.case.tables.table import Holds, Table, kind_of
from uie_cli.case.tables.times.numeric_dates import is_unread_date
from uie_cli.case.tables.times.stamps import OTHER_TIME, TIME_NAMES, Stamps, heading_of
from uie_cli.case.text import describe

LIKE_A_TIME = re.compile(r"\d\d?[:h.]\d\d|\d{1,4}[-/.]\d\d?[-/.]\d|(?<!\d)(?:19|20)\d\d(?!\d).*\d|\d.*(?:19|20)\d\d")
"""What cells have in common such as 13h30, 31/1/24, or a year beside another number."""
SAMPLE = 200
WRITE_FIX = "Write its times such as 2024-03-31 13:00."
LEAST_NIGHT = 3 * HOUR
"""In seconds. Times of day that skip this much, again and again, leave out a part of each day."""


def unread_time_note(table: Table, stamps: Stamps | None, taken: Collection[int]) -> list[Note]:
    """Return a warning for a table without dates that has a column which looks like times, other than those `taken`."""
    if stamps and stamps.has_dates:
        return []
    fix = f"{WRITE_FIX} If the rows are in order, add 'time: none'."
    order = "its days are taken in order" if stamps else "its rows are taken in order"
    for column in range(len(table.header)):
        if column in taken or (stamps and column in stamps.columns) or OTHER_TIME.search(heading_of(table, column)):
            continue
        if (cell := _unread_cell(table, column)) is not None:
            shown = describe(text_of(cell))
            return [(f"'{table.name(column)}' looks like times, but {shown} is not understood, so {order}", fix)]
        if stamps and _holds_days_of_months(table, column, stamps):
            return [(f"'{table.name(column)}' looks like the days of months, but gives no date, so {order}", fix)]
    return []


def _holds_days_of_months(table: Table, column: int, stamps: Stamps) -> bool:
    """Tell whether a column beside times of day has one number for each day, and is no plain count of the days."""
    cells = [text_of(cell) for cell in table.cells(column)]
    if not all(cell.isdecimal() and len(cell) < 3 and 1 <= int(cell) <= 31 for cell in set(cells)):
        return False
    numbers = np.array(cells, dtype=int)
    midnights = stamps.seconds[-1] // DAY
    changes = np.diff(numbers)
    is_daily = midnights > 1 and (changes == 1).sum() > 0.8 * midnights and (changes != 0).sum() <= midnights + 1
    if not is_daily or numbers.max() <= 7:  # up to 7, they may be weekdays
        return False
    begins_new_month = changes.min() < -26
    return bool(numbers[0] > 1 or begins_new_month)


def order_fact(table: Table, stamps: Stamps | None) -> list[str]:
    """Say that the rows or the days are taken in order, if the table has a column of dates or of times of day."""
    if stamps:
        return [] if stamps.has_dates or stamps.seconds.max() <= DAY else ["no dates, so its days are taken in order"]
    timed = [k for k, cell in enumerate(table.rows[0][: len(table.header)]) if kind_of(cell) == Holds.TIME]
    return [f"rows taken in order, not by '{table.name(k)}'" for k in timed[:1]]


def _unread_cell(table: Table, column: int) -> Cell | None:
    """Return a cell that is not understood, if the column's cells differ as times do."""
    cells = list(dict.fromkeys(row[column] for row in table.rows[:SAMPLE]))
    texts = [cell for cell in cells if kind_of(cell) == Holds.TEXT]
    is_named = bool(TIME_NAMES.search(heading_of(table, column)))
    if len(cells) < 2:
        return None
    if texts:
        form = re.compile(r"\d") if is_named else LIKE_A_TIME
        count = sum(bool(form.search(text_of(cell))) for cell in cells)
        return texts[0] if count > 0.8 * len(cells) else None
    if is_unread_date(table, column):
        return cells[0]
    if is_named and all(kind_of(cell) == Holds.NUMBER for cell in cells):
        # Numbers that rise, such as the seconds of a simulation, say what the order of the rows says.
        whole_parts = [re.split(r"[.,]", text_of(cell))[0] for cell in cells]
        numbers = [float(re.sub(r"\D", "", text) or 0) for text in whole_parts]
        return cells[0] if (np.diff(numbers) < 0).mean() > 0.5 else None
    return None


def other_period_note(table: Table, step: int) -> list[Note]:
    """Return a warning for rows that are taken in order as steps of `step` seconds, against their own times.

    Those times either have another period, or leave out the nights.
    """
    for column in range(len(table.header)):
        stamps = [read_stamp(row[column]) for row in table.rows[:SAMPLE]]
        clock = np.array([stamp.seconds for stamp in stamps if stamp and stamp.seconds is not None])
        if len(clock) < max(3, 0.8 * len(stamps)) or OTHER_TIME.search(heading_of(table, column)):
            continue
        period = round(float(np.median(abs(np.diff(clock)))) / 60) * 60
        if period and period != step:
            message = f"its rows are taken as steps of {step / 60:g} min, but '{table.name(column)}' has a time "
            fix = f"Remove 'time: none', or set 'time.step_hours' to {period / 3600:.12g}."
            return [(f"{message}every {period / 60:g} min", fix)]
        skipped = (np.diff(clock) - period) % DAY
        if period and np.count_nonzero(skipped >= LEAST_NIGHT) > 1 and np.count_nonzero(skipped) < len(clock) / 4:
            message = f"its rows are taken in order, but '{table.name(column)}' skips some hours of each day"
            return [(message, "Remove 'time: none'. If nothing flows in those hours, give 'fill: 0'.")]
    return []
