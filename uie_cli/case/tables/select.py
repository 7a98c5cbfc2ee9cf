"""One series out of several that are stacked in a table."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.conditions import Condition, is_in_range, range_fix, range_of
from uie_cli.case.errors import InputError, listed, suggest
from uie_cli.case.tables.cells.dates import read_stamp
from uie_cli.case.tables.sheet import text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Holds, Table, kind_of
from uie_cli.case.text import as_yaml, plain


def rows_where(table: Table, source: Source) -> Table:
    """Return the table with only the rows that pass the source's `where`. Raises InputError if none does."""
    for name, condition in source.where:
        key = ("where", name, condition, source.decimal, source.missing)
        if key not in table.cache:
            table.cache[key] = _rows_with(table, table.position(name, "where"), condition, source)
        table = table.cache[key]
    return table


def _rows_with(table: Table, column: int, condition: Condition, source: Source) -> Table:
    """Keep the rows that pass a condition on a column. A cell matches as written, or else in any letter case."""
    cells = [text_of(cell) for cell in table.cells(column)]
    known = dict.fromkeys(cells)
    matches = set()
    for name in condition.entries:
        spellings = {name} if name in known else {cell for cell in known if plain(cell) == plain(name)}
        if not spellings and range_of(name) and not range_fix(name):
            numbers, _ = table.numbers(column, source.decimal, gaps=True, marks=source.missing or ())
            spellings = {cell for cell, number in zip(cells, numbers, strict=True) if is_in_range(number, name)}
        elif not spellings:
            message = f"has no row with '{name}' under '{table.name(column)}'"
            raise table.refuse(message, range_fix(name) or suggest(name, list(known)[:2000]), key="where")
        matches |= spellings
    kept = [k for k, cell in enumerate(cells) if (cell in matches) != condition.is_negated]
    if not kept:
        raise table.refuse(f"has no row whose '{table.name(column)}' is {condition}", "Mend 'where'.", key="where")
    wanted = condition if condition.is_negated else " or ".join(condition.entries)
    return replace(
        table,
        rows=[table.rows[k] for k in kept],
        lines=[table.lines[k] for k in kept],
        facts=[*table.facts, f"rows with {table.name(column)} {wanted}"],
        cache={},
        selected=(*table.selected, column),
    )


def stacking_columns(table: Table, rows: NDArray, times: NDArray, taken: Collection[int]) -> list[int]:
    """Return the columns that tell apart those of `rows` that share their time, if many do.

    `times` has the time of each of the rows. The columns `taken` are passed over.
    """
    groups = _codes(times)
    group_count = groups.max() + 1
    if group_count > 0.75 * len(rows):
        return []
    first_row = table.rows[rows[0]]
    candidates = [column for column in range(len(table.header)) if column not in taken]
    codes = {column: _codes([text_of(table.rows[row][column]) for row in rows]) for column in candidates}
    # Columns of text are tried first, and of those the ones with the fewest different cells.
    candidates.sort(key=lambda column: (kind_of(first_row[column]) != Holds.TEXT, codes[column].max()))
    stacking = []
    for column in candidates:
        finer_groups = _codes(groups * len(rows) + codes[column])
        finer_count = finer_groups.max() + 1
        if codes[column].max() < len(rows) / 2 and finer_count > 1.1 * group_count:
            stacking.append(column)
            groups = finer_groups
            group_count = finer_count
    if group_count <= 0.9 * len(rows):
        return []
    # A column of values with few different numbers tells some rows apart too, but is not needed for that.
    for column in stacking[:-1]:
        if kind_of(first_row[column]) == Holds.NUMBER:
            without_it = np.column_stack([times, *(codes[other] for other in stacking if other != column)])
            if len(np.unique(without_it, axis=0)) == group_count:
                stacking.remove(column)
    return stacking


def _codes(values: NDArray | list[str]) -> NDArray:
    """Number the different values from 0, and return the number of each value."""
    return np.unique(values, return_inverse=True)[1]


def naming_columns(table: Table, steps: int) -> list[int]:
    """Return the column of a table without times whose first name has one row for each step, if there is one."""
    if len(table.rows) <= steps:
        return []
    for column, first_cell in enumerate(table.rows[0][: len(table.header)]):
        if kind_of(first_cell) == Holds.TEXT and table.cells(column).count(first_cell) == steps:
            return [column]
    return []


def first_series(table: Table, columns: list[int]) -> str:
    """Return as YAML the `where` that picks the series of the table's first row by its cells in `columns`."""
    picks = {column: list(dict.fromkeys(map(text_of, table.cells(column)))) for column in table.selected}
    picks |= {column: [text_of(table.rows[0][column])] for column in columns}
    entries = []
    for column, cells in picks.items():
        wanted = as_yaml(cells[0]) if len(cells) == 1 else f"[{', '.join(map(as_yaml, cells))}]"
        entries.append(f"{_in_case(table, column)}: {wanted}")
    return "{" + ", ".join(entries) + "}"


def _in_case(table: Table, column: int) -> str:
    """Return how a case names a column: by its heading, or else by its number."""
    return as_yaml(table.header[column] or str(column + 1))


def stacked_message(table: Table, columns: list[int]) -> str:
    """Say that a table holds several series, and name the `columns` that tell them apart with their cells."""
    descriptions = (f"'{table.name(k)}' ({listed(dict.fromkeys(map(text_of, table.cells(k))), 6)})" for k in columns)
    return f"holds several series, told apart by {' and '.join(descriptions)}"


def stacked_error(table: Table, columns: list[int], date: int | None = None) -> InputError:
    """Return the error for stacked series, which names them and the key that picks one.

    `date` is the column of the table's dates, if those have no time of day.
    """
    message = stacked_message(table, columns)
    how_to_pick = f"such as with 'where: {first_series(table, columns)}'."
    period = None if date is None else period_column(table, columns)
    if date is None or period is None:
        return table.refuse(message, f"Pick one, {how_to_pick}")
    first_period = table.rows[0][period]
    if kind_of(first_period) == Holds.TEXT and not read_stamp(first_period, numbers_too=True):
        remedy = "write its cells such as 13:00"
    else:
        remedy = f"add 'time: {time_key(table, date, period)}'"
    message += f", unless '{table.name(period)}' gives the time of day"
    return table.refuse(message, f"If it does, {remedy}. If not, pick one, {how_to_pick}")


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
    return f"[{_in_case(table, date)}, {_in_case(table, period)}]"
