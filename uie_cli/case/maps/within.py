"""The part of a map that `within` takes: the buildings in a box or a circle, and the streets around them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.document.tree import Document
from uie_cli.case.errors import counted, file_error
from uie_cli.case.maps.features import Features
from uie_cli.case.maps.formats.layer import DEGREES
from uie_cli.case.maps.formats.osm.elements import Bounds
from uie_cli.case.maps.projection import CRS_FIX, Plane, Points, in_degrees, transformed
from uie_cli.case.schema.map import Within

CIRCLE = {"longitude", "latitude", "radius"}
BOX = {"west", "south", "east", "north"}
LEAST_METRES_PER_DEGREE = 110_000
AROUND = 100.0
"""In m. Streets this far from the buildings and sites are kept, so that those which lead round a block still meet."""


def check_within(document: Document, part: Within) -> None:
    """Refuse a `within` that is neither a circle nor a box. Raises InputError."""
    key = ("map", "within")
    if part.model_fields_set not in (CIRCLE, BOX):
        fix = "Give 'longitude', 'latitude' and 'radius', or 'west', 'south', 'east' and 'north'."
        document.error(key, "is neither a circle nor a box", fix)
    elif part.model_fields_set == BOX and (part.west >= part.east or part.south >= part.north):
        document.error(key, "is an empty box", "'west' must be less than 'east', and 'south' less than 'north'.")
    document.raise_errors()


def bounds_of(part: Within) -> Bounds:
    """Return a box that holds the whole part."""
    if not part.radius:
        return part.west, part.south, part.east, part.north
    north = part.radius / LEAST_METRES_PER_DEGREE
    east = north / max(math.cos(math.radians(abs(part.latitude) + north)), 1e-3)
    return part.longitude - east, part.latitude - north, part.longitude + east, part.latitude + north


def buildings_within(features: Features, points: Points | None, part: Within) -> tuple[Features, Points]:
    """Return the buildings whose centres, which are `points`, lie in the part. Raises InputError."""
    if points is None or not features.crs:
        raise file_error(features.file, "has no positions with a coordinate system, which 'within' needs", CRS_FIX)
    degrees = in_degrees(features.file, features.crs, points)
    inside = np.flatnonzero(_is_inside(features, degrees, part))
    if not len(inside):
        longitude, latitude = np.median(degrees, axis=0)
        fix = f"Its buildings lie around longitude {longitude:.4f}, latitude {latitude:.4f}."
        raise file_error(features.file, "has no buildings in the part that 'within' takes", fix)
    fact = f"'within' holds the centres of {counted(len(inside), 'building')}."
    return features.only(inside).noting(fact), points[inside]


def _is_inside(features: Features, degrees: Points, part: Within) -> NDArray[np.bool_]:
    west, south, east, north = bounds_of(part)
    is_inside = np.asarray(((degrees >= (west, south)) & (degrees <= (east, north))).all(axis=1))
    if part.radius and is_inside.any():
        middle = np.array([[part.longitude, part.latitude]])
        plane = Plane(features.file, DEGREES, middle)
        metres = plane.metres(features.file, DEGREES, np.vstack([middle, degrees[is_inside]]))
        is_inside[is_inside] = np.hypot(*(metres[1:] - metres[0]).T) <= part.radius
    return is_inside


@dataclass(frozen=True)
class Surroundings:
    """The land between some places and around them, as a ring of points in degrees."""

    ring: Points

    @classmethod
    def of(cls, plane: Plane, positions: Points) -> "Surroundings":
        import shapely

        land = shapely.buffer(shapely.convex_hull(shapely.multipoints(positions)), AROUND)
        return cls(plane.outward(shapely.get_coordinates(land)))

    @property
    def bounds(self) -> Bounds:
        west, south = self.ring.min(axis=0).tolist()
        east, north = self.ring.max(axis=0).tolist()
        return west, south, east, north

    def streets(self, features: Features) -> Features:
        """Return the streets that touch this land, each whole. Raises InputError."""
        import shapely

        if features.shapes is None or not features.crs:
            fix = "Give the streets their geometry and its 'crs', or pick the buildings with 'where'."
            raise file_error(features.file, "has no lines with a coordinate system, which 'within' needs", fix)
        in_degrees(features.file, features.crs, shapely.get_coordinates(features.shapes[0]))  # refuses a wrong system
        land = shapely.Polygon(transformed(DEGREES, features.crs, self.ring))
        shapely.prepare(land)
        near = np.flatnonzero(shapely.intersects(land, features.shapes))
        if not len(near):
            raise file_error(features.file, "has no streets in the part that 'within' takes", "Take a larger part.")
        return features.only(near)
