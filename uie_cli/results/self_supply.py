"""How much of each carrier a site makes itself, and how much of that it uses."""

import numpy as np
import xarray as xr

from uie_cli.results.figures import annual_energy, finite


def self_supply(result: xr.Dataset) -> dict[str, dict[str, float | None]]:
    """Return the two shares over the whole horizon, for each carrier in demand that can be imported."""

    def total(power: xr.DataArray) -> np.float64:
        return np.float64((annual_energy(result, power) * result["year_span"]).sum())

    found = {}
    for carrier in dict.fromkeys(result["import_carrier"].values):
        own = result.sel(carrier=carrier)
        made, bought = total(own["flow"].clip(min=0)), total(result["imported"] * (result["import_carrier"] == carrier))
        used = max(
            made - total(own["dumped"]) - total(result["exported"] * (result["export_carrier"] == carrier)),
            np.float64(0),
        )
        if own["demand"].any():
            with np.errstate(all="ignore"):
                found[str(carrier)] = {
                    "self_sufficiency": finite(used / (used + bought)),
                    "self_consumption": finite(used / made),
                }
    return found
