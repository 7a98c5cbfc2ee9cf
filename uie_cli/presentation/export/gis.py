"""A design as GeoJSON or as a GeoPackage."""

import hashlib
import json
import sqlite3
import warnings
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.errors import file_error
from uie_cli.case.features import uses
from uie_cli.case.maps.formats.layer import DEGREES, require
from uie_cli.case.maps.projection import transformed
from uie_cli.presentation.export.layers import design_layers, graded_zones
from uie_cli.registry import has_attribute
from uie_cli.results.dataset.output import Kind, Output
from uie_cli.results.dataset.stack import members
from uie_cli.results.metrics.plan_map import Feature, polygons_of
from uie_cli.results.metrics.town.grades import grades_of

SUFFIXES = (".geojson", ".gpkg")
TEXT_FIELDS = ("network", "supply", "heat_supply", "street", "block", "zone", "grade_")
"""The attributes that start so are texts, even in a layer in which they are empty throughout."""
START = '{{"type": "FeatureCollection", "generator": "uie", "sha256": "{}",'
DESCRIPTION = "A design by uie, sha256 {}"
"""Both formats hold the checksum of their content, since nothing else in them shows that a user has edited it."""


def _is_untouched(file: Path) -> bool:
    """Tell whether a file is a map that uie wrote, and that nobody has changed since."""
    if file.suffix.lower() == ".geojson":
        start, _, rest = file.read_text(encoding="utf-8").partition("\n")
        return start == START.format(_checksum_of_text(rest))
    with closing(sqlite3.connect(f"{file.resolve().as_uri()}?mode=ro", uri=True)) as database:
        descriptions = set(database.execute("select description from gpkg_contents"))
        return descriptions == {(DESCRIPTION.format(_checksum_of_layers(database)),)}


def _checksum_of_text(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _checksum_of_layers(database: sqlite3.Connection) -> str:
    """Return the checksum of the layers, columns and rows. A GIS that only opens the file leaves it as it is."""
    checksum = hashlib.sha256()
    for layer, system in database.execute("select table_name, srs_id from gpkg_contents order by 1").fetchall():
        quoted = layer.replace('"', '""')
        rows = database.execute(f'select * from "{quoted}" order by 1')
        checksum.update(repr((layer, system, [column[0] for column in rows.description])).encode())
        for row in rows:
            checksum.update(repr(row).encode())
    return checksum.hexdigest()


def write_map(result: xr.Dataset, out: Path, overwrite: bool, inputs: tuple[Path, ...]) -> list[Path]:
    """Write the layers of one design, or the graded zones of a study, and return the one file."""
    is_json = out.suffix.lower() == ".geojson"
    output = Output(out, Kind("a map", _is_untouched), overwrite, inputs)
    grades = grades_of(result)
    is_study = has_attribute(result, "members")
    if (is_study and grades is None) or "sample" in result.dims:
        raise file_error(out, "can hold one solved design only", "Take one out with 'uie extract'.")
    if is_study and grades is not None:
        result = next(design for design in members(result).values() if grades.fits(design))
    if not uses(result).positions or (is_json and not uses(result).degrees):
        fix = "Give the map's layers a 'crs', or each region a 'latitude' and a 'longitude', and solve again."
        if uses(result).positions:
            fix += " A .gpkg does without."
        raise file_error(out, "needs to know where on earth the regions are", fix)
    output.check()
    layers = graded_zones(result, grades) if is_study and grades is not None else design_layers(result, grades)
    if not any(layers.values()):
        raise file_error(out, "would be empty, since the areas have no outlines", "Give a folder, or an .xlsx file.")
    if is_json:
        output.write(partial(_write_geojson, result, layers))
    else:
        require(out, "shapely", "pyogrio", "pyproj")
        output.write(partial(_write_geopackage, result, layers))
    return [out]


def _write_geojson(result: xr.Dataset, layers: dict[str, list[Feature]], file: Path) -> None:
    """Write all layers as one collection, with a line for each feature."""
    lines = []
    unit = result.attrs["power_unit"]
    for layer, features in layers.items():
        for feature in features:
            # A place has a layer of its own among its properties.
            properties = {"layer": layer, **feature.properties, "unit": unit}
            entry = {"type": "Feature", "properties": properties, "geometry": _geometry(layer, feature)}
            lines.append(json.dumps(entry, allow_nan=False))
    content = '"features": [\n' + ",\n".join(lines) + "\n]}\n"
    file.write_text(f"{START.format(_checksum_of_text(content))}\n{content}", encoding="utf-8")


def _geometry(layer: str, feature: Feature) -> dict[str, Any]:
    """Return a feature's shape as GeoJSON has it. Only pipes are plain lines, so their type picks them out."""
    if feature.outline:
        return {"type": "MultiPolygon", "coordinates": polygons_of(feature.outline)}
    if layer == "streets":
        return {"type": "MultiLineString", "coordinates": [feature.points]}
    if len(feature.points) > 1:
        return {"type": "LineString", "coordinates": feature.points}
    return {"type": "Point", "coordinates": feature.points[0]}


def _column(field: str, values: list[Any]) -> NDArray:
    """Return the values of an attribute as an array of one type. A missing number is 0 there, and is masked."""
    is_text = any(isinstance(value, str) for value in values)
    if is_text or (field.startswith(TEXT_FIELDS) and all(value is None for value in values)):
        return np.array([None if value is None else str(value) for value in values], dtype=object)
    return np.array([0 if value is None else value for value in values])


def _write_geopackage(result: xr.Dataset, layers: dict[str, list[Feature]], file: Path) -> None:
    """Write in the coordinate system of the map's buildings, or else in degrees, or else in metres without a system."""
    crs = result["map_crs"].item() if uses(result).map else None
    if not crs:
        crs = DEGREES if uses(result).degrees else None
    file.unlink()
    for layer, features in layers.items():
        if features:
            _write_layer(file, layer, features, crs, result.attrs["power_unit"])
    with closing(sqlite3.connect(file)) as database, database:
        description = DESCRIPTION.format(_checksum_of_layers(database))
        database.execute("update gpkg_contents set description = ?", (description,))


def _write_layer(file: Path, layer: str, features: list[Feature], crs: str | None, power_unit: str) -> None:
    """Add a layer to a GeoPackage. The features' points are in degrees if there is a `crs`, and else in km."""
    import shapely
    from pyogrio import raw

    if features[0].outline:
        parts, owners = shapely.get_parts(shapely.from_wkt([own.outline for own in features]), return_index=True)
        shapes = shapely.multipolygons(parts, indices=owners)
    elif len(features[0].points) > 1:
        shapes = np.array([shapely.LineString(feature.points) for feature in features])
    else:
        shapes = shapely.points([feature.points[0] for feature in features])
    shapes = shapely.transform(shapes, lambda points: transformed(DEGREES, crs, points) if crs else 1000 * points)
    rows = [feature.properties | {"unit": power_unit} for feature in features]
    fields = list(rows[0])
    columns = []
    are_empty = []
    for field in fields:
        values = [row[field] for row in rows]
        are_empty.append(np.array([value is None for value in values]))
        columns.append(_column(field, values))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        raw.write(
            file,
            shapely.to_wkb(shapes),
            columns,
            fields,
            field_mask=are_empty,
            layer=layer,
            driver="GPKG",
            geometry_type=shapes[0].geom_type,
            crs=crs,
            dataset_options={"VERSION": "1.2"},
        )
