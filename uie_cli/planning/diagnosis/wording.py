"""Phrases that the explanations of an infeasible case share."""

import numpy as np
import xarray as xr

from uie_cli.model.core.pairs import Pairs

MOST_LINES = 8
"""The most places or years that get a sentence of their own."""
LARGE = 1e5
"""From here on, a figure is written in whole numbers with separators."""


def thing_in_place(pairs: Pairs | None, position: int | np.integer) -> str:
    """Return a phrase such as "boiler in north" for the pair at a position."""
    return " in ".join(pairs.label(position)) if pairs else ""


def year_and_season(inputs: xr.Dataset, year: int, season: int) -> str:
    """Return a phrase such as " in 2030, season winter" for these positions, without what the case does not name."""
    phrase = ""
    if int(inputs["year"][0]) > 1:
        phrase += f" in {inputs['year'].values[year]}"
    season_name = inputs["season"].values[season]
    if season_name != "all":
        phrase += f", season {season_name}"
    return phrase


def figure(value: float) -> str:
    """Return a number with six digits, or with all its whole digits if it is large."""
    return f"{value:,.0f}" if abs(value) >= LARGE else f"{value:.6g}"
