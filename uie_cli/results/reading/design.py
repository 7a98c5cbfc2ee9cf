"""What a result builds, and when it works."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.view import View

SLOTS = "asset place year"
"""The dimensions of a capacity."""
STORE_SLOTS = "store region year"
"""The dimensions of an energy capacity."""


def works(view: View) -> NDArray[np.bool_]:
    """Return whether what is built in one year works in another, over (asset, year of building, year)."""
    year = view("year", "year")
    first_year = year[None, :, None] + view.each("lead_time", "asset", 2)
    return (first_year <= year) & (year < first_year + view.each("lifetime", "asset", 2))


def sizes_together(view: View) -> NDArray[np.bool_]:
    """Return whether two assets are different sizes of one catalogue that may stand together, over (asset, asset)."""
    catalogue = view.get("catalogue", "asset")
    allows_several = (catalogue != "") & (view.get("max_units", "asset") > 1)
    return (catalogue[:, None] == catalogue) & allows_several & ~np.eye(len(catalogue), dtype=bool)


def ends_inside(view: View) -> NDArray[np.bool_]:
    """Return whether a life ends inside a model year under `upfront`, over (asset, year of building, year)."""
    year = view("year", "year")
    # A life that ends with the model year, up to rounding, does not end inside it.
    lifetime = view.each("lifetime", "asset", 2) * (1 + 1e-9)
    end_of_life = year[:, None] + view.each("lead_time", "asset", 2) + lifetime
    is_upfront = view.result.attrs["capital"] == "upfront"
    return works(view) & (end_of_life < year + view("year_span", "year")) & is_upfront


def renewed_capacity(view: View) -> NDArray:
    """Return what is bought again of each year's purchase. A result that does not say so renews all that wears out."""
    if view.has("renewed"):
        return view("renewed", SLOTS)
    return view("built", SLOTS) * ends_inside(view).max(axis=2)[:, None]
