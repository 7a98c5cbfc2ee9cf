"""Write weather.csv: a made-up year of hours at 50° north, with the air's temperature and the sun on a tilted plane."""

from pathlib import Path

import numpy as np
import pandas as pd

HOURS = 8760
LATITUDE = np.radians(50)
TILT = np.radians(35)

rng = np.random.default_rng(31)
day, clock = np.divmod(np.arange(HOURS), 24)


def drift(length: int) -> np.ndarray:
    """Return noise of unit size that changes over about so many hours."""
    return np.convolve(rng.normal(size=HOURS + length - 1), np.ones(length) / length**0.5, "valid")


def sun_above(latitude: float) -> np.ndarray:
    """Return the cosine of the sun's angle to a plane that is level at this latitude, or 0 if it is behind it."""
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (day + 10) / 365)
    hour_angle = np.radians(15 * (clock + 0.5 - 12))
    cosine = np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return cosine.clip(min=0)


summer = -np.cos(2 * np.pi * (day - 20) / 365)
clearness = (0.42 + 0.15 * summer + 0.3 * drift(48)).clip(0, 1)
height = sun_above(LATITUDE)
sun = 180 * height + 850 * clearness * sun_above(LATITUDE - TILT) * np.tanh(5 * height)
air = 10 + 9 * summer + 4 * drift(120) + (2 + 4 * clearness) * np.cos(2 * np.pi * (clock - 15) / 24)
times = pd.date_range("2029-01-01", periods=HOURS, freq="h", name="time")
weather = pd.DataFrame({"air": air.round(1), "sun": sun.round().astype(int)}, times)
weather.to_csv(Path(__file__).with_name("weather.csv"), date_format="%Y-%m-%d %H:%M")
