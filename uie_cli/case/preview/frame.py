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
    """Return as YAML the `time` and the `regions` of a case that holds a year of a table, or else all of it.

    `position` is the column of the values.
    """
    stamps = stamps_of(table, source, HOURLY_YEAR)
    time_columns = stamps.columns if stamps else []
    keys = table.key_columns([position, *table.selected, *time_columns])
    cells = {axis: np.array([text_of(cell) for cell in table.cells(column)]) for axis, column in keys.items()}
    names = {axis: list(dict.fromkeys(axis_cells.tolist())) for axis, axis_cells in cells.items()}
    # The rows of the first series show the steps. With timestamps, a column of years tells no series apart.
    series_axes = {"region", "season"} if stamps else {"region", "season", "year"}
    rows = np.arange(len(table.rows))
    for axis in cells.keys() & series_axes:
        rows = rows[cells[axis][rows] == names[axis][0]]

    if stamps is None:
        steps = len(rows)
        step = _step_by_count(steps)
        further_keys = {"years": _list(names["year"])} if "year" in names else {}
    else:
        numbers, _ = table.numbers(position, source.decimal, gaps=True, marks=source.missing or ())
        column = Column(table, position, source, Unit(), may_be_total=False, keeps_weekdays=False)
        periods, _ = rows_in_time(column, stamps, rows, numbers, HOURLY_YEAR)
        step = min(int(np.median(periods.length)), HOUR)
        length, further_keys = _span(periods, stamps.has_years)
        steps = length // step
    if steps > MOST_STEPS:
        raise table.refuse(f"would need {steps:,} steps", "Check its dates, or cut it down to what the case needs.")

    time = {"steps": str(steps)}
    if step != HOUR:
        time["step_hours"] = f"{step / HOUR:.12g}"
    time |= further_keys
    if steps * step not in (365 * DAY, 366 * DAY) or "season" in names:
        seasons = names.get("season", ["all"])
        repeats = 365 * DAY / (steps * step * len(seasons))
        time["seasons"] = as_mapping(dict.fromkeys(seasons, f"{repeats:.6g}"))
    frame = {"time": as_mapping(time)}
    if "region" in names:
        frame["regions"] = _list(names["region"])
    return frame


def _step_by_count(row_count: int) -> int:
    """Return the seconds of a row without a time: an hour, unless the rows make a year of 30, 15 or 5 minutes."""
    for per_hour in (2, 4, 12):
        if row_count in (8760 * per_hour, 8784 * per_hour):
            return HOUR // per_hour
    return HOUR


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
    """Return names as a YAML list on one line."""
    return f"[{', '.join(map(as_yaml, names))}]"


def _span(periods: Periods, has_years: bool) -> tuple[int, dict[str, str]]:
    """Return the seconds that a season should last, and the `start` that picks a year out of a longer table."""
    first = int(periods.starts.min())
    last = int((periods.starts + periods.length).max())
    covered = int(periods.length.sum())
    if last - first < 365 * DAY:
        return last - first, {}
    if covered <= 366 * DAY:
        has_leap_day = has_years and is_leap_day(periods.seconds).any()
        return (366 if has_leap_day else 365) * DAY, {}
    # The first whole calendar year is taken, of which the table may lack a day at either end.
    new_year = years_later(0, as_index(np.array([first - DAY])).year[0] + 1 - 1970)
    start = new_year if years_later(new_year, 1) <= last + DAY else first
    return years_later(start, 1) - start, {"start": shown(start).removesuffix(" 00:00")}
