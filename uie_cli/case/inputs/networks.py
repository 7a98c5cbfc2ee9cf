"""Inputs of networks, with a first linear form for those that have physics."""

from collections.abc import Callable

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.derived.geography import allowed_links
from uie_cli.case.derived.grids import grids_of
from uie_cli.case.inputs.builder import Builder, default_of
from uie_cli.case.inputs.pipes import add_pumps, add_ratings, add_standing_losses
from uie_cli.case.schema.networks import Link, Network, link_label
from uie_cli.case.units.convert import kilowatts_in

KILOWATTS_PER_MEGAWATT = 1000
LEAST_POWER_FACTOR = 1e-3
"""A power factor nearer to 0 counts as this, so that the reactive power stays finite."""


def add_networks(builder: Builder) -> None:
    """Add the inputs for the networks and their links."""
    networks = builder.case.networks.values()
    builder.label(network=builder.case.networks)
    builder.copy_fixed("network_carrier", "carrier")
    builder.copy_fixed("network_simultaneous", "simultaneous")
    builder.add("link_from", [link.start for link in builder.links.values()])
    builder.add("link_to", [link.end for link in builder.links.values()])
    builder.copy("network_efficiency", "efficiency")
    builder.copy("loss_per_km")
    builder.copy_if_used("max_trench")
    builder.copy_if_used("max_connections")
    add_standing_losses(builder)
    add_ratings(builder)
    add_pumps(builder)
    physics = {network.physics for network in networks}
    if physics <= {"transport"}:
        return
    builder.copy_fixed("physics")
    builder.add("network_source", [network.source or "" for network in networks])
    _add_by_link(
        builder, "reactance", lambda network, link: (link.reactance or link.length) / _base_power(builder, network)
    )
    builder.add("network_grid", [members[0] for members in grids_of(builder.case).values()])
    if "ac" in physics:
        _add_ac_networks(builder)
    if "gas" in physics:
        _add_gas_networks(builder)
    if physics & {"ac", "gas"}:
        _add_typical_flow(builder)


def _add_by_link(builder: Builder, name: str, figure: Callable[[Network, Link], float]) -> None:
    """Add an input over (network, link) from the `figure` of each link. Another network's link gets the default."""
    default = default_of(name)
    rows = []
    for network in builder.case.networks.values():
        figures = {link_label(link): figure(network, link) for link in allowed_links(network)}
        rows.append([figures.get(label, default) for label in builder.links])
    builder.add(name, rows)


def _base_power(builder: Builder, network: Network) -> float:
    """Return the power at which a link's impedance, as written, is one per unit."""
    if network.nominal_voltage:
        # Kilovolts squared per ohm are megawatts.
        return network.nominal_voltage**2 * KILOWATTS_PER_MEGAWATT / kilowatts_in(builder.case.units.power)
    return network.base_power or 1.0


def _add_ac_networks(builder: Builder) -> None:
    """Add the power factors, the lines, the voltages, the transformers and the buses of AC networks."""
    networks = builder.case.networks.values()
    builder.add("rates_current", [network.rating == "current" for network in networks])
    _add_power_factors(builder)
    _add_by_link(builder, "resistance", lambda network, link: link.resistance / _base_power(builder, network))
    _add_by_link(builder, "charging", lambda network, link: link.charging * _base_power(builder, network))
    builder.add("reactive_ratio", [np.tan(np.arccos(network.power_factor)) for network in networks])
    for name in ("source_voltage", "min_voltage", "max_voltage"):
        builder.copy_fixed(name)
    links = [link for network in networks for link in network.links]
    if any(link.tap_ratio != 1 for link in links):
        _add_by_link(builder, "tap_ratio", lambda _, link: link.tap_ratio)
    if any(link.iron_loss for link in links):
        _add_by_link(builder, "iron_loss", lambda _, link: link.iron_loss)
    if any(network.buses for network in networks):
        _add_buses(builder)


def _add_power_factors(builder: Builder) -> None:
    """Add the reactive per active power of each demand and plant. NaN stands for the grid's own."""
    case = builder.case
    of_demands = [builder.value(("carriers", name, "power_factor"), np.nan) for name in case.carriers]
    builder.add_varying("demand_reactive_ratio", [_reactive_ratio(factor) for factor in of_demands])
    of_plants = [np.nan if plant.power_factor is None else plant.power_factor for plant in case.technologies.values()]
    builder.add("plant_reactive_ratio", _reactive_ratio(np.array(of_plants)))


def _reactive_ratio(power_factor: Array) -> Array:
    """Return the reactive per active power, with the sign of the power factor."""
    angle = np.arccos(abs(power_factor).clip(min=LEAST_POWER_FACTOR))
    return np.tan(angle) * np.sign(power_factor)


def _add_buses(builder: Builder) -> None:
    """Add what the networks of a grid say of its buses, for each of them. A voltage of 0 is not held."""
    networks = builder.case.networks
    regions = list(builder.coords["region"])
    voltage = np.zeros((len(networks), len(regions)))
    is_source = np.zeros(voltage.shape)
    shunt = np.zeros(voltage.shape)
    for row, names_in_grid in enumerate(grids_of(builder.case).values()):
        for name in names_in_grid:
            for bus in networks[name].buses:
                column = regions.index(bus.region)
                voltage[row, column] = bus.voltage or 0
                is_source[row, column] = bus.source
                shunt[row, column] = bus.shunt * _base_power(builder, networks[name])
    builder.add("held_voltage", voltage)
    builder.add("is_further_source", is_source)
    builder.add("shunt", shunt)


def _add_gas_networks(builder: Builder) -> None:
    """Add the pipes, the compressors and the pressures of gas networks. Other networks get pressures of 1."""
    networks = builder.case.networks.values()
    _add_by_link(builder, "pipe_factor", lambda _, link: link.pipe_factor or 0)
    _add_by_link(builder, "compressor_min_ratio", lambda _, link: link.compressor.min_ratio if link.compressor else 0)
    _add_by_link(builder, "compressor_max_ratio", lambda _, link: link.compressor.max_ratio if link.compressor else 0)
    _add_by_link(builder, "compressor_gas_use", lambda _, link: link.compressor.gas_use if link.compressor else 0)
    builder.add("source_pressure", [network.source_pressure or network.max_pressure or 1 for network in networks])
    builder.add("min_pressure", [network.min_pressure or 1 for network in networks])
    builder.add("max_pressure", [network.max_pressure or 1 for network in networks])


def _add_typical_flow(builder: Builder) -> None:
    """Add a first guess of the flows, which is half of a region's mean demand.

    A low guess errs on the side of letting through, and is corrected later.
    """
    mean_demand = float(builder.data["demand"].sum("carrier").mean())
    builder.add("typical_flow", mean_demand / 2 or 1.0)
