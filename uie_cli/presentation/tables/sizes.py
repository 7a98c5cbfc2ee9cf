"""The size of an asset as a cell of a table."""

from uie_cli.presentation.table import Cell
from uie_cli.results.formatting import number, significant
from uie_cli.results.metrics.sizes import SizeUnit

DIGITS = 4


def size_cell(unit: SizeUnit | None, capacity: float) -> Cell:
    """Return a capacity for a column in the unit of power. That of an asset with a `unit` of its own is written out."""
    if capacity and unit:
        return with_unit(capacity * unit.per_capacity, unit.name)
    return capacity


def with_unit(size: float, unit: str) -> str:
    return f"{number(significant(size, DIGITS))} {unit}"
