"""What a result builds, and when it works."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.view import View

SLOTS = "asset place year"
STORE_SLOTS = "store region year"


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


def ends_inside(view: View) -> NDArray[np.bool_]:
    """Return whether a life ends inside a model year under `upfront`, over (asset, year of building, year)."""
    year, life = view("year", "year"), view.each("lifetime", "asset", 2)
    end = year[:, None] + view.each("lead_time", "asset", 2) + life * (1 + 1e-9)
    return works(view) & (end < year + view("year_span", "year")) & (view.result.attrs["capital"] == "upfront")


def renewed_capacity(view: View) -> NDArray:
    """Return what is bought again of each year's purchase. A result that does not say so renews all that wears out."""
    if view.has("renewed"):
        return view("renewed", SLOTS)
    return view("built", SLOTS) * ends_inside(view).max(axis=2)[:, None]
