"""Columns of numbers that describe a row and measure nothing: years, durations, identifiers and counters."""

import re

from uie_cli.case.tables.sheet import text_of
from uie_cli.case.tables.table import Table, without_unit
from uie_cli.case.tables.times.stamps import heading_of

DURATION = re.compile(
    r"(?:(?:interval|period|read(?:ing)?)[ _]?)?(?:duration|length|dauer|durée|duraci[oó]n|durata|duur|resolution)"
    r"(?:[ _](?:in[ _])?(?:s|sec|seconds|min|minutes|h|hours|days))?|minutes|seconds|(?:billing |number of )?days"
)
CALENDAR = re.compile(
    r"year|jahr|année|año|ano|anno|jaar|år|vuosi|rok|leto|month|monat|mois|mes|mese|maand|mesec|week|woche|"
    r"weekday|day[ _]of[ _](?:week|year)|day|tag|jour|quarter"
)
IDENTIFIER = re.compile(r"(?<![a-z])(?:id|nr|number|nummer|index|ean|mpan|nmi|gsrn|cups|zip|postcode|code)\.?$")
SAMPLE = 500
FEW_ROWS = 24
"""In a table of no more rows, a load that was typed in may well count up."""


def is_constant(table: Table, column: int) -> bool:
    """Tell whether a column of several rows has the same cell throughout, apart from empty ones."""
    cells = {cell for cell in table.cells(column) if cell != ""}
    return len(cells) == 1 and len(table.rows) > 1


def bookkeeping(table: Table, column: int) -> str:
    """Return what a column holds if it measures nothing, such as 'years', and else ''."""
    name = without_unit(table.header[column])
    texts = [text_of(row[column]) for row in table.rows[:SAMPLE] if row[column] != ""]
    if DURATION.fullmatch(name):
        return "durations"
    if not texts or not all(re.fullmatch(r"[0-9]{1,30}", text) for text in texts):
        return ""
    numbers = [int(text) for text in texts]
    if CALENDAR.fullmatch(name):
        return "parts of dates"
    if IDENTIFIER.search(heading_of(table, column)):
        return "identifiers"
    if len(numbers) > FEW_ROWS and 1950 <= min(numbers) <= max(numbers) <= min(min(numbers) + 1, 2100):
        return "years"
    if len(numbers) > FEW_ROWS and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
        return "the numbers of its rows"
    return ""
