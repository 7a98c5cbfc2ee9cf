"""Checks of how plants go from one step to the next: minimum times and ramps."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.flows import (
    PLANTS,
    PROCESSES,
    by_technology,
    has_running_units,
    owners,
    running_and_changes,
)
from uie_cli.results.reading.view import Misses, View

STEP_ROUNDING = 0.005
"""A minimum time that reaches into a further step by less than this share of it does not count for that step."""


@check("minimum_times", order=100, independence=Independence.FULL, role=Role.OPERATION)
def minimum_times(view: View) -> Misses:
    """Check that the units which started lately still run, and that those which stopped lately still rest."""
    if not view.has("min_up"):
        return
    running, starts, stops = running_and_changes(view)
    unit_size = view.of_assets("unit_size", "technology")
    resting = view.working("technology") / np.where(unit_size > 0, unit_size, np.inf) - running
    yield from _minimum_time(view, "min_up", "units that must still run", starts, running)
    yield from _minimum_time(view, "min_down", "units that must still rest", stops, resting)


def _minimum_time(view: View, name: str, rule: str, changes: NDArray, units_in_state: NDArray) -> Misses:
    """Check that all units which changed into a state within the time `name` are still in it. Both are over PLANTS."""
    steps = view.each(name, "technology") / view("step_hours")
    bound_units = np.zeros(changes.shape)
    for steps_back in range(changes.shape[-1]):
        still_binds = steps - steps_back > STEP_ROUNDING
        if not still_binds.any():
            break
        bound_units += still_binds * np.roll(changes, steps_back, axis=-1)
    yield from view.at_most(f"{name}: {rule}", PLANTS, bound_units, units_in_state, 1)


@check("ramps", order=110, independence=Independence.FULL, role=Role.OPERATION)
def ramps(view: View) -> Misses:
    """Check each rise and fall of rated output against what the capacity, or each unit, can do in a step.

    A unit that runs in both steps may move by its ramp. One that starts or stops may jump by its ramp or by its least
    load, whichever is more, and must jump by its least load.
    """
    if not view.has("ramp"):
        return
    ramp = view.each("ramp", "technology") * view("step_hours")
    is_limited = ramp < 1
    ramp = ramp.clip(max=1)
    output = by_technology(view, view("output", PROCESSES))
    rise = (output - np.roll(output, 1, axis=-1)) * is_limited
    running, starts, stops = running_and_changes(view)
    lowest_piece = np.full(ramp.shape, np.inf)
    np.minimum.at(lowest_piece, owners(view), view.get("load_from", "process").reshape(-1, 1, 1, 1, 1))
    least_load = np.maximum(view("min_load", PLANTS), lowest_piece)
    unit_size = view.of_assets("unit_size", "technology")
    is_in_units = (by_technology(view, has_running_units(view)) > 0) & is_limited
    for direction, change, helping, opposing in (("rise", rise, starts, stops), ("fall", -rise, stops, starts)):
        per_size = ramp * (running - starts) + np.maximum(ramp, least_load) * helping - least_load * opposing
        most = np.where(is_in_units, unit_size * per_size, ramp * view.working("technology"))
        yield from view.at_most(f"ramp: the {direction} of output", PLANTS, change, most)
