"""The arithmetic of the form {load: ..}: a series from an annual energy or a peak, and a shape."""

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, along
from uie_cli.case.values.shaped import Shaped

LOAD_KEYS = ("energy", "peak", "full_load_hours", "profile", "outdoor_temperature", "heating_limit", "hot_water")
HEATING_HOURS = 6000
"""Without a shape, space heating falls from its peak to nothing over so many hours of the year."""
POWERS = np.geomspace(64, 1 / 64, 49)


def hours_of(grid: Grid) -> Array:
    """Return how many hours of a year each step stands for, over (season, step)."""
    repeats = along(2, [grid.time.seasons[name] for name in grid.origins])
    return repeats * np.full((1, 1, 1, grid.steps), grid.time.step_hours)


def duration_curve(grid: Grid) -> Array:
    return (1 - np.sqrt(along(3, np.arange(grid.steps)) * grid.time.step_hours / HEATING_HOURS)).clip(min=0)


def through_the_year(shape: Array, hours: Array) -> Shaped:
    """Return a shape with the steps of all its seasons in one row."""
    whole = np.broadcast_to(shape, (*shape.shape[:2], *hours.shape[2:]))
    return Shaped.of(whole.reshape(*shape.shape[:2], 1, -1), hours.size)


def with_energy(shape: Shaped, hours: Array, hot_water: Array) -> Shaped:
    """Return the load that has an annual energy of 1, of which the hot water is even through the year."""
    energy = shape.through(shape.shapes @ hours.reshape(-1, 1))
    return shape * ((1 - hot_water) / energy) + hot_water / hours.sum()


def with_peak(shape: Shaped, hours: Array, hot_water: Array, full_hours: Array) -> Shaped:
    """Return the load that has a peak of 1 and these full-load hours; NaN where none has them.

    The shape is raised to the power that gives those hours, which keeps the order of its steps. Between two of
    POWERS, the load is a blend of their two curves.
    """
    base = hot_water * full_hours / hours.sum()
    wanted = (1 - hot_water) * full_hours / (1 - base).clip(min=1e-12)
    kinds, wanted = np.broadcast_arrays(shape.index[..., 0], wanted[..., 0])
    weights = np.zeros((*kinds.shape, 2))
    index = np.zeros(weights.shape, dtype=np.intp)
    used_curves = [np.ones(hours.size)]
    for kind in np.unique(kinds):
        row = shape.shapes[kind]
        curves = np.vstack([row == 1, row ** POWERS[:, None], np.ones(len(row))])
        reached = curves @ hours.ravel() + 1e-12 * np.arange(len(curves))
        asked = wanted[kinds == kind]
        position = np.interp(asked, reached, np.arange(len(curves)))
        below = position.astype(int).clip(max=len(curves) - 2)
        position[(asked < reached[0] * (1 - 1e-9)) | (asked > reached[-1] * (1 + 1e-9))] = np.nan
        used = np.union1d(below, below + 1)
        weights[kinds == kind] = np.c_[below + 1 - position, position - below]
        index[kinds == kind] = len(used_curves) + np.searchsorted(used, np.c_[below, below + 1])
        used_curves += list(curves[used])
    return Shaped(weights, index, np.array(used_curves)) * (1 - base) + base
