"""Whether an asset stands in a place at all: for its annual cost, its outages, its fixed loss, and a choice."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.derived.choices import assumed_limit, has_assumed_limit, is_contested
from uie_cli.case.features import uses
from uie_cli.model.capacity.fixed_charges import add_charge, siblings
from uie_cli.model.core.expressions import Labels, Product, bare, part, pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.economics.discounting import money_weight


def add_presence(system: System) -> None:
    """capacity <= max_capacity present, with present 0 or 1"""
    inputs = system.inputs
    if "capacity" not in system.decisions:
        return
    slots = system.decisions["capacity"].pairs
    annual = inputs.get("annual_cost", 0 * inputs["length"]) * inputs["length"]
    is_shared = np.isin(np.arange(len(slots)), siblings(system, slots).at["own"])
    is_needed = slots.any(annual > 0) & ~is_shared
    if uses(inputs).outage_states:
        is_needed |= slots.any((inputs["outage_rate"] > 0) & (inputs["unit_size"] > 0))
    if uses(inputs).physics:
        is_needed |= np.isin(slots.names("asset"), inputs["network"][inputs["physics"].isin(["ac", "dc"])]) & slots.any(
            ~in_service(inputs)
        )
    if uses(inputs).choices:
        is_needed |= slots.any((inputs["group_has_asset"] & is_contested(inputs)).any("group"))
    if uses(inputs).fixed_losses:
        is_needed |= slots.any(inputs["fixed_loss"] > 0)
    if len(sites := slots.subset("presence", is_needed)):
        cost = sites.take(annual) * ~sites.take(slots.array(is_shared))
        stake = (
            system.expected(cost) + sites.take(system.expected(inputs["capex"]) * inputs["unit_size"]) / 10
        ) * money_weight(inputs)
        present = system.add("present", sites, YEAR, upper=1, whole=True, stake=stake)
        most = sites.take(most_capacity(inputs))
        system.require("presence", sites, [(1, part(system["capacity"], sites)), (-most, present)], "<=", 0, YEAR)
        system.count("cost", "annual", "present", cost, sites.names("asset"))
    if len(sizes := slots.subset("paying_size", slots.any(annual > 0) & is_shared)):
        cost, most = sizes.take(annual), sizes.take(inputs["max_capacity"])
        stake = system.expected(cost) * money_weight(inputs)
        add_charge(system, "pays_annual", "annual_cost", sizes, "capacity", most, cost, stake)
        system.count("cost", "annual", "pays_annual", cost, sizes.names("asset"))
    if uses(inputs).multiple_units_out:
        _count_units(system, slots.subset("fleet_of_units", slots.any(inputs["units_out"] > 1)))
    _catalogues(system, slots)


def _count_units(system: System, slots: Pairs) -> None:
    """capacity <= unit_size (n - 1) + max_capacity has_units[n], so that no more units fail than stand"""
    inputs, dims = system.inputs, (*YEAR, "failure")
    has_units, most = system.add("has_units", slots, dims, upper=1, whole=True), slots.take(most_capacity(inputs))
    fewer = slots.take(inputs["unit_size"]) * bare(inputs["failure"] - 1)
    system.require("has_units", slots, [(1, capacity_of(system, slots)), (-most, has_units)], "<=", fewer, dims)


def most_capacity(inputs: xr.Dataset) -> xr.DataArray:
    most = inputs["max_capacity"].where(inputs["buildable"], inputs["existing"])
    if uses(inputs).choices or uses(inputs).fixed_losses:
        most = most.where(~(has_assumed_limit(inputs) & np.isinf(most)), assumed_limit(inputs))
    return most


def in_service(inputs: xr.Dataset) -> xr.DataArray:
    """Return where an asset is sure to have some capacity."""
    stays = inputs["existing"] > 0
    if uses(inputs).retirement:
        stays = stays & ~inputs["retire_early"] & (inputs["replaces"].sum("asset").rename(replaced="asset") == 0)
    return stays | (inputs.get("min_capacity", 0) > 0)


def capacity_of(system: System, pairs: Pairs) -> Labels:
    """Return the capacity of the asset and place of each pair."""
    slots = system.decisions["capacity"].pairs
    return pick(system["capacity"], slots.find(asset=pairs.at["asset"], place=pairs.at["place"]), pairs)


def presence_of(system: System, pairs: Pairs) -> Labels:
    """Return each pair's switch for whether it stands, which is absent for a pair that has none."""
    found = system.decisions["present"].pairs.find(asset=pairs.at["asset"], place=pairs.at["place"])
    return pick(system["present"], found, pairs)


def working(system: System, pairs: Pairs, factor: Any) -> list[Product]:
    """Return `factor` times the capacity that has not failed: less the units that are out, or none without units."""
    inputs = system.inputs
    if not uses(inputs).outage_states:
        return [(factor, capacity_of(system, pairs))]
    is_out, size = pairs.take(inputs["is_out"]), pairs.take(inputs["unit_size"])
    products = [(factor * ~(is_out & (size == 0)), capacity_of(system, pairs))]
    if "has_units" in system.decisions:
        own = system.decisions["has_units"].pairs.find(asset=pairs.at["asset"], place=pairs.at["place"])
        is_lost = bare(pairs.take(inputs["units_out"])) >= bare(inputs["failure"])
        products.append((-bare(factor * size) * is_lost, pick(system["has_units"], own, pairs)))
    return (
        [*products, (-factor * size * is_out, presence_of(system, pairs))]
        if "present" in system.decisions
        else products
    )


def _catalogues(system: System, slots: Pairs) -> None:
    """sum over the sizes of capacity / unit_size <= max_units"""
    inputs = system.inputs
    if not uses(inputs).catalogues:
        return
    sizes = slots.subset("size", slots.any(inputs["catalogue"] != ""))
    _, kind = np.unique(sizes.take(inputs["catalogue"]).values, return_inverse=True)
    _, first, choice = np.unique(np.c_[kind, sizes.at["place"]], axis=0, return_index=True, return_inverse=True)
    choices = sizes.subset("choice", np.isin(np.arange(len(sizes)), first))
    units = total_by(
        1 / sizes.take(inputs["unit_size"]),
        part(system["capacity"], sizes),
        np.argsort(np.argsort(first))[choice],
        choices,
    )
    system.require("catalogue", choices, [units], "<=", choices.take(inputs["max_units"]), YEAR)
