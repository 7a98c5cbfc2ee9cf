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
    """None for a name that is no time zone."""
    if found := re.fullmatch(r"(?:UTC|GMT)?\s*([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        return timezone(timedelta(hours=int(found[2]), minutes=int(found[3] or 0)) * int(f"{found[1]}1"))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def standard_offset(zone: tzinfo) -> int:
    """Seconds ahead of UTC outside daylight saving time."""
    return int(
        min((datetime(2024, month, 1, tzinfo=zone).utcoffset() or timedelta()) for month in (1, 7)).total_seconds()
    )


def start_of(time: Time) -> int | None:
    """In standard time; `start` is by the clock on the wall. Raises ValueError for one that is no date."""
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


def wall_clock(time: Time, seconds: Seconds) -> Seconds:
    """What a clock on the wall shows so many seconds after the first step begins."""
    start, zone = start_of(time), zone_of(time.zone) if time.zone else None
    if start is None or zone is None:
        return seconds + (start or 0)
    return as_seconds(as_index(seconds + start - standard_offset(zone)).tz_localize("UTC").tz_convert(zone))


def shown(seconds: int) -> str:
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ")
