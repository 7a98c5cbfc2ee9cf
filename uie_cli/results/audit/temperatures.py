"""Checks of the plants whose flows follow from temperatures: heat pumps, chillers, exchangers and collectors.

A result on typical days or load levels lacks the temperatures, since a mean COP is not the COP of a mean temperature.
"""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.demand import RENOVATIONS
from uie_cli.results.reading.flows import NODES, PLANTS, PROCESSES, by_technology, fuel_use, made, per_rated
from uie_cli.results.reading.view import WHERE, Misses, View

ZERO_CELSIUS = 273.15
WATTS_OF_CAPACITY = 1000
"""A square metre of collector counts as so much capacity."""


@check("heat pumps", order=82, independence=Independence.FULL, role=Role.OPERATION)
def heat_pumps(view: View) -> Misses:
    """Check from the temperatures what each heat pump, chiller and exchanger takes, and what its source gives."""
    if not view.has("process_supply"):
        return
    supply = view("process_supply", PROCESSES)
    back = view("process_return", PROCESSES)
    for process in np.flatnonzero((supply != back).any(axis=(1, 2, 3, 4))).tolist():
        if not view.get("is_curved", "process")[process]:
            yield from _misses_of_process(view, process)


def _misses_of_process(view: View, process: int) -> Misses:
    """Yield what is wrong with the flows of one process that has temperatures."""

    def of(name: str) -> NDArray:
        return view(name, PROCESSES)[process]

    def named(name: str) -> str:
        return str(view(name, "process")[process])

    label = named("process")
    cools = bool((of("process_supply") < of("process_return")).all())
    own = of("output")
    boosting = np.zeros(own.shape)
    booster = named("process_booster")
    if booster:
        own = own * _reach(view)[process]
        boosting = _divided(of("output") - own, of("booster_efficiency"))
        yield from view.at_most(f"what the booster of {label} needs", WHERE, boosting, _taken(view, process, booster))

    drive = named("process_drive")
    driving = np.zeros(own.shape)
    if drive:
        driving = _taken(view, process, drive, is_input=True) - (boosting if booster == drive else 0)
    if of("carnot").any():
        reached = of("reached_temperature")
        lift = (reached - of("source_temperature")) * (-1 if cools else 1)
        ideal = (reached + ZERO_CELSIUS) / np.maximum(lift, view("min_lift", "process")[process])
        yield from view.equal(f"the input of {label} by its COP", WHERE, driving, _divided(own, of("carnot") * ideal))
    if source := named("process_source"):
        heat = own + driving if cools else (own - driving).clip(min=0)
        exchanged = _taken(view, process, source) + _given(view, process, source)
        yield from view.equal(f"the heat between {label} and its source", WHERE, exchanged, heat)


def _divided(flows: NDArray, efficiency: NDArray) -> NDArray:
    """Divide by an efficiency, which is 0 where a plant may not stand."""
    return flows / np.where(efficiency > 0, efficiency, 1)


def _taken(view: View, process: int, carrier: str, is_input: bool = False) -> NDArray:
    """Return what a process takes of a carrier. With `is_input`, any pump on the same carrier is left out."""
    auxiliary = view.get("auxiliary", f"process {NODES}")[process, view.position("carrier", [carrier])[0]]
    as_auxiliary = auxiliary * view("output", PROCESSES)[process]
    if view("process_input", "process")[process] != carrier:
        return as_auxiliary
    return fuel_use(view)[process] + (0 if is_input else as_auxiliary)


def _given(view: View, process: int, carrier: str) -> NDArray:
    efficiency = view("efficiency", f"process {NODES}")[process, view.position("carrier", [carrier])[0]]
    return efficiency * per_rated(view, view("output", PROCESSES))[process]


def _reach(view: View) -> NDArray:
    """Return the share of the way from return to supply that each process gets without a booster, over PROCESSES."""
    back = view("process_return", PROCESSES)
    spread = view("process_supply", PROCESSES) - back
    return np.where(spread != 0, (view("reached_temperature", PROCESSES) - back) / np.where(spread != 0, spread, 1), 1)


@check("preheating", order=83, independence=Independence.FULL, role=Role.OPERATION)
def preheating(view: View) -> Misses:
    """Check that the plants which reach no further than some temperature give no more than the heat up to it."""
    if view.has("process_supply"):
        reach = np.where(view.each("needs_topping_up", "process"), _reach(view), 1)
    elif view.has("reach"):
        reach = view("reach", PROCESSES)
    else:
        return
    preheaters = np.flatnonzero((reach < 1).any(axis=(1, 2, 3, 4)))
    if not len(preheaters):
        return
    output = view("output", PROCESSES)
    carriers = view.pointer("rated_on", "process", "carrier")
    # A plant with a booster has preheated its own water.
    boosted = view.add_up(output * view.get("is_boosted", PROCESSES), carriers, "carrier")
    all_made = made(view).sum(axis=0) - boosted
    # A town's result may hold means of its steps. The rule then holds for each plant, but their order is lost.
    is_in_means = view.has("region_layer") and view.has("load_levels") and not view("levels_are_exact")
    for process in preheaters:
        rivals = [process] if is_in_means else preheaters[carriers[preheaters] == carriers[process]]
        preheated = (output[rivals] * (reach[rivals] <= reach[process])).sum(axis=0)
        rule = f"preheating up to what {view('process', 'process')[process]} reaches"
        yield from view.at_most(rule, WHERE, preheated, reach[process] * all_made[carriers[process]])


@check("renovated plants", order=84, independence=Independence.FULL, role=Role.OPERATION)
def renovated_plants(view: View) -> Misses:
    """Check that each plant works at the temperatures of the renovation that its region has."""
    if not view.has("process_renovation"):
        return
    needed = view("process_renovation", "process")
    lowers = np.isin(view("renovation", "renovation"), needed)
    renovated = view("renovated", RENOVATIONS) > 0.5
    is_barred = np.zeros(view.shape("process region year"), dtype=bool)
    is_barred[needed != ""] = ~renovated[view.position("renovation", needed[needed != ""])]
    for process in np.flatnonzero(view("is_unrenovated", "process")):
        is_of_output = view("renovation_carrier", "renovation") == view("rated_on", "process")[process]
        is_barred[process] = renovated[lowers & is_of_output].any(axis=0)
    barred_output = view("output", PROCESSES) * is_barred[..., None, None]
    yield from view.at_most("output at the temperatures of another renovation", PROCESSES, barred_output, 0)


@check("collectors", order=86, independence=Independence.FULL, role=Role.OPERATION)
def collectors(view: View) -> Misses:
    """Check that no solar collector gives more than its efficiency curve allows."""
    if not view.has("collector_irradiance"):
        return
    sunshine = view("collector_irradiance", PLANTS)
    above_air = view("collector_above_air", PLANTS)
    loss_per_kelvin = view.each("collector_linear_loss", "technology")
    loss_per_kelvin = loss_per_kelvin + view.each("collector_quadratic_loss", "technology") * above_air
    efficiency = view.each("collector_efficiency", "technology") - _divided(loss_per_kelvin * above_air, sunshine)
    most = sunshine * efficiency.clip(min=0) / WATTS_OF_CAPACITY * view.working("technology")
    output = by_technology(view, view("output", PROCESSES)) * (view.each("collector_area", "technology") > 0)
    yield from view.at_most("output within the collector's curve", PLANTS, output, most)
