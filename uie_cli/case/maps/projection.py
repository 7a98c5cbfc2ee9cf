"""Coordinates of any system to metres on a plane through the town, on which lengths are true, and on to degrees."""

import math
import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import file_error
from uie_cli.case.maps.formats.layer import DEGREES, require
from uie_cli.case.tables.sheet import Note

LOCAL = "none"
"""What `crs` says of a layer whose coordinates are metres from an origin of its own."""
CRS_FIX = (
    "Give its layer the 'crs' in which it was drawn, such as 'crs: EPSG:25832' in Germany, "
    f"or 'crs: {LOCAL}' for metres from a local origin."
)
KM_PER_DEGREE = 111.2
FAR_OUTSIDE = 500.0
"""In km. A country often uses one zone of a system somewhat beyond its edge, but not this far."""
FARTHEST_METRES = 300_000
"""From the middle of the buildings. Farther out, the plane distorts lengths."""
Points = NDArray[np.float64]
"""One row for each point, with its easting or longitude first."""


class Plane:
    """A transverse Mercator projection through the buildings. Without a coordinate system, all is taken as metres."""

    def __init__(self, file: Path, crs: str, points: Points) -> None:
        """Centre the plane on `points`, which are in the system `crs`. `file` is named in errors."""
        self.crs = ""
        if crs:
            east, north = np.median(in_degrees(file, crs, points), axis=0).round(3)
            self.crs = f"+proj=tmerc +lon_0={east} +lat_0={north} +ellps=WGS84 +units=m"

    def metres(self, file: Path, crs: str, points: Points) -> Points:
        """Return a layer's points, which are in the system `crs`, as metres on this plane. Raises InputError."""
        if bool(crs) != bool(self.crs):
            problem = "has a coordinate system, but the buildings lack one" if crs else "lacks a coordinate system"
            fix = (
                "Add 'crs' to the layer without one, such as 'crs: EPSG:25832'. "
                f"If all are in metres from one local origin, give each 'crs: {LOCAL}'."
            )
            raise file_error(file, problem, fix)
        if not crs:
            return points
        metres = transformed(DEGREES, self.crs, in_degrees(file, crs, points))
        if not (abs(metres) < FARTHEST_METRES).all():
            fix = f"Cut it down to the area of the plan. If it is not that large, check its coordinates. {CRS_FIX}"
            raise file_error(file, "reaches more than 300 km from the middle of the map", fix)
        return metres

    def outward(self, points: Points) -> Points:
        """Return points on this plane as longitudes and latitudes, or as km if there is no coordinate system."""
        return transformed(self.crs, DEGREES, points) if self.crs else points / 1000


def check_crs(file: Path, written: str) -> None:
    """Refuse a `crs` that is neither a code nor `none`, since PROJ would open the files that a definition names."""
    if written != LOCAL and not re.fullmatch(r"(?i)(EPSG|ESRI):\d{4,6}", written):
        raise file_error(file, f"'{written}' is no code of a coordinate system", CRS_FIX)


def is_in_degrees(file: Path, crs: str) -> bool:
    """Tell whether a coordinate system counts in degrees. One that is not known is refused where it is used."""
    require(file, "pyproj")
    try:
        return bool(_transformer(crs, DEGREES).source_crs.is_geographic)
    except RuntimeError:
        return True


def note_of_area_of_use(file: Path, crs: str, points: Points) -> list[Note]:
    """Return a warning if the middle of a layer's points lies far from the area for which its system is meant."""
    longitude, latitude = np.median(in_degrees(file, crs, points), axis=0)
    from pyproj import CRS

    area = CRS(crs).area_of_use
    if area is None:
        return []
    distance = _km_outside(area.bounds, longitude, latitude)
    if distance <= FAR_OUTSIDE:
        return []
    message = (
        f"lies at longitude {longitude:.2f}, latitude {latitude:.2f} if it is in {crs[:40]}, "
        f"which is about {round(distance, -2):,.0f} km outside the area for which that system is meant"
    )
    return [(message, CRS_FIX)]


def _km_outside(bounds: tuple[float, float, float, float], longitude: float, latitude: float) -> float:
    """Return roughly how far a point lies outside a box of degrees, which may reach across the date line."""
    west, south, east, north = bounds
    width = east - west if east >= west else east - west + 360
    from_west_edge = (longitude - west) % 360
    degrees_beside = max(0.0, min(from_west_edge - width, 360 - from_west_edge))
    degrees_above_or_below = max(0.0, south - latitude, latitude - north)
    return KM_PER_DEGREE * math.hypot(degrees_beside * math.cos(math.radians(latitude)), degrees_above_or_below)


def transformed(source: str, target: str, points: Points) -> Points:
    """Return points of the coordinate system `source` in the system `target`."""
    return np.column_stack(_transformer(source, target).transform(points[:, 0].tolist(), points[:, 1].tolist()))


@cache
def _transformer(source: str, target: str) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True)


def in_degrees(file: Path, crs: str, points: Points) -> Points:
    """Return the longitudes and latitudes of points in the system `crs`. Raises InputError if some have none."""
    require(file, "pyproj")
    try:
        degrees = transformed(crs, DEGREES, points)
    except RuntimeError:
        raise file_error(file, f"its coordinate system ({crs[:40]}) is not known", CRS_FIX) from None
    is_on_earth = (abs(degrees) <= [180, 90]).all(axis=1)
    if not is_on_earth.all():
        x, y = points[~is_on_earth][0]
        system = f"degrees ({DEGREES})" if crs == DEGREES else crs[:40]
        raise file_error(file, f"is not in {system}, since it has coordinates such as {x:.8g}, {y:.8g}", CRS_FIX)
    return degrees
