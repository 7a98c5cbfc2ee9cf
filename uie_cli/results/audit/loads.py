"""Checks of flexible demand and fleets. Their levels follow their flows as those of all stores do."""

import numpy as np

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
