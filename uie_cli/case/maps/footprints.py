"""The ground, the storeys and the floor area of buildings that are drawn as areas."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from uie_cli.case.errors import InputError, counted, file_error, listed
from uie_cli.case.maps.features import Features
from uie_cli.case.maps.headings import matching
from uie_cli.case.maps.plots import unions
from uie_cli.case.maps.positions import METRES
from uie_cli.case.maps.projection import Plane, Points
from uie_cli.case.schema.map import Buildings
from uie_cli.case.values.attributes import Attributes
from uie_cli.case.values.columns import Asked

STOREYS = r"(?:building |number of |num )?(?:store?ys|stories|levels|floors)|(?:voll)?geschosse|geschosszahl|etagen"
HEIGHT = r"(?:building |measured ?)?height(?: m| ft)?|(?:gebäude|gebaeude)?(?:höhe|hoehe)(?: m)?"
MOST_STOREYS = 200
MOST_HEIGHT = 1000
"""In m. No building has more of either, so a larger figure marks a gap."""
SLIVER = 0.5
"""In m2. A smaller overlap comes from drawing a shared wall twice, and is not reported."""
Figures = NDArray[np.float64]


def with_floor_areas(features: Features, points: Points, layer: Buildings, least: float) -> Features:
    """Return the buildings with the attributes `footprint_area`, `storeys`, `storeys_from` and `floor_area`.

    `points` are their centres. Those with less ground of their own than `least` m2 are left out. An attribute that
    the layer already has stays as it is. Raises InputError.
    """
    plane = Plane(features.file, features.crs, points)
    shapes = shapely.transform(features.shapes, partial(plane.metres, features.file, features.crs))
    drawn = shapely.area(shapes)
    ground = _own_ground(shapes)
    is_kept = ground.round(1) >= least
    if not is_kept.any():
        raise file_error(features.file, f"has no footprint of {least:g} m2 or more", "Lower 'min_footprint'.")
    features = features.noting(*_facts_of_ground(features.attributes, drawn, ground, is_kept, least))
    features = features.only(np.flatnonzero(is_kept))
    attributes = features.attributes
    has_footprint = drawn[is_kept] > 0
    ground = np.where(has_footprint, ground[is_kept].round(1), np.nan)
    own = attributes.find("footprint_area")
    if own is not None:
        stated = _figures(attributes, own, "space", is_named=False)
        ground = np.where(np.isnan(stated), ground, stated)
    storeys, origins, fact = _storeys(attributes, layer)
    columns = {
        "footprint_area": ground.tolist(),
        "storeys": np.where(has_footprint, storeys, np.nan).tolist(),
        "storeys_from": np.where(has_footprint, origins, "").tolist(),
        "floor_area": (ground * storeys).round(1).tolist(),
    }
    added = {name: cells for name, cells in columns.items() if attributes.find(name) is None}
    if "floor_area" in added:
        total = f"{np.nansum(ground):,.0f} m2, and the floor area is {np.nansum(ground * storeys):,.0f} m2"
        features = features.noting(f"The footprints cover {total}. {fact}")
    return replace(features, attributes=attributes.with_columns(added))


def _own_ground(shapes: Any) -> Figures:
    """Return the area of each footprint without what a larger one covers. Of two equal ones, the first has it."""
    areas = shapely.area(shapes)
    rank = np.argsort(np.argsort(-areas.round(2), kind="stable"))
    loser, winner = shapely.STRtree(shapes).query(shapes)
    yields = (rank[winner] < rank[loser]) & (areas[loser] > 0)
    loser = loser[yields]
    winner = winner[yields]
    if not len(loser):
        return areas
    # Projecting an outline can make it touch itself.
    shapes = shapes.copy()
    is_invalid = ~shapely.is_valid(shapes)
    shapes[is_invalid] = shapely.make_valid(shapes[is_invalid])
    overlaps = shapely.relate_pattern(shapes[loser], shapes[winner], "2********")
    if overlaps.any():
        losers, numbers = np.unique(loser[overlaps], return_inverse=True)
        covered = unions(shapes[winner[overlaps]], numbers, len(losers))
        areas[losers] = shapely.area(shapely.difference(shapes[losers], covered))
    return areas


def _facts_of_ground(
    attributes: Attributes, drawn: Figures, ground: Figures, is_kept: NDArray[np.bool_], least: float
) -> list[str]:
    """Say which footprints are too small, and which overlap."""
    facts = []
    is_small = ~is_kept & (drawn.round(1) < least)
    if is_small.any():
        facts.append(f"Left out by 'min_footprint': {counted(is_small.sum(), 'building')} of under {least:g} m2.")
    covered = np.flatnonzero(~is_kept & ~is_small).tolist()
    if covered:
        which = f"{counted(len(covered), 'building')} ({attributes.which(covered)})"
        facts.append(f"Left out, since larger footprints leave them under {least:g} m2: {which}.")
    cut = np.flatnonzero(is_kept & (drawn - ground > SLIVER)).tolist()
    if cut:
        which = f"{counted(len(cut), 'footprint')} ({attributes.which(cut)})"
        facts.append(f"Larger ones overlap {which}. Those {(drawn - ground)[cut].sum():,.0f} m2 count once.")
    return facts


def _storeys(attributes: Attributes, layer: Buildings) -> tuple[Figures, NDArray[np.str_], str]:
    """Return each building's storeys, where they come from, and a sentence that counts those origins."""
    own = attributes.find("storeys")
    if layer.storeys and own is not None and attributes.column(layer.storeys) != own:
        fix = "Remove the key 'storeys', or rename that attribute."
        raise file_error(attributes.file, f"has its own 'storeys', which wins over '{layer.storeys}'", fix)
    stated, storeys_name = _column(attributes, layer.storeys or ("" if own is None else "storeys"), STOREYS, "", layer)
    heights, height_name = _column(attributes, layer.height, HEIGHT, "m", layer)
    is_stated = (stated > 0) & (stated <= MOST_STOREYS)
    has_height = (heights > 0) & (heights <= MOST_HEIGHT)
    # A height reaches to the ridge, so only whole storeys count.
    by_height = np.maximum(1, np.floor((heights / layer.storey_height).round(6)))
    storeys = np.select([is_stated, has_height], [stated, by_height], layer.default_storeys)
    origins = np.select([is_stated, has_height], ["column", "height"], "default")
    wording = {
        "column": f"from '{storeys_name}'",
        "height": f"from '{height_name}' at {layer.storey_height:g} m each",
        "default": f"at the default of {layer.default_storeys:g}",
    }
    counts = Counter(origins.tolist())
    parts = (f"{counted(counts[origin], 'building')} {words}" for origin, words in wording.items() if counts[origin])
    return storeys, origins, f"Storeys: {listed(parts)}."


def _column(attributes: Attributes, name: str | None, usual: str, unit: str, layer: Buildings) -> tuple[Figures, str]:
    """Return the figures and the heading of the column `name`, or else of the first with a `usual` heading."""
    columns = [attributes.column(name)] if name else matching(attributes.names, usual)
    if not columns:
        return np.full(len(attributes), np.nan), ""
    is_named = bool(name) and name in (layer.storeys, layer.height)
    return _figures(attributes, columns[0], unit, is_named), attributes.names[columns[0]]


def _figures(attributes: Attributes, column: int, unit: str, is_named: bool) -> Figures:
    """Return a column's numbers. Unless the case names it, one that holds other things is no reason to refuse it."""
    try:
        return attributes.measured(column, Asked(METRES, unit)).values
    except InputError as error:
        if is_named:
            raise
        finding = error.findings[0]
        attributes.warn((f"{finding.message}, so that column is not used for floor areas", finding.fix))
        return np.full(len(attributes), np.nan)
