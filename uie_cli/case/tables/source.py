"""How a case asks for a column of a table."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uie_cli.case.axes.clock import zone_of
from uie_cli.case.axes.grid import Array
from uie_cli.case.conditions import Condition, condition_of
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
    "where",
    "missing",
    "cumulative",
)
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
    """The keys by which a case names a table and says how to read it. None leaves a choice to the reader."""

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
    where: tuple[tuple[str, Condition], ...] = ()
    """Columns, each with what a row must have there."""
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
    """Check the keys of a table, which stand as `raw` under `key`. Return them, or report them and return None."""
    errors_before = len(document.errors)
    given = {name: _typed(name, raw[name]) for name in ("file", *TABLE_KEYS) if name in raw}
    for name, value in given.items():
        if value is None:
            document.error((*key, name), f"cannot be {describe(raw[name])}", _fix(name))
        elif name == "zone" and zone_of(value) is None:
            document.error((*key, name), f"'{value}' is no time zone", "Write one such as Europe/Berlin, UTC or UTC+8.")
    if len(document.errors) > errors_before:
        return None
    folder = document.mark((*key, "file")).file.parent
    given["file"] = folder / given["file"]
    return Source(**given)


def _typed(name: str, raw: Any) -> Any:
    """Return a key's value as a Source holds it, or None if the key cannot have it."""
    if name == "where":
        return _typed_where(raw)
    if name == "time" and isinstance(raw, list | str):
        return _entries(raw)
    if name == "missing" and isinstance(raw, list | str):
        return tuple(map(plain, _entries(raw)))
    if not isinstance(raw, str):
        return None
    if name == "cumulative":
        return {"true": True, "false": False}.get(raw.lower())
    if name == "fill" and to_number(raw) is not None:
        return raw
    return raw if name not in CHOICES or raw in CHOICES[name] else None


def _typed_where(raw: Any) -> tuple[tuple[str, Condition], ...] | None:
    """Return each column with what is asked of it, or None unless `raw` maps columns to conditions."""
    if not isinstance(raw, dict) or not raw:
        return None
    conditions = []
    for column, wanted in raw.items():
        condition = condition_of(wanted)
        if condition is None:
            return None
        conditions.append((column, condition))
    return tuple(conditions)


def _entries(raw: list | str) -> tuple[str, ...]:
    """Return the texts of a list, or a single text, or nothing for 'none'."""
    if isinstance(raw, list):
        return tuple(map(str, raw))
    return () if raw == "none" else (raw,)


def _fix(name: str) -> str:
    """Say what the key `name` may hold."""
    if name in CHOICES:
        return f"Write one of {listed(CHOICES[name])}" + (", or a number." if name == "fill" else ".")
    return EXAMPLES.get(name, "Write a name, as in {file: a.csv, column: x}.")
