"""From one step to the next: starts and stops, minimum times, and ramps.

Rows that look back are written with `>=`, since the solver takes a `<=` over several steps for a limit that may give.
"""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.derived.run_times import steps_in
from uie_cli.case.features import uses
from uie_cli.model.capacity.presence import working
from uie_cli.model.core.constraints import Blame, Limited, Role, declare
from uie_cli.model.core.expressions import Product, before, part, recent, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import Detail, System
from uie_cli.model.limits.annual import require_yearly

MAX_STARTS = declare(
    "max_starts",
    Role.FLOW_LIMIT,
    "A plant starts at most so often in a year.",
    Blame("max_starts", shows_limit=True),
    Limited.COUNT,
)
STARTS = declare("starts", Role.CHANGE_COUNT, "Each unit more that runs is a start.")
STOPS = declare("stops", Role.CHANGE_COUNT, "Each unit fewer that runs is a stop.")


def counts_changes(inputs: xr.Dataset, plants: Pairs) -> dict[str, NDArray[np.bool_]]:
    """Return the plants for which a rule needs the number of starts, and those that need the stops."""
    starts, stops = plants.any(inputs["start_cost"] > 0), np.zeros(len(plants), dtype=bool)
    if uses(inputs).max_starts:
        starts = starts | plants.any(inputs["max_starts"] < np.inf)
    if uses(inputs).stop_costs:
        stops = plants.any(inputs["stop_cost"] > 0)
    if uses(inputs).minimum_times:
        starts, stops = (
            starts | (_steps(inputs, plants, "min_up") > 1),
            stops | (_steps(inputs, plants, "min_down") > 1),
        )
    ramps = _is_ramped(inputs, plants)
    return {"starts": starts | ramps, "stops": stops | ramps}


def add_transitions(system: System, plants: Pairs) -> None:
    """Add the rules that tie a plant's step to those before it, around the season's cycle."""
    inputs, is_counted = system.inputs, np.isfinite(system.stand_ins["availability"].values)
    for name, is_needed in counts_changes(inputs, plants).items():
        if len(some := plants.subset(name.removesuffix("s"), is_needed & is_counted)):
            _changes(system, name, some)
    if uses(inputs).max_starts and "starts" in system.decisions:
        starters = system.decisions["starts"].pairs
        yearly = [(inputs["repeats"], system["starts"])]
        require_yearly(system, "max_starts", starters, yearly, starters.take(inputs["max_starts"]))
    if uses(inputs).minimum_times:
        _minimum_times(system)
    is_ramped = _is_ramped(inputs, plants)
    if len(some := plants.subset("ramped", is_ramped & ~is_counted)):
        _ramp(system, some)
    if len(some := plants.subset("ramped_fleet", is_ramped & is_counted)):
        _ramp_of_units(system, some)


def _steps(inputs: xr.Dataset, plants: Pairs, name: str) -> NDArray:
    return steps_in(plants.take(inputs[name]).values, float(inputs["step_hours"]))


def _is_ramped(inputs: xr.Dataset, plants: Pairs) -> NDArray[np.bool_]:
    """Return the plants whose ramp can bind: those that cannot cross their whole range in one step."""
    return plants.any(inputs["ramp"] * inputs["step_hours"] < 1) if uses(inputs).ramps else np.zeros(len(plants), bool)


def _total(system: System, name: str, plants: Pairs, factor: Any, is_before: bool = False) -> Product:
    """Return `factor` times a variable's sum over each plant's modes, in this step or the one before."""
    pairs = system.decisions[name].pairs
    own = plants.find(technology=pairs.at["technology"], region=pairs.at["region"])
    return factor, total_by(1, before(system[name]) if is_before else system[name], own, plants)[1]


def _rise(system: System, name: str, plants: Pairs, factor: Any) -> list[Product]:
    """Return `factor` times the rise of a variable since the step before."""
    return [_total(system, name, plants, factor), _total(system, name, plants, -factor, is_before=True)]


def _changes(system: System, name: str, plants: Pairs) -> None:
    """starts[h] >= running[h] - running[h-1], and stops[h] >= running[h-1] - running[h]

    Every other row only gets harder with more of them, so they need be neither whole nor exact.
    """
    inputs, is_start = system.inputs, name == "starts"
    changes = system.add(name, plants, is_power=False, detail=Detail.PRICED)
    system.require(name, plants, [(1, changes), *_rise(system, "running_units", plants, -1 if is_start else 1)], ">=")
    if is_start or uses(inputs).stop_costs:
        rate = plants.take(inputs["start_cost" if is_start else "stop_cost"]) * inputs["repeats"]
        system.count("cost", "starts", name, rate, plants.names("technology"))


def _minimum_times(system: System) -> None:
    """running[h] >= the starts of the last min_up hours, and units - running[h] >= the stops of the last min_down

    These are the turn-on and turn-off inequalities of Rajan and Takriti, summed over identical units.
    """
    inputs = system.inputs
    for rule, name in (("min_up", "starts"), ("min_down", "stops")):
        if name not in system.decisions:
            continue
        pairs = system.decisions[name].pairs
        if not len(plants := pairs.subset(f"with_{rule}", _steps(inputs, pairs, rule) > 1)):
            continue
        free = [_total(system, "running_units", plants, 1 if rule == "min_up" else -1)]
        if rule == "min_down":
            free += working(system, plants, 1 / plants.take(inputs["unit_size"]))
        bound = recent(part(system[name], plants), _steps(inputs, plants, rule))
        system.require(rule, plants, [*free, (-1, bound)], ">=")


def _ramp(system: System, plants: Pairs) -> None:
    """abs(output[h] - output[h-1]) <= ramp step_hours capacity"""
    room = working(system, plants, plants.take(system.inputs["ramp"] * system.inputs["step_hours"]))
    for name, sign in (("ramp_up", 1), ("ramp_down", -1)):
        system.require(name, plants, [*room, *_rise(system, "output", plants, -sign)], ">=")


def _ramp_of_units(system: System, plants: Pairs) -> None:
    """rise of output / unit_size <= step (running - starts) + max(step, least) starts - least stops

    `step` is the ramp of one step and `least` the minimum load. The fall is its mirror image. With the rise in
    running units put for starts - stops, the one of the two that is left can only make the row harder.
    """
    inputs, size = system.inputs, plants.take(system.inputs["unit_size"])
    step, least = plants.take(inputs["ramp"] * inputs["step_hours"]), plants.take(inputs["min_load"])
    if uses(inputs).curves:
        owners, first = inputs["process_technology"].values, inputs["load_from"].values
        least = least.clip(min=plants.array(np.array([first[owners == t].min() for t in plants.names("technology")])))
    for rule, name, sign in (("unit_ramp_up", "starts", 1), ("unit_ramp_down", "stops", -1)):
        products = [
            _total(system, "running_units", plants, step * size, is_before=sign < 0),
            _total(system, name, plants, -least.clip(max=step) * size),
            *_rise(system, "running_units", plants, sign * least * size),
            *_rise(system, "output", plants, -sign),
        ]
        system.require(rule, plants, products, ">=")
