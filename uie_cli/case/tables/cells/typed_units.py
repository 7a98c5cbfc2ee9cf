"""Units that are typed into each cell, as in '9000 kWh' or '€0.21'."""

import re
import unicodedata
from dataclasses import replace
from functools import lru_cache

from uie_cli.case.tables.cells.numbers import is_missing, readings
from uie_cli.case.tables.sheet import TOP, Cell, Sheet
from uie_cli.case.units.convert import currency_of, is_unit

FORM = re.compile(r"(?P<minus>-?)(?P<sign>[€$£]?) ?(?P<number>-?\d(?:[\d.,' ]*\d)?) ?(?P<unit>[^\d\s.,].{0,19})?")
"""A number with any currency sign before it and any unit behind it, such as -€0.21 or 9,000 kWh."""
OF_VALUES = re.compile(r"(?i)^[kmg]?w$|[kmg]w|wh|[kmg]j|btu|therm|cal|m[23]|ccf|°")
"""What tells the unit of a series from that of a duration or a label, such as '15 min' or '3 A'."""


class Typed(str):
    """The number of a cell that also had a unit. It stays text, since its decimal mark is not yet known."""

    unit: str


def with_units_apart(sheet: Sheet) -> Sheet:
    """Return a sheet with plain numbers in each column whose cells mostly have a unit."""
    if "typed" not in sheet.cache:
        sheet.cache["typed"] = None
        if columns := _typed_columns(sheet):
            rows = [
                [(_split(cell) or cell) if column in columns else cell for column, cell in enumerate(row)]
                for row in sheet.rows
            ]
            sheet.cache["typed"] = replace(sheet, rows=rows, cache={})
    return sheet.cache["typed"] or sheet


def _typed_columns(sheet: Sheet) -> set[int]:
    """Return the columns whose cells mostly have a unit, in a sample of rows that lies under any long preamble."""
    sample = sheet.rows[: 2 * TOP][-TOP:]
    candidates = {column for row in sample[-30:] for column, cell in enumerate(row) if _split(cell)}
    return {column for column in candidates if _is_typed([row[column] for row in sample if column < len(row)])}


def is_money(cell: Cell) -> bool:
    """Tell whether a cell was typed as an amount of money, which is per nothing."""
    return isinstance(cell, Typed) and currency_of(cell.unit) is not None


def _is_typed(cells: list[Cell]) -> bool:
    """Tell whether more than one of the cells, and more than half of those that are filled, have a unit."""
    filled = [cell for cell in cells if not is_missing(cell)]
    return sum(_split(cell) is not None for cell in filled) > max(1, len(filled) / 2)


@lru_cache(maxsize=4096)
def _split(cell: Cell) -> Typed | None:
    """Return the number of a cell that also has a currency or a unit of a series, and None for any other cell."""
    if not isinstance(cell, str) or len(cell) >= 60:
        return None
    parts = FORM.fullmatch(unicodedata.normalize("NFKC", cell))
    if not parts:
        return None
    unit = parts["sign"] + (parts["unit"] or "")
    if not unit:
        return None
    number = Typed(parts["minus"] + parts["number"])
    number.unit = unit
    is_known = currency_of(unit) or (OF_VALUES.search(unit) and is_unit(unit))
    return number if is_known and readings(number) else None
