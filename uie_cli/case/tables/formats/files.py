"""Which format a file has, and its sheet."""

from pathlib import Path
from typing import Any

from uie_cli.case.errors import file_error
from uie_cli.case.tables.formats.archives import is_zip, unpacked
from uie_cli.case.tables.formats.delimited import read_delimited
from uie_cli.case.tables.formats.epw import read_epw
from uie_cli.case.tables.formats.foreign import refuse_foreign_bytes, refuse_markup
from uie_cli.case.tables.formats.netcdf import is_netcdf, read_netcdf
from uie_cli.case.tables.formats.reference_year import read_reference_year
from uie_cli.case.tables.formats.workbook import choose_sheet, read_workbook
from uie_cli.case.tables.sheet import MOST_BYTES, Sheet
from uie_cli.case.tables.source import Source
from uie_cli.case.text import Decoded, check_size, decode, read_bytes

TEXT_FORMATS = (read_epw, read_reference_year)
"""Each returns None for a text that is not its own."""


class Files:
    """The files of a case, each of which is read once."""

    def __init__(self) -> None:
        self.known: dict[Any, Sheet] = {}
        self.books: dict[Path, dict[str, Sheet]] = {}

    def sheet(self, source: Source) -> Sheet:
        """Return the rows of the file that a source names. Raises InputError."""
        file = source.file
        check_size(file, MOST_BYTES)
        key: Any = (file, source.sheet, source.encoding, source.separator, source.decimal)
        if known := self.known.get(key) or self.known.get((*key, source.column)):
            return known
        data, packing = unpacked(file, read_bytes(file, MOST_BYTES))
        refuse_foreign_bytes(file, data)
        # The column picks a workbook's sheet, a NetCDF variable, or the code page of a text that is not UTF-8.
        depends_on_column = True
        if is_zip(data):
            if file not in self.books:
                self.books[file] = read_workbook(file, data)
            sheet = choose_sheet(self.books[file], source)
        elif source.sheet:
            raise file_error(file, "has no sheets", "Remove 'sheet'.")
        elif is_netcdf(data):
            sheet = read_netcdf(file, data, source.column)
        else:
            decoded = decode(file, data, source.encoding, source.column or "")
            sheet = _of_text(source, decoded)
            depends_on_column = decoded.is_guess
        sheet.facts[:0] = packing
        self.known[(*key, source.column) if depends_on_column else key] = sheet
        return sheet


def _of_text(source: Source, decoded: Decoded) -> Sheet:
    """Read a text as one of the TEXT_FORMATS, or else as cells with a separator. Raises InputError."""
    refuse_markup(source.file, decoded.text)
    for read in TEXT_FORMATS:
        if sheet := read(source.file, decoded.text):
            return sheet
    return read_delimited(source, decoded)
