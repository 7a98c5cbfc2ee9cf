"""Numbers far above all the others in a series, as cells are that have lost their decimal mark."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.table import Table
from uie_cli.case.units import sense

LEAST_DISTINCT = 20
"""A column with fewer different numbers may be typed, and may well jump between them."""
MOST_OUTLIERS = 0.1
"""Numbers that are more than this share of a column's are a part of its pattern."""


def outlier_note(table: Table, column: int, numbers: NDArray) -> list[Note]:
    """Return a warning if a wide range without any number parts a few of a column's `numbers` from the rest.

    A real peak has steps that lead up to it, however high it is.
    """
    sizes = np.sort(abs(numbers[np.isfinite(numbers) & (numbers != 0)]))
    highest = sizes[int(len(sizes) * (1 - MOST_OUTLIERS)) - 1 :]
    jumps = np.flatnonzero(sense.JUMP_IN_A_SERIES.excludes(highest[1:] / highest[:-1]))
    if not len(jumps):
        return []
    most_of_rest = highest[jumps[0]]
    if len(np.unique(sizes[sizes <= most_of_rest])) < LEAST_DISTINCT:
        return []
    rows = np.flatnonzero(abs(numbers) > most_of_rest)
    further = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
    message = (
        f"'{table.name(column)}' has {numbers[rows[0]]:g} on line {table.lines[rows[0]]}{further}, "
        f"far above all its other numbers, which reach {most_of_rest:g}"
    )
    fix = "Mend cells that lost their decimal mark, or that mark a gap. If they are right, add 'missing: none'."
    return [(message, fix)]
