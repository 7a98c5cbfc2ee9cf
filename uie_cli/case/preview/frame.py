"""The steps, seasons and regions of a case that fits a table."""

import re

import numpy as np

from uie_cli.case.axes.clock import DAY, HOUR, as_index, is_leap_day, shown, years_later
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.quantities.unit import Unit
from uie_cli.case.tables.series import Column, rows_in_time
from uie_cli.case.tables.sheet import Note, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Table, without_unit
from uie_cli.case.tables.times.period_numbers import HOUR_NAMES
from uie_cli.case.tables.times.periods import Periods
from uie_cli.case.tables.times.stamps import stamps_of
from uie_cli.case.text import as_yaml

HOURLY_YEAR = Time.model_validate({"steps": "8760"})
"""What is assumed until the table has been looked at."""
MOST_STEPS = 1_000_000


def frame_for(table: Table, source: Source, position: int) -> dict[str, str]:
    """Return as YAML the `time` and the `regions` of a case that holds a year of a table, or else all of it."""
    stamps = stamps_of(table, source, HOURLY_YEAR)
    keys = table.key_columns([position, *table.selected, *(stamps.columns if stamps else ())])
    cells = {axis: np.array([text_of(cell) for cell in table.cells(k)]) for axis, k in keys.items()}
    names = {axis: list(dict.fromkeys(own.tolist())) for axis, own in cells.items()}
    rows = np.arange(len(table.rows))
    for axis in cells.keys() & {"region", "season", *["year"] * (stamps is None)}:
        rows = rows[cells[axis][rows] == names[axis][0]]
    if stamps is None:
        steps, more = len(rows), {"years": _list(names["year"])} if "year" in names else {}
        step = next((HOUR // per for per in (2, 4, 12) if steps in (8760 * per, 8784 * per)), HOUR)
    else:
        numbers = table.numbers(position, source.decimal, gaps=True, marks=source.missing or ())[0]
        column = Column(table, position, source, Unit(), False, False)
        periods = rows_in_time(column, stamps, rows, numbers, HOURLY_YEAR)[0]
        step = min(int(np.median(periods.length)), HOUR)
        length, more = _span(periods, stamps.has_years)
        steps = length // step
    if steps > MOST_STEPS:
        raise table.refuse(f"would need {steps:,} steps", "Check its dates, or cut it down to what the case needs.")
    time = {"steps": str(steps)} | ({"step_hours": f"{step / HOUR:.12g}"} if step != HOUR else {}) | more
    if steps * step not in (365 * DAY, 366 * DAY) or "season" in names:
        seasons = names.get("season", ["all"])
        time["seasons"] = as_mapping(dict.fromkeys(seasons, f"{365 * DAY / (steps * step * len(seasons)):.6g}"))
    return {"time": as_mapping(time)} | ({"regions": _list(names["region"])} if "region" in names else {})


def guessed_step_note(table: Table, source: Source) -> list[Note]:
    """Return a warning for rows without times that are taken for hours, unless their number or a heading says so."""
    if source.time is not None or stamps_of(table, source, HOURLY_YEAR) or table.key_columns([]):
        return []
    count = len(table.rows)
    is_year = any(count in (8760 * per_hour, 8784 * per_hour) for per_hour in (1, 2, 4, 12))
    may_be_shorter_rows = count == 48 or count % 96 == 0
    is_whole_days = count % 24 == 0 and not may_be_shorter_rows
    hour_columns = [k for k, name in enumerate(table.header) if re.fullmatch(HOUR_NAMES, without_unit(name))]
    counts_hours = any(table.rows[0][k] != table.rows[1][k] for k in hour_columns if count > 1)
    if is_year or is_whole_days or counts_hours:
        return []
    fix = "If they are not, give each row its date and time. If they are, add 'time: none'."
    return [(f"has {count} rows without times, which are taken for hours", fix)]


def as_mapping(entries: dict[str, str]) -> str:
    """Return names with values that are YAML already as a mapping on one line."""
    return "{" + ", ".join(f"{as_yaml(name)}: {text}" for name, text in entries.items()) + "}"


def _list(names: list[str]) -> str:
    return f"[{', '.join(map(as_yaml, names))}]"


def _span(periods: Periods, has_years: bool) -> tuple[int, dict[str, str]]:
    """Return the seconds that a season should last, and the `start` that picks a year out of a longer table."""
    first, last = int(periods.starts.min()), int((periods.starts + periods.length).max())
    covered = int(periods.length.sum())
    if last - first < 365 * DAY:
        return last - first, {}
    if covered <= 366 * DAY:
        return (365 + (has_years and bool(is_leap_day(periods.seconds).any()))) * DAY, {}
    new_year = years_later(0, as_index(np.array([first - DAY])).year[0] + 1 - 1970)
    start = new_year if years_later(new_year, 1) <= last + DAY else first
    return years_later(start, 1) - start, {"start": shown(start).removesuffix(" 00:00")}
