"""From one step to the next: starts and stops, minimum times, and ramps.

In the equations, h is a step, and the first step of a season follows its last. `running` is a plant's running units
and `output` its output, each summed over its modes. A committed plant is one whose running units are counted.
"""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.derived.run_times import steps_in
from uie_cli.case.features import uses
from uie_cli.model.capacity.outages import working_capacity
from uie_cli.model.core.constraints import Blame, Limited, Role, declare
from uie_cli.model.core.expressions import Labels, for_subset, grouped, previous_step, recent_steps
from uie_cli.model.core.pairs import Flags, Pairs
from uie_cli.model.core.system import Detail, System
from uie_cli.model.limits.annual import limit_yearly_sum

STARTS = declare("starts", Role.CHANGE_COUNT, "Each unit more that runs is a start.")
STOPS = declare("stops", Role.CHANGE_COUNT, "Each unit fewer that runs is a stop.")
MAX_STARTS = declare(
    "max_starts",
    Role.FLOW_LIMIT,
    "A plant's units start at most max_starts times in a year.",
    Blame("max_starts", shows_limit=True),
    Limited.COUNT,
)
MIN_UP = declare("min_up", Role.TRANSITION, "A unit that starts runs for at least min_up.", Blame("min_up"))
MIN_DOWN = declare("min_down", Role.TRANSITION, "A unit that stops rests for at least min_down.", Blame("min_down"))
RAMP_UP = declare("ramp_up", Role.TRANSITION, "A plant's output rises by at most its ramp.", Blame("ramp"))
RAMP_DOWN = declare("ramp_down", Role.TRANSITION, "A plant's output falls by at most its ramp.", Blame("ramp"))
UNIT_RAMP_UP = declare("unit_ramp_up", Role.TRANSITION, "A unit's output rises by at most its ramp.", Blame("ramp"))
UNIT_RAMP_DOWN = declare("unit_ramp_down", Role.TRANSITION, "A unit's output falls by at most its ramp.", Blame("ramp"))


def add_transitions(system: System, plants: Pairs, *, is_committed: Flags) -> None:
    """Add the rules that tie a plant's step to those before it. `is_committed` marks the plants with counted units."""
    inputs = system.inputs
    _add_starts(system, plants.subset("starting_plant", needs_starts(inputs, plants) & is_committed))
    _add_stops(system, plants.subset("stopping_plant", needs_stops(inputs, plants) & is_committed))
    if uses(inputs).max_starts and "starts" in system.decisions:
        _limit_starts(system)
    if uses(inputs).minimum_times and "starts" in system.decisions:
        _add_min_up(system)
    if uses(inputs).minimum_times and "stops" in system.decisions:
        _add_min_down(system)
    has_ramp = _has_ramp(inputs, plants)
    _add_ramps(system, plants.subset("ramped_plant", has_ramp & ~is_committed))
    _add_unit_ramps(system, plants.subset("ramped_units", has_ramp & is_committed))


def needs_starts(inputs: xr.Dataset, plants: Pairs) -> Flags:
    """Return the plants for which a cost or a rule needs the number of starts."""
    is_needed = plants.any(inputs["start_cost"] > 0) | _has_ramp(inputs, plants)
    if uses(inputs).max_starts:
        is_needed |= plants.any(inputs["max_starts"] < np.inf)
    if uses(inputs).minimum_times:
        is_needed |= _in_steps(inputs, plants, "min_up") > 1
    return is_needed


def needs_stops(inputs: xr.Dataset, plants: Pairs) -> Flags:
    """Return the plants for which a cost or a rule needs the number of stops."""
    is_needed = _has_ramp(inputs, plants)
    if uses(inputs).stop_costs:
        is_needed = is_needed | plants.any(inputs["stop_cost"] > 0)
    if uses(inputs).minimum_times:
        is_needed = is_needed | (_in_steps(inputs, plants, "min_down") > 1)
    return is_needed


def _in_steps(inputs: xr.Dataset, plants: Pairs, duration: str) -> NDArray:
    """Return, for each plant, the number of steps that it takes to cover the hours of the input `duration`."""
    return steps_in(plants.take(inputs[duration]).values, float(inputs["step_hours"]))


def _has_ramp(inputs: xr.Dataset, plants: Pairs) -> Flags:
    """Return the plants whose ramp can bind: those that cannot cross their whole range in one step."""
    if not uses(inputs).ramps:
        return np.zeros(len(plants), dtype=bool)
    return plants.any(inputs["ramp"] * inputs["step_hours"] < 1)


def _plant_total(system: System, decision: str, plants: Pairs) -> Labels:
    """Return a decision for each of `plants`, summed over the plant's modes."""
    return grouped(system[decision], plants.positions_of(system.pairs_of(decision)), plants)


def _add_starts(system: System, plants: Pairs) -> None:
    """Count the starts of these plants, and their cost.

    starts[h] >= running[h] - running[h-1]

    Every other row only gets harder with more starts, so they need be neither integer nor exact.
    """
    if not len(plants):
        return
    inputs = system.inputs
    starts = system.add_variable("starts", plants, is_power=False, detail=Detail.PRICED)
    running = _plant_total(system, "running_units", plants)
    terms = [
        (1, starts),
        (-1, running),
        (1, previous_step(running)),
    ]
    system.require(STARTS, plants, terms, ">=")
    cost = plants.take(inputs["start_cost"]) * inputs["repeats"]
    system.add_to_account("cost", "starts", "starts", cost, plants.names("technology"))


def _add_stops(system: System, plants: Pairs) -> None:
    """Count the stops of these plants, and their cost.

    stops[h] >= running[h-1] - running[h]

    Every other row only gets harder with more stops, so they need be neither integer nor exact.
    """
    if not len(plants):
        return
    inputs = system.inputs
    stops = system.add_variable("stops", plants, is_power=False, detail=Detail.PRICED)
    running = _plant_total(system, "running_units", plants)
    terms = [
        (1, stops),
        (1, running),
        (-1, previous_step(running)),
    ]
    system.require(STOPS, plants, terms, ">=")
    if uses(inputs).stop_costs:
        cost = plants.take(inputs["stop_cost"]) * inputs["repeats"]
        system.add_to_account("cost", "starts", "stops", cost, plants.names("technology"))


def _limit_starts(system: System) -> None:
    """Limit each plant's starts in a calendar year, in which a season comes `repeats` times.

    sum over the steps of repeats * starts <= max_starts
    """
    inputs = system.inputs
    plants = system.pairs_of("starts")
    yearly_starts = [(inputs["repeats"], system["starts"])]
    limit_yearly_sum(system, MAX_STARTS, plants, yearly_starts, plants.take(inputs["max_starts"]))


def _add_min_up(system: System) -> None:
    """Keep a unit running for `min_up` after it starts.

    running[h] >= sum of the starts in the min_up hours up to h

    This is the turn-on inequality of Rajan and Takriti, summed over identical units.
    """
    inputs = system.inputs
    starting_plants = system.pairs_of("starts")
    plants = starting_plants.subset("with_min_up", _in_steps(inputs, starting_plants, "min_up") > 1)
    if not len(plants):
        return
    recent_starts = recent_steps(for_subset(system["starts"], plants), _in_steps(inputs, plants, "min_up"))
    terms = [
        (1, _plant_total(system, "running_units", plants)),
        (-1, recent_starts),
    ]
    system.require(MIN_UP, plants, terms, ">=")


def _add_min_down(system: System) -> None:
    """Keep a unit at rest for `min_down` after it stops.

    capacity / unit_size - running[h] >= sum of the stops in the min_down hours up to h

    This is the turn-off inequality of Rajan and Takriti, summed over identical units.
    """
    inputs = system.inputs
    stopping_plants = system.pairs_of("stops")
    plants = stopping_plants.subset("with_min_down", _in_steps(inputs, stopping_plants, "min_down") > 1)
    if not len(plants):
        return
    recent_stops = recent_steps(for_subset(system["stops"], plants), _in_steps(inputs, plants, "min_down"))
    terms = [
        *working_capacity(system, plants, 1 / plants.take(inputs["unit_size"])),
        (-1, _plant_total(system, "running_units", plants)),
        (-1, recent_stops),
    ]
    system.require(MIN_DOWN, plants, terms, ">=")


def _add_ramps(system: System, plants: Pairs) -> None:
    """Limit the change in output of plants whose units are not counted.

    abs(output[h] - output[h-1]) <= ramp * step_hours * capacity
    """
    if not len(plants):
        return
    inputs = system.inputs
    output = _plant_total(system, "output", plants)
    less_allowed_change = working_capacity(system, plants, -plants.take(inputs["ramp"] * inputs["step_hours"]))
    rise = [
        (1, output),
        (-1, previous_step(output)),
    ]
    fall = [
        (1, previous_step(output)),
        (-1, output),
    ]
    system.require(RAMP_UP, plants, [*rise, *less_allowed_change], "<=")
    system.require(RAMP_DOWN, plants, [*fall, *less_allowed_change], "<=")


def _add_unit_ramps(system: System, plants: Pairs) -> None:
    """Limit the change in output of plants whose units are counted.

    output[h] - output[h-1] <= ramp * (running[h] - starts) + max(ramp, least) * starts - least * stops

    `ramp` is the change that one unit can make in a step, and `least` is its least output. The rows have
    running[h] - running[h-1] in place of starts - stops, so that a spare start can only make them harder:

    output[h] - output[h-1] <= ramp * running[h] + least * (running[h] - running[h-1]) - min(ramp, least) * starts

    The limit on a fall is the mirror image, with h and h-1 swapped and with stops for starts.
    """
    if not len(plants):
        return
    inputs = system.inputs
    unit_size = plants.take(inputs["unit_size"])
    ramp = plants.take(inputs["ramp"] * inputs["step_hours"]) * unit_size
    least = _least_load(inputs, plants) * unit_size
    output = _plant_total(system, "output", plants)
    running = _plant_total(system, "running_units", plants)
    rise = [
        (1, output),
        (-1, previous_step(output)),
        (-ramp, running),
        (-least, running),
        (least, previous_step(running)),
        (least.clip(max=ramp), _plant_total(system, "starts", plants)),
    ]
    system.require(UNIT_RAMP_UP, plants, rise, "<=")
    fall = [
        (1, previous_step(output)),
        (-1, output),
        (-ramp, previous_step(running)),
        (-least, previous_step(running)),
        (least, running),
        (least.clip(max=ramp), _plant_total(system, "stops", plants)),
    ]
    system.require(UNIT_RAMP_DOWN, plants, fall, "<=")


def _least_load(inputs: xr.Dataset, plants: Pairs) -> xr.DataArray:
    """Return the least share of its size at which a unit runs: its `min_load`, or where its curve begins."""
    min_load = plants.take(inputs["min_load"])
    if not uses(inputs).curves:
        return min_load
    technology_of_process = inputs["process_technology"].values
    load_from = inputs["load_from"].values
    curve_starts = [load_from[technology_of_process == name].min() for name in plants.names("technology")]
    return min_load.clip(min=plants.array(np.array(curve_starts)))
