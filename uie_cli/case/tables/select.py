"""One series out of several that are stacked in a table."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import InputError, listed, suggest
from uie_cli.case.tables.cells.dates import read_stamp
from uie_cli.case.tables.sheet import text_of
from uie_cli.case.tables.table import Table, kind_of
from uie_cli.case.text import as_yaml, plain


def rows_where(table: Table, where: tuple[tuple[str, tuple[str, ...]], ...]) -> Table:
    """Return the table with only the rows that have one of the given cells in each of the given columns."""
    for name, wanted in where:
        if (key := ("where", name, wanted)) not in table.cache:
            table.cache[key] = _rows_with(table, table.position(name, "where"), wanted)
        table = table.cache[key]
    return table


def _rows_with(table: Table, column: int, wanted: tuple[str, ...]) -> Table:
    cells = [text_of(cell) for cell in table.cells(column)]
    known = dict.fromkeys(cells)
    matches = set()
    for name in wanted:
        if not (own := {name} if name in known else {cell for cell in known if plain(cell) == plain(name)}):
            message = f"has no row with '{name}' under '{table.name(column)}'"
            raise table.refuse(message, suggest(name, list(known)[:2000]), key="where")
        matches |= own
    kept = [k for k, cell in enumerate(cells) if cell in matches]
    return replace(
        table,
        rows=[table.rows[k] for k in kept],
        lines=[table.lines[k] for k in kept],
        facts=[*table.facts, f"rows with {table.name(column)} {' or '.join(wanted)}"],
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
    if groups.max() + 1 <= 0.9 * len(rows):
        return []
    # A column of values with few different numbers tells some rows apart too, but is not needed for that.
    for k in [k for k in found[:-1] if kind_of(table.rows[rows[0]][k]) == "n"]:
        without = np.column_stack([times, *(codes[other] for other in found if other != k)])
        if len(np.unique(without, axis=0)) == groups.max() + 1:
            found.remove(k)
    return found


def naming_columns(table: Table, steps: int) -> list[int]:
    """Return the column of a table without times whose first name has one row for each step, if there is one."""
    named = (k for k, cell in enumerate(table.rows[0][: len(table.header)]) if kind_of(cell) == "t")
    return [k for k in named if table.cells(k).count(table.rows[0][k]) == steps < len(table.rows)][:1]


def first_series(table: Table, columns: list[int]) -> str:
    """Return as YAML the `where` that picks the series of the table's first row."""
    picks = {k: list(dict.fromkeys(map(text_of, table.cells(k)))) for k in table.selected}
    picks |= {k: [text_of(table.rows[0][k])] for k in columns}
    cells = {k: as_yaml(own[0]) if len(own) == 1 else f"[{', '.join(map(as_yaml, own))}]" for k, own in picks.items()}
    return "{" + ", ".join(f"{as_yaml(table.header[k] or str(k + 1))}: {own}" for k, own in cells.items()) + "}"


def stacked_message(table: Table, columns: list[int]) -> str:
    """Say that a table holds several series, and name the `columns` that tell them apart with their cells."""
    each = (f"'{table.name(k)}' ({listed(dict.fromkeys(map(text_of, table.cells(k))), 6)})" for k in columns)
    return f"holds several series, told apart by {' and '.join(each)}"


def stacked_error(table: Table, columns: list[int], date: int | None = None) -> InputError:
    """Return the error for stacked series, which names them and the key that picks one.

    `date` is the column of the table's dates, if those have no time of day.
    """
    message = stacked_message(table, columns)
    fix = f"Pick one, such as with 'where: {first_series(table, columns)}'."
    if date is not None and (period := period_column(table, columns)) is not None:
        name = table.name(period)
        message += f", unless '{name}' gives the time of day"
        if kind_of(table.rows[0][period]) == "t" and not read_stamp(table.rows[0][period], numbers_too=True):
            return table.refuse(
                message, f"If it does, write its cells such as 13:00. If not, {fix[0].lower()}{fix[1:]}"
            )
        fix = f"If it does, add 'time: {time_key(table, date, period)}'. If not, {fix[0].lower()}{fix[1:]}"
    return table.refuse(message, fix)


def period_column(table: Table, columns: list[int]) -> int | None:
    """Return the one among the columns whose different cells are as many as the periods of a day, and have digits."""
    for column in columns:
        cells = {text_of(cell) for cell in table.cells(column)}
        is_day = any(abs(len(cells) - count) <= count // 24 for count in (24, 48, 96, 144, 288))
        if is_day and all(re.match(r"\D{0,4}\d{1,4}(?!\d)", cell) for cell in cells):
            return column
    return None


def time_key(table: Table, date: int, period: int) -> str:
    """Return as YAML the `time` that names a column of dates and one of periods."""
    return f"[{', '.join(as_yaml(table.header[k] or str(k + 1)) for k in (date, period))}]"
