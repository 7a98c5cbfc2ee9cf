"""A file of any kind as rows of cells."""

import csv
import datetime
import io
import math
import re
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from uie_cli.case.errors import Finding, InputError, Mark, file_error, listed, suggest
from uie_cli.case.tables.source import Source
from uie_cli.case.text import Decoded, check_size, decode, plain, read_bytes
from uie_cli.process import without_warnings

MOST_BYTES = 200_000_000
MOST_CELLS = 30_000_000
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": "\x1f"}
EPW = (
    "year, month, day, hour, minute, flags, dry bulb temperature [°C] 99.9, dew point temperature [°C] 99.9, "
    "relative humidity [%] 999, atmospheric station pressure [Pa] 999999, extraterrestrial horizontal irradiance "
    "[W/m2] 9999, extraterrestrial direct normal irradiance [W/m2] 9999, horizontal infrared irradiance [W/m2] 9999, "
    "global horizontal irradiance [W/m2] 9999, direct normal irradiance [W/m2] 9999, diffuse horizontal irradiance "
    "[W/m2] 9999, global horizontal illuminance 999900, direct normal illuminance 999900, diffuse horizontal "
    "illuminance 999900, zenith luminance 9999, wind direction 999, wind speed [m/s] 999, total sky cover 99"
)
"""The first columns of an EnergyPlus weather file, each with the value from which on it counts as missing."""
Cell = str | float


@dataclass
class Sheet:
    file: Path
    rows: list[list[Cell]]
    lines: list[int]
    """The line of the file on which each row stands."""
    facts: list[str]
    separator: str = ""
    zone: str | None = None
    warnings: list[tuple[str, str]] = field(default_factory=list)
    cache: dict[Any, Any] = field(default_factory=dict)

    def refuse(self, message: str, fix: str, line: int = 0, key: str = "") -> InputError:
        return InputError(Finding(Mark(self.file, line), (key,) if key else (), message, fix))


class Files:
    """Reads each file once."""

    def __init__(self) -> None:
        self.known: dict[Any, Sheet] = {}
        self.books: dict[Path, dict[str, Sheet]] = {}

    def sheet(self, source: Source) -> Sheet:
        file = source.file
        check_size(file, MOST_BYTES)
        key: Any = (file, source.sheet, source.encoding, source.separator, source.decimal)
        if found := self.known.get(key) or self.known.get((*key, source.column)):
            return found
        data, depends_on_column = read_bytes(file, MOST_BYTES), True
        if data.startswith(b"PK\x03\x04"):
            if file not in self.books:
                self.books[file] = _workbook(file, data)
            sheet = _choose(self.books[file], source)
        elif source.sheet:
            raise file_error(file, "has no sheets", "Remove 'sheet'.")
        elif data.startswith(b"\xd0\xcf\x11\xe0"):
            raise file_error(file, "is an old or a locked Excel file", "Save it as .xlsx without a password.")
        elif data.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")):
            sheet = _netcdf(file, source.column)
        else:
            decoded = decode(file, data, source.encoding, source.column or "")
            is_epw = decoded.text.startswith("LOCATION,") and "\nDATA PERIODS" in decoded.text[:50_000]
            sheet, depends_on_column = _epw(file, decoded) if is_epw else _text(source, decoded), decoded.is_guess
        self.known[(*key, source.column) if depends_on_column else key] = sheet
        return sheet


def is_comment(row: list[Cell]) -> bool:
    return isinstance(row[0], str) and row[0].startswith(("#", "//")) and not row[0].startswith(("#N/A", "#NV"))


def _split(file: Path, text: str, separator: str) -> tuple[list[list[Cell]], list[int]]:
    if text.count(separator) + text.count("\n") > MOST_CELLS:
        raise _too_large(file)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        numbered = [(reader.line_num, row) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise file_error(file, f"is not a table ({error})", "Close each quote.", reader.line_num) from None
    return [[cell.strip() for cell in row] for _, row in numbered], [line for line, _ in numbered]


def _too_large(file: Path) -> InputError:
    return file_error(file, f"has more than {MOST_CELLS:,} cells", "Cut it down to what the case needs.")


def _text(source: Source, decoded: Decoded) -> Sheet:
    # A quote in a comment would swallow the lines after it.
    text = re.sub(r"(?m)^(#|//).*$", lambda line: line[0].replace('"', ""), re.sub(r"\r\n?", "\n", decoded.text))
    name = source.separator
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text = text[declared.end() - 1 :]
        name = name or next((known for known, sign in SEPARATORS.items() if sign == declared[1]), None)
    name = name or _separator(source, text)
    facts = [decoded.encoding, "one column" if name == "none" else f"separated by {name}s"]
    sheet = Sheet(source.file, *_split(source.file, text, SEPARATORS[name]), facts, name)
    if decoded.is_guess:
        fix = f"Settle it with 'encoding: {decoded.encoding}', or save it as UTF-8."
        sheet.warnings.append((f"is not UTF-8, and was read as {decoded.encoding}", fix))
    return sheet


def _separator(source: Source, text: str) -> str:
    lines = [line for line in text[:200_000].split("\n")[:400] if line.strip() and not is_comment([line])]
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def evenness(name: str) -> int:
        return max(Counter(count for line in bare if (count := line.count(SEPARATORS[name]))).values(), default=0)

    for name in ("tab", "semicolon", "bar"):
        if evenness(name) >= max(min(2, len(lines)), evenness("comma") / 2):
            return name
    with_commas = [line.strip() for line in bare if "," in line]
    if not with_commas:
        is_spaced = (
            sum(bool(re.fullmatch(r"\s*[-\d.eE+]+(\s+[-\d.eE+]+)+\s*", line)) for line in lines) > len(lines) / 2
        )
        return "space" if is_spaced and len(lines[0].split()) == len(lines[-1].split()) else "none"
    if all(re.fullmatch(r"[-+]?\d[\d. ]*(,\d{3})*,\d+(\.\d+)?", line) for line in with_commas):
        if source.decimal == "comma" or len(with_commas) < len(lines):
            return "none"
        if source.decimal is None and not any("." in line or line.count(",") > 1 for line in with_commas):
            fix = "Settle it with 'decimal: comma' or 'separator: comma'."
            raise file_error(source.file, f"'{with_commas[0]}' may be one number or two", fix)
    return "comma"


def _epw(file: Path, decoded: Decoded) -> Sheet:
    rows, lines = _split(file, decoded.text.replace('"', ""), ",")
    columns = [re.fullmatch(r"(.*?)(?: (9[\d.]+))?", column) for column in EPW.split(", ")]
    names, missing = [found[1] for found in columns if found], [float(found[2] or "inf") for found in columns if found]
    first = next(k for k, row in enumerate(rows) if str(row[0]).startswith("DATA PERIODS")) + 1

    def value(cell: Cell, none: float) -> Cell:
        try:
            return float(cell) if float(cell) < none else ""
        except ValueError:
            return cell

    data = [[value(cell, none) for cell, none in zip(row, missing, strict=False)] for row in rows[first:]]
    header: list[Cell] = [name if name != "minute" else "end minute" for name in names]
    sheet = Sheet(file, [header, *data], lines[first - 1 :], ["EPW"])
    if len(rows[0]) > 8 and isinstance(hours := value(rows[0][8], 15), float) and hours > -15:
        sheet.zone = f"UTC{'-' if hours < 0 else '+'}{int(abs(hours))}:{round(abs(hours) % 1 * 60) % 60:02}"
    return sheet


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime.datetime):  # a spreadsheet's times are a little off
        return (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0).isoformat(" ")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    return "" if value is None else str(value).strip()


def _workbook(file: Path, data: bytes) -> dict[str, Sheet]:
    import openpyxl

    sheets, cells = {}, 0
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5 * MOST_BYTES:
            raise _too_large(file)
        with without_warnings():
            for page in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                page.reset_dimensions()  # type: ignore[union-attr,attr-defined,unused-ignore]
                sheet = sheets[page.title] = Sheet(file, [], [], [f"sheet {page.title}"])
                for line, row in enumerate(page.iter_rows(values_only=True), 1):
                    if (cells := cells + len(row) + 1) > MOST_CELLS:
                        raise _too_large(file)
                    if any(value is not None for value in row):
                        sheet.rows.append([_cell(value) for value in row])
                        sheet.lines.append(line)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways
        raise file_error(file, f"cannot be read as a workbook ({error})", "Save it again as .xlsx.") from None
    for sheet in sheets.values():
        width = max(map(len, sheet.rows), default=0)
        if width * len(sheet.rows) > MOST_CELLS:
            raise _too_large(file)
        sheet.rows = [[*row, *[""] * (width - len(row))] for row in sheet.rows]
    return sheets


def _choose(sheets: dict[str, Sheet], source: Source) -> Sheet:
    if source.sheet is not None:
        found = [name for name in sheets if plain(name) == plain(source.sheet)]
        if not found:
            raise file_error(source.file, f"has no sheet '{source.sheet}'", suggest(source.sheet, sheets))
    else:
        found, wanted = [name for name, sheet in sheets.items() if sheet.rows], plain(source.column or "")
        named = [n for n in found if any(plain(c).startswith(wanted) for row in sheets[n].rows[:50] for c in row)]
        found = named or found
    if len(found) != 1:
        raise file_error(source.file, f"has the sheets {listed(found or sheets)}", "Say which with 'sheet'.")
    return sheets[found[0]]


def _netcdf(file: Path, column: str | None) -> Sheet:
    import xarray as xr

    try:
        with xr.open_dataset(file, engine="netcdf4", decode_timedelta=False) as dataset:
            names = [str(name) for name in dataset.data_vars]
            found = [name for name in names if column is None or plain(name) == plain(column)]
            if len(found) != 1:
                raise file_error(file, f"has no one variable '{column or ''}'", suggest(column or "", names))
            array = dataset[found[0]].squeeze(drop=True)
            if array.size * (array.ndim + 1) > MOST_CELLS:
                raise _too_large(file)
            frame = array.reset_coords(drop=True).to_dataframe().reset_index()
    except (OSError, RuntimeError, ValueError) as error:
        raise file_error(file, f"cannot be read as NetCDF ({error})", "Check the file.") from None
    unit = array.attrs.get("units")
    header: list[Cell] = [*map(str, frame.columns[:-1]), f"{found[0]} [{unit}]" if unit else found[0]]
    rows = [[_cell(value) for value in row] for row in frame.astype(object).itertuples(index=False)]
    return Sheet(file, [header, *rows], list(range(len(rows) + 1)), ["NetCDF"])
