"""Stores. Each season is a cycle, unless the store carries energy on."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.fixed_charges import siblings
from uie_cli.model.capacity.presence import capacity_of
from uie_cli.model.capacity.renewal import count_renewals, ends_inside
from uie_cli.model.capacity.vintages import Bounds, add_vintages, placed
from uie_cli.model.core.expressions import Product, bare, before, part, pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System, net
from uie_cli.model.economics.discounting import net_price
from uie_cli.model.networks.one_way import add_two_way_limit
from uie_cli.model.storage.catching_up import add_catching_up, add_refilling
from uie_cli.model.storage.flexible_loads import add_driving, is_load, store_bounds
from uie_cli.model.storage.seasonal import add_carry, carrying


def add_storage(system: System) -> None:
    """level[h] = level[h-1] (1 - standing_loss)^step_hours
    + step_hours (charge_efficiency charge[h] - discharge[h] / discharge_efficiency)
    """
    inputs = system.inputs
    stores = placed(system, "tank", "store", inputs["store"].values)
    if not len(stores):
        return
    charge, discharge, level = (system.add(name, stores, **own) for name, own in store_bounds(inputs, stores).items())
    hours = float(inputs["step_hours"])
    kept = (1 - stores.take(inputs["standing_loss"])) ** hours
    gained, spent = (
        hours * stores.take(inputs["charge_efficiency"]),
        hours / stores.take(inputs["discharge_efficiency"]),
    )
    _size_energy(system, stores)
    earlier, above = [(kept, before(level))], []
    if (carries := carrying(inputs, stores)).any():
        carriers = stores.subset("carrying", carries)
        start, swing, decay = add_carry(system, carriers, carriers.take(kept), holds(system, carriers, -1))
        is_start = stores.array(carries) & (inputs["hour"] == 0)
        earlier = [
            (kept * ~is_start, before(level)),
            total_by(carriers.take(kept * is_start), start, carriers.at["tank"], stores),
        ]
        above = [total_by(decay, swing, carriers.at["tank"], stores)]
    missed, driven = add_driving(system, stores)
    credit = [*add_catching_up(system, stores), *add_refilling(system, stores)]
    system.require(
        "level",
        stores,
        [(-1, level), *earlier, (gained, charge), (-spent, discharge), *missed, *credit],
        "=",
        driven,
        mask=~_bridges(system, stores) if uses(inputs).timed_outages else None,
    )
    is_sized, simultaneous = ~is_load(inputs, stores), stores.any(inputs["store_simultaneous"])
    if uses(inputs).timed_outages:
        _bridging(system, stores)
    add_two_way_limit(
        system, "store", stores.subset("sized_tank", is_sized), "charge", "discharge", simultaneous[is_sized]
    )
    _one_way_over_sizes(system, stores)
    system.require(
        "energy", stores, [(1, level), *above, *holds(system, stores, -1)], "<=", mask=stores.array(is_sized)
    )
    if uses(inputs).min_level:
        least = stores.take(inputs["min_level"])
        system.require("min_level", stores, [(1, level), *holds(system, stores, -least)], ">=", mask=least > 0)
    _flows(system, stores)
    rate = stores.take(inputs["store_variable_om"]) * system.hours
    system.count("cost", "variable_om", "discharge", rate, stores.names("store"))


def _bridges(system: System, stores: Pairs) -> xr.DataArray:
    return stores.array(~is_load(system.inputs, stores)) * xr.DataArray(
        system.inputs["outage_hours"].values > 0, dims="season"
    )


def _bridging(system: System, stores: Pairs) -> None:
    """In an outage of some hours a store takes nothing in, and gives no more than it held at its start."""
    inputs, mask, hours = system.inputs, _bridges(system, stores), float(system.inputs["step_hours"])
    system.require("no_charge_in_outage", stores, [(1, system["charge"])], "<=", mask=mask)
    count, steps = inputs.sizes["hour"], inputs["outage_hours"].values / hours
    lags = np.arange(min(count, int(np.ceil(steps.max()))))
    laps = steps[:, None] // count + (steps[:, None] % count - lags).clip(0, 1)
    ahead = {"hour": xr.Variable(("hour", "lag"), (np.arange(count)[:, None] + lags) % count)}
    spent = bare(hours / stores.take(inputs["discharge_efficiency"])).isel(ahead, missing_dims="ignore")
    calm = xr.Variable("season", system.positions("season", inputs["calm_season"]))
    products: list = [(spent * xr.Variable(("season", "lag"), laps), system["discharge"].isel(ahead))]
    products += [(-1, before(system["level"]).isel(season=calm))]
    products += holds(system, stores, stores.take(inputs["min_level"])) if uses(inputs).min_level else []
    system.require("bridging", stores, products, "<=", mask=mask)


def _one_way_over_sizes(system: System, stores: Pairs) -> None:
    """charge discharge = 0 also between two sizes of a catalogue, which are one store"""
    twos = siblings(system, stores)
    twos = twos.subset("opposed", ~stores.any(system.inputs["store_simultaneous"])[twos.at["own"]])
    if len(twos):
        charge, discharge = system["charge"], system["discharge"]
        system.one_way.append((pick(charge, twos.at["own"], twos), pick(discharge, twos.at["other"], twos)))


def _size_energy(system: System, stores: Pairs) -> None:
    inputs = system.inputs
    if len(free := stores.subset("free_tank", ~stores.any(inputs["duration"] > 0))):
        existing, buildable = free.take(inputs["existing_energy"]), free.take(inputs["energy_buildable"])
        capex = net_price(inputs, free, "energy_capex")
        bounds = Bounds()
        if uses(inputs).kept_energy:
            kept = free.take(inputs["kept_energy"])
            bounds = Bounds(least=kept.where(kept < np.inf, 0), most=kept)
        works = add_vintages(system, "energy_capacity", "built_energy", free, existing, buildable, capex, bounds)
        count_renewals(system, "built_energy", "energy_capex", ends_inside(inputs, free, works))


def holds(system: System, stores: Pairs, factor: Any) -> list[Product]:
    """Return `factor` times what each store can hold: duration times capacity, or its own energy capacity."""
    products = [(factor * stores.take(system.inputs["duration"]), capacity_of(system, stores))]
    if "energy_capacity" in system.decisions:
        free = system.decisions["energy_capacity"].pairs
        own = stores.find(store=free.at["store"], region=free.at["region"])
        products.append((factor, total_by(1, system["energy_capacity"], own, stores)[1]))
    return products


def _flows(system: System, stores: Pairs) -> None:
    """Add a store's flows, and with `carrier_in` those of each further carrier in the seasons in which it holds it."""
    inputs = system.inputs
    other = stores.take(inputs["carrier_in"]) if uses(inputs).carrier_in else stores.array(np.full(len(stores), ""))
    for name, usual, sign in (("charge", "store_input", -1), ("discharge", "store_carrier", 1)):
        system.flow(name, system[name], stores, stores.take(inputs[usual]), sign * (other == ""))
        for carrier in sorted(set(other.values.flat) - {""}):
            some = stores.subset("turning_tank", stores.any(other == carrier))
            factor = sign * some.take(other == carrier)
            system.flow(f"{name} {carrier}", part(system[name], some), some, [carrier] * len(some), factor)


def add_own_charging(system: System, nodes: Pairs) -> None:
    """charge <= what the region's technologies make, for the stores that may not charge from imports"""
    if not uses(system.inputs).own_charging:
        return
    barred: xr.DataArray = ~system.inputs["charge_from_imports"]
    charges = [flow for name, flow in system.flows.items() if name.split(" ")[0] == "charge"]
    charges = [replace(flow, factor=flow.factor * flow.pairs.take(barred)) for flow in charges]
    where = np.concatenate([nodes.find(carrier=f.carrier, region=f.region)[f.pairs.any(barred)] for f in charges])
    sites = nodes.subset("charging_node", np.isin(np.arange(len(nodes)), where))
    made = [flow for name, flow in system.flows.items() if name.startswith("made")]
    system.require("own_charging", sites, net([*charges, *made], sites), ">=")
