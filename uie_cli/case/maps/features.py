"""The features of a layer, from GeoJSON, a GeoPackage, a shapefile or a table."""

import json
import re
import warnings
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from uie_cli.case.axes.places import Attributes
from uie_cli.case.errors import InputError, file_error, listed, missing_extra, suggest
from uie_cli.case.schema.map import Layer
from uie_cli.case.tables.cells.numbers import is_missing
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.sheet import MOST_BYTES, is_comment, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Table, kind_of
from uie_cli.case.text import check_size, decode, plain, read_bytes, to_number

TOTAL = r"(grand )?(total|totaal|totale|sum|summe|somme|gesamt|i alt)\b"
MOST_FEATURES = 10_000
"""Of one layer, after `where` and `having`."""
DEGREES = "EPSG:4326"
SIGNATURES = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}
"""GDAL picks its driver by a file's content, and some of its drivers open further files or addresses."""


@dataclass(frozen=True)
class Features:
    file: Path
    attributes: list[Attributes]
    numbers: list[int]
    """Of each feature in its file, counted from 1; of a table's row, its line."""
    shapes: list[Any] | None
    """shapely's geometries, with None for an empty one. A table has none, unless it has a column of WKT."""
    crs: str = ""
    is_table: bool = False

    def only(self, kept: list[int]) -> "Features":
        lists = {name: getattr(self, name) for name in ("attributes", "numbers", "shapes")}
        changes: dict[str, Any] = {name: [own[k] for k in kept] for name, own in lists.items() if own is not None}
        return replace(self, **changes)

    def find(self, *names: str) -> str | None:
        """Return the first of these attributes that the layer has, in any letter case."""
        known = {plain(name): name for name in self.attributes[0]}
        return next(
            (name if name in self.attributes[0] else known[plain(name)] for name in names if plain(name) in known), None
        )

    def attribute(self, name: str) -> str:
        if (found := self.find(name)) is None:
            fix = suggest(name, self.attributes[0]) if self.attributes[0] else "Add it to the file."
            raise file_error(self.file, f"has no attribute '{name}'", fix)
        return found

    def which(self, positions: Any) -> str:
        """Name some features as a user finds them in the file."""
        word = "line" if self.is_table else "feature"
        return f"{word}{'s' * (len(positions) > 1)} {listed((self.numbers[k] for k in positions), 8)}"

    def refuse(self, position: int, message: str, fix: str) -> InputError:
        if self.is_table:
            return file_error(self.file, message, fix, self.numbers[position])
        return file_error(self.file, f"{self.which([position])}: {message}", fix)


def read_layer(file: Path, layer: Layer, files: Files) -> Features:
    """Return the features that a layer asks for. Raises InputError."""
    suffix = file.suffix.lower()
    check_size(file, MOST_BYTES)
    if suffix in (".geojson", ".json"):
        features = _geojson(file, layer)
    else:
        features = _by_gdal(file, layer) if suffix in SIGNATURES else _table(file, layer, files)
    if not features.attributes:
        raise file_error(file, "has no features", "Export the layer again, without a selection.")
    for name, values in layer.where.items():
        name, wanted = features.attribute(name), set(map(plain, values))
        kept = [k for k, own in enumerate(features.attributes) if plain(own[name]) in wanted]
        if not kept:
            fix = suggest(values[0], (own[name] for own in features.attributes))
            raise file_error(file, f"has no feature whose '{name}' is {listed(values)}", fix)
        features = features.only(kept)
    if layer.having:
        name = features.attribute(layer.having)
        features = features.only([k for k, own in enumerate(features.attributes) if is_set(own[name])])
        if not features.attributes:
            raise file_error(file, f"has no feature with a '{name}'", "Mend 'having'.")
    if (count := len(features.attributes)) > MOST_FEATURES:
        fix = "Cut it down to the area of the plan, pick some with 'where', or join buildings into blocks."
        raise file_error(file, f"has {count:,} features, and at most {MOST_FEATURES:,} are read", fix)
    shapes = features.shapes and [_shape(features, k) for k in range(count)]
    return replace(features, shapes=shapes, crs=layer.crs or features.crs)


def is_set(value: str) -> bool:
    return not re.fullmatch(r"|[-+]?0*\.?0*|false|no", value.lower())


def require(file: Path, *packages: str) -> None:
    if missing := [name for name in packages if find_spec(name) is None]:
        raise missing_extra(file, listed(missing), "maps")


def _text(value: Any) -> str:
    if value is None or (isinstance(value, float | np.floating) and np.isnan(value)):
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    text = f"{value:.15g}" if isinstance(value, float | np.floating) else str(value)
    return text.replace("\0", "").encode(errors="replace").decode()


def _shape(features: Features, position: int) -> Any:
    """Return a feature's geometry, which so far is GeoJSON, WKB or WKT."""
    require(features.file, "shapely")
    import shapely
    from shapely.geometry import shape

    raw = (features.shapes or [])[position]
    read = shape if isinstance(raw, dict) else shapely.from_wkt if isinstance(raw, str) else shapely.from_wkb
    try:
        with np.errstate(all="ignore"):
            found = shapely.force_2d(read(raw)) if raw else None
    except Exception:  # shapely has many kinds of error for a broken geometry
        raise features.refuse(position, "its geometry cannot be read", "Repair it in a GIS.") from None
    if found is not None and not (abs(shapely.get_coordinates(found)) < 1e9).all():
        raise features.refuse(position, "has a coordinate that is no number, or far too large", "Repair it in a GIS.")
    return None if found is None or found.is_empty else found


def _geojson(file: Path, layer: Layer) -> Features:
    if layer.layer:
        raise file_error(file, "has no layers", "Remove 'layer'.")
    fix = "Export the layer as GeoJSON again."
    try:
        root = json.loads(decode(file, read_bytes(file, MOST_BYTES)).text)
    except json.JSONDecodeError as error:
        raise file_error(file, f"is not valid JSON ({error.msg})", fix, error.lineno) from None
    except (RecursionError, ValueError):
        raise file_error(file, "is not valid JSON", fix) from None
    try:
        each = [root] if root["type"] == "Feature" else list(root["features"])
        written = [{_text(name): value for name, value in (own.get("properties") or {}).items()} for own in each]
        shapes = [dict(feature.get("geometry") or {}) for feature in each]
        stated = str((root.get("crs") or {}).get("properties", {}).get("name", ""))
    except (AttributeError, LookupError, TypeError, ValueError):
        raise file_error(file, "is no collection of GeoJSON features", fix) from None
    names, code = dict.fromkeys(name for own in written for name in own), re.search(r"EPSG\D+(?:.*\D)?(\d+)$", stated)
    attributes = [{name: _text(own.get(name)) for name in names} for own in written]
    return Features(file, attributes, list(range(1, len(each) + 1)), shapes, f"EPSG:{code[1]}" if code else DEGREES)


def _by_gdal(file: Path, layer: Layer) -> Features:
    require(file, "shapely", "pyogrio")
    from pyogrio import list_layers, raw

    fix = "Export the layer again. A shapefile needs its .shx, .dbf and .prj beside it."
    if not read_bytes(file, MOST_BYTES).startswith(SIGNATURES[file.suffix.lower()]):
        raise file_error(file, f"is no {file.suffix} file", fix)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            names = [str(name) for name, kind in list_layers(file.resolve()) if kind]
            if layer.layer not in names and (layer.layer or len(names) != 1):
                raise file_error(file, f"has the layers {listed(names) or 'none'}", "Say which with 'layer'.")
            about, _, shapes, columns = raw.read(file.resolve(), layer=layer.layer or names[0], datetime_as_string=True)
    except (RuntimeError, ValueError, OSError):
        raise file_error(file, "cannot be read", fix) from None
    fields = list(zip(map(str, about["fields"]), columns, strict=True))
    attributes = [{name: _text(column[k]) for name, column in fields} for k in range(len(shapes))]
    return Features(file, attributes, list(range(1, len(shapes) + 1)), list(shapes), about["crs"] or "")


def _table(file: Path, layer: Layer, files: Files) -> Features:
    # The reader of series takes a row that is unlike the others for a remark. Here each row is a feature.
    is_alone = read_bytes(file, MOST_BYTES)[:20].lower().split()[:1] in ([b"wkt"], [b"geometry"])
    sheet = files.sheet(Source(file, sheet=layer.layer, separator="tab" if is_alone else None))
    rows = [(line, row) for line, row in zip(sheet.lines, sheet.rows, strict=True) if any(cell != "" for cell in row)]
    while len(rows) > 1 and (
        is_comment(rows[0][1]) or sum(cell != "" for cell in rows[0][1]) < sum(cell != "" for cell in rows[1][1]) / 2
    ):
        del rows[0]
    width = max((len(row) for _, row in rows), default=0)
    header, *body = [[*row, *[""] * (width - len(row))] for _, row in rows] or [[]]
    table = Table(sheet, list(map(text_of, header)), [""] * width, body, [line for line, _ in rows[1:]], [], [])
    columns = {table.name(k): _cells(table, k) for k in range(len(table.header))}
    if len(columns) < len(table.header):
        raise table.refuse("has two columns of one name", "Rename one of the two.")
    if _ends_in_totals(list(columns.values())):
        raise table.refuse("ends in a row of totals, which would count as a feature", "Remove that row.")
    shapes = next((columns.pop(name) for name in list(columns) if plain(name) in ("wkt", "geometry")), None)
    attributes = [{name: cells[k] for name, cells in columns.items()} for k in range(len(table.rows))]
    return Features(file, attributes, table.lines, shapes, is_table=True)


def _ends_in_totals(columns: list[list[str]]) -> bool:
    """Tell whether the last row is called a total, and holds the sum of a column. A building may be called Total."""
    if not any(re.match(TOTAL, cell, re.IGNORECASE) for cells in columns for cell in cells[-1:]):
        return False
    numbers = ([to_number(cell) or 0 for cell in cells] for cells in columns)
    return any(own[-1] and np.isclose(own[-1], sum(own[:-1]), rtol=1e-3) for own in numbers)


def _cells(table: Table, position: int) -> list[str]:
    """Return a column as text. Its numbers get a decimal point, but names such as 007 or 1.10 stay as they are."""
    cells = table.cells(position)
    texts = ["" if is_missing(cell) and str(cell).upper() != "NA" else text_of(cell) for cell in cells]
    if all(kind_of(cell) in "n " for cell in cells) and any("," in text for text in texts):
        return [_text(number) for number in table.numbers(position, None, gaps=True)[0]]
    return texts
