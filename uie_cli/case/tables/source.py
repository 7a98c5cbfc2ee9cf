"""How a case asks for a column of a table."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uie_cli.case.axes.clock import zone_of
from uie_cli.case.axes.grid import Array
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed
from uie_cli.case.text import describe, to_number
from uie_cli.case.units.convert import Converter

TABLE_KEYS = ("column", "sheet", "encoding", "separator", "decimal", "time", "dates", "stamps", "zone", "fill")
CHOICES = {
    "separator": ("comma", "semicolon", "tab", "bar", "space", "none"),
    "decimal": ("point", "comma"),
    "dates": ("day_first", "month_first"),
    "stamps": ("start", "end"),
    "fill": ("linear", "previous", "previous_day"),
}


@dataclass(frozen=True)
class Source:
    file: Path
    column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    time: tuple[str, ...] | None = None
    """The columns that hold the timestamp; none of them for rows in order."""
    dates: str | None = None
    stamps: str | None = None
    zone: str | None = None
    fill: str | None = None


@dataclass(frozen=True)
class Conversion:
    """From a column's numbers to the case's."""

    converter: Converter
    target: str
    carrier: str
    unit: str
    """As the case gives it for the column."""
    scale: Array | None
    is_difference: bool


def source_of(document: Document, raw: dict[str, Any], key: Key) -> Source | None:
    """None after an error."""
    errors, given = len(document.errors), {name: raw[name] for name in ("file", *TABLE_KEYS) if name in raw}
    if "time" in given and isinstance(names := given.pop("time"), list | str):
        given["time"] = () if names == "none" else tuple(map(str, names)) if isinstance(names, list) else (names,)
    elif "time" in raw:
        given["time"] = None
    for name, value in given.items():
        if not isinstance(value, str | tuple):
            document.error((*key, name), f"needs a name, but has {describe(value)}", "Write {file: a.csv, column: x}.")
        elif name in CHOICES and value not in CHOICES[name] and not (name == "fill" and to_number(value) is not None):
            fix = f"Write one of {listed(CHOICES[name])}" + (", or a number." if name == "fill" else ".")
            document.error((*key, name), f"cannot be {describe(value)}", fix)
        elif name == "zone" and zone_of(str(value)) is None:
            document.error((*key, name), f"'{value}' is no time zone", "Write one such as Europe/Berlin, UTC or UTC+8.")
    if len(document.errors) > errors:
        return None
    return Source(**given | {"file": document.mark((*key, "file")).file.parent / given["file"]})
