"""The case's own clock: when its steps begin, and in which time zone."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uie_cli.case.schema.frame import Time

HOUR = 3600
DAY = 86400
Seconds = NDArray[np.int64]
"""Readings of a clock, counted from 1970."""


def zone_of(name: str) -> tzinfo | None:
    """Return the time zone of a name such as Europe/Berlin or UTC+8, or None if there is none."""
    if match := re.fullmatch(r"(?:UTC|GMT)?\s*([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        sign, hours, minutes = match.groups()
        offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
        return timezone(-offset if sign == "-" else offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def offset_name(hours: float) -> str:
    """Return the name of the zone that is so many hours ahead of UTC."""
    sign = "-" if hours < 0 else "+"
    full_hours, minutes = divmod(round(abs(hours) * 60), 60)
    return f"UTC{sign}{full_hours}:{minutes:02}"


def standard_offset(zone: tzinfo) -> int:
    """Return the seconds by which a zone is ahead of UTC outside daylight saving time."""
    january_and_july = [datetime(2024, month, 1, tzinfo=zone).utcoffset() or timedelta() for month in (1, 7)]
    return int(min(january_and_july).total_seconds())


def start_of(time: Time) -> int | None:
    """Return `time.start` as seconds since 1970 in standard time, or None. Raises ValueError if it is no date."""
    if time.start is None:
        return None
    start = datetime.fromisoformat(time.start)
    if start.tzinfo or not 1700 < start.year < 2200:
        raise ValueError(time.start)
    zone = zone_of(time.zone) if time.zone else None
    if zone:
        daylight_saving = (zone.utcoffset(start) or timedelta()) - timedelta(seconds=standard_offset(zone))
        start -= daylight_saving
    return int((start - datetime(1970, 1, 1)).total_seconds())


def as_index(seconds: Seconds) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("datetime64[s]"))


def as_seconds(index: pd.DatetimeIndex) -> Seconds:
    """Return what the timestamps read on their own clock, as seconds since 1970."""
    return index.tz_localize(None).to_numpy().astype("datetime64[s]").astype(np.int64)


def step_seconds(time: Time) -> int:
    return max(round(time.step_hours * HOUR), 1)


def years_later(seconds: int, years: int) -> int:
    """Return the same date and time so many years later. Both are seconds since 1970."""
    return int((pd.Timestamp(seconds, unit="s") + pd.DateOffset(years=years)).timestamp())


def is_leap_day(seconds: Seconds) -> NDArray[np.bool_]:
    index = as_index(seconds)
    return np.asarray((index.month == 2) & (index.day == 29))


def without_leap_day(time: Time, start: int, elapsed: Seconds) -> Seconds:
    """Return the times so many seconds after `start`, passing over 29 February if the season has 8760 hours."""
    days = (start // DAY + np.arange(366)) * DAY
    leap_days = days[is_leap_day(days) & (days < start + 365 * DAY)]
    if step_seconds(time) * time.steps != 365 * DAY or not len(leap_days):
        return start + elapsed
    times = start + elapsed
    return np.where(times >= leap_days[0], times + DAY, times)


def wall_clock(time: Time, standard: Seconds) -> Seconds:
    """Return what a clock on the wall shows at these standard times of the case's zone."""
    zone = zone_of(time.zone) if time.zone else None
    if zone is None:
        return standard
    return as_seconds(as_index(standard - standard_offset(zone)).tz_localize("UTC").tz_convert(zone))


def step_starts(time: Time, skips_leap_day: bool) -> Seconds:
    """Return when each step begins by the clock on the wall. Without `time.start`, the first begins at midnight."""
    elapsed = np.round(np.arange(time.steps) * time.step_hours * HOUR).astype(np.int64)
    start = start_of(time)
    if start is None:
        return elapsed
    return wall_clock(time, without_leap_day(time, start, elapsed) if skips_leap_day else start + elapsed)


def weekday_of(days: Seconds) -> Seconds:
    """Return the weekday, with 0 for Monday, of days since 1970."""
    return (days + 3) % 7


def shown(seconds: int) -> str:
    """Return seconds since 1970 as a message gives them, such as 2024-07-01 14:00."""
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ")
