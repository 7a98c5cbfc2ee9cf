"""The totals of a design: the capacity of each asset, and the energy that is supplied, served and not served."""

import math
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.registry import get_or, has
from uie_cli.results.metrics.flexible_loads import load_names
from uie_cli.results.reading.demand import remaining_demand_of


def finite(value: Any) -> float | None:
    """Return a number for JSON, or None for infinity and NaN, which JSON lacks."""
    return float(value) if math.isfinite(value) else None


def asset_names(result: xr.Dataset) -> NDArray:
    """Return each asset's name in the case. Each size of a catalogue is an asset, and they share one name."""
    assets = result["asset"].values
    if not has(result, "catalogue"):
        return assets
    catalogues = result["catalogue"].values
    return np.where(catalogues != "", catalogues, assets)


def demanded_carriers(result: xr.Dataset) -> list[str]:
    """Return the carriers that have a demand in some region and step."""
    return [str(carrier) for carrier in result["carrier"].values if result["demand"].sel(carrier=carrier).any()]


def capacities(result: xr.Dataset, variable: str = "capacity") -> dict[str, dict[str, float]]:
    """Return each asset's total over all places by model year, without flexible demands and fleets.

    `variable` names the capacities to add up, which are over (asset, place, year).
    """
    totals = result[variable].values.sum(axis=1)
    names = asset_names(result)
    years = [str(year) for year in result["year"].values]
    loads = load_names(result)
    by_asset = {}
    for name in dict.fromkeys(names):
        if name not in loads:
            by_year = totals[names == name].sum(axis=0).tolist()
            by_asset[str(name)] = dict(zip(years, by_year, strict=True))
    return by_asset


def mean_capacities(result: xr.Dataset) -> NDArray[np.float64]:
    """Return each asset's capacity in all places, averaged over the horizon."""
    span = result["year_span"].values
    return result["capacity"].values.sum(axis=1) @ span / span.sum()


def annual_energy(dataset: xr.Dataset, power: xr.DataArray) -> xr.DataArray:
    """Return a calendar year's energy of a power, which may lack the dimensions along which it is constant."""
    hours_per_step = dataset["repeats"] * dataset["step_hours"]
    sum_of_steps = power.sum("hour") if "hour" in power.dims else power * dataset.sizes["hour"]
    return (sum_of_steps * hours_per_step).sum("season")


def mean_annual_energy(result: xr.Dataset, power: xr.DataArray) -> NDArray:
    """Return the energy of a power in all regions in a mean calendar year, over the power's other dimensions."""
    share_of_horizon = result["year_span"] / result["year_span"].sum()
    return (annual_energy(result, power) * share_of_horizon).sum(["region", "year"]).values


def served_energy(result: xr.Dataset) -> NDArray:
    """Return the energy that is served in a calendar year of each model year: the demand, and what fleets drive."""
    served = annual_energy(result, remaining_demand_of(result) - result["unserved"]).sum(["carrier", "region"])
    if uses(result).loads:
        driving = result["driving"].broadcast_like(result["region"])
        served = served + annual_energy(result, driving).sum(["store", "region"])
    return served.values


def unserved_energy(result: xr.Dataset) -> dict[str, float]:
    """Return the energy not served over the horizon, by carrier."""
    energy = (annual_energy(result, result["unserved"]) * result["year_span"]).sum(["region", "year"])
    return dict(zip(map(str, energy["carrier"].values), energy.values.tolist(), strict=True))


def supplied_energy(result: xr.Dataset) -> dict[tuple[str, str], float]:
    """Return what each import, technology and store gives in a mean year, by the pair of carrier and source."""
    name_in_case = dict(zip(result["asset"].values, asset_names(result), strict=True))
    supplied: dict[tuple[str, str], float] = {}

    def add(source: str, carrier: str, energy: float) -> None:
        key = (str(carrier), str(name_in_case.get(source, source)))
        supplied[key] = supplied.get(key, 0.0) + float(energy)

    made = mean_annual_energy(result, result["flow"].clip(min=0))
    for technology, carrier in np.argwhere(made > 0):
        add(result["technology"].values[technology], result["carrier"].values[carrier], made[technology, carrier])

    bought = mean_annual_energy(result, result["imported"])
    for name, carrier, energy in zip(result["imports"].values, result["import_carrier"].values, bought, strict=True):
        add(name, carrier, energy)

    # A store may hold another carrier than its own in some seasons.
    seasonal_carrier = get_or(result, "carrier_in", xr.DataArray(""))
    held_carrier = xr.where(seasonal_carrier == "", result["store_carrier"], seasonal_carrier)
    for carrier in np.unique(held_carrier):
        discharged = mean_annual_energy(result, result["discharge"] * (held_carrier == carrier))
        for store, energy in zip(result["store"].values, discharged, strict=True):
            add(store, carrier, energy)
    return supplied
