"""The table that a source names, and which of its columns hold the values."""

import re

from uie_cli.case.errors import listed
from uie_cli.case.schema.frame import Time
from uie_cli.case.schema.quantity import AXES
from uie_cli.case.tables.bookkeeping import bookkeeping, is_constant
from uie_cli.case.tables.cells.typed_units import is_money, with_units_apart
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.header import table_in
from uie_cli.case.tables.layouts import with_row_per_period
from uie_cli.case.tables.select import rows_where
from uie_cli.case.tables.sheet import Cell, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Holds, Table, kind_of
from uie_cli.case.tables.times.stamps import stamps_of
from uie_cli.case.tables.totals import without_total
from uie_cli.case.text import plain

IDENTIFIER = re.compile(r"'?\d{15,}|['0]\d{7,}|\d\.\d*[eE]\+?(1[5-9]|2\d)")
"""A number of 15 digits or more, also as 1.2E+17, or one of 8 or more that begins with a zero or an apostrophe."""
IDENTIFIER_NAME = re.compile(r"(?<![a-z])(id|nr|no|number)\.?$")
FORMULA_FIX = "Say which with 'column'. It must hold plain numbers, and a formula its saved value."


def open_table(files: Files, source: Source, regions: list[str]) -> Table:
    """Return the rows that a source asks for, one per period. Raises InputError.

    Without a `column` in the source, the header is sought by the names of the `regions`.
    """
    sheet = with_units_apart(files.sheet(source))
    names = []
    has_column_per_region = False
    if source.column:
        names = [source.column]
    elif len(regions) > 1:
        names = regions
        has_column_per_region = any(set(regions) <= set(map(text_of, row)) for row in sheet.rows[:20])
    # Regions that are numbered from 1 to 24 are no hours of the day.
    if not has_column_per_region:
        sheet = with_row_per_period(sheet, source)
    table = rows_where(table_in(sheet, names), source)
    return table if source.time == () else without_total(table)


def value_columns(table: Table, source: Source, time: Time) -> list[int]:
    """Return the columns that hold numbers, apart from those that say where and when a row belongs."""
    if table.sheet.value_column is not None:
        return [table.sheet.value_column]
    placing = _placing_columns(table, source, time)
    numeric = [column for column in number_columns(table) if column not in placing]
    measured = [column for column in numeric if not _is_cost(table, column) and not _is_identifier(table, column)]
    return measured or numeric


def _placing_columns(table: Table, source: Source, time: Time) -> set[int]:
    """Return the columns that say where and when a row belongs."""
    stamps = stamps_of(table, source, time)
    time_columns = stamps.columns if stamps else []
    return {*time_columns, *table.selected, *table.key_columns([]).values()}


def number_columns(table: Table) -> list[int]:
    """Return the columns that have a number in the first 500 rows, or in any row if none has."""
    columns = range(len(table.header))
    early = [k for k in columns if any(kind_of(row[k]) == Holds.NUMBER for row in table.rows[:500])]
    return early or [k for k in columns if any(kind_of(row[k]) == Holds.NUMBER for row in table.rows)]


def varying_columns(table: Table) -> list[int]:
    """Return the columns of numbers without those that hold one number throughout, such as a meter's."""
    candidates = (k for k in number_columns(table) if not _is_cost(table, k))
    return [k for k in candidates if any(row[k] != table.rows[0][k] for row in table.rows)]


def _is_identifier(table: Table, column: int) -> bool:
    """Tell whether a column holds numbers such as a meter's: very long ones, or one throughout that is named so."""
    cells = {text_of(row[column]) for row in table.rows[:500]}
    is_named = len(cells) == 1 and bool(IDENTIFIER_NAME.search(plain(table.header[column])))
    return is_named or all(IDENTIFIER.fullmatch(cell) for cell in cells)


def _is_cost(table: Table, column: int) -> bool:
    """Tell whether a column has cells such as $0.15, which in a meter's export stand beside the values."""
    return any(is_money(row[column]) for row in table.rows[:500])


def choose_columns(table: Table, source: Source, time: Time, regions: list[str]) -> int | dict[str, int]:
    """Return the column that the source names, or one for each region, or the only one with numbers."""
    if table.sheet.value_column is not None:
        return table.sheet.value_column
    if source.column:
        return table.position(source.column)
    by_region = _region_columns(table, regions)
    if by_region and len(by_region) == len(regions):
        return by_region

    numeric = value_columns(table, source, time)
    if len(numeric) == 1 and not _is_placed(table, source, time):
        name = table.name(numeric[0])
        if _counts_rows(table.cells(numeric[0])):
            raise table.refuse(f"has numbers only in '{name}', which counts the rows", FORMULA_FIX)
        if not by_region and (held := _no_values(table, numeric[0])):
            raise table.refuse(f"has numbers only in '{name}', which holds {held}", FORMULA_FIX)
    if len(numeric) != 1 or by_region:
        message = f"has the columns {listed(map(table.name, numeric))}"
        if by_region:
            message += f" (none is named {listed(name for name in regions if name not in by_region)})"
        raise table.refuse(message, "Say which with 'column', or name a column after each region.")
    return numeric[0]


def _region_columns(table: Table, regions: list[str]) -> dict[str, int]:
    """Return the column of each region after which one is named."""
    if not any(table.header):
        return {}
    by_region = {}
    for name in regions:
        column = table.find(name)
        is_only_position = name.isdigit() and name not in table.header
        if column is not None and not is_only_position:
            by_region[name] = column
    if regions == ["site"] and by_region and _names_sites(table, by_region["site"]):
        return {}
    return by_region


def _no_values(table: Table, column: int) -> str:
    """Return what the only column of numbers holds, if the values seem to be in another, unread one."""
    has_unread_numbers = any(
        kind_of(cell) == Holds.TEXT and re.match(r"[-=<>~]?\d", text_of(cell)) and not is_constant(table, k)
        for k, cell in enumerate(table.rows[0][: len(table.header)])
    )
    return bookkeeping(table, column) or ("one number" if has_unread_numbers and is_constant(table, column) else "")


def _names_sites(table: Table, column: int) -> bool:
    """Tell whether a column 'site' says where each row is from, and is not that of the default region."""
    numeric = number_columns(table)
    if column not in numeric:
        return True
    cells = set(table.cells(column))
    are_site_numbers = all(text_of(cell).isdigit() for cell in cells) and len(cells) <= len(table.rows) / 24
    has_other_values = any(plain(table.header[other]) not in AXES for other in numeric if other != column)
    return are_site_numbers and has_other_values


def _is_placed(table: Table, source: Source, time: Time) -> bool:
    """Tell whether all but one of the columns say where and when a row belongs."""
    return len(_placing_columns(table, source, time)) + 1 >= len(table.header)


def _counts_rows(cells: list[Cell]) -> bool:
    """Tell whether cells count up from 0 or from 1."""
    return any(all(text_of(cell) == str(number) for number, cell in enumerate(cells, first)) for first in (0, 1))
