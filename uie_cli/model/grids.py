"""Power grids: Kirchhoff's voltage law, and a linear form of the AC flow (Salimi et al., eqs. 14 to 18)."""

import numpy as np
import xarray as xr

from uie_cli.model.junctions import add_levels, at_end, is_source, junctions_of
from uie_cli.model.pairs import Pairs
from uie_cli.model.presence import in_service, most_capacity, presence_of
from uie_cli.model.system import System
from uie_cli.model.terms import Labels, Product, part, total_by

MOST_LOSS = 0.3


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

    Only differences count, so angles start at 0. Reactances are relative to their network's largest.
    """
    inputs = system.inputs
    reactance = lines.take(inputs["reactance"] / inputs["reactance"].max("link"))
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
        same = xr.DataArray(lines.at["network"][:, None] == lines.at["network"], dims=(lines.dim, "other"))
        slack = reach.rename({lines.dim: "other"}).where(same, 0).sum("other").where(~is_sure, 0)
        present = presence_of(system, lines)
        system.require("kirchhoff_if_built", lines, [*law, (slack, present)], "<=", slack, mask=~is_sure)
        system.require("kirchhoff_if_built_back", lines, [*law, (-slack, present)], ">=", -slack, mask=~is_sure)


def _ac(system: System, lines: Pairs, buses: Pairs) -> None:
    """With P and Q in the middle of a line, and V0 the source's voltage:

    V[from]^2 - V[to]^2 = 2 (resistance P + reactance Q)
    V0^2 (angle[from] - angle[to]) = reactance P - resistance Q
    the Q that reaches a bus, with half its lines' charging, = reactive_ratio times the P that reaches it
    """
    inputs = system.inputs
    r, x, loading = lines.take(inputs["resistance"]), lines.take(inputs["reactance"]), lines.take(line_loading(inputs))
    held, ratio = lines.take(inputs["source_voltage"]) ** 2, lines.take(inputs["reactive_ratio"])
    forward, back, middle = part(system["sent_forward"], lines), part(system["sent_back"], lines), 1 - r * loading / 2
    rise, free = add_levels(system, buses, "voltage"), ~is_source(system, buses)
    angle = system.add("phase", buses, lower=-np.pi * free, upper=np.pi * free, is_power=False)
    reactive = system.add("reactive", lines, lower=-held / x, upper=held / x)
    drop = [(-2 * r * middle, forward), (2 * r * middle, back), (-2 * x, reactive)]
    system.require("voltage_drop", lines, [*_across(rise, buses, lines, held), *drop], "=")
    turn = [(-x * middle, forward), (x * middle, back), (r, reactive)]
    system.require("phase", lines, [*_across(angle, buses, lines, held), *turn], "=")

    products, charging, fed = [], lines.take(inputs["charging"]) * held / 2, np.zeros(len(buses))
    for end, sign, leaving, arriving in (("start", -1, forward, back), ("end", 1, back, forward)):
        bus = buses.find(network=lines.at["network"], region=lines.at[end])
        spent = x * loading / 2
        terms = [(sign, reactive), (ratio - spent, leaving), (-ratio * (1 - r * loading) - spent, arriving)]
        terms.append((charging, at_end(rise, buses, lines, end)))
        products += [total_by(factor, variable, bus, buses) for factor, variable in terms]
        fed += np.bincount(bus, charging.values, len(buses))
    system.require("reactive_balance", buses, products, "=", buses.array(-fed), mask=free)
