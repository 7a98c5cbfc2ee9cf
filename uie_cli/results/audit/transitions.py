"""Checks of how plants go from one step to the next: minimum times and ramps."""

import numpy as np

from uie_cli.results.reading.flows import PLANTS, PROCESSES, has_running_units, owners, running_and_changes
from uie_cli.results.reading.view import Misses, View


def minimum_times(view: View) -> Misses:
    """Check that the units which started lately still run, and that those which stopped lately still rest."""
    if not view.has("min_up"):
        return
    running, starts, stops = running_and_changes(view)
    size = view.of_assets("unit_size", "technology")
    resting = view.working("technology") / np.where(size > 0, size, np.inf) - running
    for name, changes, rule, room in (
        ("min_up", starts, "units that must still run", running),
        ("min_down", stops, "units that must still rest", resting),
    ):
        hours, bound = view.each(name, "technology"), np.zeros(changes.shape)
        for back in range(changes.shape[-1]):
            if not (holds := hours / view("step_hours") - back > 0.005).any():
                break
            bound += holds * np.roll(changes, back, axis=-1)
        yield from view.at_most(f"{name}: {rule}", PLANTS, bound, room, 1)


def ramps(view: View) -> Misses:
    """Check each rise and fall of rated output against what the capacity, or each unit, can do in a step."""
    if not view.has("ramp"):
        return
    owner, step = owners(view), view.each("ramp", "technology") * view("step_hours")
    is_limited, step = step < 1, step.clip(max=1)
    output = view.add_up(view("output", PROCESSES), owner, "technology")
    rise = (output - np.roll(output, 1, axis=-1)) * is_limited
    running, starts, stops = running_and_changes(view)
    first = np.full(step.shape, np.inf)
    np.minimum.at(first, owner, view.get("load_from", "process", 0).reshape(-1, 1, 1, 1, 1))
    least, size = np.maximum(view("min_load", PLANTS), first), view.of_assets("unit_size", "technology")
    in_units = (view.add_up(has_running_units(view), owner, "technology") > 0) & is_limited
    for rule, change, coming, going in (("rise", rise, starts, stops), ("fall", -rise, stops, starts)):
        of_units = size * (step * (running - starts) + np.maximum(step, least) * coming - least * going)
        most = np.where(in_units, of_units, step * view.working("technology"))
        yield from view.at_most(f"ramp: the {rule} of output", PLANTS, change, most)
