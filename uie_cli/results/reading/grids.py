"""The voltages, pressures and true flows of a result. A grid is one network, or several that are joined."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.demand import served_demand
from uie_cli.results.reading.flows import LINKS, NODES, STORES, at_end, by_carrier, iron_losses, link_flows, made
from uie_cli.results.reading.view import WHERE, View

JUNCTIONS = f"network {WHERE}"
"""The dimensions of a value in each region of each network."""
OVERLOAD = 1.01
"""The true flow may reach this multiple of a link's capacity."""
LEVELS = {"ac": "voltage", "gas": "pressure"}
"""For each physics that has a true flow, the variable that drives that flow, which is called its level here."""


def links_with(view: View, physics: str) -> NDArray[np.bool_]:
    """Return which links belong to a network with this physics. An AC line does so only where it has capacity."""
    stands = view.of_assets("allowed", "network", "link")
    if physics == "ac":
        stands = stands & (view.of_assets("capacity", "network", "link") > 0)
    return stands & (view.each("physics", "network") == physics)


def grid_names(view: View) -> NDArray:
    """Return the grid of each network. In a result of the first release, each network is a grid of its own."""
    return view("network_grid" if view.has("network_grid") else "network", "network")


def over_grids(view: View, values: NDArray) -> NDArray:
    """Return, for each network, the sum of the values over all networks of its grid. They are the first axis."""
    grids = grid_names(view)
    return np.array([values[grids == grid].sum(axis=0) for grid in grids]).reshape(values.shape)


def _at_junctions(view: View, at_first: NDArray, at_second: NDArray) -> NDArray:
    """Add up values at the two ends of each link, over LINKS, in each region of each grid, over JUNCTIONS."""
    return over_grids(view, at_end(view, at_first, "link_from") + at_end(view, at_second, "link_to"))


def junctions_with(view: View, physics: str) -> NDArray[np.bool_]:
    """Return which regions of each network's grid lie at an end of a link with this physics."""
    links = links_with(view, physics).astype(float)
    return _at_junctions(view, links, links) > 0


def _is_first_source(view: View) -> NDArray[np.bool_]:
    return view("network_source", JUNCTIONS) == view("region", JUNCTIONS)


def is_source(view: View) -> NDArray[np.bool_]:
    """Return which regions make up for what each network takes and loses."""
    return _is_first_source(view) | (view.get("is_further_source", JUNCTIONS) > 0)


def held_levels(view: View, level: str) -> NDArray:
    """Return the `voltage` or `pressure` that is held in each region of each network, and 0 where it is free."""
    elsewhere = view.get("held_voltage", JUNCTIONS) if level == "voltage" else 0.0
    return np.where(_is_first_source(view), view(f"source_{level}", JUNCTIONS), elsewhere)


def ends(view: View, values: NDArray) -> tuple[NDArray, NDArray]:
    """Return values over JUNCTIONS at the first and at the second region of each link, over LINKS."""
    return values[:, view.pointer("link_from", "link", "region")], values[:, view.pointer("link_to", "link", "region")]


def drawn(view: View) -> NDArray:
    """Return what each region takes from each network's grid by the balance. A compressor's gas is the network's own.

    A result of the first release counted that gas as drawn too.
    """
    arrived, sent = link_flows(view)
    taken = arrived - sent
    if not view.has("network_grid"):
        taken = taken + at_end(view, view.get("compressor_gas", LINKS), "link_from")
    return over_grids(view, taken)


def reactive_draws(view: View) -> NDArray:
    """Return the reactive power that the demand and the plants take in each region of each network.

    The grid's ratio of reactive to active power holds for a demand and for a plant's intake, unless that has its own.
    A plant's own ratio counts for what it gives too.
    """
    grid_ratio = view("reactive_ratio", JUNCTIONS)
    if not view.has("demand_reactive_ratio"):  # the first release had one power factor for a region's net draw
        return drawn(view) * grid_ratio
    carrier = view.pointer("network_carrier", "network", "carrier")
    moved = by_carrier(view, view.get("moved_demand", STORES), "store_carrier", "store")
    served = (served_demand(view) + moved)[carrier]
    demand_ratio = view("demand_reactive_ratio", NODES)[carrier]
    of_demand = served * np.where(np.isnan(demand_ratio), grid_ratio, demand_ratio)

    given = made(view)[:, carrier]
    taken = given - view("flow", f"technology {NODES}")[:, carrier]
    plant_ratio = view.each("plant_reactive_ratio", "technology", 5)
    of_plants = np.where(np.isnan(plant_ratio), grid_ratio * taken, plant_ratio * (taken + given)).sum(axis=0)
    return of_demand + of_plants


def ac_loads(view: View) -> NDArray:
    """Return the complex load on each bus: what its region draws, and half the iron losses of its links."""
    half_loss = iron_losses(view) / 2
    return drawn(view) + _at_junctions(view, half_loss, half_loss) + 1j * reactive_draws(view)


def loadings(view: View) -> NDArray:
    """Return what each link's capacity limits in the true flow: apparent power or current for AC, and else the flow."""
    flow = abs(view("true_flow", LINKS))
    if not view.has("rates_current"):
        return flow
    rates_current = view.each("rates_current", "network")
    at_ends = [
        abs(power) / np.where(rates_current, voltage, 1)
        for power, voltage in zip(line_powers(view), ends(view, view("voltage", JUNCTIONS)), strict=True)
    ]
    return np.where(links_with(view, "ac"), np.maximum(*at_ends), flow)


def _complex_voltages(view: View) -> tuple[NDArray, NDArray]:
    """Return the complex voltage at the first and at the second end of each link."""
    return ends(view, view("voltage", JUNCTIONS) * np.exp(1j * view("voltage_angle", JUNCTIONS)))


def line_currents(view: View) -> NDArray:
    """Return the complex current through each AC line's impedance. Any transformer sits at its first end."""
    near, far = _complex_voltages(view)
    drop = near / view.get("tap_ratio", LINKS) - far
    return drop / (view("resistance", LINKS) + 1j * view("reactance", LINKS))


def line_powers(view: View) -> tuple[NDArray, NDArray]:
    """Return the complex power that enters each AC line at its two ends (Salimi et al., eq. 16).

    Half of a line's charging and half of its iron loss count at each end.
    """
    near, far = _complex_voltages(view)
    current = line_currents(view)
    shunt = 0.5j * view("charging", LINKS)
    half_loss = iron_losses(view) / 2
    into_near = near * np.conj(current / view.get("tap_ratio", LINKS) + shunt * near) + half_loss
    into_far = far * np.conj(shunt * far - current) + half_loss
    is_ac = links_with(view, "ac")
    return np.where(is_ac, into_near, 0), np.where(is_ac, into_far, 0)


def true_draws(view: View, physics: str) -> NDArray:
    """Return what each region takes from the network by the true flow, over JUNCTIONS. For AC it is complex."""
    if physics == "ac":
        near, far = line_powers(view)
        into_lines = _at_junctions(view, near.real, far.real) + 1j * _at_junctions(view, near.imag, far.imag)
        from_shunts = 1j * view.get("shunt", JUNCTIONS) * np.nan_to_num(view("voltage", JUNCTIONS)) ** 2
        return from_shunts - into_lines
    flow = np.where(links_with(view, "gas"), view("true_flow", LINKS), 0)
    inlet_pressure, _ = ends(view, view("pressure", JUNCTIONS))
    lift = np.nan_to_num(inlet_pressure) * (view.get("compressor_ratio", LINKS) - 1)
    with_compressor_gas = flow * (1 + view("compressor_gas_use", LINKS) * lift)
    return at_end(view, flow, "link_to") - at_end(view, with_compressor_gas, "link_from")


def level_error(view: View, physics: str) -> float:
    """Return the largest difference between a true and a modelled voltage or, as a share, pressure."""
    true = view(LEVELS[physics], JUNCTIONS)
    error = abs(true - view(f"model_{LEVELS[physics]}", JUNCTIONS))
    if physics == "gas":
        error = error / true
    return float(np.where(junctions_with(view, physics), error, 0).max())
