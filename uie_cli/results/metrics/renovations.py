"""What a design renovates, and what that saves."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.results.finance.ledger.sums import investments
from uie_cli.results.reading.demand import RENOVATIONS, saved_energy
from uie_cli.results.reading.view import View


def renovation_figures(result: xr.Dataset) -> dict[str, dict[str, Any]]:
    """Return each renovation's carrier and, by model year, its regions, a calendar year's saving and its investment."""
    view = View(result)
    if not view.has("renovated"):
        return {}
    by_year = {
        "regions": view("renovated", RENOVATIONS).sum(axis=1).round().astype(int),
        "saved": saved_energy(view).sum(axis=1),
        "investment": investments(result)[result.sizes["asset"] :],
    }
    years = [str(year) for year in view("year", "year")]
    figures: dict[str, dict[str, Any]] = {}
    for position, name in enumerate(view("renovation", "renovation").tolist()):
        figures[name] = {"carrier": str(view("renovation_carrier", "renovation")[position])}
        figures[name] |= {key: dict(zip(years, rows[position].tolist(), strict=True)) for key, rows in by_year.items()}
    return figures


def renovation_names(view: View) -> NDArray:
    """Return what each region has in each model year, over (region, year): names with commas between, or None."""
    stands = view("renovated", RENOVATIONS) > 0.5
    names = view("renovation", "renovation")
    combinations, which = np.unique(stands.reshape(len(names), -1), axis=1, return_inverse=True)
    texts = np.array([", ".join(names[is_in]) or None for is_in in combinations.T], dtype=object)
    return texts[which.reshape(stands.shape[1:])]
