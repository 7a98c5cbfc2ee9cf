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

MOST_MINUTES = 1e7
"""The most minutes that a season with a fleet may have, since its schedule is laid out minute by minute."""


def check_loads(case: Case, document: Document) -> None:
    """Check the keys of each flexible demand and fleet, and add what is wrong to the document's errors."""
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
            _check_hours_of_shift(case.time, document, ("flexible", name, "hours"), flexible.hours)
            if flexible.carrier not in case.demand and not case.buildings and document.is_sound(("demand",)):
                document.error(("flexible", name, "carrier"), "has no demand to move", "Add it under 'demand'.")
    for name, fleet in case.fleets.items():
        key = ("fleets", name)
        if not document.is_sound(key):
            continue
        _check_schedule(case.time, document, (*key, "plugged_in"), fleet)
        if not fleet.feed_back:
            only_with(document, key, ["variable_om"], "'feed_back: true'")
        if "sale_price" in written_keys(document, ("carriers", fleet.carrier)):
            fix = "Give the fleet a carrier of its own, which a technology makes from this one."
            document.error((*key, "carrier"), "has a 'sale_price', which is paid on demand and not on charging", fix)


def _check_hours_of_shift(time: Time, document: Document, key: Key, hours: float) -> None:
    """Check that the hours by which a demand may move are at least a step, and fit into a season or a typical day."""
    steps = whole_steps(hours, time)
    if not steps:
        document.error(key, f"is less than one step of {time.step_hours:g} h", "Raise it, or use shorter steps.")
    elif steps > time.steps:
        message = f"is {hours:g} h, longer than a season's cycle of {time.steps * time.step_hours:g} h"
        document.error(key, message, "Shorten it, or give the seasons more 'time.steps'.")
    elif time.typical_days and steps > whole_steps(24, time):
        message = f"is {hours:g} h, longer than the cycle of a typical day"
        document.error(key, message, "Shorten it, or remove 'time.typical_days'.")


def _check_schedule(time: Time, document: Document, key: Key, fleet: Fleet) -> None:
    """Check that the times at which a fleet is plugged in can be read and laid on the steps."""
    if minutes_of(fleet.plugged_in) is None:
        document.error(key, "is not a time of day", "Write it such as '18:00-07:00, Sat-Sun'.")
        return
    if names_weekdays(fleet.plugged_in) and time.start is None:
        document.error(key, "names a weekday, but the steps have no date", "Add 'time.start'.")
        return
    step_minutes = 60 * time.step_hours
    has_whole_minutes = step_minutes >= 0.99 and abs(step_minutes - round(step_minutes)) <= 0.01
    if not has_whole_minutes or step_minutes * time.steps > MOST_MINUTES:
        document.error(key, "needs steps of whole minutes, over a few years at most", "Change 'time.step_hours'.")
        return
    schedule = Schedule.of(fleet.plugged_in, time)
    if not schedule.departs.any():
        fix = "The vehicles depart as a period ends: let one begin and end within a season's steps."
        document.error(key, "has no departure within the steps", fix)
    elif schedule.returns_within_step:
        message = "has the vehicles depart and come back within one step, so they could charge for a trip after it"
        document.error(key, message, "Use shorter steps.")


def check_load_values(case: Case, values: dict[Key, Array], grid: Grid, document: Document) -> None:
    """Check that no more than all of a demand may move, and that each fleet can be charged in time.

    `values` has the case's values by their keys, each over (region, year, season, step) of `grid`.
    """
    if document.errors:
        return
    total_shares: dict[str, Array] = {}
    for name, flexible in case.flexible.items():
        share = np.where(_is_among(flexible.regions, grid), values["flexible", name, "share"], 0)
        total_shares[flexible.carrier] = total_shares.get(flexible.carrier, 0) + share
        if total_shares[flexible.carrier].max() > 1 + 1e-9:
            message = f"makes the flexible shares of {flexible.carrier} add up to more than 1"
            document.error(("flexible", name, "share"), message, "Lower one of them.")
    for name, fleet in case.fleets.items():
        has_vehicles = _is_among(fleet.regions, grid) & (values["fleets", name, "vehicles"] > 0)
        power, trips, battery = (np.where(has_vehicles, series, 0) for series in per_vehicle(case, values, name, grid))
        if (trips > battery * (1 + 1e-9)).any():
            fix = "Check both, and their units."
            document.error(("fleets", name, "energy"), "is more than the 'battery' holds", fix)
            continue
        shortfall = _worst_shortfall(power * fleet.efficiency * grid.time.step_hours, trips, battery[..., 0])
        if shortfall:
            message = f"is too weak: a vehicle would lack {shortfall:.4g} {case.units.power}h by a departure"
            document.error(("fleets", name, "charger"), message, "Raise it, or check 'energy' and 'plugged_in'.")


def _is_among(regions: list[str] | None, grid: Grid) -> np.ndarray:
    """Return along the first of four axes whether each region of the grid is one of `regions`. None means all."""
    return along(0, np.isin(grid.regions, regions or grid.regions)) > 0


def _worst_shortfall(most_charged: Array, trips: Array, battery: Array) -> float:
    """Return the most energy that a vehicle lacks at a departure, or over a season, if it charges whenever it can.

    `most_charged` is the energy that it can gain in a step, and `trips` the energy that it departs with. Both are
    over (region, year, season, step). `battery` is the energy that it can hold, over the first three of these.
    """
    most_charged, trips = np.broadcast_arrays(most_charged, trips)
    departures = np.flatnonzero(trips.any(axis=(0, 1, 2)))
    cumulative_charge = most_charged.cumsum(axis=3)
    shortfall = float((trips - most_charged).sum(axis=3).max())
    level = battery
    charged_by_last_departure = 0.0
    # The first cycle starts with a full battery, and the second with what the first has left.
    for cycle in range(2):
        for step in departures:
            charged = cumulative_charge[..., step] + cycle * cumulative_charge[..., -1]
            level = np.minimum(level + charged - charged_by_last_departure, battery) - trips[..., step]
            charged_by_last_departure = charged
            shortfall = max(shortfall, -float(level.min()))
            level = level.clip(min=0)
    return shortfall if shortfall > 1e-9 * trips.max() else 0.0
