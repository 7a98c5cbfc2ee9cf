"""Sheets that are not a row per period, rearranged so that they are.

A layout is a function that returns the rearranged sheet, or None for a sheet that is not its own.
"""

from uie_cli.case.tables.layouts.blocks import from_blocks
from uie_cli.case.tables.layouts.day_columns import from_day_columns
from uie_cli.case.tables.layouts.day_rows import from_day_rows
from uie_cli.case.tables.layouts.energyplus import from_energyplus
from uie_cli.case.tables.layouts.month_columns import from_month_columns
from uie_cli.case.tables.layouts.nem12 import from_nem12
from uie_cli.case.tables.sheet import Sheet
from uie_cli.case.tables.source import Source

LAYOUTS = (from_nem12, from_energyplus, from_day_rows, from_day_columns, from_month_columns, from_blocks)


def with_row_per_period(sheet: Sheet, source: Source) -> Sheet:
    """Return a sheet as the first layout that knows it rearranges it, or else as it is."""
    key = ("layout", source.column, source.time)
    if key not in sheet.cache:
        attempts = (layout(sheet, source) for layout in LAYOUTS if sheet.rows and sheet.top is None)
        sheet.cache[key] = next(filter(None, attempts), None)
    return sheet.cache[key] or sheet
