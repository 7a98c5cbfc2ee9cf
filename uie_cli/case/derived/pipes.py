"""What a pipe of each diameter carries, and the straight lines through a table of diameters."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.schema.map import Pipes

Floats = NDArray[np.float64]
HEAT_CAPACITY = 4.19
"""The specific heat capacity of water, in kJ per kg and K."""
COLDEST_WATER = -20
HOTTEST_WATER = 150
"""In °C. Between these, a carrier is taken to be water, though the coldest must be brine."""
LOSSES = ("fixed_loss", "capacity_loss")
"""The keys of a network's standing losses."""
PER_KELVIN = "per kelvin"
"""In the key of a value, this stands before the name of a standing loss that is fitted to U-values."""


def density(temperature: Any) -> Any:
    """Return the density of water in kg per m3 at a temperature in °C. It is within 0.3 % from 0 to 150 °C."""
    return 1001.1 - 0.0867 * temperature - 0.0033 * temperature**2


def heat_per_volume(supply: Any, back: Any) -> Any:
    """Return the kJ that a m3 of water moves between two temperatures in °C, which are numbers or arrays."""
    return density((supply + back) / 2) * HEAT_CAPACITY * abs(supply - back)


def velocity(bore: Floats, roughness: float, temperature: float, pressure_drop: float) -> Floats:
    """Return the velocity of water in a pipe in m/s, from the Darcy-Weisbach and Colebrook equations.

    `bore` and `roughness` are in m, `temperature` is in °C, and `pressure_drop` in Pa per m. The drop gives the
    velocity times the root of the friction factor, so no iteration is needed.
    """
    dynamic_viscosity = 2.414e-5 * 10 ** (247.8 / (temperature + 133.15))
    kinematic_viscosity = dynamic_viscosity / density(temperature)
    scaled_velocity = np.sqrt(2 * pressure_drop * bore / density(temperature))
    colebrook_term = roughness / (3.71 * bore) + 2.51 * kinematic_viscosity / (bore * scaled_velocity)
    return -2 * scaled_velocity * np.log10(colebrook_term)


def kilowatts(pipes: Pipes) -> Floats:
    """Return the heat in kW that each diameter carries, from the smallest DN up. The bore in mm defaults to the DN."""
    assert pipes.supply is not None and pipes.back is not None
    bore = np.array([size.bore or nominal for nominal, size in sorted(pipes.diameters.items())]) / 1000
    temperature = (pipes.supply + pipes.back) / 2
    speed = velocity(bore, pipes.roughness / 1000, temperature, pipes.pressure_drop)
    mass_flow = speed * np.pi * bore**2 / 4 * density(temperature)
    return mass_flow * HEAT_CAPACITY * abs(pipes.supply - pipes.back)


def fitted(capacity: Floats, figures: Floats) -> tuple[float, float]:
    """Fit a line to each diameter's cost or loss in `figures` over its `capacity`, with the least relative errors.

    Return its fixed part and its slope, of which neither is below 0.
    """
    from scipy.optimize import nnls

    if not figures.any():
        return 0.0, 0.0
    weight = 1 / figures.clip(min=figures[figures > 0].min())
    fixed, slope = nnls(np.c_[weight, weight * capacity / capacity.max()], weight * figures)[0]
    return float(fixed), float(slope / capacity.max())
