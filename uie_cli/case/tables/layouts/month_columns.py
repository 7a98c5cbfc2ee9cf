"""Bills side by side: a column for each month, and a row for each year, meter or building."""

from uie_cli.case.tables.cells.months import read_month
from uie_cli.case.tables.sheet import TOP, Cell, Sheet, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Holds, has_number, kind_of


def from_month_columns(sheet: Sheet, source: Source) -> Sheet | None:
    """Return a row for each month, unless `column` asks for one column."""
    if source.column is not None:
        return None
    for top, header in enumerate(sheet.rows[:TOP]):
        if len(header) < 12:
            continue
        month_columns = [column for column, cell in enumerate(header) if read_month(cell)]
        month_count = len({read_month(header[column]) for column in month_columns})
        if month_count < 12:
            continue
        if len(month_columns) >= 2 * month_count and _is_second_heading(sheet, top + 1):
            return None  # each month has several columns, such as one for each kind of day
        return _row_per_month(sheet, top, month_columns)
    return None


def _row_per_month(sheet: Sheet, top: int, month_columns: list[int]) -> Sheet:
    """Turn each row under the header in row `top` into rows of a month, the cells before the months, and a value."""
    header = sheet.rows[top]
    first_month = month_columns[0]
    numbered = []
    for line, row in zip(sheet.lines[top + 1 :], sheet.rows[top + 1 :], strict=True):
        if len(row) > month_columns[-1] and any(kind_of(row[column]) == Holds.NUMBER for column in month_columns):
            numbered += [(line, [header[column], *row[:first_month], row[column]]) for column in month_columns]
    # The corner cell may name the unit, so the new corner keeps its text.
    corner = text_of(header[0]) if first_month > 0 else ""
    other_names = [text_of(cell) or "name" for cell in header[:first_month]]
    names: list[Cell] = [f"month {corner}".strip(), *other_names, "value"]
    return sheet.rearranged(top, names, numbered, "a column per month", value_column=len(names) - 1)


def _is_second_heading(sheet: Sheet, row: int) -> bool:
    """Tell whether the sheet has a row with this number, and that row holds no number."""
    return row < len(sheet.rows) and not has_number(sheet.rows[row])
