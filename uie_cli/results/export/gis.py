"""A design as GeoJSON or as a GeoPackage."""

import json
import sqlite3
import warnings
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.case.features import uses
from uie_cli.case.maps.features import DEGREES, require
from uie_cli.case.maps.projection import transformed
from uie_cli.results.output import Kind, Output
from uie_cli.results.plan_map import Feature, link_features, place_features

SUFFIXES = (".geojson", ".gpkg")
START = '{"type": "FeatureCollection", "generator": "uie",'
DESCRIPTION = "A design by uie"


def _is_ours(file: Path) -> bool:
    if file.suffix.lower() == ".geojson":
        with file.open("rb") as opened:
            return opened.read(len(START)) == START.encode()
    with closing(sqlite3.connect(f"{file.resolve().as_uri()}?mode=ro", uri=True)) as database:
        return set(database.execute("select description from gpkg_contents")) == {(DESCRIPTION,)}


def write_map(result: xr.Dataset, out: Path, overwrite: bool, inputs: tuple[Path, ...]) -> list[Path]:
    """Write the links and the places of one design, and return the one file."""
    is_json, output = out.suffix.lower() == ".geojson", Output(out, Kind("a map", _is_ours), overwrite, inputs)
    if "members" in result.attrs or "sample" in result.dims:
        raise file_error(out, "can hold one solved design only", "Take one out with 'uie extract'.")
    if not uses(result).positions or (is_json and not uses(result).degrees):
        fix = "Give the map's layers a 'crs', or each region a 'latitude' and a 'longitude', and solve again."
        raise file_error(
            out, "needs to know where on earth the regions are", fix + " A .gpkg does without." * uses(result).positions
        )
    output.check()
    layers = {"pipes": link_features(result), "buildings": place_features(result)}
    if not is_json:
        require(out, "shapely", "pyogrio", "pyproj")
    output.write(partial(_geojson if is_json else _geopackage, result, layers))
    return [out]


def _geojson(result: xr.Dataset, layers: dict[str, list[Feature]], file: Path) -> None:
    lines = []
    for feature in (feature for features in layers.values() for feature in features):
        is_link = len(feature.points) > 1
        geometry = {
            "type": "LineString" if is_link else "Point",
            "coordinates": feature.points if is_link else feature.points[0],
        }
        properties = {"layer": "pipes", **feature.properties, "unit": result.attrs["power_unit"]}
        lines.append(json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}, allow_nan=False))
    file.write_text(f'{START} "features": [\n' + ",\n".join(lines) + "\n]}\n", encoding="utf-8")


def _geopackage(result: xr.Dataset, layers: dict[str, list[Feature]], file: Path) -> None:
    """Write in the coordinate system of the map's buildings, or in metres without one."""
    import shapely
    from pyogrio import raw

    crs = (uses(result).map and result["map_crs"].item()) or (DEGREES if uses(result).degrees else None)
    file.unlink()
    for layer, features in ((layer, features) for layer, features in layers.items() if features):
        shapes = np.array(
            [shapely.LineString(own.points) if own.points[1:] else shapely.Point(own.points[0]) for own in features]
        )
        shapes = shapely.transform(shapes, lambda points: transformed(DEGREES, crs, points) if crs else 1000 * points)
        rows = [own.properties | {"unit": result.attrs["power_unit"]} for own in features]
        columns, masks = [], []
        for name in rows[0]:
            is_text = name in ("network", "supply") or isinstance(rows[0][name], str)
            columns.append(
                np.array(
                    [row[name] if is_text or row[name] is not None else 0 for row in rows], object if is_text else None
                )
            )
            masks.append(np.array([row[name] is None for row in rows]))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            raw.write(
                file, shapely.to_wkb(shapes), columns, list(rows[0]), masks, layer, "GPKG", shapes[0].geom_type, crs,
                dataset_options={"VERSION": "1.2"}, layer_options={"DESCRIPTION": DESCRIPTION},
            )  # fmt: skip
