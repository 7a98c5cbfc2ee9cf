"""The output of EnergyPlus: dates without a year, each time the end of its period, and design days first."""

import re

from uie_cli.case.tables.cells.dates import NO_YEAR, day_number
from uie_cli.case.tables.sheet import TOP, Cell, Sheet, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.text import plain

STAMP = re.compile(r"(?P<month>\d\d)/(?P<day>\d\d)\s+(?P<clock>\d\d:\d\d):\d\d", re.ASCII)
"""A time such as '01/31  24:00:00'."""
LAST_OF_FEBRUARY = day_number(NO_YEAR, 2, 28)


def from_energyplus(sheet: Sheet, source: Source) -> Sheet | None:
    """Return the run period without the design days, at the frequency of the column that is asked for."""
    top = next((k for k, row in enumerate(sheet.rows[:TOP]) if plain(row[0]) == "date/time"), None)
    if top is None or not any(STAMP.fullmatch(text_of(row[0])) for row in sheet.rows[top + 1 : top + 3]):
        return None
    header = sheet.rows[top]
    wanted = [text_of(name) for name in header[1:] if plain(name).startswith(plain(source.column or ""))]
    is_hourly = bool(wanted) and all("(hourly)" in name.lower() for name in wanted)
    runs = _runs(sheet, top, is_hourly)
    day_counts = [len({text_of(row[0])[:5] for _, row in run}) for run in runs]
    # Only the last of a row of single days can be the run period.
    first = next((k for k, count in enumerate(day_counts) if count > 2), len(runs) - 1)
    fact = "EnergyPlus output"
    if first > 0:
        fact += f", {sum(day_counts[:first])} design days left out"
    numbered = [entry for run in runs[first:] for entry in run]
    return sheet.rearranged(top, ["Date/Time (MM/DD, end)", *header[1:]], numbered, fact)


def _runs(sheet: Sheet, top: int, is_hourly: bool) -> list[list[tuple[int, list[Cell]]]]:
    """Split the rows under the header in row `top`, each behind its line, wherever their time does not run on.

    With `is_hourly`, only the rows at full hours are kept.
    """
    width = len(sheet.rows[top])
    runs: list[list[tuple[int, list[Cell]]]] = []
    previous_day = 0
    previous_clock = ""
    for line, row in zip(sheet.lines[top:], sheet.rows[top:], strict=True):
        stamp = STAMP.fullmatch(text_of(row[0]))
        if not stamp or (is_hourly and not stamp["clock"].endswith(":00")):
            continue
        day = day_number(NO_YEAR, int(stamp["month"]), int(stamp["day"])) or 0
        days_on = (day - previous_day) % 366
        is_next_day = days_on == 1 or (days_on == 2 and previous_day == LAST_OF_FEBRUARY)
        is_later_that_day = day == previous_day and stamp["clock"] > previous_clock
        if not runs or not (is_next_day or is_later_that_day):
            runs.append([])
        runs[-1].append((line, row + [""] * (width - len(row))))
        previous_day = day
        previous_clock = stamp["clock"]
    return runs
