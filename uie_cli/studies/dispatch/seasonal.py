"""Stores that hold energy for longer than a window can see, and the levels that they follow."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.storage.seasonal import carrying
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.solver.problem import TOLERANCE, Floats, Ints

LONG_HOURS = 72.0
"""A store that holds its energy for less than this is never seasonal, however short the horizon."""
LEAP_DAY_SHARE = 0.003
"""Two cycles whose lengths differ by less than this share count as equally long."""


@dataclass(frozen=True)
class Seasonal:
    """The seasonal stores of a model, and the levels that each window should leave them at."""

    columns: Ints
    """The columns of their levels, by store and position on the timeline."""
    levels: Floats
    """The levels to follow, in the same shape."""
    names: list[str]
    from_design: bool = False
    """Whether the levels are those of the result that the design is from, and not of the year's plan."""


def seasonal_stores(
    matrix: Matrix, plan: Floats, design: xr.Dataset, source: xr.Dataset | None, horizon: float
) -> Seasonal:
    """Return the seasonal stores with their levels: those of the result `source` if they fit, else the plan's.

    `plan` is the solution for the whole year with the `design` held, and `horizon` is a window's length in hours.
    A store is seasonal if it has `carry`, or if its duration or the mean time that energy stays in it is long.
    """
    system = matrix.model.system
    inputs = system.inputs
    if "level" not in system.decisions:
        return Seasonal(np.zeros((0, 0), dtype=int), np.zeros((0, 0)), [])
    stores = system.decisions["level"].pairs
    labels = {dim: xr.DataArray(stores.names(dim), dims=stores.dim) for dim in ("store", "region")}
    # The capacities are by store and year. The levels and the discharge are by store, year, season and step.
    energy_capacity = design["energy_capacity"].sel(labels).values
    power = design["capacity"].sel(asset=labels["store"], place=labels["region"]).values
    columns = matrix.columns(system["level"])
    levels = plan[columns]
    discharge = plan[matrix.columns(system["discharge"])]
    from_design = source is not None and _has_same_cycle(source, inputs) and not carrying(inputs, stores).any()
    if source is not None and from_design:
        series = source[["level", "discharge"]].reindex({dim: inputs[dim] for dim in labels}, fill_value=0).sel(labels)
        levels = _resampled(series["level"].values, columns.shape).clip(max=energy_capacity[..., None, None])
        discharge = _resampled(series["discharge"].values, columns.shape)

    long_hours = max(horizon, LONG_HOURS)
    time_axes = (1, 2, 3)
    mean_stock = (levels - levels.min(axis=3, keepdims=True)).mean(axis=time_axes)
    is_used = mean_stock > TOLERANCE * energy_capacity.max(axis=1)
    energy_stays_long = mean_stock > long_hours * discharge.mean(axis=time_axes)
    has_long_duration = (energy_capacity > long_hours * power).any(axis=1)
    is_seasonal = (is_used & energy_stays_long) | has_long_duration
    if uses(inputs).carry:
        is_seasonal |= stores.any(inputs["carry"] != "")
    is_seasonal &= energy_capacity.any(axis=1)  # flexible demand and fleets have no capacity
    shape = (len(stores), -1)
    names = sorted(set(stores.names("store")[is_seasonal]))
    return Seasonal(columns.reshape(shape)[is_seasonal], levels.reshape(shape)[is_seasonal], names, from_design)


def _has_same_cycle(source: xr.Dataset, inputs: xr.Dataset) -> bool:
    """Return whether a result and a case are each one cycle, and as long as each other but for a leap day."""
    if "level" not in source:
        return False
    if any(dataset.sizes["year"] * dataset.sizes["season"] > 1 for dataset in (source, inputs)):
        return False
    source_hours = source.sizes["hour"] * float(source["step_hours"])
    case_hours = inputs.sizes["hour"] * float(inputs["step_hours"])
    return abs(source_hours - case_hours) <= LEAP_DAY_SHARE * case_hours


def _resampled(series: Floats, shape: tuple[int, ...]) -> Floats:
    """Return series over the steps of another cycle, each at the same share of the cycle. Steps are the last axis."""
    old_shares = np.arange(1, series.shape[-1] + 1) / series.shape[-1]
    new_shares = np.arange(1, shape[-1] + 1) / shape[-1]
    return np.reshape([np.interp(new_shares, old_shares, row.ravel(), period=1) for row in series], shape)
