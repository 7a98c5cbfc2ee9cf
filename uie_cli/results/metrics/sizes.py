"""The unit in which each asset is sized: a borefield in m, a collector in m2, a vessel in m3, and any other as power.

The model and the result's file have every capacity as a power. What people read has it in the asset's own unit.
"""

from dataclasses import dataclass

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.ground.shorthand import metres_in
from uie_cli.registry import has

LENGTH = "m"
AREA = "m2"
VOLUME = "m3"


@dataclass(frozen=True)
class SizeUnit:
    """The unit of one asset's size, and how many of it a capacity of 1 stands for."""

    name: str
    per_capacity: float


def size_factors(dataset: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """Return the size that a capacity of 1 stands for, and its unit. Both are by asset, and in a study by member."""
    assets = dataset["asset"]
    by_unit = {}
    if uses(dataset).borefields:
        by_unit[LENGTH] = assets.isin(dataset["borefield"].values) * metres_in(dataset.attrs["power_unit"])
    for unit, name, dim in ((AREA, "collector_area", "technology"), (VOLUME, "volume_per_power", "store")):
        if has(dataset, name):
            by_unit[unit] = dataset[name].rename({dim: "asset"}).reindex(asset=assets.values)
    factors = xr.ones_like(assets, float)
    units = xr.full_like(assets, dataset.attrs["power_unit"], object)
    for unit, own in by_unit.items():
        factors = xr.where(own > 0, own, factors)
        units = xr.where(own > 0, unit, units)
    return factors, units


def own_units(result: xr.Dataset) -> dict[str, SizeUnit]:
    """Return the unit of each asset of one design that is not sized as a power, and of each catalogue of such."""
    factors, units = size_factors(result)
    catalogues = result["catalogue"].values if has(result, "catalogue") else result["asset"].values
    found: dict[str, SizeUnit] = {}
    for asset, catalogue, factor, unit in zip(
        result["asset"].values, catalogues, factors.values, units.values, strict=True
    ):
        if unit != result.attrs["power_unit"]:
            found |= dict.fromkeys((str(asset), str(catalogue or asset)), SizeUnit(str(unit), float(factor)))
    return found


def sizes(result: xr.Dataset, variable: str = "capacity") -> xr.DataArray:
    """Return a variable that holds capacities by asset, with each asset in its own unit."""
    return (result[variable] * size_factors(result)[0]).transpose(*result[variable].dims, ...)
