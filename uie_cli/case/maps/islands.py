"""Short pieces of street that meet no others."""

from functools import partial

import numpy as np

from uie_cli.case.errors import counted
from uie_cli.case.maps.extract_rules import LEAST_PART
from uie_cli.case.maps.features import Features
from uie_cli.case.maps.parts import parts_of_lines
from uie_cli.case.maps.projection import Plane
from uie_cli.case.schema.map import Lines


def without_islands(features: Features, layer: Lines, plane: Plane, tolerance: float) -> Features:
    """Return drawn streets without the parts that are shorter than `min_part`. The longest part always stays."""
    least = LEAST_PART if layer.min_part is None and features.is_extract else layer.min_part
    if not least:
        return features
    import shapely

    lines = shapely.transform(features.shapes, partial(plane.metres, features.file, features.crs))
    part = parts_of_lines(lines, tolerance)
    metres = np.bincount(part, shapely.length(lines))
    is_short = metres < min(least, metres.max())
    if not is_short.any():
        return features
    which = f"{counted(is_short.sum(), 'piece')} of street of under {least:g} m, apart from the rest"
    fact = f"Left out by 'min_part': {which} ({metres[is_short].sum() / 1000:.2f} km in all)."
    return features.only(np.flatnonzero(~is_short[part])).noting(fact)
