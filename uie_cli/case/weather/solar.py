"""The sunshine on a plane, and what PV gives per kW of its panels, by the PVWatts models as pvlib has them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.weather.records import Weather
from uie_cli.process import library

ALBEDO = 0.2
"""The share of light that the ground reflects."""
INVERTER = 0.96
"""The inverter's rated efficiency."""
PER_KELVIN = -0.0037
"""The change in a panel's power with its temperature."""


def _on_plane(weather: Weather, tilt: float, azimuth: float) -> tuple[Any, NDArray]:
    """Return the parts of the sunshine on a plane under pvlib's names, and the sun's angle from its normal."""
    pvlib = library("pvlib")
    rows = weather.rows
    sun = pvlib.solarposition.get_solarposition(rows.index, weather.latitude, weather.longitude, weather.altitude)
    sun_zenith = sun["apparent_zenith"].to_numpy()
    sun_azimuth = sun["azimuth"].to_numpy()
    with np.errstate(all="ignore"):
        parts = pvlib.irradiance.get_total_irradiance(
            tilt,
            azimuth,
            sun_zenith,
            sun_azimuth,
            dni=rows["dni"].to_numpy().clip(min=0),
            ghi=rows["ghi"].to_numpy().clip(min=0),
            dhi=rows["dhi"].to_numpy().clip(min=0),
            dni_extra=pvlib.irradiance.get_extra_radiation(rows.index).to_numpy(),
            albedo=ALBEDO,
            model="perez-driesse",
        )
        return parts, pvlib.irradiance.aoi(tilt, azimuth, sun_zenith, sun_azimuth)


def irradiance(weather: Weather, tilt: float, azimuth: float) -> NDArray:
    """Return the W per m2 on a plane, for each row of the weather. `tilt` and `azimuth` are in degrees."""
    parts, _ = _on_plane(weather, tilt, azimuth)
    return np.nan_to_num(parts["poa_global"]).clip(min=0)


def output(weather: Weather, tilt: float, azimuth: float, losses: float, dc_ac_ratio: float) -> NDArray:
    """Return the AC power per DC capacity, for each row of the weather. The panels stand on an open rack.

    `tilt` and `azimuth` are in degrees, and `losses` is the share of the DC power that is lost before the inverter.
    """
    pvlib = library("pvlib")
    rows = weather.rows
    on_panel, incidence = _on_plane(weather, tilt, azimuth)
    with np.errstate(all="ignore"):
        share_through_glass = pvlib.iam.physical(incidence)
        on_cells = np.nan_to_num(on_panel["poa_direct"] * share_through_glass + on_panel["poa_diffuse"])
        rack = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]
        cell_temperature = pvlib.temperature.sapm_cell(
            np.nan_to_num(on_panel["poa_global"]), rows["temp_air"].to_numpy(), rows["wind_speed"].to_numpy(), **rack
        )
        dc_power = pvlib.pvsystem.pvwatts_dc(on_cells, cell_temperature, 1, PER_KELVIN) * (1 - losses)
        inverter_dc_limit = 1 / dc_ac_ratio / INVERTER
        return np.nan_to_num(pvlib.inverter.pvwatts(dc_power, inverter_dc_limit, INVERTER)).clip(0, 1)
