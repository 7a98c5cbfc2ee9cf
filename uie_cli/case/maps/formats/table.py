"""A table with a row for each feature.

Its cells come from the reader of series. That reader also takes a row which is unlike the others for a remark, but here
such a row is a building that lacks its figures. So the rows are cut out by stricter rules.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from uie_cli.case.maps.formats.layer import DEGREES, RawLayer
from uie_cli.case.tables.cells.numbers import is_missing, to_float
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.sheet import Cell, Sheet, is_comment, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Table, has_number
from uie_cli.case.text import plain
from uie_cli.case.units.convert import is_unit

TOTAL = re.compile(r"(?i)(grand )?(total|totaal|totale|sum|summe|somme|gesamt|insgesamt|i alt)\b")
FOOTNOTE = re.compile(r"(?i)[#*©]|//|(source|quelle|note|hinweis|stand|bron|fuente)s? ?:")
GEOMETRY_NAMES = ("wkt", "geometry")
GEOMETRY = re.compile(
    r"(?i)(SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION) ?Z?M? ?\("
    r"|\{.*\"coordinates\"|0[01][\dA-F]{40}"
)
"""How a cell of WKT, of GeoJSON or of WKB in hexadecimal begins."""
ROWS_SAMPLED = 20
"""So many rows are looked at to tell what a column holds."""
Row = tuple[int, list[Cell]]
"""The cells of a row, with its line."""


def read_table(source: Source, data: bytes, files: Files) -> RawLayer:
    """Return a table's rows as features, with geometry if it has a column `wkt` or `geometry`."""
    is_one_column = data[:20].lower().removeprefix(b"\xef\xbb\xbf").split()[:1] in ([b"wkt"], [b"geometry"])
    if is_one_column and not source.separator:  # the commas of its cells may lack their quotes
        source = replace(source, separator="tab")
    table = table_of_features(files.sheet(source))
    names = [plain(name) for name in table.header]
    column = next((k for k, name in enumerate(names) if name in GEOMETRY_NAMES), None)
    return RawLayer(table, None) if column is None else with_geometry(table, column)


def geometry_column(table: Table) -> int | None:
    """Return a column that holds geometry under any heading."""
    for column in range(len(table.header)):
        cells = [row[column] for row in table.rows[:ROWS_SAMPLED] if not is_missing(row[column])]
        if cells and all(GEOMETRY.match(text_of(cell)) for cell in cells):
            return column
    return None


def with_geometry(table: Table, column: int) -> RawLayer:
    """Return a table without its column of geometry, and that column as the shapes."""
    cells = ["" if is_missing(cell) else text_of(cell) for cell in table.cells(column)]
    first = next(filter(None, cells), "")
    crs = DEGREES if first.startswith("{") else ""
    if srid := re.match(r"SRID=(\d+);", first):
        crs = f"EPSG:{srid[1]}"
    kept = [k for k in range(len(table.header)) if k != column]
    header = [table.name(k) for k in kept]
    rows = [[row[k] for k in kept] for row in table.rows]
    table = replace(table, header=header, units=[table.units[k] for k in kept], rows=rows, cache={})
    return RawLayer(table, [re.sub(r"^SRID=\d+;", "", cell) for cell in cells], crs)


def table_of_features(sheet: Sheet) -> Table:
    """Return a sheet's header and its rows, without titles, units and footnotes. Raises InputError."""
    rows = [(line, row) for line, row in zip(sheet.lines, sheet.rows, strict=True) if _filled(row)]
    if not rows:
        return Table(sheet, [], [], [], [], [], [])
    top = next(k for k in range(len(rows)) if not _is_title(rows, k))
    header_line, header_cells = rows[top]
    header = [text_of(cell) for cell in header_cells]
    header[0] = re.sub(r"^(#+|//) *(?=\S)", "", header[0])
    body = [(line, row) for line, row in rows[top + 1 :] if row != header_cells]
    notes = []
    if _filled(header_cells) > 1:
        notes = [(line, row) for line, row in body if _filled(row) == 1 and _is_footnote(row)]
    body = [entry for entry in body if entry not in notes]
    _refuse_long_rows(sheet, len(header), body)
    cells = [[*row[: len(header)], *[""] * (len(header) - len(row))] for _, row in body]
    remarks = [row for _, row in (*rows[:top], *notes)]
    table = Table(sheet, header, [""] * len(header), cells, [line for line, _ in body], [], remarks)
    table.facts.append(f"header on line {header_line}")
    if len(cells) > 1 and _is_row_of_units(cells[0], cells[1:]):
        table.units = [text_of(cell) for cell in table.rows.pop(0)]
        table.facts.append(f"units on line {table.lines.pop(0)}")
    names = [table.name(k) for k in range(len(header))]
    repeated = [name for name in names if names.count(name) > 1]
    if repeated:
        raise table.refuse(f"has two columns of one name, '{repeated[0]}'", "Rename one of the two.")
    _refuse_totals(table)
    return table


def _filled(row: list[Cell]) -> int:
    """Count the cells of a row that are not empty."""
    return sum(cell != "" for cell in row)


def _is_footnote(row: list[Cell]) -> bool:
    return bool(FOOTNOTE.match(text_of(row[0])))


def _is_title(rows: list[Row], position: int) -> bool:
    """Tell whether a row stands above the header."""
    row = rows[position][1]
    below = [cells for _, cells in rows[position + 1 : position + 12]]
    if not below:
        return False
    if is_comment(row):
        is_header = _filled(row) > 1 and len(row) == len(below[0]) and has_number(below[0])
        return not is_header or is_comment(below[0])
    if _filled(row) < max(map(_filled, below)) / 2:
        return True
    is_repeating = len(set(row) - {""}) < _filled(row)
    if is_repeating and len(below) > 1 and len(set(below[0])) == len(row) and not has_number(below[0]):
        return True  # the names of groups of columns
    is_above_header = any(_filled(cells) > _filled(row) and not has_number(cells) for cells in below[:-1][:3])
    return is_above_header and row[0] != ""


def _is_row_of_units(row: list[Cell], below: list[list[Cell]]) -> bool:
    """Tell whether a row has no number and no geometry, and a unit above some column of numbers, or only dashes."""
    if all(map(is_missing, row)):
        return True
    if has_number(row) or any(GEOMETRY.match(text_of(cell)) for cell in row):
        return False
    texts = [re.sub(r"^[\[(](?:in )?|^in |[\])]$", "", text_of(cell)) for cell in row]
    return any(
        is_unit(text) and has_number([cells[k] for cells in below[:ROWS_SAMPLED]]) for k, text in enumerate(texts)
    )


def _refuse_long_rows(sheet: Sheet, width: int, body: list[Row]) -> None:
    """Refuse a row that has filled cells beyond the `width` of the header."""
    for line, row in body:
        if _filled(row[width:]):
            fix = "Give each column a heading. A cell with a comma needs quotes, or another 'separator'."
            raise sheet.refuse(f"has {len(row)} cells, but the header has {width}", fix, line)


def _refuse_totals(table: Table) -> None:
    """Refuse a row that is called a total, and holds the sum of a column. A building may be called Total."""
    called_total = [k for k, row in enumerate(table.rows) if _is_called_total(row)]
    if not called_total:
        return
    for column in range(len(table.header)):
        for decimal in ("point", "comma"):
            numbers = np.nan_to_num([to_float(cell, decimal) for cell in table.cells(column)], posinf=0)
            for previous_total, row in pairwise([-1, *called_total]):
                sums = [numbers[previous_total + 1 : row].sum()]
                if row == 0:
                    sums.append(numbers[1:].sum())
                is_sum = numbers[row] and np.isclose(numbers[row], sums, rtol=1e-3).any()
                # After one building, the same figure again is only a total if nothing follows.
                follows_one_building = row - previous_total == 2
                if is_sum and (not follows_one_building or row == len(numbers) - 1):
                    raise table.refuse("has a row of totals, which would count as a feature", "Remove that row.", row)


def _is_called_total(row: list[Cell]) -> bool:
    return any(TOTAL.match(cell) for cell in row if isinstance(cell, str))
