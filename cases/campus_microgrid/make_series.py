"""Write the made-up meter file and weather of this case: python make_series.py. The weather has the NSRDB's layout."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

rng, here = np.random.default_rng(1), Path(__file__).parent
times = pd.date_range("2025-01-01", periods=8760, freq="h")
hour, day = times.hour.to_numpy(), times.dayofyear.to_numpy()
place = pvlib.location.Location(36, -100, altitude=600)
middles = (times + pd.Timedelta(minutes=30)).tz_localize("Etc/GMT+7")
zenith = place.get_solarposition(middles)["apparent_zenith"]
clearness = np.repeat(rng.beta(2.2, 0.8, 365), 24).clip(0.15)
total = pvlib.clearsky.haurwitz(zenith)["ghi"] * clearness
split = pvlib.irradiance.erbs(total, zenith, middles)
air = (
    15
    - 12 * np.cos((day - 20) / 58.1)
    - 6 * clearness * np.cos((hour - 3) / 3.82)
    + np.repeat(rng.normal(0, 2, 365), 24)
)
columns = {"Year": 2025, "Month": times.month, "Day": times.day, "Hour": hour, "Minute": 30}
sun = {
    "GHI": total,
    "DNI": split["dni"],
    "DHI": split["dhi"],
    "Temperature": air,
    "Wind Speed": rng.weibull(2, 8760) * 4,
}
weather = pd.DataFrame(columns | {name: np.round(np.asarray(own)).astype(int) for name, own in sun.items()})
about = "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nMade up,0,36,-100,-7,600,-7\n"
(here / "weather.csv").write_text(about + weather.to_csv(index=False, lineterminator="\n"))

is_open = np.exp(-(((hour - 13.5) / 5) ** 4)) * np.where(times.weekday < 5, 1, 0.25)
load = (420 + 650 * is_open + 22 * (air - 19).clip(0) * (0.4 + is_open)) * rng.normal(1, 0.04, 8760)
meter = pd.DataFrame({"Interval start": times.strftime("%Y-%m-%d %H:%M"), "Usage (kWh)": load.round().astype(int)})
meter.to_csv(here / "meter.csv", index=False, lineterminator="\n")
