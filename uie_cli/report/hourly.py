"""The series of the hourly balances, packed for the page's script to draw."""

import base64
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.registry import has
from uie_cli.report.blocks import (
    Palette,
    escaped,
)
from uie_cli.report.flows import Series
from uie_cli.results.reading.view import View

FEW_SEASONS = 12
MOST_REGIONS = 60
ALL_REGIONS = -1
"""Stands in place of a region's position for a series that is added up over all of them."""


def hourly_data(result: xr.Dataset, all_series: list[Series], palette: Palette, most_numbers: int) -> dict[str, Any]:
    """Pack the series into about `most_numbers` values at most.

    To fit, it leaves out the less likely seasons, then the middle years, and then adds up the regions.
    """
    years = np.arange(result.sizes["year"])
    seasons = np.arange(result.sizes["season"])
    season_names = result["season"].values
    steps = result.sizes["hour"]
    regions = result["region"].values.tolist()
    rows = [(series, ALL_REGIONS) for series in all_series]
    if len(regions) <= MOST_REGIONS:
        rows = [(series, k) for series in all_series for k in range(len(regions)) if series.values[k].any()]
    omissions = []

    # Load levels are stored as seasons. The page shows the steps of the year, each with the values of its level.
    step_levels = None
    if has(result, "step_level") and len(seasons) == result["load_levels"]:
        step_levels = result["step_level"].values - 1
        seasons = np.arange(1)
        season_names = np.array(["all"])
        steps = result.sizes["step"]
        if not result["levels_are_exact"]:
            omissions.append("each step as the mean of its load level")

    def is_too_large() -> bool:
        return len(rows) * len(years) * len(seasons) * steps > most_numbers

    if is_too_large() and len(seasons) > FEW_SEASONS:
        repeats = View(result)("repeats", "year season")[0]
        seasons = np.sort(np.argsort(-repeats, kind="stable")[:FEW_SEASONS])
        omissions.append("only the likeliest seasons")
    if is_too_large() and len(years) > 2:
        years = years[[0, -1]]
        omissions.append("only the first and the last year")
    if (is_too_large() and len(regions) > 1) or len(regions) > MOST_REGIONS:
        rows = [(series, ALL_REGIONS) for series in all_series]
        regions = []
        omissions.append("only all regions together")

    def packed(series: Series, region: int) -> str:
        """Return the values that are kept, over (year, season, step), as 32-bit floats in base 64."""
        values = series.values.sum(axis=0) if region == ALL_REGIONS else series.values[region]
        if step_levels is not None:
            values = values[:, step_levels].swapaxes(1, 2)
        return base64.b64encode(values[np.ix_(years, seasons)].astype("<f4").tobytes()).decode()

    demands_first = sorted(all_series, key=lambda series: not series.is_demand)
    carriers = list(dict.fromkeys(series.carrier for series in demands_first))
    return {
        "carriers": carriers,
        "regions": regions,
        "years": [str(year) for year in result["year"].values[years]],
        "seasons": season_names[seasons].tolist(),
        "steps": steps,
        "hours": result["step_hours"].item(),
        "unit": escaped(result.attrs["power_unit"]),
        "note": f"To keep the file small it holds {' and '.join(omissions)}." if omissions else "",
        "series": [
            {
                "kind": series.kind.value,
                "name": escaped(series.name),
                "carrier": carriers.index(series.carrier),
                "region": region,
                "marker": palette.marker(series.name) | {"color": series.colour(palette)},
                "data": packed(series, region),
            }
            for series, region in rows
        ],
    }
