"""The tables of flexible demand and of fleets."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.registry.units import unit_text
from uie_cli.report.blocks import Block, table
from uie_cli.results.metrics.flexible_loads import load_figures

TABLES = {
    "flexible": (
        "Flexible demand",
        {
            "moved": ("Moved", "energy a year"),
            "most_lowered": ("Lowered by up to", "power"),
            "most_raised": ("Raised by up to", "power"),
            "paid": ("Paid", "currency a year"),
        },
    ),
    "fleets": (
        "Fleets",
        {
            "charged": ("Charged", "energy a year"),
            "peak": ("Highest draw", "power"),
            "driven": ("Driven", "energy a year"),
            "fed_back": ("Fed back", "energy a year"),
            "missed": ("Short at departure", "energy a year"),
        },
    ),
}


def load_blocks(result: xr.Dataset) -> Iterator[Block]:
    """List what each flexible demand moves, and what each fleet charges, drives and feeds back."""
    for section, entries in load_figures(result).items():
        title, columns = TABLES[section]
        header = [f"{label} ({unit_text(result.attrs, unit)})" for label, unit in columns.values()]
        rows = [[name, *(own[column] for column in columns)] for name, own in entries.items()]
        yield table(title, ["Name", *header], rows, wide=True)
