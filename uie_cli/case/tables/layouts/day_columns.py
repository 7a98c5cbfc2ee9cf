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
        days = [column for column, stamp in enumerate(map(read_stamp, header[1:]), 1) if stamp and stamp.days]
        if len(days) > 1 and days[0] == 1:
            below = [row for row in sheet.rows[top:] if len(row) > days[-1]]
            turned: list[list[Cell]] = [[row[k] for row in below] for k in (0, *days)]
            numbered = [(sheet.lines[top], row) for row in turned[1:]]
            by_day = sheet.rearranged(top, turned[0], numbered, "")
            if by_period := from_day_rows(by_day, source):
                by_period.facts[-2:] = ["a column per day"]  # in place of the facts of the two rearrangements
                return by_period
    return None
