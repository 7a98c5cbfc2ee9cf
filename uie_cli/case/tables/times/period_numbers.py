"""A date with the number of a period, such as the half hours 1 to 48 of a settlement day."""

import re
from dataclasses import dataclass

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


@dataclass(frozen=True)
class NumberedPeriods:
    """What the numbers of a day's periods say about the time of each row."""

    time_of_day: Seconds
    summer: Seconds | None = None
    """How far each time is ahead of standard time, if the lengths of the days show it."""
    are_ends: bool | None = None
    """Whether each time is the end of its period, if the numbers show it."""
    facts: tuple[str, ...] = ()


def numbered_periods(table: Table, columns: list[int], days: NDArray, source: Source, time: Time) -> NumberedPeriods:
    """Read each row's time of day from a column of periods, or from one of hours and one of periods within them.

    `days` has each row's day since 1970. Periods count the time since midnight, so the days on which the clocks change
    have fewer or more of them.
    """
    numbers = table.numbers(columns[0], source.decimal)[0].clip(-1, 9999)
    if len(columns) > 1:
        numbers = _with_periods_of_hour(table, numbers, columns[1], source)
    if (numbers != np.round(numbers)).any():
        return NumberedPeriods(_of_fractions(numbers.clip(0, 25)))
    periods = numbers.astype(np.int64)
    if 300 < periods.max() <= 2400 and (periods % 100 < 60).all():  # such as 1330
        return NumberedPeriods(periods // 100 * HOUR + periods % 100 * 60)

    first_period = 1 if periods.min() > 0 else 0
    dates, date_of_row = np.unique(days, return_inverse=True)
    counts = np.zeros(len(dates), dtype=np.int64)
    np.maximum.at(counts, date_of_row, periods + 1 - first_period)
    per_day = _per_day(table, columns[0], counts)
    length = DAY // per_day
    summer = _summer_time(dates, counts * length, [source.zone, time.zone])
    most_per_day = per_day if summer is None else per_day + per_day // 24
    impossible = np.flatnonzero((periods < 0) | (periods - first_period >= most_per_day))
    if len(impossible):
        row = impossible[0]
        message = f"{shown(days[row] * DAY)[:10]} has no period {periods[row]}"
        raise table.refuse(message, "Mend it, or give the 'zone' in which the clocks go back on that day.", row)
    if per_day == 24 and summer is None:
        # These may be hours by the clock on the wall, with one left out and one doubled.
        return NumberedPeriods(periods * HOUR, are_ends=True if first_period == 1 and periods.max() >= 24 else None)
    return NumberedPeriods(
        (periods - first_period) * length,
        summer=None if summer is None else summer[date_of_row],
        are_ends=False,
        facts=(f"{per_day} periods a day",),
    )


def _with_periods_of_hour(table: Table, hours: NDArray, column: int, source: Source) -> NDArray:
    """Return each row's period of the day, from 1, given its hour and a `column` that counts the periods of an hour."""
    within_hour = table.numbers(column, source.decimal)[0]
    per_hour = int(np.ptp(within_hour)) + 1
    if per_hour not in (2, 4, 6, 12) or within_hour.min() not in (0, 1):
        fix = "Name the columns of the date and of the time with 'time', or add 'time: none' for rows in order."
        raise table.refuse(f"'{table.name(column)}' does not count the periods of an hour", fix)
    first_hour = 1 if hours.min() > 0 else 0
    return (hours - first_hour) * per_hour + within_hour - within_hour.min() + 1


def _of_fractions(numbers: NDArray) -> Seconds:
    """Return the seconds of hours such as 18.5, or of times such as 18.30 if their hundredths divide an hour evenly."""
    hundredths = np.round(numbers % 1 * 100)
    marks = np.unique(hundredths)
    is_clock = np.array_equal(marks, np.arange(len(marks)) * 60 / len(marks))
    hours = np.floor(numbers) + hundredths / 60 if is_clock else numbers
    return np.round(hours * HOUR).astype(np.int64)


def _per_day(table: Table, column: int, counts: NDArray) -> int:
    """Return how many periods an ordinary day has, given the `counts` of periods on each date. Raises InputError."""
    is_hour = re.fullmatch(HOUR_NAMES, without_unit(table.header[column]))
    fitting = [count for count in PER_DAY if abs(counts.max() - count) <= count // 24]
    if not fitting and not (is_hour and counts.max() <= 25):
        fix = "Give whole days of 24, 48, 96 or 288 periods, or times of day. For rows in order, add 'time: none'."
        raise table.refuse(f"'{table.name(column)}' counts {counts.max()} periods in a day", fix)
    return fitting[0] if fitting else 24


def _summer_time(dates: NDArray, lengths: NDArray, zones: list[str | None]) -> Seconds | None:
    """Return how far each day's midnight is ahead of standard time, if the days' lengths show a zone's changes.

    `dates` are days since 1970 and `lengths` their seconds. The `zones` are tried before the common rules.
    """
    if not (abs(lengths - DAY) == HOUR).any():
        return None
    for name in (*zones, *RULES):
        zone = zone_of(name) if name else None
        if not zone:
            continue
        ahead = ahead_of_utc(dates * DAY, zone) - standard_offset(zone)
        ahead_next_day = ahead_of_utc((dates + 1) * DAY, zone) - standard_offset(zone)
        clocks_change = ahead != ahead_next_day
        length_fits = lengths == DAY + ahead - ahead_next_day
        if clocks_change.any() and length_fits[clocks_change | (lengths > DAY)].all():
            return np.nan_to_num(ahead).astype(np.int64)
    return None
