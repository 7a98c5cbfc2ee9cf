"""A date with the number of a period, such as the half hours 1 to 48 of a settlement day."""

import re

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, shown, standard_offset, zone_of
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Table, without_unit
from uie_cli.case.tables.times.daylight_saving import RULES, ahead_of_utc

HOUR_NAMES = (
    r"he|hh|hr|(?:delivery ?)?hour(?:[ _]?(?:ending|end|beginning|number))?|"
    r"stunde|hora|ora|heure|uur|timme|tunti|godzina|hodina"
)
PERIOD_NAMES = re.compile(
    rf"{HOUR_NAMES}|sp|time|hhmm|isp|ptu|mtu|position|viertelstunde|quarter|half[ _-]?hour|quarter[ _-]?hour|"
    r"(?:settlement|trading|delivery|time)?[ _]?(?:period[eo]?|interval|slot)(?:[ _]?(?:id|no|number))?|"
    r"time[ _]?(?:code|step|block|of[ _]day)|時刻コード|zeit|uhrzeit|tid|klokkeslett?|klockslag|kl\.?|klo|aika"
)
PER_DAY = (24, 48, 96, 144, 288)


def numbered_periods(
    table: Table, columns: list[int], days: NDArray, source: Source, time: Time
) -> tuple[Seconds, Seconds | None, bool | None, list[str]]:
    """Return each row's time of day, how far that is ahead of standard time, whether it is an end, and how it was read.

    Periods count the time since midnight, so the days on which the clocks change have fewer or more of them.
    """
    column, numbers = columns[0], table.numbers(columns[0], source.decimal)[0].clip(-1, 9999)
    if len(columns) > 1:  # an hour, and a period within it
        within = table.numbers(columns[1], source.decimal)[0]
        if (per_hour := int(np.ptp(within)) + 1) not in (2, 4, 6, 12) or within.min() not in (0, 1):
            fix = "Name the columns of the date and of the time with 'time', or add 'time: none' for rows in order."
            raise table.refuse(f"'{table.name(columns[1])}' does not count the periods of an hour", fix)
        numbers = (numbers - (numbers.min() > 0)) * per_hour + within - within.min() + 1
    if (numbers != np.round(numbers)).any():
        return _of_fractions(numbers.clip(0, 25)), None, None, []
    whole = numbers.astype(np.int64)
    if 300 < whole.max() <= 2400 and (whole % 100 < 60).all():  # such as 1330
        return whole // 100 * HOUR + whole % 100 * 60, None, None, []
    first = int(whole.min() > 0)
    dates, day = np.unique(days, return_inverse=True)
    counts = np.zeros(len(dates), dtype=np.int64)
    np.maximum.at(counts, day, whole + 1 - first)
    per_day = _per_day(table, column, counts)
    length, facts = DAY // per_day, [f"{per_day} periods a day"]
    summer = _summer_time(dates, counts * length, [source.zone, time.zone])
    if len(late := np.flatnonzero((whole < 0) | (whole - first >= per_day + (summer is not None) * per_day // 24))):
        message = f"{shown(days[late[0]] * DAY)[:10]} has no period {whole[late[0]]}"
        raise table.refuse(message, "Mend it, or give the 'zone' in which the clocks go back on that day.", late[0])
    if per_day == 24 and summer is None:
        # These may be hours by the clock on the wall, with one left out and one doubled.
        return whole * HOUR, None, True if first and whole.max() >= 24 else None, []
    return (whole - first) * length, None if summer is None else summer[day], False, facts


def _of_fractions(numbers: NDArray) -> Seconds:
    """Return the seconds of hours such as 18.5, or of times such as 18.30 if their hundredths divide an hour evenly."""
    hundredths = np.round(numbers % 1 * 100)
    marks = np.unique(hundredths)
    is_clock = np.array_equal(marks, np.arange(len(marks)) * 60 / len(marks))
    hours = np.floor(numbers) + hundredths / 60 if is_clock else numbers
    return np.round(hours * HOUR).astype(np.int64)


def _per_day(table: Table, column: int, counts: NDArray) -> int:
    is_hour = re.fullmatch(HOUR_NAMES, without_unit(table.header[column]))
    fitting = [count for count in PER_DAY if abs(counts.max() - count) <= count // 24]
    if not fitting and not (is_hour and counts.max() <= 25):
        fix = "Give whole days of 24, 48, 96 or 288 periods, or times of day. For rows in order, add 'time: none'."
        raise table.refuse(f"'{table.name(column)}' counts {counts.max()} periods in a day", fix)
    return fitting[0] if fitting else 24


def _summer_time(dates: NDArray, lengths: NDArray, zones: list[str | None]) -> Seconds | None:
    """Return how far each day's midnight is ahead of standard time, if the days' lengths show a zone's changes."""
    if not (abs(lengths - DAY) == HOUR).any():
        return None
    for zone in filter(None, map(zone_of, filter(None, (*zones, *RULES)))):
        ahead, next_day = (ahead_of_utc((dates + k) * DAY, zone) - standard_offset(zone) for k in (0, 1))
        changes = ahead != next_day
        if changes.any() and (lengths == DAY + ahead - next_day)[changes | (lengths > DAY)].all():
            return np.nan_to_num(ahead).astype(np.int64)
    return None
