"""The g-function of a borefield: how its wall temperature answers a step in its load.

It comes from pygfunction's method of equivalent boreholes, for one temperature at the walls of all holes.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.errors import missing_extra
from uie_cli.case.schema.borefields import MOST_HOLES
from uie_cli.process import library

HOURS = np.r_[1, 1.5, 2, 3, 4, 6, 8, 12, 18, 24, 48, 96, 168, np.geomspace(365, 200 * 8760, 52)]
"""The times after the step at which a g-function is worked out. Between them it is straight in the logarithm."""
SHALLOWEST = 20.0
"""Holes of fewer metres get the g-function of this length. Their own would promise heat from the surface."""
GROWTH = 1.2
"""The slope of a g-function is taken towards a field that is so many times as long."""
ROUNDING = 1e-6


@dataclass(frozen=True)
class Field:
    """One borefield, but for its length. The attributes have the meanings and the units of a case's keys."""

    conductivity: float
    heat_capacity: float
    ground_temperature: float
    min_temperature: float
    max_temperature: float
    years: int
    peak_hours: float
    resistance: float
    radius: float
    buried_depth: float
    spacing: float
    max_depth: float
    positions: tuple[tuple[float, float], ...]
    """Those of the holes of a given layout. Without any, the field is as near to a square as its holes allow."""

    @property
    def longest(self) -> float:
        """Return the most length of all holes together."""
        return self.max_depth * (len(self.positions) or MOST_HOLES)

    def holes(self, length: float) -> int:
        """Return the number of holes of a field of this total length."""
        return len(self.positions) or max(1, math.ceil(length / self.max_depth - ROUNDING))

    def g_function(self, length: float) -> NDArray:
        """Return the g-function at HOURS, for this total length."""
        holes = self.holes(length)
        return self._g_function(holes, length / holes)

    def slope(self, length: float) -> NDArray:
        """Return how the g-function grows with the logarithm of the length, be it by deeper holes or by more."""
        holes = self.holes(length)
        depth = length / holes
        if self.positions:
            return (self._g_function(holes, GROWTH * depth) - self.g_function(length)) / math.log(GROWTH)
        more = math.ceil(GROWTH * holes)
        return (self._g_function(more, depth) - self.g_function(length)) / math.log(more / holes)

    def _g_function(self, holes: int, depth: float) -> NDArray:
        side = math.ceil(math.sqrt(holes))
        square = tuple((self.spacing * (hole % side), self.spacing * (hole // side)) for hole in range(holes))
        diffusivity = self.conductivity / (1e6 * self.heat_capacity)
        depth = float(f"{max(depth, SHALLOWEST):.9g}")
        return _evaluated(self.positions or square, depth, self.buried_depth, self.radius, diffusivity)


SCALARS = tuple(name for name in Field.__dataclass_fields__ if name != "positions")
"""The attributes of a field that are single numbers. Each is the input `borefield_NAME`."""


def fields_of(inputs: xr.Dataset) -> list[Field]:
    """Return the borefields of a case's inputs or of a result, in the order of the dimension `borefield`."""
    fields = []
    for number in range(inputs.sizes["borefield"]):
        scalars = {name: inputs[f"borefield_{name}"].values[number].item() for name in SCALARS}
        east, north = (inputs[name].values[number] for name in ("hole_x", "hole_y"))
        positions = tuple((x, y) for x, y in zip(east.tolist(), north.tolist(), strict=True) if not math.isnan(x))
        fields.append(Field(**scalars | {"years": round(scalars["years"])}, positions=positions))
    return fields


@lru_cache(maxsize=4096)
def _evaluated(
    positions: tuple[tuple[float, float], ...], depth: float, buried_depth: float, radius: float, diffusivity: float
) -> NDArray:
    """Return the g-function at HOURS. Lengths are in m, and the ground's `diffusivity` in m2 per s."""
    x, y = np.array(positions).T
    try:
        pygfunction = library("pygfunction")
    except ImportError:
        raise missing_extra(Path("borefield"), "pygfunction", "ground") from None
    holes = pygfunction.borefield.Borefield(depth, buried_depth, radius, x, y)
    values = np.array(holes.evaluate_g_function(diffusivity, 3600 * HOURS, method="equivalent"))
    values.flags.writeable = False
    return values


def at(g_function: NDArray, hours: NDArray | float) -> NDArray:
    """Return a g-function that is given at HOURS at other times. Up to the step it is 0."""
    values = np.interp(np.log(np.maximum(hours, HOURS[0])), np.log(HOURS), g_function)
    return np.where(np.greater(hours, 0), values, 0)
