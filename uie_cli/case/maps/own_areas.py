"""The areas that a user has drawn, and the buildings in each."""

import unicodedata
from functools import partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from uie_cli.case.errors import file_error, listed
from uie_cli.case.maps.features import Features
from uie_cli.case.maps.plots import polygons_in, unions
from uie_cli.case.maps.positions import check_system_of_lines, written_names
from uie_cli.case.maps.projection import Plane

OUTSIDE = -1


def own_areas(
    features: Features, name: str | None, plane: Plane, centres: Any
) -> tuple[list[str], NDArray[np.int_], Any]:
    """Return the areas' names, the number of each building's area or OUTSIDE, and the areas' outlines in metres.

    `name` is that key of the layer, and `centres` are those of the buildings. Features of one name are one area, and
    where areas overlap, the smaller has the land. Raises InputError.
    """
    features = _only_polygons(features)
    check_system_of_lines(features)
    shapes = shapely.transform(features.shapes, partial(plane.metres, features.file, features.crs))
    written = [_tidied(text) for text in written_names(features.attributes, name, "area")]
    number_of = {label: number for number, label in enumerate(dict.fromkeys(written))}
    numbers = np.array([number_of[label] for label in written])
    drawn = polygons_in(unions(polygons_in(shapely.make_valid(shapes)), numbers, len(number_of)))
    # Rounded, so that of two equal areas the first has the land.
    rank = np.argsort(np.argsort(shapely.area(drawn).round(), kind="stable"))
    names = list(number_of)
    area = _area_of_each(features, names, drawn, rank, centres)
    return names, area, _without_overlaps(drawn, rank)


def _tidied(name: str) -> str:
    """Return a name with single blanks and one code for each accent, so that names which look alike are one area."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def _only_polygons(features: Features) -> Features:
    """Return the features that cover some land. Raises InputError if none does."""
    others = np.flatnonzero(shapely.area(features.shapes) == 0)
    if len(others) == len(features.attributes):
        raise features.attributes.refuse(0, "is no polygon, nor is any other", "Draw the areas as polygons.")
    return features.without(others, "has no polygon in {}", "Draw each as a polygon, or pick the areas with 'where'.")


def _area_of_each(
    features: Features, names: list[str], drawn: Any, rank: NDArray[np.int_], centres: Any
) -> NDArray[np.int_]:
    """Return the area of the lowest rank in which each centre lies, and warn of centres that lie in several."""
    areas, buildings = shapely.STRtree(centres).query(drawn, predicate="intersects")
    if not len(buildings):
        fix = "Check that the areas cover the town, and the coordinate systems of both layers."
        raise file_error(features.file, "has no building in any of its areas", fix)
    by_rank = np.argsort(rank[areas], kind="stable")
    covered, firsts = np.unique(buildings[by_rank], return_index=True)
    area = np.full(len(centres), OUTSIDE)
    area[covered] = areas[by_rank][firsts]
    is_lost = area[buildings] != areas
    if is_lost.any():
        pairs = dict.fromkeys(zip(area[buildings[is_lost]], areas[is_lost], strict=True))
        which = listed((f"{names[winner]} with {names[loser]}" for winner, loser in pairs), 5)
        count = len(set(buildings[is_lost].tolist()))
        message = f"has areas that overlap at {count:,} of the buildings: {which}"
        features.attributes.warn((message, "Each such building counts in the first, which is the smaller."))
    return area


def _without_overlaps(drawn: Any, rank: NDArray[np.int_]) -> Any:
    """Return each area without the land of those that have a lower rank."""
    area, other = shapely.STRtree(drawn).query(drawn, predicate="intersects")
    yields = rank[other] < rank[area]
    return polygons_in(shapely.difference(drawn, unions(drawn[other[yields]], area[yields], len(drawn))))
