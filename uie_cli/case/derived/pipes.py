"""What a pipe of each diameter carries, and the straight lines through a table of diameters."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.schema.map import Pipes

Floats = NDArray[np.float64]
HEAT_CAPACITY = 4.19
"""Of water, in kJ per kg and K."""


def density(temperature: float) -> float:
    """Return that of water in kg per m3, within 0.3 % from 0 to 150 °C."""
    return 1001.1 - 0.0867 * temperature - 0.0033 * temperature**2


def velocity(bore: Floats, roughness: float, temperature: float, pressure_drop: float) -> Floats:
    """Return m/s at a drop in Pa/m, with lengths in m. The Darcy-Weisbach and Colebrook equations give it outright."""
    viscosity = 2.414e-5 * 10 ** (247.8 / (temperature + 133.15)) / density(temperature)
    shear = np.sqrt(2 * pressure_drop * bore / density(temperature))
    return -2 * shear * np.log10(roughness / (3.71 * bore) + 2.51 * viscosity / (bore * shear))


def kilowatts(pipes: Pipes) -> Floats:
    """Return what each diameter carries, from the smallest DN up."""
    bore = np.array([size.bore or name for name, size in sorted(pipes.diameters.items())]) / 1000
    mean = (pipes.supply + pipes.back) / 2
    flow = velocity(bore, pipes.roughness / 1000, mean, pipes.pressure_drop) * np.pi * bore**2 / 4 * density(mean)
    return flow * HEAT_CAPACITY * abs(pipes.supply - pipes.back)


def fitted(capacity: Floats, figures: Floats) -> tuple[float, float]:
    """Return the fixed part and the slope, neither below 0, of the line with the least relative errors."""
    from scipy.optimize import nnls

    if not figures.any():
        return 0.0, 0.0
    weight = 1 / figures.clip(min=figures[figures > 0].min())
    fixed, slope = nnls(np.c_[weight, weight * capacity / capacity.max()], weight * figures)[0]
    return float(fixed), float(slope / capacity.max())
