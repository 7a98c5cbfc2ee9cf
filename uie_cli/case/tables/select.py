"""One series out of several that are stacked in a table."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import InputError, listed, suggest
from uie_cli.case.tables.sheet import text_of
from uie_cli.case.tables.table import Table, kind_of
from uie_cli.case.text import as_yaml, plain


def rows_where(table: Table, where: tuple[tuple[str, str], ...]) -> Table:
    """Return the table with only the rows that have the given cell in each of the given columns."""
    for name, wanted in where:
        if (key := ("where", name, wanted)) not in table.cache:
            table.cache[key] = _rows_with(table, table.position(name, "where"), wanted)
        table = table.cache[key]
    return table


def _rows_with(table: Table, column: int, wanted: str) -> Table:
    cells = [text_of(cell) for cell in table.cells(column)]
    known = dict.fromkeys(cells)
    matches = {wanted} if wanted in known else {cell for cell in known if plain(cell) == plain(wanted)}
    if not matches:
        message = f"has no row with '{wanted}' under '{table.name(column)}'"
        raise table.refuse(message, suggest(wanted, list(known)[:2000]), key="where")
    kept = [k for k, cell in enumerate(cells) if cell in matches]
    return replace(
        table,
        rows=[table.rows[k] for k in kept],
        lines=[table.lines[k] for k in kept],
        facts=[*table.facts, f"rows with {table.name(column)} {wanted}"],
        cache={},
        selected=(*table.selected, column),
    )


def stacking_columns(table: Table, rows: NDArray, times: NDArray, taken: Collection[int]) -> list[int]:
    """Return the columns that tell apart those of `rows` that share their time, if many do."""
    groups = np.unique(times, return_inverse=True)[1]
    if groups.max() + 1 > 0.75 * len(rows):
        return []
    codes = {
        k: np.unique([text_of(table.rows[row][k]) for row in rows], return_inverse=True)[1]
        for k in range(len(table.header))
        if k not in taken
    }
    found: list[int] = []
    for k in sorted(codes, key=lambda k: (kind_of(table.rows[rows[0]][k]) != "t", codes[k].max())):
        finer = np.unique(groups * len(rows) + codes[k], return_inverse=True)[1]
        if codes[k].max() < len(rows) / 2 and finer.max() + 1 > 1.1 * (groups.max() + 1):
            found, groups = [*found, k], finer
    return found if groups.max() + 1 > 0.9 * len(rows) else []


def naming_columns(table: Table, steps: int) -> list[int]:
    """Return the column of a table without times whose first name has one row for each step, if there is one."""
    named = (k for k, cell in enumerate(table.rows[0][: len(table.header)]) if kind_of(cell) == "t")
    return [k for k in named if table.cells(k).count(table.rows[0][k]) == steps < len(table.rows)][:1]


def first_series(table: Table, columns: list[int]) -> dict[str, str]:
    """Return the `where` that picks the series of the table's first row."""
    return {table.header[k] or str(k + 1): text_of(table.rows[0][k]) for k in (*table.selected, *columns)}


def stacked_error(table: Table, columns: list[int]) -> InputError:
    """Return the error for stacked series, which names them and the key that picks one."""
    each = (f"'{table.name(k)}' ({listed(dict.fromkeys(map(text_of, table.cells(k))), 6)})" for k in columns)
    where = ", ".join(f"{as_yaml(name)}: {as_yaml(cell)}" for name, cell in first_series(table, columns).items())
    message = f"holds several series, told apart by {' and '.join(each)}"
    return table.refuse(message, f"Pick one, such as with 'where: {{{where}}}'.")
