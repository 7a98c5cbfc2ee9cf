"""Takes the slack and the rounding noise out of a solution, without changing its design or its operation."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.fixed_charges import settled_switch
from uie_cli.model.capacity.renovations import payments_for
from uie_cli.model.core.system import System
from uie_cli.model.economics.mains import settled_mains
from uie_cli.model.economics.subsidies import settled_subsidies
from uie_cli.model.economics.tariffs import settled_bills
from uie_cli.model.readout.values import Arrays, sum_by_technology


def settle(system: System, values: Arrays) -> Arrays:
    """Return a solution's values with whole units exact, and with each variable that only covers others at its least.

    A run that is stopped early may leave a peak, a switch or a count of starts higher than the flows need.
    """
    values = dict(values)
    if "new_units" in values:
        values |= _exact_units(system, values)
    if "renewed_units" in values:
        values["renewed"] = _exact_renewals(system, values)
    if "present" in values:
        values |= _settled_presence(system, values)
    for switch in system.fixed_charges:
        values[switch] = settled_switch(system, switch, values)
    if uses(system.inputs).loads:
        values |= _without_idle_shifts(system, values)
    if "peak" in values:
        imported = system.pairs_of("peak").take(values["imported"])
        values["peak"] = values["peak"].copy(data=imported.max(["season", "hour"], skipna=False).values)
    if "main_kept" in values:
        values["main_kept"] = settled_mains(system, values)
    if "renovated" in values:
        values |= payments_for(system, values["renovated"])
    if "metered" in values:
        values |= settled_bills(system, values)
    if "subsidised" in values:
        values["subsidised"] = settled_subsidies(system, values)
    if "starts" in values:
        values["starts"] = _changes_in_running_units(system, values, "starts", direction=1)
    if "stops" in values:
        values["stops"] = _changes_in_running_units(system, values, "stops", direction=-1)
    return values


def _exact_units(system: System, values: Arrays) -> Arrays:
    """Return `built` and `capacity` with exact multiples of the unit size, where an asset has one."""
    sized = system.pairs_of("new_units")
    slot_of = sized.at["slot"]
    unit_size = sized.take(system.inputs["unit_size"]).values[:, None]
    existing = sized.take(system.inputs["existing"]).values.reshape(len(sized), -1)
    built = values["built"].copy()
    built.values[slot_of] = np.round(built.values[slot_of] / unit_size) * unit_size
    capacity = values["capacity"].copy()
    capacity.values[slot_of] = existing + unit_size * values["new_units"].values
    if "retired" in values:
        closable_slots = system.pairs_of("retired").at["slot"]
        is_sized = np.isin(closable_slots, slot_of)
        capacity.values[closable_slots[is_sized]] -= values["retired"].values[is_sized]
    return {"built": built, "capacity": capacity}


def _exact_renewals(system: System, values: Arrays) -> xr.DataArray:
    """Return `renewed` with exact multiples of the unit size, where an asset has one."""
    sized = system.pairs_of("renewed_units")
    unit_size = sized.take(system.inputs["unit_size"]).values[:, None]
    renewed = values["renewed"].copy()
    renewed.values[sized.at["renewer"]] = unit_size * values["renewed_units"].values
    return renewed


def _settled_presence(system: System, values: Arrays) -> Arrays:
    """Return `capacity` at 0 where an asset is not present, and `present` at 0 where it has no capacity."""
    slot_of = system.pairs_of("present").at["slot"]
    has_capacity = values["capacity"].values[slot_of] > 0
    capacity = values["capacity"].copy()
    capacity.values[slot_of] *= values["present"].values
    return {"capacity": capacity, "present": values["present"] * has_capacity}


def _without_idle_shifts(system: System, values: Arrays) -> Arrays:
    """Return `charge` and `discharge` less what a flexible demand moves both to and from a step, which cancels out."""
    is_flexible = system.pairs_of("charge").take(system.inputs["store_kind"] == "flexible")
    both_ways = values["charge"].clip(max=values["discharge"]) * is_flexible
    return {"charge": values["charge"] - both_ways, "discharge": values["discharge"] - both_ways}


def _changes_in_running_units(system: System, values: Arrays, decision: str, *, direction: int) -> xr.DataArray:
    """Return the decision `starts` or `stops` as the rise (direction 1) or fall (-1) in each plant's running units."""
    running = sum_by_technology(system, system.pairs_of("running_units").spread(values["running_units"]))
    change = direction * system.pairs_of(decision).take(running - running.roll(hour=1))
    return values[decision].copy(data=change.clip(min=0).transpose(*values[decision].dims).values)
