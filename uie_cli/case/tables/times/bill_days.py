"""A column that says how many days each bill covers."""

import re

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, Seconds
from uie_cli.case.tables.cells.numbers import to_float
from uie_cli.case.tables.table import Table
from uie_cli.case.text import plain

NAMES = re.compile(r"(?<![a-z])(days|tage|jours|d[ií]as|giorni|dagen)(?![a-z])")


def periods_by_days(
    table: Table, rows: NDArray, dates: Seconds, are_ends: bool | None
) -> tuple[Seconds, Seconds, str] | None:
    """Return the bills' starts and ends, and how they were read, if a column of days agrees with their dates.

    Unless `are_ends` says so, the days also show whether each date is the first day of its period or the last.
    """
    steps = np.diff(dates)
    for column, name in enumerate(table.header):
        if not NAMES.search(plain(name)):
            continue
        days = np.array([to_float(table.rows[row][column], "point") for row in rows])
        if len(rows) < 3 or not ((days >= 1) & (days < 1000)).all():
            continue
        lengths = days.astype(np.int64) * DAY
        fit_as_ends = are_ends is not False and (steps == lengths[1:]).mean() >= 0.75
        fit_as_starts = not are_ends and (steps == lengths[:-1]).mean() >= 0.75
        if fit_as_ends and not fit_as_starts:
            starts = np.maximum(dates - lengths, np.r_[dates[0] - lengths[0], dates[:-1]])
            return starts + DAY, dates + DAY, f"each date is the last of its '{table.name(column)}'"
        if fit_as_starts and not fit_as_ends:
            ends = np.minimum(dates + lengths, np.r_[dates[1:], dates[-1] + lengths[-1]])
            return dates, ends, f"each date is the first of its '{table.name(column)}'"
    return None
