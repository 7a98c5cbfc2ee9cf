"""Flexible demand and fleets in their owners' terms, though the model runs them as stores."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.results.reading.flows import STORES
from uie_cli.results.reading.view import View

FiguresByLoad = dict[str, dict[str, float]]
SECTIONS = {"flexible": "flexible", "fleet": "fleets"}
"""The section of the case, and of the JSON, that lists each kind of store."""


def load_names(result: xr.Dataset) -> list[str]:
    """Return the stores that stand for flexible demand and for fleets."""
    if not uses(result).loads:
        return []
    return result["store"].values[result["store_kind"].values != ""].tolist()


def load_figures(result: xr.Dataset) -> dict[str, FiguresByLoad]:
    """Return the energy of a mean year and the highest power of each load, under `flexible` and `fleets`."""
    if not uses(result).loads:
        return {}
    view = View(result)
    charge = view("charge", STORES)
    discharge = view("discharge", STORES)
    missed = _in_a_mean_year(view, view("missed_driving", STORES))
    figures_by_kind = {
        "flexible": {
            "moved": _in_a_mean_year(view, discharge),
            "most_raised": _peak(charge),
            "most_lowered": _peak(discharge),
            "paid": _in_a_mean_year(view, discharge * view("store_variable_om", STORES)),
        },
        "fleet": {
            "charged": _in_a_mean_year(view, charge),
            "fed_back": _in_a_mean_year(view, discharge),
            "driven": _in_a_mean_year(view, view("driving", STORES)) - missed,
            "missed": missed,
            "peak": _peak(charge),
        },
    }
    kinds = view("store_kind", "store")
    sections: dict[str, FiguresByLoad] = {}
    for store in np.flatnonzero(kinds != ""):
        name = str(view("store", "store")[store])
        figures = {key: float(by_store[store]) for key, by_store in figures_by_kind[kinds[store]].items()}
        sections.setdefault(SECTIONS[kinds[store]], {})[name] = figures
    return sections


def _in_a_mean_year(view: View, per_hour: NDArray) -> NDArray:
    """Add up a rate over (store, region, year, season, hour) to each store's amount in a mean calendar year."""
    span = view.result["year_span"].values
    by_year, _ = view.yearly(per_hour.sum(axis=(1, 4)) * view("step_hours"))
    return by_year @ span / span.sum()


def _peak(power: NDArray) -> NDArray:
    """Return each store's highest power in all regions together, of one over (store, region, year, season, hour)."""
    return power.sum(axis=1).max(axis=(1, 2, 3))
