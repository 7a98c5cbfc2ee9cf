"""The table of renovations."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.presentation.table import Cell, Table, number_column, text_column
from uie_cli.registry.units import unit_text
from uie_cli.results.metrics.renovations import renovation_figures

NOTE = "What is saved is no supply. Every demand, share and cost per energy is for what the renovations leave."


def renovation_table(result: xr.Dataset) -> Iterator[Table]:
    """List how many regions have each renovation in each model year, what it saves, and what is invested in it."""
    figures = renovation_figures(result)
    if not figures:
        return
    places = "Buildings" if uses(result).map else "Regions"
    rows: list[list[Cell]] = []
    for name, of_one in figures.items():
        for key, title, unit in (
            ("regions", f"{places} that have it", ""),
            ("saved", f"Saved of {of_one['carrier']}", unit_text(result.attrs, "energy a year")),
            ("investment", "Invested, after grants", result.attrs["currency_unit"]),
        ):
            if key == "regions" or any(of_one["regions"].values()):
                rows.append([name if key == "regions" else "", title, unit, *map(float, of_one[key].values())])
    years = result["year"].values
    by_year = [number_column(str(year) if len(years) > 1 else "Value") for year in years]
    yield Table("Renovations", [*map(text_column, ("Name", "Figure", "Unit")), *by_year], rows, note=NOTE)
