"""Solar collectors: what a square metre gives, by its efficiency curve and the temperature of its carrier."""

from collections.abc import Mapping

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.errors import Key
from uie_cli.case.schema.plants import Technology
from uie_cli.case.units.convert import COLLECTOR_KILOWATTS
from uie_cli.case.values.temperatures import temperatures_of


def kelvins_above_air(values: Mapping[Key, Array], name: str, technology: Technology) -> Array:
    """Return how much warmer than the air the fluid in the collector `name` is on average."""
    (carrier,) = technology.output or {}
    temperatures = temperatures_of(values, carrier)
    assert temperatures is not None
    return temperatures.mean + technology.approach - values["technologies", name, "collector", "outdoor_temperature"]


def collector_share(values: Mapping[Key, Array], name: str, technology: Technology) -> Array:
    """Return the share of its capacity that the collector `name` can give, by the curve of EN ISO 9806.

    In the dark it stands still, even if the air is warmer than its fluid.
    """
    curve = technology.collector
    assert curve is not None
    irradiance = values["technologies", name, "collector", "irradiance"]
    above_air = kelvins_above_air(values, name, technology)
    watts = curve.efficiency * irradiance - curve.linear_loss * above_air - curve.quadratic_loss * above_air**2
    return np.where(irradiance > 0, watts / (1000 * COLLECTOR_KILOWATTS), 0).clip(0, 1)
