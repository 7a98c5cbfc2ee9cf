"""A column per day, with a row for each period of the day."""

from uie_cli.case.tables.cells.dates import read_stamp
from uie_cli.case.tables.layouts.day_rows import from_day_rows
from uie_cli.case.tables.sheet import TOP, Cell, Sheet
from uie_cli.case.tables.source import Source

MOST_PERIODS = 320


def from_day_columns(sheet: Sheet, source: Source) -> Sheet | None:
    """Return a row for each period of each day, unless `column` asks for one day."""
    if source.column is not None or len(sheet.rows) > TOP + MOST_PERIODS:
        return None
    for top, header in enumerate(sheet.rows[:TOP]):
        days = [k for k, cell in enumerate(header) if k and (stamp := read_stamp(cell)) and stamp.days]
        if len(days) > 1 and days[0] == 1:
            below = [row for row in sheet.rows[top:] if len(row) > days[-1]]
            turned: list[list[Cell]] = [[row[k] for row in below] for k in (0, *days)]
            numbered = [(sheet.lines[top], row) for row in turned[1:]]
            upright = sheet.rearranged(top, turned[0], numbered, "")
            if found := from_day_rows(upright, source):
                found.facts[-2:] = ["a column per day"]
                return found
    return None
