"""What a result builds, and when it works."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.view import View

SLOTS = "asset place year"
TANKS = "store region year"


def works(view: View) -> NDArray[np.bool_]:
    """Return whether what is built in one year works in another, over (asset, year of building, year)."""
    year = view("year", "year")
    first = year[None, :, None] + view.each("lead_time", "asset", 2)
    return (first <= year) & (year < first + view.each("lifetime", "asset", 2))


def sizes_together(view: View) -> NDArray[np.bool_]:
    """Return whether two assets are different sizes of one catalogue, which may stand together."""
    names = view.get("catalogue", "asset", "")
    shares = (names != "") & (view.get("max_units", "asset", 1) > 1)
    return (names[:, None] == names) & shares & ~np.eye(len(names), dtype=bool)
