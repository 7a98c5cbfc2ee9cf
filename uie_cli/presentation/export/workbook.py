"""Tables as the sheets of one Excel workbook."""

import math
import re
import zipfile
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from uie_cli.case.errors import file_error
from uie_cli.results.dataset.output import Kind, Output

SHEET_ROWS = 1_048_575
"""The rows that a sheet can hold below its heading."""
LONGEST_SHEET_NAME = 31
AUTHOR = "uie"


def _is_workbook(file: Path) -> bool:
    """Tell our workbook from one that a spreadsheet program has saved since, or that has gained a sheet."""
    import openpyxl

    with file.open("rb") as opened, closing(openpyxl.load_workbook(opened, read_only=True)) as book:
        headings = (next(sheet.values, ()) for sheet in book.worksheets)
        return book.properties.lastModifiedBy == AUTHOR and all(row[-2:] == ("value", "unit") for row in headings)


WORKBOOK = Kind("a workbook", _is_workbook)


def write_workbook(tables: dict[str, pd.DataFrame], out: Path, overwrite: bool, inputs: tuple[Path, ...]) -> list[Path]:
    """Write a sheet for each table, and return the one file."""
    output = Output(out, WORKBOOK, overwrite, inputs)
    output.check()
    for name, table in tables.items():
        if len(table) > SHEET_ROWS:
            raise file_error(out, f"cannot hold the rows of '{name}'", "Give a folder, for CSV files.")
    output.write(partial(_write, tables))
    return [out]


def _write(tables: dict[str, pd.DataFrame], scratch: Path) -> None:
    """Write the workbook row by row. Any failure to write is raised as an OSError."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.writer.excel import ExcelWriter

    def cell(sheet: Any, value: Any) -> Any:
        """Return a finite number as it is, and all else as a text that cannot be taken for a formula."""
        if isinstance(value, float) and not math.isfinite(value):
            value = str(value)
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b-\x1f]", " ", value))
        text.data_type = "s"
        return text

    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = AUTHOR
    book.properties.lastModifiedBy = AUTHOR
    # After a failure, what openpyxl leaves open would print tracebacks when it is collected.
    with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in tables.items():
            sheet = book.create_sheet(name[:LONGEST_SHEET_NAME])
            try:
                sheet.append(list(table.columns))
                for row in table.itertuples(index=False):
                    sheet.append([cell(sheet, value) for value in row])
                sheet.close()
            except Exception as error:  # with lxml, a full temporary folder is no OSError
                with suppress(Exception):
                    sheet.close()
                raise OSError(getattr(error, "strerror", None) or str(error)) from error
        ExcelWriter(book, archive).save()
