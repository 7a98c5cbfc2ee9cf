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
from uie_cli.case.tables.table import Table, kind_of
from uie_cli.case.tables.times.stamps import stamps_of
from uie_cli.case.tables.totals import without_total
from uie_cli.case.text import plain

IDENTIFIER = re.compile(r"'?\d{15,}|['0]\d{7,}|\d\.\d*[eE]\+?(1[5-9]|2\d)")
IDENTIFIER_NAME = re.compile(r"(?<![a-z])(id|nr|no|number)\.?$")


def open_table(files: Files, source: Source, regions: list[str]) -> Table:
    """Return the rows that a source asks for, one per period. Raises InputError."""
    sheet = with_units_apart(files.sheet(source))
    names = [source.column] if source.column else regions if len(regions) > 1 else []
    # Regions that are numbered from 1 to 24 are no hours of the day.
    if source.column or not names or not any(set(names) <= set(map(text_of, row)) for row in sheet.rows[:20]):
        sheet = with_row_per_period(sheet, source)
    table = rows_where(table_in(sheet, names), source.where)
    return table if source.time == () else without_total(table)


def value_columns(table: Table, source: Source, time: Time) -> list[int]:
    """Return the columns that hold numbers, apart from those that say where and when a row belongs."""
    if table.sheet.value_column is not None:
        return [table.sheet.value_column]
    stamps = stamps_of(table, source, time)
    taken = [*(stamps.columns if stamps else ()), *table.selected, *table.key_columns([]).values()]
    found = [k for k in number_columns(table) if k not in taken]
    return [k for k in found if not _is_cost(table, k) and not _is_identifier(table, k)] or found


def number_columns(table: Table) -> list[int]:
    columns = range(len(table.header))
    early = [k for k in columns if any(kind_of(row[k]) == "n" for row in table.rows[:500])]
    return early or [k for k in columns if any(kind_of(row[k]) == "n" for row in table.rows)]


def varying_columns(table: Table) -> list[int]:
    """Return the columns of numbers without those that hold one number throughout, such as a meter's."""
    found = (k for k in number_columns(table) if not _is_cost(table, k))
    return [k for k in found if any(row[k] != table.rows[0][k] for row in table.rows)]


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
    named = {name: table.find(name) for name in regions if any(table.header)}
    found = {name: k for name, k in named.items() if k is not None and (not name.isdigit() or name in table.header)}
    if regions == ["site"] and found and _names_sites(table, found["site"]):
        found = {}
    if found and len(found) == len(regions):
        return found
    numeric = value_columns(table, source, time)
    if len(numeric) == 1 and _counts_rows(table.cells(numeric[0])) and not _is_placed(table, source, time):
        fix = "Say which with 'column'. It must hold plain numbers, and a formula its saved value."
        raise table.refuse(f"has numbers only in '{table.name(numeric[0])}', which counts the rows", fix)
    if len(numeric) == 1 and not found and (held := _no_values(table, numeric[0], source, time)):
        fix = "Say which with 'column'. It must hold plain numbers, and a formula its saved value."
        raise table.refuse(f"has numbers only in '{table.name(numeric[0])}', which holds {held}", fix)
    if len(numeric) != 1 or found:
        missing = f" (none is named {listed(name for name in regions if name not in found)})" if found else ""
        fix = "Say which with 'column', or name a column after each region."
        raise table.refuse(f"has the columns {listed(map(table.name, numeric))}{missing}", fix)
    return numeric[0]


def _no_values(table: Table, column: int, source: Source, time: Time) -> str:
    """Return what the only column of numbers holds, if the values seem to be in another, unread one."""
    if _is_placed(table, source, time):
        return ""
    has_unread_numbers = any(
        kind_of(cell) == "t" and re.match(r"[-=<>~]?\d", text_of(cell)) and not is_constant(table, k)
        for k, cell in enumerate(table.rows[0][: len(table.header)])
    )
    return bookkeeping(table, column) or ("one number" if has_unread_numbers and is_constant(table, column) else "")


def _names_sites(table: Table, column: int) -> bool:
    """Tell whether a column 'site' says where each row is from, and is not that of the default region."""
    cells, numeric = set(table.cells(column)), number_columns(table)
    is_number_of_site = all(text_of(cell).isdigit() for cell in cells) and len(cells) <= len(table.rows) / 24
    return column not in numeric or (
        is_number_of_site and any(plain(table.header[k]) not in AXES for k in numeric if k != column)
    )


def _is_placed(table: Table, source: Source, time: Time) -> bool:
    """Tell whether all but one of the columns say where and when a row belongs."""
    stamps = stamps_of(table, source, time)
    return len({*(stamps.columns if stamps else ()), *table.selected, *table.key_columns([]).values()}) + 1 >= len(
        table.header
    )


def _counts_rows(cells: list[Cell]) -> bool:
    return any([text_of(cell) for cell in cells] == [str(k + first) for k in range(len(cells))] for first in (0, 1))
