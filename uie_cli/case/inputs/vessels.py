"""Inputs of the stores that are tanks or pits of water."""

import numpy as np

from uie_cli.case.axes.grid import constant
from uie_cli.case.derived.vessels import at_narrowest_spread, conductance, loss_volume, volume_per_power
from uie_cli.case.inputs.builder import Builder, is_default
from uie_cli.case.values.temperatures import temperatures_of


def add_vessels(builder: Builder) -> None:
    """Add each vessel's volume and temperatures, and what it loses even when it is empty."""
    stores = builder.entries("store")
    if not any(store.vessel for store in stores.values()):
        return
    unit = builder.case.units.power
    names = ("volume_per_power", "loss_volume", "vessel_supply", "vessel_return")
    figures = np.zeros((len(stores), len(names)))
    losses = [constant(0)] * len(stores)
    for position, (key, store) in enumerate(stores.items()):
        water = temperatures_of(builder.values, store.carrier)
        if store.vessel is None or water is None:
            continue
        figures[position] = volume_per_power(store, unit), loss_volume(store, unit), *at_narrowest_spread(water)
        above_ambient = water.back - builder.value((*key, "vessel", "ambient_temperature"))
        kelvins = (-above_ambient if water.is_cooling else above_ambient).clip(min=0)
        losses[position] = conductance(store, unit) * kelvins / store.vessel.power_density
    for name, column in zip(names, figures.T, strict=True):
        builder.add(name, column)
    if not is_default("vessel_loss", losses):
        builder.add_varying("vessel_loss", losses)
