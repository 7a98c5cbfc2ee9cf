"""The voltages, pressures and true flows of a result."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.flows import LINKS, NODES, STORES, at_end, by_carrier, iron_losses, link_flows, made
from uie_cli.results.reading.view import WHERE, View

JUNCTIONS = f"network {WHERE}"
OVERLOAD = 1.01
"""Of a link's capacity, what the true flow may reach."""
LEVELS = {"ac": "voltage", "gas": "pressure"}


def links_with(view: View, physics: str) -> NDArray[np.bool_]:
    """Return which links belong to a network with this physics."""
    stands = view.of_assets("allowed", "network", "link") & (
        (view.of_assets("capacity", "network", "link") > 0) | (physics != "ac")
    )
    return stands & (view.each("physics", "network") == physics)


def over_grids(view: View, values: NDArray) -> NDArray:
    """Return, for each network, the sum over all networks of its grid."""
    grid = view.get("network_grid", "network", view("network", "network"))
    return np.array([values[grid == own].sum(axis=0) for own in grid]).reshape(values.shape)


def junctions_with(view: View, physics: str) -> NDArray[np.bool_]:
    """Return which regions lie at an end of such a link."""
    links = links_with(view, physics) * 1.0
    return over_grids(view, at_end(view, links, "link_from") + at_end(view, links, "link_to")) > 0


def is_source(view: View) -> NDArray[np.bool_]:
    """Return which regions make up for what each network takes and loses."""
    is_first = view("network_source", JUNCTIONS) == view("region", JUNCTIONS)
    return is_first | (view.get("is_further_source", JUNCTIONS, 0.0) > 0)


def held_levels(view: View, what: str) -> NDArray:
    """Return the voltage or pressure that is held in each region of each network, and 0 where it is free."""
    is_first = view("network_source", JUNCTIONS) == view("region", JUNCTIONS)
    return np.where(is_first, view(f"source_{what}", JUNCTIONS), view.get(f"held_{what}", JUNCTIONS, 0.0))


def ends(view: View, values: NDArray) -> tuple[NDArray, NDArray]:
    """Return the values of the regions at the two ends of each link."""
    return values[:, view.pointer("link_from", "link", "region")], values[:, view.pointer("link_to", "link", "region")]


def drawn(view: View) -> NDArray:
    """Return what each region takes from each network's grid by the balance. A compressor's gas is the network's own.

    A result of the first release counted that gas as drawn too.
    """
    arrived, sent = link_flows(view)
    burnt = at_end(view, view.get("compressor_gas", LINKS, 0.0), "link_from")
    return over_grids(view, arrived - sent + (0 if view.has("network_grid") else burnt))


def reactive_draws(view: View) -> NDArray:
    """Return the reactive power that the demand and the plants take in each region of each network."""
    usual = view("reactive_ratio", JUNCTIONS)
    if not view.has("demand_reactive_ratio"):  # the first release had one power factor for a region's net draw
        return drawn(view) * usual
    carrier = view.pointer("network_carrier", "network", "carrier")
    moved = by_carrier(view, view.get("moved_demand", STORES, 0.0), "store_carrier", "store")
    served, ratio = (
        (view("demand", NODES) - view("unserved", NODES) + moved)[carrier],
        view("demand_reactive_ratio", NODES)[carrier],
    )
    given, own = made(view)[:, carrier], view.each("plant_reactive_ratio", "technology", 5)
    taken = given - view("flow", f"technology {NODES}")[:, carrier]
    plants = np.where(np.isnan(own), usual * taken, own * (taken + given)).sum(axis=0)
    return served * np.where(np.isnan(ratio), usual, ratio) + plants


def ac_loads(view: View) -> NDArray:
    """Return the complex load on each bus: what its region draws, and half the iron losses of its links."""
    iron = iron_losses(view) / 2
    lost = over_grids(view, at_end(view, iron, "link_from") + at_end(view, iron, "link_to"))
    return drawn(view) + lost + 1j * reactive_draws(view)


def loadings(view: View) -> NDArray:
    """Return what each link's capacity limits in the true flow: apparent power or current for AC, and else the flow."""
    flow = abs(view("true_flow", LINKS))
    if not view.has("rates_current"):
        return flow
    volts = (np.where(view.each("rates_current", "network"), own, 1) for own in ends(view, view("voltage", JUNCTIONS)))
    apparent = np.maximum(*(abs(power) / own for power, own in zip(line_powers(view), volts, strict=True)))
    return np.where(links_with(view, "ac"), apparent, flow)


def line_currents(view: View) -> NDArray:
    """Return the complex current through each AC line's impedance."""
    near, far = ends(view, view("voltage", JUNCTIONS) * np.exp(1j * view("voltage_angle", JUNCTIONS)))
    drop = near / view.get("tap_ratio", LINKS, 1.0) - far
    return drop / (view("resistance", LINKS) + 1j * view("reactance", LINKS))


def line_powers(view: View) -> tuple[NDArray, NDArray]:
    """Return the complex power that enters each AC line at its two ends (Salimi et al., eq. 16)."""
    near, far = ends(view, view("voltage", JUNCTIONS) * np.exp(1j * view("voltage_angle", JUNCTIONS)))
    current, shunt, is_ac = line_currents(view), 0.5j * view("charging", LINKS), links_with(view, "ac")
    iron = iron_losses(view) / 2
    into_near = near * np.conj(current / view.get("tap_ratio", LINKS, 1.0) + shunt * near) + iron
    into_far = far * np.conj(shunt * far - current) + iron
    return np.where(is_ac, into_near, 0), np.where(is_ac, into_far, 0)


def true_draws(view: View, physics: str) -> NDArray:
    """Return what each region takes from the network by the true flow. For AC it is complex."""
    if physics == "ac":
        near, far = line_powers(view)
        of_shunts = 1j * view.get("shunt", JUNCTIONS, 0.0) * np.nan_to_num(view("voltage", JUNCTIONS)) ** 2
        return of_shunts - sum(
            unit * over_grids(view, at_end(view, part(near), "link_from") + at_end(view, part(far), "link_to"))
            for unit, part in ((1, np.real), (1j, np.imag))
        )
    flow = np.where(links_with(view, "gas"), view("true_flow", LINKS), 0)
    lift = np.nan_to_num(ends(view, view("pressure", JUNCTIONS))[0]) * (view.get("compressor_ratio", LINKS, 1) - 1)
    return at_end(view, flow, "link_to") - at_end(
        view, flow * (1 + view("compressor_gas_use", LINKS) * lift), "link_from"
    )


def level_error(view: View, physics: str) -> float:
    """Return the largest difference between a true and a modelled voltage or, as a share, pressure."""
    true, planned = (view(name + LEVELS[physics], JUNCTIONS) for name in ("", "model_"))
    error = abs(true - planned) / (true if physics == "gas" else 1)
    return float(np.where(junctions_with(view, physics), error, 0).max())
