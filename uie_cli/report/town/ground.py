"""What a map shows whatever the design: buildings, sites, streets, blocks, areas, and the courses of links.

A shape is a list of rings or lines. Each is a flat list of whole decimetres east and north: the first point from the
middle of the town, and each further one from the point before. That keeps the page small.
"""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.results.metrics.plan_map import points_of, polygons_of, positions_of

METRES_PER_DEGREE = 111_195
STEPS_PER_METRE = 10
Line = list[list[float]]


def is_building(result: xr.Dataset) -> NDArray[np.bool_]:
    """Tell which regions are drawn as buildings."""
    return result["region_layer"].values == "buildings"


def ground_of(result: xr.Dataset) -> dict[str, Any]:
    """Return the `names` and the `shapes` of each layer. A building without a footprint is a single point."""
    features = uses(result)
    position_of = positions_of(result)
    frame = _Frame(np.array(list(position_of.values())), features.degrees)
    regions = result["region"].values
    buildings = regions[is_building(result)].tolist()
    outlines = result["region_outline"].values[is_building(result)] if features.footprints else [""] * len(buildings)
    footprints = [_rings(outline) or [[position_of[name]]] for name, outline in zip(buildings, outlines, strict=True)]
    sites = regions[result["region_layer"].values == "sites"].tolist()
    ends = zip(result["link_from"].values, result["link_to"].values, result["link_path"].values, strict=True)
    courses = [[points_of(path) or [position_of[start], position_of[end]]] for start, end, path in ends]
    ground = {
        "buildings": frame.layer(buildings, footprints),
        "sites": frame.layer(sites, [[[position_of[name]]] for name in sites]),
        "links": frame.layer([], courses),
    }
    if features.streets:
        paths = [[points] if (points := points_of(path)) else [] for path in result["street_path"].values]
        ground["streets"] = frame.layer(result["street"].values.tolist(), paths)
        ground["streets"]["labels"] = result["street_name"].values.tolist()
    if features.blocks:
        ground["blocks"] = frame.layer(
            result["city_block"].values.tolist(), map(_rings, result["block_outline"].values)
        )
    if features.areas:
        ground["areas"] = frame.layer(result["area"].values.tolist(), map(_rings, result["area_outline"].values))
    return ground


def _rings(outline: str) -> list[Line]:
    """Return the rings of a polygon or of several, without the last point of each, which repeats its first."""
    return [ring[:-1] for polygon in polygons_of(outline) for ring in polygon]


class _Frame:
    """Turns positions in degrees or km into the numbers of the page."""

    def __init__(self, positions: NDArray, is_in_degrees: bool) -> None:
        self.origin = (positions.min(axis=0) + positions.max(axis=0)) / 2
        metres_per_unit = np.array([1000.0, 1000.0])
        if is_in_degrees:
            metres_per_unit = METRES_PER_DEGREE * np.array([np.cos(np.radians(self.origin[1])), 1])
        self.steps_per_unit = STEPS_PER_METRE * metres_per_unit

    def layer(self, names: list[str], shapes: Iterable[list[Line]]) -> dict[str, Any]:
        """Return a layer of the page. All its points are converted at once, since a town has many."""
        shapes = list(shapes)
        lines = list(chain.from_iterable(shapes))
        points = np.array(list(chain.from_iterable(lines))).reshape(-1, 2)
        steps = ((points - self.origin) * self.steps_per_unit).round().astype(int)
        moves = np.diff(steps, axis=0, prepend=0)
        firsts = np.cumsum([0, *map(len, lines)])[:-1]
        moves[firsts] = steps[firsts]
        numbers = iter(moves.ravel().tolist())
        return {"names": names, "shapes": [[list(islice(numbers, 2 * len(line))) for line in own] for own in shapes]}
