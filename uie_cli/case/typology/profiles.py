"""The standard load profiles of the BDEW on a case's steps, each at any scale.

The factors are read from the tables that demandlib ships. Its code is not run: it takes only whole hourly years down
to -20 °C, and its `ElecSlp` turns all warnings of the process into errors.
"""

import math
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from uie_cli.case.axes.clock import DAY, HOUR, Seconds, as_index, step_seconds, step_starts, weekday_of
from uie_cli.case.axes.grid import Array
from uie_cli.case.schema.frame import Time

HOMES = ("EFH", "MFH")
HEAT_PROFILES = (*HOMES, "GBA", "GBD", "GBH", "GGA", "GGB", "GHA", "GHD", "GKO", "GMF", "GMK", "GPD", "GWA")
ELECTRICITY_PROFILES = ("H0", "G0", "G1", "G2", "G3", "G4", "G5", "G6", "L0", "L1", "L2")
CLASS_OF_HOMES = 11
"""The BDEW's class of building that is taken for all homes. Other uses have only the class 0."""
WEIGHTS_OF_DAYS = (1, 1 / 2, 1 / 4, 1 / 8)
"""Of the mean temperatures of a day and the three before it."""
POLE = 40
"""The temperature in °C at which the sigmoid ends."""
ENDS_OF_BANDS = np.arange(-15, 30, 5)
"""The hours of a day have other factors in each band of temperature."""
PERIODS = ("winter", "transition", "summer", "transition", "winter")
STARTS_OF_PERIODS = (321, 515, 915, 1101)
"""As 100 times the month plus the day, for all of PERIODS but the first."""
H0_BY_DAY = (1.24, 2.1e-3, -7.02e-5, 3.2e-7, -3.92e-10)
"""The polynomial in the day of the year by which the households' profile is multiplied."""
QUARTER = 900
UNDATED_START = "2018-01-01"
"""A year without dates is taken to begin on 1 January, a Monday."""


@dataclass(frozen=True)
class Moments:
    """Times by the clock on the wall, over (step, moment). They lie evenly in each step, one to a quarter hour."""

    seconds: Seconds

    @classmethod
    def of(cls, time: Time, skips_leap_day: bool) -> "Moments":
        dated = time if time.start else time.model_copy(update={"start": UNDATED_START})
        length = step_seconds(time)
        count = math.ceil(length / QUARTER)
        within = ((np.arange(count) + 0.5) * length / count).astype(np.int64)
        return cls(step_starts(dated, skips_leap_day)[:, None] + within)

    @property
    def weekdays(self) -> Seconds:
        return weekday_of(self.seconds // DAY)

    def of_day(self, length: int) -> Seconds:
        """Return in which period of its day each moment lies, if the periods last so many seconds."""
        return self.seconds % DAY // length


def are_installed() -> bool:
    """Tell whether the tables of the profiles are there."""
    return find_spec("demandlib") is not None


def day_factor(profile: str, temperature: Array) -> Array:
    """Return the sigmoid A / (1 + (B / (T - 40))^C) of a sheltered site. The BDEW's further term D is hot water."""
    rows = _rows_of("shlp_sigmoid_factors", profile)
    a, b, c = rows.loc[rows["wind_impact"] == 0, ["parameter_a", "parameter_b", "parameter_c"]].iloc[0]
    return a / (1 + (b / (np.minimum(temperature, POLE - 0.1) - POLE)) ** c)


def space_heat(profile: str, moments: Moments, air: Array) -> Array:
    """Return the space heat in each step, from the outdoor temperature in each."""
    temperature = _felt_temperature(moments, air)
    band = np.searchsorted(ENDS_OF_BANDS, temperature.round(9))
    by_week = _factors_of_week(profile)[moments.weekdays, moments.of_day(HOUR), band]
    return (day_factor(profile, temperature) * by_week).mean(axis=1)


def hot_water(profile: str, moments: Moments) -> Array:
    """Return the hot water in each step. It has the hours of the warmest days, on which nothing is heated."""
    return _factors_of_week(profile)[moments.weekdays, moments.of_day(HOUR), -1].mean(axis=1)


def electricity(profile: str, moments: Moments) -> Array:
    """Return the electricity in each step."""
    table = _table("selp_series")
    weeks = np.array([table.loc[table["period"] == period, profile.lower()] for period in PERIODS])
    dates = as_index(moments.seconds.ravel())
    period = np.searchsorted(STARTS_OF_PERIODS, 100 * dates.month + dates.day, side="right")
    power = weeks.reshape(len(PERIODS), 7, -1)[period, moments.weekdays.ravel(), moments.of_day(QUARTER).ravel()]
    if profile == "H0":
        power = power * np.polynomial.polynomial.polyval(dates.dayofyear.to_numpy(float), H0_BY_DAY)
    return power.reshape(moments.seconds.shape).mean(axis=1)


def _felt_temperature(moments: Moments, air: Array) -> Array:
    """Return the weighted mean temperature of four days at each moment. The year's last days come before its first."""
    _, day = np.unique(moments.seconds.ravel() // DAY, return_inverse=True)
    daily = np.bincount(day, air.repeat(moments.seconds.shape[1])) / np.bincount(day)
    days_before = [np.roll(daily, days) for days in range(len(WEIGHTS_OF_DAYS))]
    return np.average(days_before, axis=0, weights=WEIGHTS_OF_DAYS)[day].reshape(moments.seconds.shape)


def _factors_of_week(profile: str) -> Array:
    """Return the weekday's factor times the hour's, over (weekday, hour, band of temperature)."""
    rows = _rows_of("shlp_hour_factors", profile).sort_values(["weekday", "hour_of_day"])
    # Homes have the same hours on all days.
    hours = rows.filter(like="temp_intervall").to_numpy().reshape(-1, 24, len(ENDS_OF_BANDS) + 1)
    weekdays = _rows_of("shlp_weekday_factors", profile)["wochentagsfaktor"].to_numpy()
    return weekdays[:, None, None] * hours


def _rows_of(name: str, profile: str) -> pd.DataFrame:
    """Return the rows of one heat profile in a table."""
    table = _table(name)
    rows = table[table["shlp_type"] == profile]
    if profile in HOMES and "building_class" in rows:
        return rows[rows["building_class"] == CLASS_OF_HOMES]
    return rows


@cache
def _table(name: str) -> pd.DataFrame:
    package = find_spec("demandlib")
    assert package and package.origin
    return pd.read_csv(Path(package.origin).parent / "bdew" / "bdew_data" / f"{name}.csv")
