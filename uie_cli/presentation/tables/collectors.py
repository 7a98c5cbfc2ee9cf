"""The solar collectors that stand."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.presentation.phrases import in_last_year
from uie_cli.presentation.table import Cell, Table, number_column, text_column
from uie_cli.registry import has
from uie_cli.results.formatting import significant
from uie_cli.results.metrics.totals import annual_energy


def collector_table(result: xr.Dataset) -> Iterator[Table]:
    """List each solar collector with its area and the heat that it gives in the last model year, if any stands."""
    if not has(result, "collector_area"):
        return
    rows: list[list[Cell]] = []
    for position in np.flatnonzero(result["collector_area"].values):
        plant = result.isel(technology=position)
        name = str(plant["technology"].item())
        capacity = float(result["capacity"].sel(asset=name).isel(year=-1).sum())
        if not capacity:
            continue
        area = capacity * float(plant["collector_area"])
        heat = float(annual_energy(result, plant["flow"].clip(min=0)).isel(year=-1).sum())
        # A square metre counts as 1 kW, so its kWh are the hours at full load.
        rows.append([name, significant(area, 4), significant(heat, 3), round(heat / capacity)])
    if rows:
        columns = [
            text_column("Asset"),
            number_column("Area", "m2"),
            number_column("Heat", f"{result.attrs['power_unit']}h a year"),
            number_column("Yield", "kWh per m2"),
        ]
        yield Table(f"Solar collectors{in_last_year(result)}", columns, rows)
