"""Checks of flexible demand and fleets. Their levels follow their flows as those of all stores do."""

import math

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.flows import NODES, STORES, by_carrier
from uie_cli.results.reading.view import Misses, View


def movable_loads(view: View) -> Misses:
    """Check the limits on power and level, what goes unserved of such loads, and how they are reported."""
    if not view.has("store_kind"):
        return
    charge, discharge, level = (view(name, STORES) for name in ("charge", "discharge", "level"))
    yield from view.at_most("load raised, or charging, within its limit", STORES, charge, view("max_charge", STORES))
    yield from view.at_most(
        "load lowered, or fed back, within its limit", STORES, discharge, view("max_discharge", STORES)
    )
    lowest, highest = view("lowest_level", STORES), view("highest_level", STORES)
    yield from view.at_most("load overdue, or a battery overdrawn", STORES, lowest, level, view.energy)
    yield from view.at_most("load too early, or a battery overfilled", STORES, level, highest, view.energy)

    is_flexible, is_fleet = (view.each("store_kind", "store") == kind for kind in ("flexible", "fleet"))
    missed = view("missed_driving", STORES)
    yield from view.equal(
        "missed driving is part of the driving", STORES, missed, missed.clip(0, view("driving", STORES))
    )
    of_demand = view("unserved", NODES) - by_carrier(view, missed, "store_carrier", "store")
    left = view("demand", NODES) - by_carrier(view, discharge * is_flexible, "store_carrier", "store")
    yield from view.at_most("missed driving counts as unserved", NODES, 0, of_demand)
    yield from view.at_most("demand both moved and shed", NODES, of_demand, np.where(of_demand > 0, left, 0))
    for name, is_own in (("moved_demand", is_flexible), ("fleet_charging", is_fleet)):
        yield from view.equal(
            f"{name} is charge less discharge", STORES, view(name, STORES), (charge - discharge) * is_own
        )


def catching_up(view: View, credit: NDArray) -> Misses:
    """Check what such loads go without in outages of some hours: it is made up for later, or it is missed.

    `credit` is by how much each level rises beyond its flows.
    """
    calm = view.pointer("calm_season", "season", "season")
    is_calm = (calm == np.arange(len(calm)))[:, None]
    is_timed = view("outage_hours", STORES) > 0
    size = view.energy + 1e-6 * abs(view("level", STORES))
    yield from view.at_most("a load gains energy outside an outage", STORES, credit * ~is_timed, 0, size)
    yield from view.at_most("a load repays outside the calm season", STORES, -credit * ~is_calm, 0, size)
    owed = credit.sum(axis=-1) * view("outage_share", "year season")
    unpaid = owed @ (calm[:, None] == np.arange(len(calm)))
    seasons = "store region year season"
    yield from view.equal("what a load is owed and is not given", seasons, unpaid, 0, size.sum(axis=-1))

    hours = float(view("step_hours"))
    missed = hours * view("missed_driving", STORES).sum(axis=-1)
    lost = np.zeros(missed.shape)
    is_load = view("store_kind", "store") != ""
    for season in np.flatnonzero(view("outage_hours", "season") > 0).tolist():
        lost[is_load, ..., season] = missed[is_load, ..., calm[season]] + _lost_in_outages(view, credit, season)
    driving = hours * view("driving", STORES).sum(axis=-1)
    yield from view.at_most(
        "more is lost in outages than is missed", seasons, lost, missed, size.sum(axis=-1) + driving
    )


def _lost_in_outages(view: View, credit: NDArray, season: int) -> NDArray:
    """Return what each load cannot make up for after the outages of one state, for each cycle that they cover."""
    is_load = view("store_kind", "store") != ""
    calm = view.pointer("calm_season", "season", "season")[season]
    hours = float(view("step_hours"))

    def of(name: str, when: int) -> NDArray:
        return view(name, STORES)[is_load][..., when, :]

    def gain(when: int) -> NDArray:
        given = of("discharge", when) / of("discharge_efficiency", when)
        return hours * (of("charge", when) * of("charge_efficiency", when) - given)

    usual = gain(calm) + credit[is_load][..., calm, :]
    unused = hours * of("max_charge", calm) * of("charge_efficiency", calm) - usual
    spare = of("level", calm) - of("lowest_level", calm)
    count = spare.shape[-1]
    for step in reversed(range(2 * count)):
        later = (step + 1) % count
        spare[..., step % count] = np.minimum(spare[..., step % count], spare[..., later] + unused[..., later])

    forgone = usual - gain(season)
    length = view("outage_hours", "season")[season] / hours
    touched = math.ceil(length)
    behind = sum(min(1, length - lag) * np.roll(forgone, -lag, axis=-1) for lag in range(touched))
    made_up = np.roll(spare + (touched - length) * unused, 1 - touched, axis=-1)
    return np.maximum(behind - made_up, 0).sum(axis=-1) / length
