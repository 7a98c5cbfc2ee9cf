"""Numbers such as 142.500, whose point is read as a decimal mark and may part the thousands."""

import re

from uie_cli.case.tables.cells.numbers import evidence
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.table import Table
from uie_cli.case.text import describe


def thousands_note(table: Table, column: int) -> list[Note]:
    """Return a warning if a column that is read with a decimal point looks as if its points part the thousands.

    No cell of the column may prove the decimal point. Then it is a sign if 142.500 stands beside 950, since a program
    writes either 142.5 or 950.000. Where no other column proves the point, it is also one if all decimals end in 0.
    """
    cells = [cell for cell in dict.fromkeys(table.cells(column)) if isinstance(cell, str)]
    pointed = [cell for cell in cells if "." in cell]
    if not pointed or not all(re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell) for cell in pointed):
        return []
    padded = [cell for cell in pointed if cell.endswith("0")]
    stands_beside_hundreds = any(re.fullmatch(r"-?[1-9]\d\d", cell) for cell in cells)
    if not padded or not (stands_beside_hundreds or (padded == pointed and not _proves_point(table))):
        return []
    message = f"'{table.name(column)}' has {describe(padded[0])}, read as a decimal, which may be in the thousands"
    return [(message, "Settle it with 'decimal: point' or 'decimal: comma'.")]


def _proves_point(table: Table) -> bool:
    """Tell whether some cell of a table's first rows is a number only with a decimal point."""
    return "point" in evidence(cell for row in table.rows[:2000] for cell in row)
