"""The arithmetic of the form {load: ..}: a series from an annual energy or a peak, and a shape."""

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, along
from uie_cli.case.values.shaped import Shaped

SIZE_KEYS = ("energy", "peak", "full_load_hours")
TYPICAL_KEYS = ("typical", "use", "built", "floor_area", "typology", "metered", "total", "cooling_limit")
LOAD_KEYS = (*SIZE_KEYS, "profile", "outdoor_temperature", "heating_limit", "hot_water", *TYPICAL_KEYS)
FIGURES_OF = {
    "heat": ("space_heat", "hot_water"),
    "space_heat": ("space_heat",),
    "hot_water": ("hot_water",),
    "cooling": ("cooling",),
    "electricity": ("electricity",),
}
"""What a load can be `typical` of, and the columns of a typology that it adds up."""
HEATING_HOURS = 6000
"""Without a shape, space heating falls from its peak to nothing over so many hours of the year."""
POWERS = np.geomspace(64, 1 / 64, 49)
"""The exponents to which a shape is raised, from the most peaked curve to the flattest."""


def hours_of(grid: Grid) -> Array:
    """Return how many hours of a year each step stands for, over (season, step)."""
    repeats = along(2, [grid.time.seasons[name] for name in grid.origins])
    return repeats * np.full((1, 1, 1, grid.steps), grid.time.step_hours)


def duration_curve(grid: Grid) -> Array:
    """Return the share of its peak that space heating has in each step, falling from 1 as 1 - sqrt(t / T).

    t is the hours that have passed at the step's start, and T is HEATING_HOURS.
    """
    hours_passed = along(3, np.arange(grid.steps)) * grid.time.step_hours
    return (1 - np.sqrt(hours_passed / HEATING_HOURS)).clip(min=0)


def through_the_year(shape: Array, hours: Array) -> Shaped:
    """Return a shape with the steps of all its seasons in one row."""
    in_every_step = np.broadcast_to(shape, (*shape.shape[:2], *hours.shape[2:]))
    return Shaped.of(in_every_step.reshape(*shape.shape[:2], 1, -1), hours.size)


def with_energy(shape: Shaped, hours: Array, hot_water: Array) -> Shaped:
    """Return the load that has this shape and an annual energy of 1.

    `hours` is what each step stands for in a year. The share `hot_water` of the energy is even through the year.
    """
    energy = shape.through(shape.shapes @ hours.reshape(-1, 1))
    return shape * ((1 - hot_water) / energy) + hot_water / hours.sum()


def with_peak(shape: Shaped, hours: Array, hot_water: Array, full_hours: Array) -> Shaped:
    """Return the load that has a peak of 1 and these full-load hours, with NaN where no load has them.

    `hours` is what each step stands for in a year. The share `hot_water` of the energy is an even base load. The shape
    above it is raised to the power that gives the remaining hours, which keeps the order of its steps. Between two of
    POWERS, the load is a blend of their two curves.
    """
    base = hot_water * full_hours / hours.sum()
    heating_hours = (1 - hot_water) * full_hours / (1 - base).clip(min=1e-12)
    shape_numbers, heating_hours = np.broadcast_arrays(shape.index[..., 0], heating_hours[..., 0])
    weights = np.zeros((*shape_numbers.shape, 2))
    index = np.zeros(weights.shape, dtype=np.intp)
    used_curves = [np.ones(hours.size)]
    for shape_number in np.unique(shape_numbers):
        row = shape.shapes[shape_number]
        # From the peak steps alone to a flat load. The tiny term makes their hours rise strictly.
        curves = np.vstack([row == 1, row ** POWERS[:, None], np.ones(len(row))])
        curve_hours = curves @ hours.ravel() + 1e-12 * np.arange(len(curves))
        has_shape = shape_numbers == shape_number
        wanted_hours = heating_hours[has_shape]
        position = np.interp(wanted_hours, curve_hours, np.arange(len(curves)))
        below = position.astype(int).clip(max=len(curves) - 2)
        is_too_few = wanted_hours < curve_hours[0] * (1 - 1e-9)
        is_too_many = wanted_hours > curve_hours[-1] * (1 + 1e-9)
        position[is_too_few | is_too_many] = np.nan
        used = np.union1d(below, below + 1)
        weights[has_shape] = np.c_[below + 1 - position, position - below]
        index[has_shape] = len(used_curves) + np.searchsorted(used, np.c_[below, below + 1])
        used_curves += list(curves[used])
    return Shaped(weights, index, np.array(used_curves)) * (1 - base) + base
