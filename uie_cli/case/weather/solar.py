"""What PV gives per kW of its panels, by the PVWatts models as pvlib has them."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.weather.records import Weather
from uie_cli.process import library

ALBEDO, INVERTER, PER_KELVIN = 0.2, 0.96, -0.0037
"""The ground's reflectance, the inverter's rated efficiency, and the change in a panel's power with its temperature."""


def output(weather: Weather, tilt: float, azimuth: float, losses: float, dc_ac_ratio: float) -> NDArray:
    """Return the AC power per DC capacity, for each row of the weather. The panels stand on an open rack."""
    pvlib, rows = library("pvlib"), weather.rows
    sun = pvlib.solarposition.get_solarposition(rows.index, weather.latitude, weather.longitude, weather.altitude)
    zenith, bearing = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    direct, total, diffuse = (rows[name].to_numpy().clip(min=0) for name in ("dni", "ghi", "dhi"))
    with np.errstate(all="ignore"):
        plane = pvlib.irradiance.get_total_irradiance(
            tilt, azimuth, zenith, bearing, direct, total, diffuse, albedo=ALBEDO, model="perez-driesse",
            dni_extra=pvlib.irradiance.get_extra_radiation(rows.index).to_numpy(),
        )  # fmt: skip
        reflected = pvlib.iam.physical(pvlib.irradiance.aoi(tilt, azimuth, zenith, bearing))
        useful = np.nan_to_num(plane["poa_direct"] * reflected + plane["poa_diffuse"])
        rack = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]
        air, wind = rows["temp_air"].to_numpy(), rows["wind_speed"].to_numpy()
        cell = pvlib.temperature.sapm_cell(np.nan_to_num(plane["poa_global"]), air, wind, **rack)
        direct_current = pvlib.pvsystem.pvwatts_dc(useful, cell, 1, PER_KELVIN) * (1 - losses)
        return np.nan_to_num(pvlib.inverter.pvwatts(direct_current, 1 / dc_ac_ratio / INVERTER, INVERTER)).clip(0, 1)
