"""Coordinates of any system to metres on a plane through the town, on which lengths are true, and on to degrees."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import file_error
from uie_cli.case.maps.formats.layer import DEGREES, require

CRS_FIX = "Add 'crs' to its layer, such as 'crs: EPSG:25832'."
Points = NDArray[np.float64]


class Plane:
    """A transverse Mercator projection through the buildings. Without a coordinate system, all is taken as metres."""

    def __init__(self, file: Path, crs: str, points: Points) -> None:
        self.crs = ""
        if crs:
            east, north = np.median(_in_degrees(file, crs, points), axis=0).round(3)
            self.crs = f"+proj=tmerc +lon_0={east} +lat_0={north} +ellps=WGS84 +units=m"

    def metres(self, file: Path, crs: str, points: Points) -> Points:
        if bool(crs) != bool(self.crs):
            what = "has a coordinate system, but the buildings lack one" if crs else "lacks a coordinate system"
            raise file_error(file, what, "Add 'crs' to the layer without one, such as 'crs: EPSG:25832'.")
        found = transformed(DEGREES, self.crs, _in_degrees(file, crs, points)) if crs else points
        if crs and not (abs(found) < 3e5).all():
            raise file_error(file, "reaches more than 300 km from the buildings", f"Check its coordinates. {CRS_FIX}")
        return found

    def outward(self, points: Points) -> Points:
        """Return longitudes and latitudes, or km without a coordinate system."""
        return transformed(self.crs, DEGREES, points) if self.crs else points / 1000


def check_crs(file: Path, written: str) -> None:
    """Refuse all but a code, since PROJ would open the files that a definition names."""
    if not re.fullmatch(r"(?i)(EPSG|ESRI):\d{4,6}", written):
        raise file_error(file, f"'{written}' is no code of a coordinate system", CRS_FIX)


def is_in_degrees(file: Path, crs: str) -> bool:
    """Tell whether a coordinate system counts in degrees. One that is not known is refused where it is used."""
    require(file, "pyproj")
    try:
        return bool(_transformer(crs, DEGREES).source_crs.is_geographic)
    except RuntimeError:
        return True


def transformed(source: str, target: str, points: Points) -> Points:
    return np.column_stack(_transformer(source, target).transform(points[:, 0].tolist(), points[:, 1].tolist()))


@cache
def _transformer(source: str, target: str) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True)


def _in_degrees(file: Path, crs: str, points: Points) -> Points:
    require(file, "pyproj")
    try:
        found = transformed(crs, DEGREES, points)
    except RuntimeError:
        raise file_error(file, f"its coordinate system ({crs[:40]}) is not known", CRS_FIX) from None
    if not (abs(found) <= [180, 90]).all():
        what = "lacks a coordinate system, and its coordinates are no degrees" if crs == DEGREES else f"is not in {crs}"
        raise file_error(file, what, CRS_FIX)
    return found
