"""Power grids: Kirchhoff's voltage law, and a linear form of the AC flow (Salimi et al., eqs. 14 to 18).

A bus is a region of a grid. P is the active power and Q the reactive power in the middle of a line, from its start to
its end. V is the voltage of a bus, and V0 that of the grid's source.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.slots import is_sure_to_stand
from uie_cli.model.core.constraints import Blame, Constraint, Role, declare
from uie_cli.model.core.expressions import Product, for_subset, sum_by
from uie_cli.model.core.flows import FlowKind
from uie_cli.model.core.pairs import NOWHERE, Pairs
from uie_cli.model.core.system import System
from uie_cli.model.networks.junctions import (
    add_potential,
    at_end,
    held_potential,
    is_source,
    junction_at,
    junctions_of,
)
from uie_cli.registry import get, get_or


@dataclass(frozen=True)
class LineLaw:
    """A law of physics that holds on a line only if the line stands."""

    always: Constraint
    """The equation, on the lines that stand in every design."""
    at_most: Constraint
    at_least: Constraint
    """Its two sides, on the lines that may not be built."""


def _declare_law(name: str, meaning: str) -> LineLaw:
    """Declare the three constraints of a law on lines."""
    if_built = f"{meaning} On a line that may be built, this holds only if it is."
    return LineLaw(
        always=declare(name, Role.OPERATION, meaning),
        at_most=declare(f"{name}_if_built", Role.OPERATION, if_built),
        at_least=declare(f"{name}_if_built_back", Role.OPERATION, if_built),
    )


KIRCHHOFF = _declare_law("kirchhoff", "The flow on a DC line follows the angles at its ends.")
VOLTAGE_DROP = _declare_law("voltage_drop", "The voltage drops along an AC line with what it carries.")
PHASE = _declare_law("phase", "The angle turns along an AC line with what it carries.")
RATING = declare(
    "rating",
    Role.OPERATION,
    "A line's apparent power is within its capacity, where reactive power flows forward.",
    Blame("the rating", unit="power"),
)
RATING_BACK = declare(
    "rating_back",
    Role.OPERATION,
    "A line's apparent power is within its capacity, where reactive power flows back.",
    Blame("the rating", unit="power"),
)
REACTIVE_BALANCE = declare("reactive_balance", Role.BALANCE, "A bus gets the reactive power that its loads take.")

MOST_LOSS = 0.3
"""The largest share of what is sent that a line loses in the model."""
MOST_ANGLE = 1.0
"""The largest angle, in rad, between the ends of a line that is not built. The linear form means nothing beyond it."""
FLATTEST = 0.03
"""The least angle of a tangent to a rating, in rad. It keeps reactive power off a line without capacity."""
TINY_RESISTANCE = 1e-30
"""It stands in for a resistance of 0 as a divisor."""


def line_loading(inputs: xr.Dataset) -> xr.DataArray:
    """Return each AC line's squared current per active power sent, as the last true flow had it."""
    loading = get_or(inputs, "line_loading", inputs["typical_flow"]) * (inputs["physics"] == "ac")
    return loading.clip(max=MOST_LOSS / inputs["resistance"].clip(min=TINY_RESISTANCE))


def line_loss(inputs: xr.Dataset) -> xr.DataArray:
    """Return the share of what is sent that each AC line loses in its resistance."""
    return inputs["resistance"] * line_loading(inputs)


def add_power_grids(system: System, lines: Pairs) -> None:
    """Add the laws of the lines with `dc` or `ac` physics."""
    physics = system.inputs["physics"]
    dc_lines = lines.subset("dc_line", lines.any(physics == "dc"))
    if len(dc_lines):
        _add_dc_flow(system, dc_lines, junctions_of(system, dc_lines, "dc_bus"))
    ac_lines = lines.subset("ac_line", lines.any(physics == "ac"))
    if len(ac_lines):
        _add_ac_flow(system, ac_lines, junctions_of(system, ac_lines, "ac_bus"))
        _add_ratings(system, ac_lines)


def _require_where_built(
    system: System, law: LineLaw, lines: Pairs, terms: list[Product], right: Any, *, slack: xr.DataArray
) -> None:
    """Have `sum of terms = right` hold on each line that stands.

    right - slack * (1 - present) <= sum of terms <= right + slack * (1 - present)

    `slack` is the most by which the two sides can differ without the line. A line that is sure to stand has no
    switch `present`, and gets the equation itself.
    """
    is_sure = lines.take(is_sure_to_stand(system.inputs))
    system.require(law.always, lines, terms, "=", right, where=is_sure)
    if is_sure.all():
        return
    present = system.variable_for("present", lines)
    system.require(law.at_most, lines, [*terms, (slack, present)], "<=", right + slack, where=~is_sure)
    system.require(law.at_least, lines, [*terms, (-slack, present)], ">=", right - slack, where=~is_sure)


def _add_dc_flow(system: System, lines: Pairs, buses: Pairs) -> None:
    """Add an angle for each bus, and Kirchhoff's voltage law for each line that stands.

    angle[start] - angle[end] = reactance * (sent_forward - sent_back)

    Only differences count, so angles start at 0. Reactances are relative to the largest of their grid.
    """
    inputs = system.inputs
    same_grid = xr.DataArray(lines.at["grid"][:, None] == lines.at["grid"], dims=(lines.dim, "other"))
    reactance = lines.take(inputs["reactance"])
    reactance = reactance / (reactance.rename({lines.dim: "other"}) * same_grid).max("other")
    angle = system.add_variable("angle", buses)
    terms = [
        (1, at_end(angle, buses, lines, "start")),
        (-1, at_end(angle, buses, lines, "end")),
        (-reactance, for_subset(system["sent_forward"], lines)),
        (reactance, for_subset(system["sent_back"], lines)),
    ]
    # No two angles need differ by more than all lines of their grid could add up to.
    most_turn = (reactance * lines.take(system.most_capacity)).fillna(0)
    most_turn_in_grid = most_turn.rename({lines.dim: "other"}).where(same_grid, 0).sum("other")
    slack = most_turn_in_grid.where(~lines.take(is_sure_to_stand(inputs)), 0)
    _require_where_built(system, KIRCHHOFF, lines, terms, 0, slack=slack)


def _add_ac_flow(system: System, lines: Pairs, buses: Pairs) -> None:
    """Add a voltage and a phase angle for each bus, reactive power for each line, and the laws that tie them.

    (V[start] / tap_ratio)^2 - V[end]^2 = 2 * (resistance * P + reactance * Q)
    V0^2 * (phase[start] - phase[end]) = reactance * P - resistance * Q

    V is a bus's voltage and V0 the source's, with V^2 = V0^2 * (1 + voltage_rise). P and Q are the active and the
    reactive power in the middle of the line. Both laws hold on each line that stands.
    """
    inputs = system.inputs
    resistance = lines.take(inputs["resistance"])
    reactance = lines.take(inputs["reactance"])
    source_squared = lines.take(inputs["source_voltage"]) ** 2
    tapped_squared = source_squared / lines.take(get_or(inputs, "tap_ratio", xr.DataArray(1.0))) ** 2
    share_in_middle = 1 - resistance * lines.take(line_loading(inputs)) / 2
    sent_forward = for_subset(system["sent_forward"], lines)
    sent_back = for_subset(system["sent_back"], lines)

    voltage_rise = add_potential(system, buses, "voltage")
    most_phase = np.pi * ~is_source(inputs, buses)
    phase = system.add_variable("phase", buses, lower=-most_phase, upper=most_phase, is_power=False)
    most_reactive = source_squared / reactance
    reactive = system.add_variable("reactive", lines, lower=-most_reactive, upper=most_reactive)

    terms = [
        (tapped_squared, at_end(voltage_rise, buses, lines, "start")),
        (-source_squared, at_end(voltage_rise, buses, lines, "end")),
        (-2 * resistance * share_in_middle, sent_forward),
        (2 * resistance * share_in_middle, sent_back),
        (-2 * reactance, reactive),
    ]
    voltage_band = lines.take(inputs["max_voltage"] ** 2 - inputs["min_voltage"] ** 2)
    tap_shift = lines.take(inputs["max_voltage"] ** 2) * abs(tapped_squared / source_squared - 1)
    _require_where_built(
        system, VOLTAGE_DROP, lines, terms, source_squared - tapped_squared, slack=voltage_band + tap_shift
    )

    terms = [
        (source_squared, at_end(phase, buses, lines, "start")),
        (-source_squared, at_end(phase, buses, lines, "end")),
        (-reactance * share_in_middle, sent_forward),
        (reactance * share_in_middle, sent_back),
        (resistance, reactive),
    ]
    _require_where_built(system, PHASE, lines, terms, 0, slack=source_squared * MOST_ANGLE)


def _add_ratings(system: System, lines: Pairs) -> None:
    """Keep the apparent power of each AC line within its capacity, by the tangent to that circle.

    cos(a) * P + sin(a) * abs(Q) <= line_voltage * capacity - flow_margin

    P and Q are the active and the reactive power where they are sent, and a is the angle between them in the last
    true flow. `line_voltage` is 1 unless the rating is that of a current.
    """
    inputs = system.inputs
    angle = lines.take(get_or(inputs, "line_angle", xr.apply_ufunc(np.arctan, inputs["reactive_ratio"])))
    angle = angle.clip(FLATTEST, np.pi / 2 - FLATTEST)
    # Half of the reactive power that the line itself takes adds to that in its middle.
    own_reactive_ratio = lines.take(inputs["reactance"]) * lines.take(line_loading(inputs)) / 2
    active_weight = np.cos(angle) + np.sin(angle) * own_reactive_ratio
    line_voltage = lines.take(get_or(inputs, "line_voltage", xr.DataArray(1.0)))
    margin = lines.take(get_or(inputs, "flow_margin", xr.DataArray(0.0)))
    for constraint, direction in ((RATING, 1), (RATING_BACK, -1)):
        terms = [
            (active_weight, for_subset(system["sent_forward"], lines)),
            (active_weight, for_subset(system["sent_back"], lines)),
            (direction * np.sin(angle), system["reactive"]),
            (-line_voltage, system.variable_for("capacity", lines)),
        ]
        system.require(constraint, lines, terms, "<=", -margin)


def add_reactive_balance(system: System) -> None:
    """Balance the reactive power at each AC bus. A bus that holds its voltage gets any that this takes, and no row.

    Q that arrives - half of what its lines take + (shunt + half of their charging) * V^2 = Q of its demand and plants

    V is the bus's voltage and V0 the source's, with V^2 = V0^2 * (1 + voltage_rise).
    """
    if "reactive" not in system.decisions:
        return
    inputs = system.inputs
    lines = system.pairs_of("reactive")
    buses = system.pairs_of("phase")
    voltage_rise = system["voltage_rise"]
    half_reactive_loss = lines.take(inputs["reactance"]) * lines.take(line_loading(inputs)) / 2
    half_charging = lines.take(inputs["charging"]) * lines.take(inputs["source_voltage"]) ** 2 / 2

    terms: list[Product] = []
    fed_at_source_voltage = np.zeros(len(buses))
    for end, arrives in (("start", -1), ("end", 1)):
        bus_of = junction_at(buses, lines, end)
        terms += [
            sum_by(arrives, system["reactive"], bus_of, buses),
            sum_by(-half_reactive_loss, for_subset(system["sent_forward"], lines), bus_of, buses),
            sum_by(-half_reactive_loss, for_subset(system["sent_back"], lines), bus_of, buses),
            sum_by(half_charging, at_end(voltage_rise, buses, lines, end), bus_of, buses),
        ]
        fed_at_source_voltage += np.bincount(bus_of, half_charging.values, len(buses))
    shunt = buses.take(get(inputs, "shunt") * inputs["source_voltage"] ** 2)
    terms.append((shunt, voltage_rise))
    fed_at_source_voltage += shunt.values

    is_free = held_potential(inputs, buses, "voltage") == 0
    terms += _less_reactive_load(system, buses, is_free)
    system.require(REACTIVE_BALANCE, buses, terms, "=", buses.array(-fed_at_source_voltage), where=is_free)


def _less_reactive_load(system: System, buses: Pairs, is_free: xr.DataArray) -> list[Product]:
    """Return, as a negative sum, the reactive power that demand and plants take at each bus that `is_free` marks.

    Each takes its reactive ratio times its active power. The demand that is served is written as the sum of all other
    flows, so that no price of the balance is lost.
    """
    inputs = system.inputs
    carrier = system.positions("carrier", buses.take(inputs["network_carrier"]))
    bus_at_node = np.full((inputs.sizes["carrier"], inputs.sizes["region"]), NOWHERE)
    bus_at_node[carrier[is_free], buses.at["region"][is_free]] = np.flatnonzero(is_free)
    grid_ratio = buses.take(inputs["reactive_ratio"])
    demand_ratio = buses.with_positions(carrier=carrier).take(inputs["demand_reactive_ratio"]).fillna(grid_ratio)

    terms = []
    for flow in system.flows.values():
        bus_of = bus_at_node[flow.carrier, flow.region]
        if flow.kind is FlowKind.UNSERVED or (bus_of == NOWHERE).all():
            continue
        ports = flow.pairs.with_positions(**{buses.dim: bus_of})
        taken = ports.take(demand_ratio) * flow.factor
        if flow.kind is FlowKind.MADE:  # A generator without a power factor of its own takes none.
            taken = taken + ports.take(inputs["plant_reactive_ratio"]).fillna(0) * flow.factor
        elif flow.kind is FlowKind.USED:  # A consumer without one has the grid's. Its factor is below 0.
            taken = taken - ports.take(inputs["plant_reactive_ratio"]).fillna(ports.take(grid_ratio)) * flow.factor
        elif flow.kind in (FlowKind.CHARGE, FlowKind.DISCHARGE) and uses(inputs).loads:
            taken = taken * ports.take(inputs["store_kind"] != "flexible")  # Demand that moves keeps its power factor.
        terms.append(sum_by(-taken, flow.variable, bus_of, buses))
    return terms
