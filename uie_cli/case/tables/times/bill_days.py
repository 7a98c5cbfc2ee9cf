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
    for column in (k for k, name in enumerate(table.header) if NAMES.search(plain(name))):
        days = np.array([to_float(table.rows[row][column], "point") for row in rows])
        if len(rows) < 3 or not ((days >= 1) & (days < 1000)).all():
            continue
        lengths = days.astype(np.int64) * DAY
        shares = {True: (steps == lengths[1:]).mean(), False: (steps == lengths[:-1]).mean()}
        fitting = [by_end for by_end, share in shares.items() if share >= 0.75 and are_ends in (None, by_end)]
        if fitting == [True]:
            starts = np.maximum(dates - lengths, np.r_[dates[0] - lengths[0], dates[:-1]])
            return starts + DAY, dates + DAY, f"each date is the last of its '{table.name(column)}'"
        if fitting == [False]:
            ends = np.minimum(dates + lengths, np.r_[dates[1:], dates[-1] + lengths[-1]])
            return dates, ends, f"each date is the first of its '{table.name(column)}'"
    return None
