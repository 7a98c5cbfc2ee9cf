"""What every format of layer gives."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from uie_cli.case.errors import InputError, file_error, listed, missing_extra, suggest
from uie_cli.case.tables.sheet import MOST_CELLS, Cell, Sheet, too_many_cells
from uie_cli.case.tables.table import Table
from uie_cli.case.text import LARGEST
from uie_cli.case.values.attributes import FeatureTable

DEGREES = "EPSG:4326"


@dataclass(frozen=True)
class RawLayer:
    """A layer as its file holds it, before any feature is picked or any cell interpreted."""

    table: Table
    shapes: list[Any] | None
    """For each row its geometry as GeoJSON, WKB or WKT. A table may have none."""
    crs: str = ""
    keys: Sequence[Any] = ()
    """The ids that the file gives its features beside their attributes, if it does."""
    is_extract: bool = False
    """Whether it comes from OpenStreetMap."""
    facts: tuple[str, ...] = ()
    """What the reader passed over, in sentences."""


def require(file: Path, *packages: str) -> None:
    """Raise InputError if reading `file` needs packages of the extra `maps` that are not installed."""
    if missing := [name for name in packages if find_spec(name) is None]:
        raise missing_extra(file, listed(missing), "maps")


def which_layer(file: Path, wanted: str | None, names: list[str]) -> InputError:
    """Return the error for a file of several layers, of which the case names none, or one that is not there."""
    if wanted:
        return file_error(file, f"has no layer '{wanted}'", suggest(wanted, names) if names else "Remove 'layer'.")
    if not names:
        return file_error(file, "has no layer with geometry", "Export the layer again, with its geometry.")
    return file_error(file, f"has the layers {listed(names)}", "Say which with 'layer'.")


def table_of_columns(file: Path, columns: dict[str, Sequence[Any]], count: int, kind: str) -> FeatureTable:
    """Return the attributes of `count` features from their columns. `kind` names the format for `uie check`."""
    cells = [[as_cell(value) for value in column] for column in columns.values()]
    rows = [list(row) for row in zip(*cells, strict=True)] if cells else [[] for _ in range(count)]
    numbers = list(range(1, count + 1))
    header = [_text(name) for name in columns]
    return FeatureTable(Sheet(file, rows, numbers, [kind]), header, [""] * len(header), rows, numbers, [], [])


def table_of_records(file: Path, records: list[dict[str, Any]], kind: str) -> FeatureTable:
    """Return the attributes of features that each have their own names."""
    names = dict.fromkeys(name for record in records for name in record)
    if len(names) * len(records) > MOST_CELLS:
        raise too_many_cells(file)
    columns: dict[str, Sequence[Any]] = {name: [record.get(name) for record in records] for name in names}
    return table_of_columns(file, columns, len(records), kind)


def as_cell(value: Any) -> Cell:
    """Return a value as a cell. A number stays one, so that no decimal mark has to be guessed for it."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else float(value)
    if isinstance(value, int | np.integer) and abs(int(value)) < LARGEST:
        return float(value)
    return _text(json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value)


def _text(value: Any) -> str:
    """Return a value as text that a result can store: without null characters and broken code points."""
    return str(value).replace("\0", "").encode(errors="replace").decode()
