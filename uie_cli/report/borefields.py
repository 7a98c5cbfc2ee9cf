"""The charts of borefields' temperatures over their years."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.ground.months import MONTHS
from uie_cli.report.blocks import RED, SLATE, Block, Trace, axis, chart, numbers
from uie_cli.results.metrics.borefields import field_figures

MOST_CHARTS = 4
CURVES = {
    "highest_temperature": ("Fluid, highest", "#D55E00"),
    "wall_temperature": ("Wall of the holes", SLATE),
    "lowest_temperature": ("Fluid, lowest", "#0072B2"),
}


def temperature_charts(result: xr.Dataset) -> Iterator[Block]:
    """Chart the temperatures of the longest borefields month by month, against their limits."""
    fields = sorted(field_figures(result), key=lambda field: -field.length)
    for field in fields[:MOST_CHARTS]:
        site = {"borefield": field.name, "region": field.region}
        traces: list[Trace] = []
        for variable, (name, colour) in CURVES.items():
            values = result[variable].sel(site).values.ravel()
            months = np.flatnonzero(np.isfinite(values))
            years = numbers(((months + 1) / MONTHS).round(2))
            line = {"color": colour, "width": 1.2}
            traces.append(
                {"name": name, "x": years, "y": numbers(values[months].round(2)), "mode": "lines", "line": line}
            )
        for end in ("min", "max"):
            limit = result[f"borefield_{end}_temperature"].sel(borefield=field.name).item()
            traces.append(
                {
                    "name": "Limits",
                    "x": [years[0], years[-1]],
                    "y": [limit, limit],
                    "mode": "lines",
                    "line": {"color": RED, "dash": "dash"},
                    "showlegend": end == "min",
                }
            )
        where = f" in {field.region}" if result.sizes["region"] > 1 else ""
        note = "The fluid's are those after each month's peaks."
        if "scenario" in result.dims:
            note += " They are those of the worst scenario, repeated in every year."
        if len(fields) > MOST_CHARTS:
            note += f" These are the {MOST_CHARTS} longest of {len(fields)} fields; 'uie export' has all."
        yield chart(
            f"Temperatures of {field.name}{where}",
            traces,
            axis("Years since the start"),
            axis("Temperature (°C)"),
            wide=True,
            note=note,
        )
