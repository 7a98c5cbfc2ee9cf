"""Stores that hold energy for longer than a window can see, and the levels that they follow."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.storage.seasonal import carrying
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.solver.problem import TOLERANCE, Floats, Ints

LONG = 72.0
"""Hours. A store that holds its energy for less is never seasonal, however short the horizon."""


@dataclass(frozen=True)
class Seasonal:
    columns: Ints
    """Of their levels, by store and position on the timeline."""
    levels: Floats
    names: list[str]
    from_design: bool = False


def seasonal_stores(
    matrix: Matrix, plan: Floats, design: xr.Dataset, source: xr.Dataset | None, horizon: float
) -> Seasonal:
    """Return the seasonal stores with their levels: those of the result `source` if they fit, else the plan's.

    A store is seasonal if it has `carry`, or if its duration or the mean time that energy stays in it is long.
    """
    system, inputs = matrix.model.system, matrix.model.system.inputs
    if "level" not in system.decisions:
        return Seasonal(np.zeros((0, 0), dtype=int), np.zeros((0, 0)), [])
    stores, columns = system.decisions["level"].pairs, matrix.columns(system["level"])
    labels = {dim: xr.DataArray(stores.names(dim), dims=stores.dim) for dim in ("store", "region")}
    room = design["energy_capacity"].sel(labels).values
    power = design["capacity"].sel(asset=labels["store"], place=labels["region"]).values
    levels, given = plan[columns], plan[matrix.columns(system["discharge"])]
    from_design = source is not None and _fits(source, inputs) and not carrying(inputs, stores).any()
    if source is not None and from_design:
        own = source[["level", "discharge"]].reindex({dim: inputs[dim] for dim in labels}, fill_value=0).sel(labels)
        levels, given = (_resampled(own[name].values, levels.shape) for name in ("level", "discharge"))
        levels = levels.clip(max=room[..., None, None])
    long, axes = max(horizon, LONG), (1, 2, 3)
    held = (levels - levels.min(axis=3, keepdims=True)).mean(axis=axes)
    stays = (held > long * given.mean(axis=axes)) & (held > TOLERANCE * room.max(axis=1))
    is_seasonal = stays | (room > long * power).any(axis=1)
    if uses(inputs).carry:
        is_seasonal |= stores.any(inputs["carry"] != "")
    is_seasonal &= room.any(axis=1)  # flexible demand and fleets have no capacity
    shape = (len(stores), -1)
    names = sorted(set(stores.names("store")[is_seasonal]))
    return Seasonal(columns.reshape(shape)[is_seasonal], levels.reshape(shape)[is_seasonal], names, from_design)


def _fits(source: xr.Dataset, inputs: xr.Dataset) -> bool:
    """Return whether a result and a case are each one cycle, and as long as each other but for a leap day."""
    if "level" not in source or any(own.sizes["year"] * own.sizes["season"] > 1 for own in (source, inputs)):
        return False
    first, second = (own.sizes["hour"] * float(own["step_hours"]) for own in (source, inputs))
    return abs(first - second) <= 0.003 * second


def _resampled(series: Floats, shape: tuple[int, ...]) -> Floats:
    """Return series over the steps of another cycle, each at the same share of the cycle."""
    old, new = (np.arange(1, count + 1) / count for count in (series.shape[-1], shape[-1]))
    return np.reshape([np.interp(new, old, row.ravel(), period=1) for row in series], shape)
