"""Write series.csv: four made-up weeks of weather, heat demand and spot prices, one from each season."""

from pathlib import Path

import numpy as np

WEEK = 168
AIR = (0, 9, 18, 9)
"""The mean temperature of each week, from winter to autumn."""

rng, hour = np.random.default_rng(7), np.arange(4 * WEEK)
clock, is_weekend = hour % 24, hour // 24 % 7 > 4


def drift(length: int) -> np.ndarray:
    """Return noise of unit size that changes over about so many hours."""
    return np.convolve(rng.normal(size=len(hour) + length - 1), np.ones(length) / length**0.5, "valid")


def bump(centre: float, width: float) -> np.ndarray:
    return np.exp(-0.5 * ((clock - centre) / width) ** 2)


season = np.interp(hour, (np.arange(4) + 0.5) * WEEK, AIR, period=len(hour))
air = season - 1.5 + 4 * bump(15, 4) + 2.5 * drift(48)
heat = 0.9 * (2 + np.clip(15 - air, 0, None)) * (0.8 + 0.4 * bump(7, 2) + 0.25 * bump(18, 3))
expected = 85 + 30 * bump(8, 1.5) + 55 * bump(19, 2) - 4.5 * season * bump(13, 2.5) - 15 * is_weekend + 25 * drift(36)
spot = expected + 14 * drift(4)
np.savetxt(
    Path(__file__).with_name("series.csv"),
    np.c_[air, heat, spot, expected],
    ["%.1f", "%.2f", "%.1f", "%.1f"],
    ",",
    header="air,heat,spot,spot_forecast",
    comments="",
)
