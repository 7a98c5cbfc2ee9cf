"""The demand of a case."""

from collections import defaultdict
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.presentation.table import Table, number_column, text_column
from uie_cli.registry.units import unit_text

MOST_ROWS = 60
"""A table with more rows than this adds up the regions of each carrier."""


def demand_table(inputs: xr.Dataset, demands: list[dict[str, Any]]) -> Table:
    """List the energy and the peak of each demand in the first and the last model year.

    `demands` has the `carrier`, `region`, `year`, `energy` and `peak` of each, as in the JSON of `uie check`.
    """
    years = list(dict.fromkeys(inputs["year"].values[[0, -1]].tolist()))
    figures: dict[tuple[str, str], list[float]] = defaultdict(list)
    for demand in demands:
        if demand["year"] in years:
            figures[demand["carrier"], demand["region"]] += [demand["energy"], demand["peak"]]
    if len(figures) > MOST_ROWS:
        figures = _added_up_by_carrier(figures)

    columns = [text_column("Carrier"), text_column("Region")]
    for year in years:
        prefix = f"{year}: " if len(years) > 1 else ""
        columns += [number_column(prefix + unit_text(inputs.attrs, unit)) for unit in ("energy a year", "peak power")]
    return Table("Demand", columns, [(*names, *values) for names, values in figures.items()])


def _added_up_by_carrier(figures: dict[tuple[str, str], list[float]]) -> dict[tuple[str, str], list[float]]:
    """Add up figures by (carrier, region) over the regions, whose number takes the place of their names."""
    by_carrier = defaultdict(list)
    for (carrier, _), values in figures.items():
        by_carrier[carrier].append(values)
    return {
        (carrier, f"{len(rows):,}, added up"): np.sum(rows, axis=0).tolist() for carrier, rows in by_carrier.items()
    }
