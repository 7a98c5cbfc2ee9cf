"""The arithmetic of the form {load: ..}: a series from an annual energy or a peak, and a shape."""

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, along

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


def with_energy(shape: Array, hours: Array, hot_water: Array) -> Array:
    """Return the load that has an annual energy of 1, of which the hot water is even through the year."""
    return hot_water / hours.sum() + (1 - hot_water) * shape / (shape * hours).sum(axis=(2, 3), keepdims=True)


def with_peak(shape: Array, hours: Array, hot_water: Array, full_hours: Array | None) -> Array:
    """Return the load that has a peak of 1, and these full-load hours if there are any; NaN where none has them.

    The shape is raised to the power that gives those hours, which keeps the order of its steps.
    """
    if full_hours is None:
        load = with_energy(shape, hours, hot_water)
        return load / load.max(axis=(2, 3), keepdims=True)
    base = hot_water * full_hours / hours.sum()
    wanted = (1 - hot_water) * full_hours / (1 - base).clip(min=1e-12)
    lead = np.broadcast_shapes(wanted.shape[:2], shape.shape[:2])
    rows = np.broadcast_to(shape, (*shape.shape[:2], *hours.shape[2:])).reshape(-1, hours.size)
    first: dict[bytes, int] = {}
    like = np.reshape([first.setdefault(row.tobytes(), k) for k, row in enumerate(rows)], shape.shape[:2])
    kinds, wanted = (np.broadcast_to(part, lead).ravel() for part in (like, wanted[..., 0, 0]))
    load = np.empty((len(kinds), hours.size))
    for kind in first.values():
        row = rows[kind] / rows[kind].max()
        curves = np.vstack([row == 1, row ** POWERS[:, None], np.ones(len(row))])
        reached, own = curves @ hours.ravel() + 1e-12 * np.arange(len(curves)), kinds == kind
        position = np.interp(wanted[own], reached, np.arange(len(curves)))
        position[(wanted[own] < reached[0] * (1 - 1e-9)) | (wanted[own] > reached[-1] * (1 + 1e-9))] = np.nan
        load[own] = (1 - abs(position[:, None] - np.arange(len(curves)))).clip(min=0) @ curves
    result = load.reshape(*lead, *hours.shape[2:])
    result *= 1 - base
    result += base
    return result
