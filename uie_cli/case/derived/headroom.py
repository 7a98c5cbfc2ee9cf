"""The upper limits that a switch in the model needs, where the case gives none.

Each lies far above all that the district could use. A solve that comes near one, or has no solution, is repeated
with the input `limits_raised` as a factor on them all.
"""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.registry import get

HEADROOM = 20.0
"""The factor on a peak of demand, which a store or a converter may have to exceed."""
MARGIN = 2.0
"""The factor on a load that cannot be exceeded."""
MOST_PLANT = 1e4
"""A `max_capacity` beyond this many times the peak of demand is taken to mean no limit, and is not counted in full."""


def assumed_power(inputs: xr.Dataset, given: float = 0.0) -> float:
    """Return a power above all loads together. `given` is a further peak that is to count like demand."""
    demand = (
        district_peak(inputs, inputs["demand"], "carrier")
        + district_peak(inputs, inputs["export_max"], "exports")
        + given
    )
    movable = district_peak(inputs, inputs["max_charge"], "store") if uses(inputs).loads else 0.0
    plant = _plant_load(inputs)
    if demand:
        plant = min(plant, MOST_PLANT * demand)
    # A converter takes in more than it gives, so the carrier that feeds it has a higher peak.
    intake = _intake(inputs).max(initial=1)
    power = max(HEADROOM, MARGIN * intake) * demand + MARGIN * (intake * movable + plant)
    return power * float(get(inputs, "limits_raised"))


def assumed_draw(inputs: xr.Dataset) -> float:
    """Return the most that an import without `max` is taken to draw under falling tiers."""
    # A site without any load may still buy for plant that it has yet to build, so the tiers set the scale then.
    ends = inputs["tier_end"].values
    return assumed_power(inputs) or float(ends[np.isfinite(ends)].max() * get(inputs, "limits_raised"))


def has_assumed_draw(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by import, whether `assumed_draw` stands in for a `max`.

    The model needs one where it switches between tiers: if their prices fall, or if they lie inside a block of hours.
    """
    if not uses(inputs).tariff_charges:
        return xr.zeros_like(inputs["imports"], bool)
    falls = (inputs["tier_price"].diff("tier") < 0).any(["month", "tier"])
    has_switches = falls | (inputs["charge_kind"] == "energy_in_block")
    is_open = (inputs["import_max"] == np.inf).any(set(inputs["import_max"].dims) - {"imports"})
    return inputs["imports"].isin(inputs["charge_import"].values[has_switches.values]) & is_open


def district_peak(inputs: xr.Dataset, power: xr.DataArray, dim: str) -> float:
    """Return the highest sum over `dim` and the regions, of what is finite."""
    power = power.where(np.isfinite(power), 0) * xr.ones_like(inputs["region"], float)
    return float(power.sum([dim, "region"]).values.max(initial=0))


def _intake(inputs: xr.Dataset) -> np.ndarray:
    """Return what each process takes in for a unit of its best output, in its worst step. It is 0 without an input."""
    best = inputs["efficiency"].reduce(np.max, "carrier", initial=0)
    worst = best.where(best > 0, np.inf).reduce(np.min, set(best.dims) - {"process"}, initial=np.inf)
    return np.where(inputs["process_input"].values != "", 1 / worst.values, 0)


def _plant_load(inputs: xr.Dataset) -> float:
    """Return what stores and converters can take in whatever the demand, as they do to sell or to fill up."""
    capacity = inputs["existing"]
    has_open_export = bool(np.isinf(inputs["export_max"]).any())
    if has_open_export:
        most = inputs["max_capacity"].where(np.isfinite(inputs["max_capacity"]) & inputs["buildable"], 0)
        capacity = capacity.where(capacity > most, most)
    total = (capacity * inputs["allowed"]).sum("place")
    total = total.reduce(np.max, set(total.dims) - {"asset"}, initial=0)
    load = float(total.sel(asset=inputs["store"].values).sum())
    if has_open_export:
        load += float(total.sel(asset=inputs["process_technology"].values).values @ _intake(inputs))
    return load
