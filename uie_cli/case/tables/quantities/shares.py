"""A column of power or energy that a case reads as a share, such as a plant's output as its availability."""

from dataclasses import replace

from uie_cli.case.axes.clock import HOUR
from uie_cli.case.axes.grid import Array
from uie_cli.case.tables.quantities.statements import own_statements
from uie_cli.case.tables.quantities.unit import RATES, Unit, converted
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import Conversion
from uie_cli.case.tables.table import Table
from uie_cli.case.units.convert import UnitError

MOST_SHARE = 1.3
"""Sunshine at the edge of a cloud exceeds the 1000 W/m2 by which panels are rated."""
PLANT_FIX = (
    "For a plant's output, give 'scale' as 1 over the plant's size in the column's unit: "
    "'scale: 0.001' for W of 1 kW, or for W/m2 of sunshine."
)


def unit_of_output(table: Table, column: int, conversion: Conversion) -> Unit | None:
    """Return the unit of power, sunshine or energy that a table states for a column, or None if it states none."""
    for statement in own_statements(table, column):
        for rate in RATES:
            try:
                return converted(statement.unit, replace(conversion, target=rate))
            except UnitError:
                continue
    return None


def short_rows_note(table: Table, column: int, conversion: Conversion, period: int, shares: Array) -> list[Note]:
    """Return a warning if `shares` come from the energy of rows of `period` seconds, which is less than their power.

    There is none if the shares would then be well above 1, since the case's scale must have allowed for it.
    """
    rows_per_hour = HOUR / period
    if rows_per_hour <= 1 or conversion.scale is None or shares.max() * rows_per_hour > MOST_SHARE:
        return []
    unit = unit_of_output(table, column, conversion)
    if unit is None or not unit.is_energy:
        return []
    message = (
        f"'{table.name(column)}' is in {unit.name} for each {period / 60:g} min, "
        f"and its scale gives at most {shares.max():.3g}"
    )
    scale = conversion.scale.flat[0] * rows_per_hour
    fix = f"Its power is {rows_per_hour:g} times that. If the scale is meant for power, give 'scale: {scale:.9g}'."
    return [(message, fix)]
