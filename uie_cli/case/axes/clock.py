"""The case's own clock: when its steps begin, and in which time zone."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uie_cli.case.schema.frame import Time

HOUR, DAY = 3600, 86400
Seconds = NDArray[np.int64]
"""Readings of a clock, counted from 1970."""


def zone_of(name: str) -> tzinfo | None:
    """Return the time zone of a name such as Europe/Berlin or UTC+8, or None if there is none."""
    if found := re.fullmatch(r"(?:UTC|GMT)?\s*([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        return timezone(timedelta(hours=int(found[2]), minutes=int(found[3] or 0)) * int(f"{found[1]}1"))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def offset_name(hours: float) -> str:
    """Return the name of the zone that is so many hours ahead of UTC."""
    return "UTC{}{}:{:02}".format("-" if hours < 0 else "+", *divmod(round(abs(hours) * 60), 60))


def standard_offset(zone: tzinfo) -> int:
    """Return the seconds by which a zone is ahead of UTC outside daylight saving time."""
    return int(
        min((datetime(2024, month, 1, tzinfo=zone).utcoffset() or timedelta()) for month in (1, 7)).total_seconds()
    )


def start_of(time: Time) -> int | None:
    """Turn `time.start` from the clock on the wall to standard time. Raises ValueError if it is no date."""
    if time.start is None:
        return None
    start = datetime.fromisoformat(time.start)
    if start.tzinfo or not 1700 < start.year < 2200:
        raise ValueError(time.start)
    if time.zone and (zone := zone_of(time.zone)):
        start -= (zone.utcoffset(start) or timedelta()) - timedelta(seconds=standard_offset(zone))
    return int((start - datetime(1970, 1, 1)).total_seconds())


def as_index(seconds: Seconds) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("datetime64[s]"))


def as_seconds(index: pd.DatetimeIndex) -> Seconds:
    return index.tz_localize(None).to_numpy().astype("datetime64[s]").astype(np.int64)


def step_seconds(time: Time) -> int:
    return max(round(time.step_hours * HOUR), 1)


def years_later(seconds: int, years: int) -> int:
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
    return start + elapsed + DAY * (start + elapsed >= leap_days[0])


def wall_clock(time: Time, standard: Seconds) -> Seconds:
    """Return what a clock on the wall shows at these standard times of the case's zone."""
    if not time.zone or (zone := zone_of(time.zone)) is None:
        return standard
    return as_seconds(as_index(standard - standard_offset(zone)).tz_localize("UTC").tz_convert(zone))


def step_starts(time: Time, skips_leap_day: bool) -> Seconds:
    """Return when each step begins by the clock on the wall. Without `time.start`, the first begins at midnight."""
    elapsed = np.round(np.arange(time.steps) * time.step_hours * HOUR).astype(np.int64)
    if (start := start_of(time)) is None:
        return elapsed
    return wall_clock(time, without_leap_day(time, start, elapsed) if skips_leap_day else start + elapsed)


def weekday_of(days: Seconds) -> Seconds:
    """Return the weekday, with 0 for Monday, of days since 1970."""
    return (days + 3) % 7


def shown(seconds: int) -> str:
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ")
