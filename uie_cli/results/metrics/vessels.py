"""The volumes of tanks and pits."""

import xarray as xr

from uie_cli.results.metrics.totals import asset_names


def volumes(result: xr.Dataset) -> xr.DataArray:
    """Return the m3 of each store with a vessel, over (store, region, year). The result must have one."""
    stores = result["store"].values[result["volume_per_power"].values > 0]
    capacity = result["capacity"].sel(asset=stores, place=result["region"].values).rename(asset="store", place="region")
    return (capacity * result["volume_per_power"]).transpose("store", "region", "year")


def names_in_case(result: xr.Dataset) -> dict[str, str]:
    """Return what the case calls each asset, which for a size of a catalogue is the name of that."""
    return dict(zip(result["asset"].values, asset_names(result), strict=True))
