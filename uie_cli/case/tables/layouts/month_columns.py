"""Bills side by side: a column for each month, and a row for each year, meter or building."""

from uie_cli.case.tables.cells.months import read_month
from uie_cli.case.tables.sheet import TOP, Cell, Sheet, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import kind_of


def from_month_columns(sheet: Sheet, source: Source) -> Sheet | None:
    """Return a row for each month, unless `column` asks for one column."""
    for top, header in enumerate(sheet.rows[:TOP] if source.column is None else ()):
        months = [k for k, cell in enumerate(header) if len(header) >= 12 and read_month(cell)]
        if len({read_month(header[k]) for k in months}) < 12:
            continue
        if len(months) >= 2 * len({read_month(header[k]) for k in months}) and _is_second_heading(sheet, top + 1):
            return None  # each month has several columns, such as one for each kind of day
        others = range(months[0])
        numbered = [
            (line, [header[month], *(row[k] for k in others), row[month]])
            for line, row in zip(sheet.lines[top + 1 :], sheet.rows[top + 1 :], strict=True)
            if len(row) > months[-1] and any(kind_of(row[month]) == "n" for month in months)
            for month in months
        ]
        names: list[Cell] = [
            f"month {text_of(header[0]) * bool(others)}".strip(),
            *(text_of(header[k]) or "name" for k in others),
            "value",
        ]
        return sheet.rearranged(top, names, numbered, "a column per month", value_column=len(names) - 1)
    return None


def _is_second_heading(sheet: Sheet, row: int) -> bool:
    return row < len(sheet.rows) and "n" not in map(kind_of, sheet.rows[row])
