"""Offsets from UTC that were mistyped in a few rows."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, offset_name
from uie_cli.case.errors import listed
from uie_cli.case.tables.table import Table


def refuse_odd_offsets(table: Table, rows: NDArray, seconds: Seconds, offsets: Seconds, usual: int) -> None:
    """Refuse rows whose offset differs from that of their neighbours for under a day, while their clock runs on.

    `seconds` and `offsets` are the times and offsets of `rows` as written, and `usual` is the seconds between two rows.
    """
    run_starts = np.flatnonzero(np.diff(offsets)) + 1
    odd_rows: list[int] = []
    for first, end in pairwise(run_starts):
        is_brief = (end - first) * usual < DAY and offsets[first - 1] == offsets[end]
        clock_runs_on = (np.diff(seconds[first - 1 : end + 1]) == usual).all()
        if is_brief and clock_runs_on:
            odd_rows += range(first, end)
    if not odd_rows:
        return
    places = [f"{offset_name(offsets[k] / HOUR)} on line {table.lines[rows[k]]}" for k in odd_rows]
    message = f"has other offsets than the rows around them: {listed(places, 6)}"
    raise table.refuse(message, "Give these rows the offset of their neighbours.", int(rows[odd_rows[0]]))
