"""Checks of flexible demand and fleets: first of their keys, and then of their values."""

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, along
from uie_cli.case.checks.rules.keys import only_with, written_keys
from uie_cli.case.derived.flexible_loads import Schedule, per_vehicle, whole_steps
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.flexible_loads import LOAD_SECTIONS, Fleet
from uie_cli.case.schema.frame import Time
from uie_cli.case.values.forms import minutes_of, names_weekdays


def check_loads(case: Case, document: Document) -> None:
    taken = {name for _, name in case.assets()}
    for section in LOAD_SECTIONS:
        for name in getattr(case, section):
            if name in taken:
                document.error((section, name), f"the name '{name}' is used twice", "Rename one of the two.")
            taken.add(name)
    if not document.is_sound(("time",)):
        return
    for name, flexible in case.flexible.items():
        if document.is_sound(("flexible", name)):
            _hours(case.time, document, ("flexible", name, "hours"), flexible.hours)
            if flexible.carrier not in case.demand and not case.buildings and document.is_sound(("demand",)):
                document.error(("flexible", name, "carrier"), "has no demand to move", "Add it under 'demand'.")
    for name, fleet in case.fleets.items():
        key = ("fleets", name)
        if not document.is_sound(key):
            continue
        _schedule(case.time, document, (*key, "plugged_in"), fleet)
        if not fleet.feed_back:
            only_with(document, key, ["variable_om"], "'feed_back: true'")
        if "sale_price" in written_keys(document, ("carriers", fleet.carrier)):
            fix = "Give the fleet a carrier of its own, which a technology makes from this one."
            document.error((*key, "carrier"), "has a 'sale_price', which is paid on demand and not on charging", fix)


def _hours(time: Time, document: Document, key: Key, hours: float) -> None:
    steps = whole_steps(hours, time)
    if not steps:
        document.error(key, f"is less than one step of {time.step_hours:g} h", "Raise it, or use shorter steps.")
    elif steps > time.steps:
        message = f"is {hours:g} h, longer than a season's cycle of {time.steps * time.step_hours:g} h"
        document.error(key, message, "Shorten it, or give the seasons more 'time.steps'.")
    elif time.typical_days and steps > whole_steps(24, time):
        message = f"is {hours:g} h, longer than the cycle of a typical day"
        document.error(key, message, "Shorten it, or remove 'time.typical_days'.")


def _schedule(time: Time, document: Document, key: Key, fleet: Fleet) -> None:
    week, minutes = minutes_of(fleet.plugged_in), 60 * time.step_hours
    if week is None:
        document.error(key, "is not a time of day", "Write it such as '18:00-07:00, Sat-Sun'.")
    elif names_weekdays(fleet.plugged_in) and time.start is None:
        document.error(key, "names a weekday, but the steps have no date", "Add 'time.start'.")
    elif minutes < 0.99 or abs(minutes - round(minutes)) > 0.01 or minutes * time.steps > 1e7:
        document.error(key, "needs steps of whole minutes, over a few years at most", "Change 'time.step_hours'.")
    elif not (schedule := Schedule.of(fleet.plugged_in, time)).departs.any():
        fix = "The vehicles depart as a period ends: let one begin and end within a season's steps."
        document.error(key, "has no departure within the steps", fix)
    elif schedule.is_blurred:
        message = "has the vehicles depart and come back within one step, so they could charge for a trip after it"
        document.error(key, message, "Use shorter steps.")


def check_load_values(case: Case, values: dict[Key, Array], grid: Grid, document: Document) -> None:
    """Check that no more than all of a demand may move, and that each fleet can be charged in time."""
    if document.errors:
        return
    shares: dict[str, Array] = {}
    for name, flexible in case.flexible.items():
        share = np.where(_is_there(flexible.regions, grid), values["flexible", name, "share"], 0)
        shares[flexible.carrier] = shares.get(flexible.carrier, 0) + share
        if shares[flexible.carrier].max() > 1 + 1e-9:
            message = f"makes the flexible shares of {flexible.carrier} add up to more than 1"
            document.error(("flexible", name, "share"), message, "Lower one of them.")
    for name, fleet in case.fleets.items():
        counts = _is_there(fleet.regions, grid) & (values["fleets", name, "vehicles"] > 0)
        power, trips, battery = (np.where(counts, v, 0) for v in per_vehicle(case, values, name, grid))
        if (trips > battery * (1 + 1e-9)).any():
            document.error(
                ("fleets", name, "energy"), "is more than the 'battery' holds", "Check both, and their units."
            )
        elif missing := _missing(power * fleet.efficiency * grid.time.step_hours, trips, battery[..., 0]):
            message = f"is too weak: a vehicle would lack {missing:.4g} {case.units.power}h by a departure"
            document.error(("fleets", name, "charger"), message, "Raise it, or check 'energy' and 'plugged_in'.")


def _is_there(regions: list[str] | None, grid: Grid) -> np.ndarray:
    return along(0, np.isin(grid.regions, regions or grid.regions)) > 0


def _missing(gains: Array, trips: Array, battery: Array) -> float:
    """Return the most that a vehicle lacks at a departure, or over a cycle, if it charges whenever it can."""
    gains, trips = np.broadcast_arrays(gains, trips)
    departures, total = np.flatnonzero(trips.any(axis=(0, 1, 2))), gains.cumsum(axis=3)
    level, since, worst = battery, 0.0, float((trips - gains).sum(axis=3).max())
    for lap in range(2):
        for step in departures:
            gained = total[..., step] + lap * total[..., -1]
            level, since = np.minimum(level + gained - since, battery) - trips[..., step], gained
            worst, level = max(worst, -float(level.min())), level.clip(min=0)
    return worst if worst > 1e-9 * trips.max() else 0.0
