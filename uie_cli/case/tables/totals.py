"""A first or last row that is the sum of the others, and so a total in any language."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.tables.cells.numbers import readings, to_float
from uie_cli.case.tables.sheet import Cell, Note
from uie_cli.case.tables.table import Holds, Table, kind_of

FEWEST_TERMS = 4
"""Fewer numbers than this add up to another one by chance."""
FEWEST_UNLABELLED_TERMS = 7
ROUNDING = 2e-3
"""The share by which a total may differ from the sum of rounded numbers."""


def without_total(table: Table) -> Table:
    """Return a table without its first or last row, if that row has no date and is the sum of the others.

    The row must begin with a word or with nothing. A table whose rows belong to regions or seasons keeps them all.
    """
    if "without total" not in table.cache:
        table.cache["without total"] = _without_total(table)
    return table.cache["without total"]


def _without_total(table: Table) -> Table:
    """Leave out the last row, or else the first, if it is a total. The result is not cached."""
    for row, others in ((-1, slice(None, -1)), (0, slice(1, None))):
        kinds = [kind_of(cell) for cell in table.rows[row]]
        may_be_total = kinds[0] in (Holds.TEXT, Holds.NOTHING) and Holds.TIME not in kinds
        if may_be_total and is_sum_of(table.rows[row], table.rows[others]) and not table.key_columns([]):
            facts = [*table.facts, f"total on line {table.lines[row]} left out"]
            return replace(table, rows=table.rows[others], lines=table.lines[others], facts=facts, cache={})
    return table


def is_sum_of(row: list[Cell], others: list[list[Cell]]) -> bool:
    """Tell whether some number of a row is the sum of its column in the other rows, with either decimal mark."""
    for column, cell in enumerate(row):
        for decimal in readings(cell):
            terms = np.array([to_float(other[column], decimal) for other in others if column < len(other)])
            if _adds_up(terms, to_float(cell, decimal), FEWEST_TERMS):
                return True
    return False


def unlabelled_total_note(table: Table, column: int, numbers: NDArray) -> list[Note]:
    """Return a warning if the first or the last of a column's `numbers` is the sum of the others."""
    for row, terms in ((-1, numbers[:-1]), (0, numbers[1:])):
        if _adds_up(terms, numbers[row], FEWEST_UNLABELLED_TERMS):
            message = f"line {table.lines[row]} of '{table.name(column)}' is the sum of the other rows, as a total is"
            return [(message, "If it is one, delete it. If it is a step like the others, add 'time: none'.")]
    return []


def _adds_up(terms: NDArray, total: float, fewest: int) -> bool:
    """Tell whether at least `fewest` terms, of which none is negative, add up to a total. Gaps are passed over."""
    terms = terms[np.isfinite(terms)]
    if np.count_nonzero(terms) < fewest or (terms < 0).any():
        return False
    return bool(abs(terms.sum() - total) <= ROUNDING * terms.sum())
