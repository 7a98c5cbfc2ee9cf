"""The tables of flexible demand and of fleets."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.presentation.table import Cell, Table, number_column, text_column
from uie_cli.registry.units import unit_text
from uie_cli.results.metrics.flexible_loads import load_figures

TITLES = {"flexible": "Flexible demand", "fleets": "Fleets"}
COLUMNS = {
    "flexible": {
        "moved": ("Moved", "energy a year"),
        "most_lowered": ("Lowered by up to", "power"),
        "most_raised": ("Raised by up to", "power"),
        "paid": ("Paid", "currency a year"),
    },
    "fleets": {
        "charged": ("Charged", "energy a year"),
        "peak": ("Highest draw", "power"),
        "driven": ("Driven", "energy a year"),
        "fed_back": ("Fed back", "energy a year"),
        "missed": ("Short at departure", "energy a year"),
    },
}
"""The title and the unit of each figure's column."""


def load_tables(result: xr.Dataset) -> Iterator[Table]:
    """List what each flexible demand moves, and what each fleet charges, drives and feeds back."""
    for section, loads in load_figures(result).items():
        columns = [text_column("Name")]
        columns += [number_column(title, unit_text(result.attrs, unit)) for title, unit in COLUMNS[section].values()]
        rows: list[list[Cell]] = []
        for name, figures in loads.items():
            rows.append([name, *(figures[key] for key in COLUMNS[section])])
        yield Table(TITLES[section], columns, rows)
