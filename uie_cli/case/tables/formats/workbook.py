"""Excel workbooks (xlsx)."""

import datetime
import io
import math
import re
import warnings
import zipfile
from functools import lru_cache
from pathlib import Path
from typing import Any

from uie_cli.case.errors import InputError, file_error, listed, suggest
from uie_cli.case.tables.sheet import MOST_BYTES, MOST_CELLS, Cell, Sheet, Shown, too_many_cells
from uie_cli.case.tables.source import Source
from uie_cli.case.text import plain


def read_workbook(file: Path, data: bytes) -> dict[str, Sheet]:
    """Return each sheet of a workbook by its name, with the saved values of its formulas."""
    import openpyxl

    sheets = {}
    cell_count = 0
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5 * MOST_BYTES:
            raise too_many_cells(file)
        with warnings.catch_warnings(action="ignore"):
            for page in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                page.reset_dimensions()  # type: ignore[union-attr,attr-defined,unused-ignore]
                sheet = sheets[page.title] = Sheet(file, [], [], [f"sheet {page.title}"])
                for line, row in enumerate(page.iter_rows(), 1):
                    cell_count += len(row) + 1
                    if cell_count > MOST_CELLS:
                        raise too_many_cells(file)
                    if any(cell.value is not None for cell in row):
                        sheet.rows.append([_as_shown(cell) for cell in row])
                        sheet.lines.append(line)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways
        raise file_error(file, f"cannot be read as a workbook ({error})", "Save it again as .xlsx.") from None
    for sheet in sheets.values():
        width = max(map(len, sheet.rows), default=0)
        if width * len(sheet.rows) > MOST_CELLS:
            raise too_many_cells(file)
        sheet.rows = [[*row, *[""] * (width - len(row))] for row in sheet.rows]
    return sheets


def choose_sheet(sheets: dict[str, Sheet], source: Source) -> Sheet:
    """Return the sheet that a source names, or else the only one that can hold its column."""
    if source.sheet is not None:
        names = [name for name in sheets if plain(name) == plain(source.sheet)]
        if not names:
            raise file_error(source.file, f"has no sheet '{source.sheet}'", suggest(source.sheet, sheets))
    else:
        filled = [name for name, sheet in sheets.items() if sheet.rows]
        with_column = [name for name in filled if _mentions(sheets[name], source.column or "")]
        names = with_column or filled
    if len(names) != 1:
        raise file_error(source.file, f"has the sheets {listed(names or sheets)}", "Say which with 'sheet'.")
    return sheets[names[0]]


def _mentions(sheet: Sheet, column: str) -> bool:
    """Tell whether a cell in the first rows of a sheet begins with the name of a column."""
    wanted = plain(column)
    return any(plain(cell).startswith(wanted) for row in sheet.rows[:50] for cell in row)


def as_cell(value: Any) -> Cell:
    """Turn a value that a library has read into a number or a text."""
    if isinstance(value, datetime.datetime):  # a spreadsheet's times are a little off
        return (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0).isoformat(" ")
    if isinstance(value, datetime.timedelta):  # such as 24:00
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    return "" if value is None else str(value).strip()


def _as_shown(cell: Any) -> Cell:
    """Return the value of one of openpyxl's cells, with the unit that its number format shows, if any."""
    value = as_cell(cell.value)
    if isinstance(value, float) and (unit := _unit_of_format(cell.number_format or "")):
        value = Shown(value)
        value.unit = unit
    return value


@lru_cache(maxsize=256)
def _unit_of_format(number_format: str) -> str:
    """Return '%' for a format that shows a fraction as percent, or else the text that it puts after the number.

    A percent sign in quotes multiplies nothing, so it is returned as a word.
    """
    literal = re.compile(r'"([^"]*)"|\\(.)')
    positive = number_format.split(";")[0]
    if "%" in literal.sub("", positive):
        return "%"
    return "".join(quoted or escaped for quoted, escaped in literal.findall(positive)).strip().replace("%", "percent")
