"""Power grids: Kirchhoff's voltage law, and a linear form of the AC flow (Salimi et al., eqs. 14 to 18)."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.presence import capacity_of, in_service, most_capacity, presence_of
from uie_cli.model.core.expressions import Labels, Product, part, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.networks.junctions import add_levels, at_end, held_levels, is_source, junctions_of

MOST_LOSS = 0.3
MOST_ANGLE = 1.0
"""In rad, between the ends of a line that is not built. The linear form means nothing beyond it."""
FLATTEST = 0.03
"""In rad. A tangent that is not quite flat keeps reactive power off a line without capacity."""


def line_loading(inputs: xr.Dataset) -> xr.DataArray:
    """Return the squared current per active power sent, as the last true flow had it."""
    loading = inputs.get("line_loading", inputs["typical_flow"]) * (inputs["physics"] == "ac")
    return loading.clip(max=MOST_LOSS / inputs["resistance"].clip(min=1e-30))


def line_loss(inputs: xr.Dataset) -> xr.DataArray:
    """Return the share of what is sent that is lost."""
    return inputs["resistance"] * line_loading(inputs)


def add_grids(system: System, lines: Pairs) -> None:
    for physics, add in (("dc", _dc), ("ac", _ac)):
        if len(own := lines.subset(f"{physics}_line", lines.any(system.inputs["physics"] == physics))):
            add(system, own, junctions_of(system, own, f"{physics}_bus"))


def _across(variable: Labels, buses: Pairs, lines: Pairs, factor: object = 1) -> list[Product]:
    return [(factor, at_end(variable, buses, lines, "start")), (-1 * factor, at_end(variable, buses, lines, "end"))]  # type: ignore[operator]


def _dc(system: System, lines: Pairs, buses: Pairs) -> None:
    """angle[from] - angle[to] = reactance (sent_forward - sent_back), on each link that stands

    Only differences count, so angles start at 0. Reactances are relative to their grid's largest.
    """
    inputs = system.inputs
    reactance = lines.take(inputs["reactance"])
    same = xr.DataArray(lines.at["grid"][:, None] == lines.at["grid"], dims=(lines.dim, "other"))
    reactance = reactance / (reactance.rename({lines.dim: "other"}) * same).max("other")
    angle = system.add("angle", buses)
    law = [
        *_across(angle, buses, lines),
        (-reactance, part(system["sent_forward"], lines)),
        (reactance, part(system["sent_back"], lines)),
    ]
    is_sure = lines.take(in_service(inputs))
    system.require("kirchhoff", lines, law, "=", mask=is_sure)
    if not is_sure.all():
        # No two angles need differ by more than all of a network's links could add up.
        reach = (reactance * lines.take(most_capacity(inputs))).fillna(0)
        slack = reach.rename({lines.dim: "other"}).where(same, 0).sum("other").where(~is_sure, 0)
        present = presence_of(system, lines)
        system.require("kirchhoff_if_built", lines, [*law, (slack, present)], "<=", slack, mask=~is_sure)
        system.require("kirchhoff_if_built_back", lines, [*law, (-slack, present)], ">=", -slack, mask=~is_sure)


def _ac(system: System, lines: Pairs, buses: Pairs) -> None:
    """With P and Q in the middle of a line, and V0 the source's voltage:

    (V[from] / tap_ratio)^2 - V[to]^2 = 2 (resistance P + reactance Q)
    V0^2 (angle[from] - angle[to]) = reactance P - resistance Q

    Both hold on each line that stands. cos(a) P + sin(a) abs(Q) <= capacity is the tangent to its rating, at the angle
    of the last true flow.
    """
    inputs = system.inputs
    r, x, loading = lines.take(inputs["resistance"]), lines.take(inputs["reactance"]), lines.take(line_loading(inputs))
    held, is_sure = lines.take(inputs["source_voltage"]) ** 2, lines.take(in_service(inputs))
    forward, back, middle = part(system["sent_forward"], lines), part(system["sent_back"], lines), 1 - r * loading / 2
    rise, free = add_levels(system, buses, "voltage"), ~is_source(system, buses)
    angle = system.add("phase", buses, lower=-np.pi * free, upper=np.pi * free, is_power=False)
    reactive = system.add("reactive", lines, lower=-held / x, upper=held / x)
    tapped = held / lines.take(inputs.get("tap_ratio", xr.DataArray(1.0))) ** 2
    drop: list[Product] = [(tapped, at_end(rise, buses, lines, "start")), (-held, at_end(rise, buses, lines, "end"))]
    drop += [(-2 * r * middle, forward), (2 * r * middle, back), (-2 * x, reactive)]
    turn = [*_across(angle, buses, lines, held), (-x * middle, forward), (x * middle, back), (r, reactive)]
    widest = lines.take(inputs["max_voltage"] ** 2 - inputs["min_voltage"] ** 2)
    widest = widest + lines.take(inputs["max_voltage"] ** 2) * abs(tapped / held - 1)
    laws = (("voltage_drop", drop, held - tapped, widest), ("phase", turn, 0, held * MOST_ANGLE))
    for name, law, constant, slack in laws:
        system.require(name, lines, law, "=", constant, mask=is_sure)
        if not is_sure.all():
            present = presence_of(system, lines)
            system.require(f"{name}_if_built", lines, [*law, (slack, present)], "<=", constant + slack, mask=~is_sure)
            system.require(
                f"{name}_if_built_back", lines, [*law, (-slack, present)], ">=", constant - slack, mask=~is_sure
            )
    tilt = lines.take(inputs.get("line_angle", xr.apply_ufunc(np.arctan, inputs["reactive_ratio"]))).clip(
        FLATTEST, np.pi / 2 - FLATTEST
    )
    cos, sin = np.cos(tilt), np.sin(tilt)
    sent = cos + sin * x * loading / 2  # the line's own reactive power adds to that in its middle
    room = lines.take(inputs.get("line_voltage", xr.DataArray(1.0)))
    margin = -lines.take(inputs.get("flow_margin", xr.DataArray(0.0)))
    for name, sign in (("rating", 1), ("rating_back", -1)):
        products = [(sent, forward), (sent, back), (sign * sin, reactive), (-room, capacity_of(system, lines))]
        system.require(name, lines, products, "<=", margin)


def add_reactive_balance(system: System) -> None:
    """The Q that reaches a bus, with its shunt and half its lines' charging, is what its demand and its plants take.

    The demand that is served is written as the sum of all other flows, so that no price of the balance is lost.
    A bus that holds its voltage gets any Q that this takes.
    """
    if "reactive" not in system.decisions:
        return
    inputs, lines, buses = system.inputs, system.decisions["reactive"].pairs, system.decisions["phase"].pairs
    x, loading = lines.take(inputs["reactance"]), lines.take(line_loading(inputs))
    held, rise = lines.take(inputs["source_voltage"]) ** 2, system["voltage_rise"]
    products, charging, fed = [], lines.take(inputs["charging"]) * held / 2, np.zeros(len(buses))
    for end, sign in (("start", -1), ("end", 1)):
        bus = buses.find(network=lines.at["grid"], region=lines.at[end])
        terms: list = [(-x * loading / 2, part(system[name], lines)) for name in ("sent_forward", "sent_back")]
        terms += [(sign, system["reactive"]), (charging, at_end(rise, buses, lines, end))]
        products += [total_by(factor, variable, bus, buses) for factor, variable in terms]
        fed += np.bincount(bus, charging.values, len(buses))
    shunt = buses.take(inputs.get("shunt", 0) * inputs["source_voltage"] ** 2)
    products.append((shunt, rise))
    fed += shunt.values
    free = held_levels(system, buses, "voltage") == 0
    carrier = system.positions("carrier", buses.take(inputs["network_carrier"]))
    bus_at = np.full((inputs.sizes["carrier"], inputs.sizes["region"]), -1)
    bus_at[carrier[free], buses.at["region"][free]] = np.flatnonzero(free)
    usual = buses.take(inputs["reactive_ratio"])
    of_demand = buses.with_positions(carrier=carrier).take(inputs["demand_reactive_ratio"]).fillna(usual)
    for name, flow in system.flows.items():
        if name != "unserved" and (bus := bus_at[flow.carrier, flow.region]).max(initial=-1) >= 0:
            at = flow.pairs.with_positions(**{buses.dim: bus})
            taken = at.take(of_demand) * flow.factor
            if name.startswith(("made", "used")):
                own = at.take(inputs["plant_reactive_ratio"]).fillna(at.take(usual) * name.startswith("used"))
                taken = taken + own * flow.factor * (1 if name.startswith("made") else -1)
            elif name.endswith("charge") and uses(inputs).loads:  # demand that moves keeps its power factor
                taken = taken * at.take(inputs["store_kind"] != "flexible")
            products.append(total_by(-taken, flow.variable, bus, buses))
    system.require("reactive_balance", buses, products, "=", buses.array(-fed), mask=free)
