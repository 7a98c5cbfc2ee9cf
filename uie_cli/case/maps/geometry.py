"""Geometry as files hold it to shapely's, mended where that can be done."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

FARTHEST = 1e9
"""No coordinate system has larger coordinates."""


@dataclass(frozen=True)
class Geometries:
    """The geometries of a layer. `mended` and `broken` hold positions in `shapes`."""

    shapes: Any
    """An array of shapely's geometries, with None where there is none."""
    mended: list[int]
    broken: list[int]
    """Those that have a geometry of which nothing can be used."""


def read_geometries(written: list[Any]) -> Geometries:
    """Read geometries from GeoJSON, WKB or WKT."""
    shapes = np.full(len(written), None, dtype=object)
    mended: list[int] = []
    broken: list[int] = []
    with np.errstate(all="ignore"):
        for position, raw in enumerate(written):
            try:
                shapes[position] = _parsed(raw, "raise") if raw else None
            except Exception:  # shapely has many kinds of error for a broken geometry
                shapes[position] = _salvaged(raw)
                if shapes[position] is None:
                    broken.append(position)
                else:
                    mended.append(position)
        shapes = shapely.force_2d(shapes)
        points, owners = shapely.get_coordinates(shapes, return_index=True)
        out_of_range = np.unique(owners[~(abs(points) < FARTHEST).all(axis=1)]).tolist()
        shapes[out_of_range] = None
        shapes[shapely.is_empty(shapes)] = None
        is_invalid_area = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes)
        for position in np.flatnonzero(is_invalid_area).tolist():
            shapes[position] = _valid_area(shapes[position])
            mended.append(position)
    return Geometries(shapes, sorted(set(mended).difference(out_of_range)), sorted([*broken, *out_of_range]))


def as_lines(paths: list[Any]) -> Any:
    """Return arrays of points, of which there is at least one, as an array of shapely's lines."""
    owners = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    return shapely.linestrings(np.concatenate(paths), indices=owners)


def _parsed(raw: Any, on_invalid: str) -> Any:
    """Parse GeoJSON, WKT, or WKB as bytes or hexadecimal text. `on_invalid` is shapely's option of that name."""
    if isinstance(raw, str) and raw.startswith("{"):
        raw = json.loads(raw)
    if isinstance(raw, dict):
        return shape(raw)
    if isinstance(raw, str) and not raw.startswith("0"):
        return shapely.from_wkt(raw, on_invalid=on_invalid)
    return shapely.from_wkb(raw, on_invalid=on_invalid)


def _salvaged(raw: Any) -> Any:
    """Return what can be used of a geometry that cannot be read whole, or None."""
    try:
        if not isinstance(raw, dict):
            return _parsed(raw, "fix")
        runs = list(_runs_of_points(raw["coordinates"]))
        if "Polygon" in raw["type"] and runs:
            areas = [shapely.make_valid(shapely.Polygon(run)) for run in runs if len(run) > 3]
            # A ring that was clipped away still says where its building is.
            return shapely.union_all(areas) if areas else shapely.MultiPoint(runs[0]).centroid
        lines = [run for run in runs if len(run) > 1]
        return shapely.MultiLineString(lines) if lines and "LineString" in raw["type"] else None
    except Exception:
        return None


def _runs_of_points(coordinates: list[Any]) -> Iterator[list[list[float]]]:
    """Yield the rings or lines in the nested lists of GeoJSON, each in two dimensions."""
    if coordinates and coordinates[0] and not isinstance(coordinates[0][0], list):
        yield [[float(point[0]), float(point[1])] for point in coordinates]
    else:
        for part in coordinates:
            yield from _runs_of_points(part)


def _valid_area(polygon: Any) -> Any:
    """Return an outline that crosses itself as the areas that it encloses, and one that encloses none as a point."""
    valid = shapely.make_valid(polygon)
    areas = [part for part in shapely.get_parts(valid) if part.area]
    return shapely.union_all(areas) if areas else valid.centroid
