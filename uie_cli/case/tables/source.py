"""How a case asks for a column of a table."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uie_cli.case.axes.clock import zone_of
from uie_cli.case.axes.grid import Array
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed
from uie_cli.case.text import describe, plain, to_number
from uie_cli.case.units.convert import Converter

TABLE_KEYS: tuple[str, ...] = (
    "column",
    "sheet",
    "encoding",
    "separator",
    "decimal",
    "time",
    "dates",
    "stamps",
    "zone",
    "fill",
)
TABLE_KEYS += ("where", "missing", "cumulative")
SHAPE_KEYS = ("profile", "outdoor_temperature", "heating_limit", "cooling_limit")
"""The values that shape bills into hours."""
CHOICES = {
    "separator": ("comma", "semicolon", "tab", "bar", "space", "none"),
    "decimal": ("point", "comma"),
    "dates": ("day_first", "month_first"),
    "stamps": ("start", "end"),
    "fill": ("linear", "previous", "previous_day"),
}
EXAMPLES = {
    "where": "Write a column and the cell that its rows must have, such as {PriceArea: DK1}.",
    "missing": "Write what marks a gap, such as -999 or [-999, M], or none.",
    "cumulative": "Write true or false.",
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
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Columns, each with the cells of which a row must have one there."""
    missing: tuple[str, ...] | None = None
    """The cells that mark a gap, in place of -999 and its kin."""
    cumulative: bool = False


@dataclass(frozen=True)
class Weather:
    """The outdoor temperature, and those below which a building is heated and above which it is cooled."""

    outdoor_temperature: Array
    heating_limit: Array | float = 15.0
    cooling_limit: Array | None = None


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
    shape: Array | Weather | None = None
    """What spreads each row over its steps."""


def source_of(document: Document, raw: dict[str, Any], key: Key) -> Source | None:
    """Check the keys of a table and return them, or report to the document and return None."""
    errors, given = len(document.errors), {}
    for name in (name for name in ("file", *TABLE_KEYS) if name in raw):
        given[name] = value = _typed(name, raw[name])
        if value is None:
            document.error((*key, name), f"cannot be {describe(raw[name])}", _fix(name))
        elif name == "zone" and zone_of(value) is None:
            document.error((*key, name), f"'{value}' is no time zone", "Write one such as Europe/Berlin, UTC or UTC+8.")
    if len(document.errors) > errors:
        return None
    return Source(**given | {"file": document.mark((*key, "file")).file.parent / given["file"]})


def _typed(name: str, raw: Any) -> Any:
    """Return a key's value as a Source holds it, or None if the key cannot have it."""
    if name == "where":
        cells = (
            {column: own if isinstance(own, list) else [own] for column, own in raw.items()}
            if isinstance(raw, dict)
            else {}
        )
        is_sound = cells and all(own and all(isinstance(cell, str) for cell in own) for own in cells.values())
        return tuple((column, tuple(own)) for column, own in cells.items()) if is_sound else None
    if name in ("time", "missing") and isinstance(raw, list | str):
        entries = () if raw == "none" else tuple(map(str, raw)) if isinstance(raw, list) else (raw,)
        return entries if name == "time" else tuple(plain(entry) for entry in entries)
    if not isinstance(raw, str):
        return None
    if name == "cumulative":
        return {"true": True, "false": False}.get(raw.lower())
    is_choice = name not in CHOICES or raw in CHOICES[name] or (name == "fill" and to_number(raw) is not None)
    return raw if is_choice else None


def _fix(name: str) -> str:
    if name in CHOICES:
        return f"Write one of {listed(CHOICES[name])}" + (", or a number." if name == "fill" else ".")
    return EXAMPLES.get(name, "Write a name, as in {file: a.csv, column: x}.")
