"""Inputs of networks that carry water: what their pipes carry and lose in each step, and what their pumps take."""

import numpy as np
import xarray as xr

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.derived.connections import feeding_regions, reached_regions
from uie_cli.case.derived.pipes import LOSSES, PER_KELVIN, heat_per_volume
from uie_cli.case.errors import Key
from uie_cli.case.inputs.builder import Builder, among, is_default
from uie_cli.case.schema.networks import Network
from uie_cli.case.values.temperatures import Temperatures, temperatures_of


def add_standing_losses(builder: Builder) -> None:
    """Add what each asset loses for standing, which is nothing but for networks."""
    for name in LOSSES:
        losses = [_standing_loss(builder, key, name) for key in builder.case.assets()]
        if not is_default(name, losses):
            builder.add_varying(name, losses)


def _standing_loss(builder: Builder, key: Key, name: str) -> Array:
    """Return one of the LOSSES of the asset at `key`. It is below 0 while the ground does a carrier's work for it."""
    loss = builder.values.get((*key, name), constant(0))
    if (*key, PER_KELVIN, name) not in builder.values:
        return loss
    water = _in_pipes(builder, builder.case.networks[str(key[1])])
    above_ground = water.mean - builder.value((*key, "pipes", "ground_temperature"))
    return loss + builder.values[*key, PER_KELVIN, name] * (-above_ground if water.is_cooling else above_ground)


def _in_pipes(builder: Builder, network: Network) -> Temperatures:
    """Return the temperatures that a network's pipes are taken at: their own, or else those of its carrier."""
    pipes = network.pipes
    assert pipes is not None and pipes.supply is not None and pipes.back is not None
    of_carrier = temperatures_of(builder.values, network.carrier) if pipes.follows_carrier else None
    return of_carrier or Temperatures(constant(pipes.supply), constant(pipes.back))


def add_ratings(builder: Builder) -> None:
    """Add the temperatures at which the pipes that follow their carrier are rated, and what they carry at others."""
    networks = builder.case.networks.values()
    if not any(network.pipes and network.pipes.follows_carrier for network in networks):
        return
    ratings = np.full((len(networks), 2), np.nan)
    shares = [constant(1)] * len(networks)
    for position, network in enumerate(networks):
        if network.pipes and network.pipes.follows_carrier:
            ratings[position] = network.pipes.supply, network.pipes.back
            share = (_in_pipes(builder, network).spread / np.ptp(ratings[position])).round(12)
            shares[position] = share if np.ptp(share) else constant(share.flat[0])
    builder.add("rated_supply", ratings[:, 0])
    builder.add("rated_return", ratings[:, 1])
    if not is_default("carried_share", shares):
        builder.add_varying("carried_share", shares)


def add_pumps(builder: Builder) -> None:
    """Add where each network's pumps stand, and what they take for each unit that they send."""
    networks = builder.entries("network")
    if not any(network.pumping for network in networks.values()):
        return
    so_far = xr.Dataset(builder.data, builder.coords)
    has_pump = feeding_regions(so_far)
    for position, network in enumerate(networks.values()):
        if network.pumping is None:
            has_pump[position] = False
        elif network.pumping.regions:
            has_pump[position] = among(builder.grid.regions, network.pumping.regions)
    builder.add("has_pump", has_pump & reached_regions(so_far))
    builder.add("pump_input", [(one.pumping and one.pumping.input) or one.carrier for one in networks.values()])
    builder.add_varying("pump_share", [_pump_share(builder, key, network) for key, network in networks.items()])


def _pump_share(builder: Builder, key: Key, network: Network) -> Array:
    """Return the power of the pumps for each unit of heat. A kPa is a kJ for each m3 of water."""
    key = (*key, "pumping")
    if (*key, "pressure") not in builder.values:
        return builder.values.get((*key, "share"), constant(0))
    water = temperatures_of(builder.values, network.carrier) or _in_pipes(builder, network)
    work_per_volume = builder.values[*key, "pressure"] / builder.value((*key, "efficiency"))
    return work_per_volume / heat_per_volume(water.supply, water.back)
