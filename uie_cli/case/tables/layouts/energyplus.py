"""The output of EnergyPlus: dates without a year, each time the end of its period, and design days first."""

import re

from uie_cli.case.tables.cells.dates import NO_YEAR, day_number
from uie_cli.case.tables.sheet import TOP, Cell, Sheet, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.text import plain

STAMP = re.compile(r"(\d\d)/(\d\d)\s+(\d\d):(\d\d):\d\d", re.ASCII)
LAST_OF_FEBRUARY = day_number(NO_YEAR, 2, 28)


def from_energyplus(sheet: Sheet, source: Source) -> Sheet | None:
    """Return the run period without the design days, at the frequency of the column that is asked for."""
    top = next((k for k, row in enumerate(sheet.rows[:TOP]) if plain(row[0]) == "date/time"), None)
    if top is None or not any(STAMP.fullmatch(text_of(row[0])) for row in sheet.rows[top + 1 : top + 3]):
        return None
    header = sheet.rows[top]
    own = [text_of(name) for name in header[1:] if plain(name).startswith(plain(source.column or ""))]
    is_hourly = bool(own) and all("(hourly)" in name.lower() for name in own)
    runs: list[list[tuple[int, list[Cell]]]] = []
    before: tuple[int, str] = (0, "")
    for line, row in zip(sheet.lines[top:], sheet.rows[top:], strict=True):
        if not (found := STAMP.fullmatch(text_of(row[0]))) or (is_hourly and found[4] != "00"):
            continue
        day, clock = day_number(NO_YEAR, int(found[1]), int(found[2])) or 0, f"{found[3]}:{found[4]}"
        is_next_day = (day - before[0]) % 366 in ((1, 2) if before[0] == LAST_OF_FEBRUARY else (1,))
        if not runs or not (is_next_day or (day == before[0] and clock > before[1])):
            runs.append([])
        runs[-1].append((line, [*row, *[""] * (len(header) - len(row))]))
        before = day, clock
    days = [len({text_of(row[0])[:5] for _, row in run}) for run in runs]
    # Only the last of a row of single days can be the run period.
    first = next((k for k, count in enumerate(days) if count > 2), len(runs) - 1)
    fact = "EnergyPlus output" + (f", {sum(days[:first])} design days left out" if first > 0 else "")
    numbered = [entry for run in runs[first:] for entry in run]
    return sheet.rearranged(top, ["Date/Time (MM/DD, end)", *header[1:]], numbered, fact)
