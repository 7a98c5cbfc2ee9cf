"""A year of weather from an EPW, PVGIS or NSRDB file, and its rows laid over the steps of a case."""

import io
import warnings
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uie_cli.case.axes.clock import DAY, HOUR, as_index, as_seconds, standard_offset, start_of, step_seconds, zone_of
from uie_cli.case.errors import file_error, listed, missing_extra
from uie_cli.case.schema.frame import Time
from uie_cli.case.tables.formats.epw import pvgis_offset
from uie_cli.case.tables.sheet import MOST_BYTES
from uie_cli.case.text import decode, read_bytes
from uie_cli.case.units.sense import RECORDED_WEATHER
from uie_cli.process import library

YEAR = 365 * DAY
FIX = "Give an EPW file, a typical year of PVGIS as CSV, or a year of the NSRDB as CSV, as it was downloaded."


@dataclass(frozen=True)
class Weather:
    """A year of weather, and the place that it is from."""

    rows: pd.DataFrame
    """With pvlib's names, at the moments in UTC for which the sunshine is given."""
    latitude: float
    longitude: float
    altitude: float
    offset: float | None
    """Hours by which the place's standard time is ahead of UTC, if the file says so."""


@dataclass(frozen=True)
class _Download:
    """A weather file as pvlib reads it, before anything is checked."""

    rows: pd.DataFrame
    latitude: float
    longitude: float
    altitude: float
    offset: float | None
    """Hours by which the place's standard time is ahead of UTC, if the file says so."""
    hours_to_sunshine: float
    """From the time that pvlib gives a row to the moment for which its sunshine is given."""


def read_weather(file: Path) -> Weather:
    """Return the weather of a file. Raises InputError."""
    if find_spec("pvlib") is None:
        raise missing_extra(file, "pvlib", "solar")
    return _parsed(file, decode(file, read_bytes(file, MOST_BYTES)).text)


@lru_cache(maxsize=2)
def _parsed(file: Path, text: str) -> Weather:
    """Return the weather in the text of a file, without 29 February. Raises InputError."""
    readers = library("pvlib.iotools")
    text = "\n".join(text.splitlines()) + "\n"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if text.startswith("LOCATION,"):
                download = _read_epw(readers, text)
            elif text.startswith("Latitude (decimal"):
                download = _read_pvgis(readers, text)
            else:
                download = _read_nsrdb(readers, text)
            rows = download.rows
            rows = rows[~((rows.index.month == 2) & (rows.index.day == 29))]
            rows = rows.set_axis(rows.index.tz_convert("UTC") + pd.Timedelta(hours=download.hours_to_sunshine))
            rows = rows.drop(columns=[name for name in rows if name not in RECORDED_WEATHER]).astype(float)
    except Exception:  # pvlib's readers check nothing, and fail in many ways
        raise file_error(file, "cannot be read as weather", FIX) from None
    _check_rows(file, rows)
    if not (abs(download.latitude) <= 90 and abs(download.longitude) <= 180):
        raise file_error(file, "has no valid latitude and longitude", FIX)
    offset = None if download.offset is None else float(download.offset)
    return Weather(rows, float(download.latitude), float(download.longitude), float(download.altitude), offset)


def _read_epw(readers: Any, text: str) -> _Download:
    """Read an EnergyPlus weather file with `readers`, which is pvlib's module of them."""
    lines = text.splitlines()
    padded = [line + "," * (34 - line.count(",")) for line in lines[8:] if line]  # older files lack the last columns
    text = "\n".join([*lines[:8], *padded])
    has_leap_day = len(lines) % 8760 >= 20
    rows, about = readers.read_epw(io.StringIO(text), coerce_year=2020 if has_leap_day else 2019)
    # pvlib takes the hours for local ones, and marks them by their start. Those of PVGIS are in UTC.
    from_end_of_hour = pvgis_offset(text)
    hours_to_sunshine = 0.5 if from_end_of_hour is None else about["TZ"] + 1 + from_end_of_hour
    return _Download(rows, about["latitude"], about["longitude"], about["altitude"], about["TZ"], hours_to_sunshine)


def _read_pvgis(readers: Any, text: str) -> _Download:
    """Read a typical year of PVGIS with `readers`, which is pvlib's module of them."""
    rows, about = readers.read_pvgis_tmy(io.BytesIO(text.encode()), pvgis_format="csv")
    place = about["inputs"]
    hours_to_sunshine = place.get("irradiance time offset", 0)
    return _Download(rows, place["latitude"], place["longitude"], place["elevation"], None, hours_to_sunshine)


def _read_nsrdb(readers: Any, text: str) -> _Download:
    """Read a year of the NSRDB with `readers`, which is pvlib's module of them."""
    rows, about = readers.read_nsrdb_psm4(io.StringIO(text))
    offset = about.get("Local Time Zone", about["Time Zone"])
    return _Download(rows, about["latitude"], about["longitude"], about["altitude"], offset, hours_to_sunshine=0)


def _check_rows(file: Path, rows: pd.DataFrame) -> None:
    """Raise InputError unless the rows make a whole year of each quantity, without marks for gaps."""
    lacking = [name for name in RECORDED_WEATHER if name not in rows]
    if lacking:
        raise file_error(file, f"lacks {listed(lacking)}", FIX)
    if len(rows) == 0 or len(rows) % 8760 != 0:
        raise file_error(file, f"has {len(rows):,} rows, which is no whole year", FIX)
    for name, usual in RECORDED_WEATHER.items():
        outside = np.flatnonzero(~rows[name].between(usual.least, usual.most))
        if len(outside):
            message = f"has {rows[name].iloc[outside[0]]:g} for '{name}' in row {outside[0] + 1:,} of its data"
            raise file_error(file, message, "That marks a gap: fill it, or take another file.")


def clock_offset(weather: Weather, time: Time) -> float:
    """Return the hours by which the case's steps are ahead of UTC: by its zone, the file's, or else the longitude."""
    if time.zone and (zone := zone_of(time.zone)):
        return standard_offset(zone) / HOUR
    return round(weather.longitude / 15) if weather.offset is None else weather.offset


def _in_year(seconds: NDArray) -> NDArray:
    """Return the seconds since New Year by the date, in a year of 365 days. 29 February counts as the day before."""
    index = as_index(seconds)
    is_from_leap_day_on = index.is_leap_year & (index.dayofyear >= 60)
    days_before = index.dayofyear.to_numpy() - np.where(is_from_leap_day_on, 2, 1)
    return days_before * DAY + seconds % DAY


def in_steps(values: NDArray, weather: Weather, time: Time) -> NDArray:
    """Return the mean in each step of a series over the weather's rows, each of which holds around its moment."""
    row_seconds = YEAR / len(values)
    step = step_seconds(time)
    first_moment = as_seconds(weather.rows.index[:1]) + round(clock_offset(weather, time) * HOUR)
    first_row_start = _in_year(first_moment)[0] - row_seconds / 2
    case_start = start_of(time) or 0
    elapsed = np.arange(time.steps) * step
    if time.steps * step > YEAR:
        step_starts = _in_year(case_start + elapsed)
    else:
        step_starts = _in_year(np.array([case_start]))[0] + elapsed
    running_total = np.r_[0, np.cumsum(values)] * row_seconds
    row_edges = np.arange(len(running_total)) * row_seconds

    def integral_until(seconds: NDArray) -> NDArray:
        """Integrate the series, repeated year after year, from its first row up to some seconds since New Year."""
        years, rest = np.divmod(seconds - first_row_start, YEAR)
        return years * running_total[-1] + np.interp(rest, row_edges, running_total)

    means = (integral_until(step_starts + step) - integral_until(step_starts)) / step
    return means.round(9).clip(0, values.max())
