"""Checks of stores within a season. Arrays are over (store, region, year, season, hour) unless they say otherwise."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.audit.flexible_loads import catching_up
from uie_cli.results.audit.store_levels import (
    STORE_SEASONS,
    calm_seasons,
    carries_on,
    gain_from_flows,
    is_calm,
    per_calm_season,
    retention,
    typical_change,
)
from uie_cli.results.reading.flows import NODES, STORES, by_held_carrier, made
from uie_cli.results.reading.view import Misses, View


@check("storage", order=140, independence=Independence.FULL, role=Role.OPERATION)
def storage(view: View) -> Misses:
    """Check that each level follows the flows, and that levels and flows keep to the capacities."""
    yield from _levels_follow_flows(view)
    # Flexible demand and fleets have no capacity; their limits have a check of their own.
    is_sized = view.get("store_kind", "store").reshape(-1, 1, 1, 1, 1) == ""
    level = view("level", STORES) * is_sized
    energy_capacity = view("energy_capacity", STORES)
    yield from view.at_most("level within energy capacity", STORES, level, energy_capacity, view.energy)
    yield from view.at_most("min_level", STORES, view.get("min_level", STORES) * energy_capacity, level, view.energy)
    for name in ("charge", "discharge"):
        yield from view.at_most(f"{name} within capacity", STORES, view(name, STORES) * is_sized, view.working("store"))
    if view.has("charge_from_imports"):
        is_barred = ~view("charge_from_imports", "store")
        needs_plants = by_held_carrier(view, "charge", "store_input")[is_barred].sum(axis=0)
        yield from view.at_most("charged from imports", NODES, needs_plants, made(view).sum(axis=0))


def _levels_follow_flows(view: View) -> Misses:
    """Check the change of each level against the flows. The level itself would hide a leak if it is large."""
    level = view("level", STORES)
    gain = gain_from_flows(view)
    change = level - np.roll(level, 1, axis=-1) * retention(view)
    if view.get("levels_are_means"):  # the steps of a level are not in order, but the year ends where it began
        shares = view("repeats", "year season") / view("repeats", "year season").sum(axis=-1, keepdims=True)
        change, gain = ((amounts * shares[..., None]).sum(axis=3, keepdims=True) for amounts in (change, gain))
        yield from view.equal("change of level", STORES, change, gain, typical_change(view).max(axis=3, keepdims=True))
        return
    # The check `carry` has the first step of a store that does not end a season where it began.
    change[..., 0] = np.where(carries_on(view)[..., None, None], gain[..., 0], change[..., 0])
    if view.has("outage_hours"):
        # An outage of some hours may start in any step, so these levels follow rules of their own.
        is_load = view.get("store_kind", STORES) != ""
        bridges = (view("outage_hours", STORES) > 0) & ~is_load
        if is_load.any():
            yield from catching_up(view, (change - gain) * is_load)
        refills = is_calm(view) & ~is_load
        yield from _refilling(view, refill=(gain - change) * refills, spent=-gain * bridges)
        change = np.where(bridges | refills | is_load, gain, change)
        yield from _bridging(view, bridges)
    yield from view.equal("change of level", STORES, change, gain, typical_change(view))


def _refilling(view: View, refill: NDArray, spent: NDArray) -> Misses:
    """Check that the energy `spent` in outages is the `refill`: what a store takes in beyond its level without one."""
    typical = typical_change(view)
    yield from view.at_most("a store gains energy that it does not take in", STORES, -refill, 0, typical)
    taken = per_calm_season(view, refill)
    given = per_calm_season(view, spent)
    yield from view.equal(
        "a store is refilled by what it gives in outages", STORE_SEASONS, taken, given, typical.sum(axis=-1)
    )


def _bridging(view: View, bridges: NDArray) -> Misses:
    """Check that what a store gives in an outage, from any step on, was in it before. `bridges` marks those outages."""
    yield from view.at_most("charged in an outage", STORES, view("charge", STORES) * bridges, 0)
    spent = -gain_from_flows(view) * bridges
    outage_steps = view("outage_hours", STORES) / float(view("step_hours"))
    needed = np.zeros(spent.shape)
    for lag in range(int(np.ceil(outage_steps.max()))):
        needed += np.roll(spent, -lag, axis=-1) * (outage_steps - lag).clip(0, 1)
    held_before = np.roll(view("level", STORES), 1, axis=-1)[..., calm_seasons(view), :]
    usable = np.where(bridges, held_before - view.get("min_level", STORES) * view("energy_capacity", STORES), 0)
    yield from view.at_most("more is given in an outage than was held", STORES, needed, usable, view.energy)
