"""A year of weather from an EPW, PVGIS or NSRDB file, and its rows laid over the steps of a case."""

import io
import warnings
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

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
    rows: pd.DataFrame
    """With pvlib's names, at the moments in UTC for which the sunshine is given."""
    latitude: float
    longitude: float
    altitude: float
    offset: float | None
    """Hours by which the place's standard time is ahead of UTC, if the file says so."""


def read_weather(file: Path) -> Weather:
    """Return the weather of a file. Raises InputError."""
    if find_spec("pvlib") is None:
        raise missing_extra(file, "pvlib", "solar")
    return _parsed(file, decode(file, read_bytes(file, MOST_BYTES)).text)


@lru_cache(maxsize=2)
def _parsed(file: Path, text: str) -> Weather:
    tools, text = library("pvlib.iotools"), "\n".join(text.splitlines()) + "\n"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if text.startswith("LOCATION,"):
                lines = text.splitlines()  # older files lack the last columns
                text = "\n".join([*lines[:8], *(line + "," * (34 - line.count(",")) for line in lines[8:] if line)])
                rows, about = tools.read_epw(io.StringIO(text), coerce_year=2019 if len(lines) % 8760 < 20 else 2020)
                place, offset, shift = [about[name] for name in ("latitude", "longitude", "altitude")], about["TZ"], 0.5
                # pvlib takes the hours for local ones, and marks them by their start.
                if (from_end := pvgis_offset(text)) is not None:
                    shift = offset + 1 + from_end
            elif text.startswith("Latitude (decimal"):
                rows, about = tools.read_pvgis_tmy(io.BytesIO(text.encode()), pvgis_format="csv")
                about, offset = about["inputs"], None
                place, shift = (
                    [about[name] for name in ("latitude", "longitude", "elevation")],
                    about.get("irradiance time offset", 0),
                )
            else:
                rows, about = tools.read_nsrdb_psm4(io.StringIO(text))
                place, shift = [about[name] for name in ("latitude", "longitude", "altitude")], 0
                offset = about.get("Local Time Zone", about["Time Zone"])
            rows = rows[~((rows.index.month == 2) & (rows.index.day == 29))]
            rows = rows.set_axis(rows.index.tz_convert("UTC") + pd.Timedelta(hours=shift))
            lacking = [name for name in RECORDED_WEATHER if name not in rows]
            rows = rows.drop(columns=[name for name in rows if name not in RECORDED_WEATHER]).astype(float)
    except Exception:  # pvlib's readers check nothing, and fail in many ways
        raise file_error(file, "cannot be read as weather", FIX) from None
    if lacking or not len(rows) or len(rows) % 8760:
        raise file_error(
            file, f"lacks {listed(lacking)}" if lacking else f"has {len(rows):,} rows, which is no whole year", FIX
        )
    for name, usual in RECORDED_WEATHER.items():
        if len(bad := np.flatnonzero(~rows[name].between(usual.least, usual.most))):
            message = f"has {rows[name].iloc[bad[0]]:g} for '{name}' in row {bad[0] + 1:,} of its data"
            raise file_error(file, message, "That marks a gap: fill it, or take another file.")
    if not (abs(place[0]) <= 90 and abs(place[1]) <= 180):
        raise file_error(file, "has no valid latitude and longitude", FIX)
    return Weather(rows, *map(float, place), None if offset is None else float(offset))  # type: ignore[call-arg]


def clock_offset(weather: Weather, time: Time) -> float:
    """Return the hours by which the case's steps are ahead of UTC: by its zone, the file's, or else the longitude."""
    if time.zone and (zone := zone_of(time.zone)):
        return standard_offset(zone) / HOUR
    return round(weather.longitude / 15) if weather.offset is None else weather.offset


def _in_year(seconds: NDArray) -> NDArray:
    """Return the seconds since New Year by the date, in a year of 365 days. 29 February counts as the day before."""
    index = as_index(seconds)
    return (index.dayofyear.to_numpy() - 1 - (index.is_leap_year & (index.dayofyear >= 60))) * DAY + seconds % DAY


def in_steps(values: NDArray, weather: Weather, time: Time) -> NDArray:
    """Return the mean in each step of a series over the weather's rows, each of which holds around its moment."""
    period, length = YEAR / len(values), step_seconds(time)
    first = _in_year(as_seconds(weather.rows.index[:1]) + round(clock_offset(weather, time) * HOUR))[0] - period / 2
    start, elapsed = start_of(time) or 0, np.arange(time.steps) * length
    starts = _in_year(start + elapsed) if time.steps * length > YEAR else _in_year(np.array([start]))[0] + elapsed
    total = np.r_[0, np.cumsum(values)] * period

    def until(seconds: NDArray) -> NDArray:
        years, rest = np.divmod(seconds - first, YEAR)
        return years * total[-1] + np.interp(rest, np.arange(len(total)) * period, total)

    return ((until(starts + length) - until(starts)) / length).round(9).clip(0, values.max())
