"""The land that belongs to groups of buildings. All shapes are shapely's, in metres."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

REACH = 25.0
"""In m. A building's plot ends this far from its walls."""
SLIVER = 1.0
"""In m2. A smaller piece of land is left over from rounding."""


@dataclass(frozen=True)
class Buildings:
    """Arrays of shapes, with an item for each building."""

    centres: Any
    shapes: Any
    """Its footprint, or else its centre."""

    def only(self, chosen: NDArray[Any]) -> "Buildings":
        return Buildings(self.centres[chosen], self.shapes[chosen])


def plots(buildings: Buildings, group: NDArray[np.int_]) -> Any:
    """Return the land of each group: what is within REACH of its buildings, and nearer to them than to any others.

    `group` numbers each building's group from 0, with none left out. The groups' lands do not overlap.
    """
    cells, owners = _nearest_land(buildings.centres)
    count = group.max() + 1
    nearest = np.array([shapely.coverage_union_all(part) for part in _split(cells, group[owners], count)])
    land = polygons_in(shapely.intersection(_valid(nearest), surroundings(buildings.shapes, group)))
    return _with_whole_footprints(land, buildings.shapes, group)


def surroundings(shapes: Any, group: NDArray[np.int_]) -> Any:
    """Return for each group the land within about REACH of its shapes. `group` is as for `plots`."""
    order = np.argsort(group, kind="stable")
    # A shape's bounding rectangle is far quicker to widen than a footprint with all its corners.
    rectangles = shapely.oriented_envelope(shapes[order])
    collections = shapely.geometrycollections(rectangles, indices=group[order])
    return shapely.buffer(collections, REACH, cap_style="square", join_style="mitre")


def polygons_in(shapes: Any) -> Any:
    """Return each shape as a polygon, or as several, without its lines, points and slivers. It may then be empty."""
    groups, outer = shapely.get_parts(shapes, return_index=True)
    parts, inner = shapely.get_parts(groups, return_index=True)
    is_kept = shapely.area(parts) >= SLIVER
    polygons = np.full(len(shapes), shapely.MultiPolygon(), dtype=object)
    if is_kept.any():
        shapely.multipolygons(parts[is_kept], indices=outer[inner][is_kept], out=polygons)
    is_single = shapely.get_num_geometries(polygons) == 1
    polygons[is_single] = shapely.get_geometry(polygons[is_single], 0)
    return polygons


def without(shapes: Any, others: Any) -> Any:
    """Return each shape without the land that any of `others` covers."""
    shape, other = shapely.STRtree(others).query(shapes, predicate="intersects")
    return polygons_in(shapely.difference(shapes, unions(others[other], shape, len(shapes))))


def unions(shapes: Any, group: NDArray[np.int_], count: int) -> Any:
    """Return the union of the shapes in each of `count` groups. That of a group without any is empty."""
    return np.array([shapely.union_all(part) for part in _split(shapes, group, count)], dtype=object)


def _split(shapes: Any, group: NDArray[np.int_], count: int) -> list[Any]:
    """Return the shapes of each of `count` groups."""
    order = np.argsort(group, kind="stable")
    return np.split(shapes[order], np.searchsorted(group[order], np.arange(1, count)))


def _valid(shapes: Any) -> Any:
    """Return the shapes, with those mended that rounding has left invalid."""
    is_invalid = ~shapely.is_valid(shapes)
    shapes[is_invalid] = polygons_in(shapely.make_valid(shapes[is_invalid]))
    return shapes


def _nearest_land(centres: Any) -> tuple[Any, NDArray[np.int_]]:
    """Return the Voronoi cells of some points, and the point of each. Of points in one place, the first has it."""
    points = shapely.get_coordinates(centres)
    # GEOS can fail on a regular grid, where four cells meet in a point. A millimetre of noise breaks those ties.
    places, firsts = np.unique(points.round(1), axis=0, return_index=True)
    places += np.random.default_rng(0).uniform(-1e-3, 1e-3, places.shape)
    # Four far points close the outer cells, also where all buildings stand in a row.
    far = 10 * (np.ptp(points, axis=0).max() + 100 * REACH)
    corners = points.mean(axis=0) + far * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(np.vstack([places, corners]))))
    cell, place = shapely.STRtree(shapely.points(places)).query(cells, predicate="contains")
    return cells[cell], firsts[place]


def _with_whole_footprints(land: Any, shapes: Any, group: NDArray[np.int_]) -> Any:
    """Give each group the parts of its footprints that are nearer to the centre of another group's building."""
    shapely.prepare(land)
    sticks_out = (shapely.area(shapes) > 0) & ~shapely.covers(land[group], shapes)
    shapely.destroy_prepared(land)
    footprints = shapes[sticks_out]
    owners = group[sticks_out]
    land = shapely.union(land, unions(footprints, owners, len(land)))
    taker, footprint = shapely.STRtree(footprints).query(land, predicate="intersects")
    is_foreign = owners[footprint] != taker
    foreign = unions(footprints[footprint[is_foreign]], taker[is_foreign], len(land))
    return polygons_in(shapely.difference(land, foreign))
