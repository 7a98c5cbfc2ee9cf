"""Inputs of networks, with a first linear form for those that have physics."""

from collections.abc import Callable
from typing import Any

import numpy as np

from uie_cli.case.derived.geography import allowed_links
from uie_cli.case.derived.grids import grids_of
from uie_cli.case.inputs.builder import Builder
from uie_cli.case.schema.assets import Link, Network, link_label
from uie_cli.case.units.convert import kilowatts_in


def networks(b: Builder) -> None:
    """Add the inputs for the networks and their links."""
    b.each("network_carrier", "network", "carrier", dtype=object)
    b.each("network_simultaneous", "network", "simultaneous", dtype=bool)
    b.plain("link_from", "link", [link.start for link in b.links.values()], dtype=object)
    b.plain("link_to", "link", [link.end for link in b.links.values()], dtype=object)
    b.copy("network_efficiency", "network", "efficiency")
    b.copy("loss_per_km", "network")
    each = list(b.case.networks.values())
    kinds = {network.physics for network in each}
    if kinds <= {"transport"}:
        return
    b.each("physics", "network", "physics", dtype=object)
    b.plain("network_source", "network", [network.source or "" for network in each], dtype=object)
    _of_links(b, "reactance", "per power", lambda net, link: (link.reactance or link.length) / _base(b, net))
    b.plain("network_grid", "network", [members[0] for members in grids_of(b.case).values()], dtype=object)
    if "ac" in kinds:
        _power_factors(b)
        _of_links(b, "resistance", "per power", lambda net, link: link.resistance / _base(b, net))
        _of_links(b, "charging", "power", lambda net, link: link.charging * _base(b, net))
        b.plain("reactive_ratio", "network", [np.tan(np.arccos(network.power_factor)) for network in each], "")
        for name in ("source_voltage", "min_voltage", "max_voltage"):
            b.each(name, "network", name, "per unit")
        _transformers(b)
        _buses(b)
    if "gas" in kinds:
        _of_links(b, "pipe_factor", "power per kPa", lambda net, link: link.pipe_factor or 0)
        for name in ("min_ratio", "max_ratio", "gas_use"):
            _of_links(b, f"compressor_{name}", "", lambda net, link, name=name: getattr(link.compressor, name, 0))  # type: ignore[misc]
        b.plain("source_pressure", "network", [n.source_pressure or n.max_pressure or 1 for n in each], "kPa")
        for name in ("min_pressure", "max_pressure"):
            b.plain(name, "network", [getattr(network, name) or 1 for network in each], "kPa")
    if kinds & {"ac", "gas"}:
        _first_guess(b)


def _base(b: Builder, network: Network) -> float:
    """Return the power at which a link's impedance, as written, is one per unit."""
    if network.nominal_voltage:
        return network.nominal_voltage**2 * 1000 / kilowatts_in(b.case.units.power)
    return network.base_power or 1.0


def _of_links(b: Builder, name: str, unit: str, figure: Callable[[Network, Link], float], absent: float = 0) -> None:
    own = [{link_label(link): figure(net, link) for link in allowed_links(net)} for net in b.case.networks.values()]
    b.plain(name, "network link", [[known.get(label, absent) for label in b.links] for known in own], unit)


def _transformers(b: Builder) -> None:
    links = [link for network in b.case.networks.values() for link in network.links]
    if any(link.tap_ratio != 1 for link in links):
        _of_links(b, "tap_ratio", "", lambda net, link: link.tap_ratio, absent=1)
    if any(link.iron_loss for link in links):
        _of_links(b, "iron_loss", "", lambda net, link: link.iron_loss)


def _buses(b: Builder) -> None:
    """Add what the networks of a grid say of its buses, for each of them. A voltage of 0 is not held."""
    networks, regions = b.case.networks, list(b.coords["region"])
    if not any(network.buses for network in networks.values()):
        return
    voltage, is_source, shunt = np.zeros((3, len(networks), len(regions)))
    for k, members in enumerate(grids_of(b.case).values()):
        for network in (networks[name] for name in members):
            for bus in network.buses:
                at = k, regions.index(bus.region)
                voltage[at], is_source[at] = bus.voltage or 0, bus.source
                shunt[at] = bus.shunt * _base(b, network)
    b.plain("held_voltage", "network region", voltage, "per unit")
    b.plain("is_further_source", "network region", is_source, dtype=bool)
    b.plain("shunt", "network region", shunt, "power")


def _first_guess(b: Builder) -> None:
    """Add a first guess of the flows from half of each region's mean demand.

    A low guess errs on the side of letting through, and is corrected later.
    """
    demand = b.data["demand"]
    typical = float(demand.sum("carrier").mean()) / 2 or 1.0
    b.plain("typical_flow", "", typical, "power")


def _power_factors(b: Builder) -> None:
    """Add the reactive per active power of each demand and plant. NaN stands for the grid's own."""

    def ratio(factor: Any) -> Any:
        return np.tan(np.arccos(abs(factor).clip(min=1e-3))) * np.sign(factor)

    b.plain("rates_current", "network", [own.rating == "current" for own in b.case.networks.values()], dtype=bool)
    b.stack(
        "demand_reactive_ratio",
        "carrier",
        [ratio(b.value(("carriers", name, "power_factor"), np.nan)) for name in b.case.carriers],
        "",
    )
    factors = np.array(
        [np.nan if own.power_factor is None else own.power_factor for own in b.case.technologies.values()]
    )
    b.plain("plant_reactive_ratio", "technology", ratio(factors), "")
