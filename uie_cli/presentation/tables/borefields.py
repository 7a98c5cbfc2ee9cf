"""The borefields that stand."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.presentation.phrases import in_last_year
from uie_cli.presentation.table import Cell, Table, number_column, text_column
from uie_cli.results.formatting import significant
from uie_cli.results.metrics.borefields import field_figures


def borefield_table(result: xr.Dataset) -> Iterator[Table]:
    """List each borefield with its size, the heat of a year and its true temperatures, if any stands."""
    rows: list[list[Cell]] = [
        [
            field.name,
            field.region,
            round(field.length),
            f"{field.holes} x {field.depth:.1f}",
            significant(field.extracted, 3),
            significant(field.injected, 3),
            f"{round(field.lowest_temperature, 1) + 0:.1f} to {field.highest_temperature:.1f}",
        ]
        for field in field_figures(result)
    ]
    if not rows:
        return
    energy = f"{result.attrs['power_unit']}h a year"
    columns = [
        text_column("Field"),
        text_column("Where"),
        number_column("Length", "m"),
        number_column("Holes x m"),
        number_column("Out", energy),
        number_column("In", energy),
        number_column("Fluid", "°C"),
    ]
    yield Table(f"Borefields{in_last_year(result)}", columns, rows)
