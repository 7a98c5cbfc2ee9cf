"""Checks of flexible demand and fleets. Their levels follow their flows as those of all stores do."""

import math

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.audit.store_levels import STORE_SEASONS, calm_seasons, is_calm, per_calm_season, typical_change
from uie_cli.results.reading.demand import remaining_demand
from uie_cli.results.reading.flows import (
    NODES,
    STORES,
    by_carrier,
)
from uie_cli.results.reading.view import Misses, View


@check("movable_loads", order=160, independence=Independence.FULL, role=Role.OPERATION)
def movable_loads(view: View) -> Misses:
    """Check the limits on power and level, what goes unserved of such loads, and how they are reported."""
    if not view.has("store_kind"):
        return
    charge = view("charge", STORES)
    discharge = view("discharge", STORES)
    level = view("level", STORES)
    yield from view.at_most("load raised, or charging, within its limit", STORES, charge, view("max_charge", STORES))
    yield from view.at_most(
        "load lowered, or fed back, within its limit", STORES, discharge, view("max_discharge", STORES)
    )
    lowest = view("lowest_level", STORES)
    highest = view("highest_level", STORES)
    yield from view.at_most("load overdue, or a battery overdrawn", STORES, lowest, level, view.energy)
    yield from view.at_most("load too early, or a battery overfilled", STORES, level, highest, view.energy)

    is_flexible = view.each("store_kind", "store") == "flexible"
    is_fleet = view.each("store_kind", "store") == "fleet"
    missed = view("missed_driving", STORES)
    within_driving = missed.clip(0, view("driving", STORES))
    yield from view.equal("missed driving is part of the driving", STORES, missed, within_driving)
    shed = view("unserved", NODES) - by_carrier(view, missed, "store_carrier", "store")
    not_moved = remaining_demand(view) - by_carrier(view, discharge * is_flexible, "store_carrier", "store")
    yield from view.at_most("missed driving counts as unserved", NODES, 0, shed)
    yield from view.at_most("demand both moved and shed", NODES, shed, np.where(shed > 0, not_moved, 0))
    for name, is_of_kind in (("moved_demand", is_flexible), ("fleet_charging", is_fleet)):
        net_charge = (charge - discharge) * is_of_kind
        yield from view.equal(f"{name} is charge less discharge", STORES, view(name, STORES), net_charge)


def catching_up(view: View, credit: NDArray) -> Misses:
    """Check what such loads go without in outages of some hours: it is made up for later, or it is missed.

    `credit` is the energy by which each level rises beyond its flows, over STORES. A load gets it in an outage, and
    repays it in the calm season, which is the same season without one.
    """
    calm = calm_seasons(view)
    is_timed = view("outage_hours", STORES) > 0
    typical = typical_change(view)
    yield from view.at_most("a load gains energy outside an outage", STORES, credit * ~is_timed, 0, typical)
    yield from view.at_most("a load repays outside the calm season", STORES, -credit * ~is_calm(view), 0, typical)
    unpaid = per_calm_season(view, credit)
    yield from view.equal("what a load is owed and is not given", STORE_SEASONS, unpaid, 0, typical.sum(axis=-1))

    step_hours = float(view("step_hours"))
    missed = step_hours * view("missed_driving", STORES).sum(axis=-1)
    lost = np.zeros(missed.shape)
    is_load = view("store_kind", "store") != ""
    for season in np.flatnonzero(view("outage_hours", "season") > 0).tolist():
        lost[is_load, ..., season] = missed[is_load, ..., calm[season]] + _lost_in_outages(view, credit, season)
    typical = typical.sum(axis=-1) + step_hours * view("driving", STORES).sum(axis=-1)
    yield from view.at_most("more is lost in outages than is missed", STORE_SEASONS, lost, missed, typical)


def _lost_in_outages(view: View, credit: NDArray, outage: int) -> NDArray:
    """Return the energy that each load cannot make up for after the outages of one season, over (load, region, year).

    An outage may start in any step. In it a load falls behind its usual charging, and afterwards it can catch up only
    as far as its spare level and its unused charging reach. The losses of all starts are divided by the outage's
    steps, which gives those of outages that cover the season once. `credit` is as in `catching_up`.
    """
    is_load = view("store_kind", "store") != ""
    calm = calm_seasons(view)[outage]
    step_hours = float(view("step_hours"))

    def of_loads(name: str, season: int) -> NDArray:
        return view(name, STORES)[is_load][..., season, :]

    def net_charge(season: int) -> NDArray:
        drawn = of_loads("discharge", season) / of_loads("discharge_efficiency", season)
        return step_hours * (of_loads("charge", season) * of_loads("charge_efficiency", season) - drawn)

    usual = net_charge(calm) + credit[is_load][..., calm, :]
    unused = step_hours * of_loads("max_charge", calm) * of_loads("charge_efficiency", calm) - usual
    # A level may be behind by no more than later steps can take. Two passes carry that around the season's cycle.
    spare = of_loads("level", calm) - of_loads("lowest_level", calm)
    step_count = spare.shape[-1]
    for step in 2 * list(reversed(range(step_count))):
        later = (step + 1) % step_count
        spare[..., step] = np.minimum(spare[..., step], spare[..., later] + unused[..., later])

    forgone = usual - net_charge(outage)
    outage_steps = view("outage_hours", "season")[outage] / step_hours
    steps_touched = math.ceil(outage_steps)
    behind = sum(min(1, outage_steps - lag) * np.roll(forgone, -lag, axis=-1) for lag in range(steps_touched))
    made_up = np.roll(spare + (steps_touched - outage_steps) * unused, 1 - steps_touched, axis=-1)
    return np.maximum(behind - made_up, 0).sum(axis=-1) / outage_steps
