"""Tanks and pits as ordinary stores: the hours of their capacity that they hold, and what they lose."""

import math

import numpy as np

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.derived.pipes import heat_per_volume
from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.storage import Store
from uie_cli.case.units.convert import kilowatts_in
from uie_cli.case.values.temperatures import Temperatures, temperatures_of

SECONDS_PER_HOUR = 3600
WATTS_PER_KILOWATT = 1000
TANK_HEIGHT = 2.0
"""The height of a tank in diameters."""
PIT_DEPTH = 1 / 6
PIT_SLOPE = 2.0
"""A pit is square. These are its depth in sides of its lid, and how far its banks run for each metre down."""


def surface(shape: str, volume: float) -> float:
    """Return the whole surface in m2 of a `tank` or a `pit` of so many m3."""
    if shape == "tank":  # with a diameter of 1
        unit_volume = math.pi / 4 * TANK_HEIGHT
        unit_surface = math.pi * (1 / 2 + TANK_HEIGHT)
    else:  # with a lid of 1 by 1
        floor = 1 - 2 * PIT_SLOPE * PIT_DEPTH
        unit_volume = PIT_DEPTH / 3 * (1 + floor + floor**2)
        unit_surface = 1 + floor**2 + 2 * (1 + floor) * PIT_DEPTH * math.hypot(1, PIT_SLOPE)
    return float(unit_surface * (volume / unit_volume) ** (2 / 3))


def volume_per_power(store: Store, power_unit: str) -> float:
    """Return the m3 of a store's vessel for each unit of its capacity."""
    assert store.vessel is not None
    return kilowatts_in(power_unit) / store.vessel.power_density


def loss_volume(store: Store, power_unit: str) -> float:
    """Return the volume whose surface a store's losses are taken at: that of one unit, or else the typical one."""
    assert store.vessel is not None
    if store.unit_size:
        return store.unit_size * volume_per_power(store, power_unit)
    assert store.vessel.typical_volume is not None
    return store.vessel.typical_volume


def conductance(store: Store, power_unit: str) -> float:
    """Return the kW that each m3 of a store's vessel loses for each kelvin above its surroundings."""
    assert store.vessel is not None
    volume = loss_volume(store, power_unit)
    return store.vessel.u_value * surface(store.vessel.shape, volume) / volume / WATTS_PER_KILOWATT


def at_narrowest_spread(water: Temperatures) -> tuple[float, float]:
    """Return the supply and the return of the step in which a m3 holds the least."""
    supply, back = np.broadcast_arrays(water.supply, water.back)
    step = heat_per_volume(supply, back).argmin()
    return float(supply.flat[step]), float(back.flat[step])


def rate_vessels(case: Case, values: dict[Key, Array]) -> Case:
    """Return the case in which each store with a vessel has its `duration`, and put its `standing_loss` into `values`.

    The water lies in two layers, each of which has its share of the surface. What the layer at the supply temperature
    loses more than one at the return would is a share of the level, whatever those temperatures are.
    """
    stores = dict(case.storage)
    for name, store in case.storage.items():
        if store.vessel is None:
            continue
        water = temperatures_of(values, store.carrier)
        assert water is not None
        supply, back = at_narrowest_spread(water)
        kilowatt_hours = heat_per_volume(supply, back) / SECONDS_PER_HOUR
        stores[name] = store.model_copy(update={"duration": kilowatt_hours / store.vessel.power_density})
        units = [store.model_copy(update={"unit_size": size}) for size in store.sizes or ()]
        rates = [conductance(one, case.units.power) * abs(supply - back) / kilowatt_hours for one in units or [store]]
        losses = [constant(-math.expm1(-rate)) for rate in rates]
        values["storage", name, "standing_loss"] = np.stack(losses) if units else losses[0]
    return case.model_copy(update={"storage": stores})
