"""Paths, outlines and attributes as the texts that the inputs hold."""

import json
import re
from typing import Any

import numpy as np

from uie_cli.case.maps.projection import Plane, Points
from uie_cli.case.values.attributes import Attributes

DECIMALS = 7
"""Of a degree, which is about a centimetre."""
NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")
"""A number with zeros in front, or with more digits than a float holds, is an identifier."""


def path_texts(plane: Plane | None, paths: list[Points | None]) -> list[str]:
    """Return each path as 'x y,x y', or '' where there is none. All points are projected in one call."""
    known = [path for path in paths if path is not None]
    if plane is None or not known:
        return [""] * len(paths)
    points = plane.outward(np.concatenate(known)).round(DECIMALS).tolist()
    texts = iter(f"{x} {y}" for x, y in points)
    return ["" if path is None else ",".join(next(texts) for _ in range(len(path))) for path in paths]


def outline_texts(plane: Plane, shapes: Any) -> list[str]:
    """Return shapely's polygons as WKT in the coordinates of the paths, or '' for one that is empty."""
    import shapely

    from uie_cli.case.maps.plots import polygons_in

    outlines = shapely.transform(polygons_in(shapes), lambda points: plane.outward(points).round(DECIMALS))
    # Rounding can make the two sides of a narrow neck cross.
    for position in np.flatnonzero(~shapely.is_valid(outlines)):
        mended = shapely.buffer(shapely.make_valid(outlines[position]), 0)
        outlines[position] = shapely.set_precision(mended, 10.0**-DECIMALS)
    texts = shapely.to_wkt(outlines, rounding_precision=DECIMALS)
    return np.where(shapely.is_empty(outlines), "", texts).tolist()


def attribute_texts(attributes: Attributes, regions: int) -> dict[str, str]:
    """Return each attribute of the buildings as a list in JSON over so many regions, of which they are the first."""
    others = [None] * (regions - len(attributes))
    return {
        name: json.dumps(_values(attributes, column) + others, ensure_ascii=False, separators=(",", ":"))
        for column, name in enumerate(attributes.names)
    }


def _values(attributes: Attributes, column: int) -> list[Any]:
    """Return a column as numbers if it holds nothing else, and otherwise as texts. A gap is None."""
    texts = attributes.texts(column)
    filled = set(texts) - {""}
    # A drawn layer states the type of each attribute, while all cells of a CSV file are texts.
    is_text = not attributes.is_table and any(isinstance(cell, str) and cell for cell in attributes.table.cells(column))
    if is_text or not all(map(NUMBER.fullmatch, filled)):
        return [text or None for text in texts]
    numbers = {text: int(text) if text.lstrip("-").isdigit() else float(text) for text in filled}
    return [numbers.get(text) for text in texts]
