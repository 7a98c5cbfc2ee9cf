"""A long season as a few days that stand for the rest."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.case.inputs.calendar import split_growth
from uie_cli.case.seasons.split import split_seasons
from uie_cli.process import library

Days = NDArray[np.intp]
"""For each day of the year, the day that stands for it."""


def steps_per_day(inputs: xr.Dataset) -> int:
    return round(24 / float(inputs["step_hours"]))


def _by_day(inputs: xr.Dataset, name: Any) -> NDArray:
    """Return an input over (series, day, step)."""
    per_day = steps_per_day(inputs)
    return inputs[name].transpose(..., "hour").values.reshape(-1, inputs.sizes["hour"] // per_day, per_day)


def _hourly(inputs: xr.Dataset) -> list[Any]:
    return [name for name, array in inputs.data_vars.items() if "hour" in array.dims]


def cluster(inputs: xr.Dataset) -> Days:
    """Cluster the days of all series by Ward's method. Each cluster's most central day stands for it."""
    per_day, count = steps_per_day(inputs), int(inputs["typical_days"])
    series = [
        row.ravel()
        for name in _hourly(inputs)
        for row in _by_day(inputs, name)
        if np.isfinite(row).all() and np.ptp(row)
    ]
    if not series:
        return np.zeros(inputs.sizes["hour"] // per_day, dtype=np.intp)
    shapes = np.unique([((row - row.min()) / np.ptp(row)).round(6) for row in series], axis=0)
    days = shapes.reshape(len(shapes), -1, per_day).transpose(1, 0, 2).reshape(-1, len(shapes) * per_day)
    if count >= len(days):
        return np.arange(len(days))
    hierarchy, distance = library("scipy.cluster.hierarchy"), library("scipy.spatial.distance")
    apart = distance.pdist(days)
    kinds, apart = hierarchy.cut_tree(hierarchy.ward(apart), count).ravel(), distance.squareform(apart)
    alike = kinds[:, None] == kinds
    return np.where(alike, (apart * alike).sum(axis=0), np.inf).argmin(axis=1)


def peak_days(inputs: xr.Dataset) -> list[int]:
    """Return the day of each carrier's highest demand, over all regions."""
    demand = inputs["demand"].sum("region") if "region" in inputs["demand"].dims else inputs["demand"]
    if "hour" not in demand.dims:
        return []
    highest = demand.max([dim for dim in demand.dims if dim not in ("carrier", "hour")]).values
    return sorted({int(row.argmax()) // steps_per_day(inputs) for row in highest if np.ptp(row)})


def kinds_of_days(clusters: Days, own: list[int]) -> tuple[Days, Days]:
    """Return the days that are run, and for each day of the year the position of the one that stands for it.

    A day that stands only for itself is numbered on from the end of the year.
    """
    numbers = np.arange(len(clusters))
    return np.unique(np.where(np.isin(numbers, own), len(clusters) + numbers, clusters), return_inverse=True)


def on_days(inputs: xr.Dataset, clusters: Days, own: list[int]) -> xr.Dataset:
    """Return the inputs on typical days.

    The `own` days stand for themselves as they are. The others are scaled so that each series keeps its total.
    """
    per_day, numbers = steps_per_day(inputs), np.arange(len(clusters))
    kinds, kind = kinds_of_days(clusters, own)
    days, counts, is_own = kinds % len(clusters), np.bincount(kind), kinds >= len(clusters)
    names = [f"day {day + 1}" if alone else f"like day {day + 1}" for day, alone in zip(days, is_own, strict=True)]
    frame = inputs.drop_vars([*_hourly(inputs), "typical_days"]).isel(hour=slice(per_day))
    reduced = split_seasons(frame, names, xr.DataArray(counts * 1.0, dims="season"))
    for name in _hourly(inputs):
        whole, array = _by_day(inputs, name), inputs[name].transpose(..., "hour")
        picked = np.array([_rescaled(row, days, kind, is_own) for row in whole]).reshape(
            *array.shape[:-1], len(days), per_day
        )
        dims = [dim for dim in array.dims[:-1] if dim != "season"]
        laid = xr.Variable((*array.dims[:-1], "day", "hour"), picked)
        sizes = {
            **{dim: array.sizes[dim] for dim in dims},
            "season": inputs.sizes["season"],
            "day": len(days),
            "hour": per_day,
        }
        values = laid.set_dims(sizes).values
        reduced[name] = ((*dims, "season", "hour"), values.reshape(*values.shape[:-3], -1, per_day), array.attrs)
        if name.endswith("_growth"):
            reduced[name] = _with_a_mean_of_one(reduced.variables[name], inputs)
    if uses(inputs).carry:
        seasons = inputs.indexes["season"].get_indexer(inputs["visit_season"].values[..., :1].ravel())
        visited = reduced["season"].values[seasons[:, None] * len(days) + kind]
        dims = list(inputs["visit_season"].dims)
        reduced = reduced.drop_dims("visit").assign_coords(visit=numbers)
        reduced["visit_season"] = (dims, visited if len(dims) > 1 else visited[0])
        reduced["visit_repeats"] = ("visit", np.ones(len(numbers)), {"units": "1"})
    return reduced


def _with_a_mean_of_one(growth: xr.Variable, inputs: xr.Dataset) -> xr.Variable:
    """Return a price's factors with a discounted mean of 1 again, after each calendar year was rescaled on its own."""
    mean, _ = split_growth(growth, inputs.variables["year_span"], float(inputs["discount_rate"]))
    return growth.copy(data=(growth + (1 - mean)).values)


def _rescaled(series: NDArray, days: NDArray, kind: NDArray, is_own: NDArray) -> NDArray:
    """Scale typical days to a series' total, within its own range.

    Where that cannot reach it, use the clusters' means.
    """
    picked, counts, low, high = series[days], np.bincount(kind), series.min(), series.max()
    if not np.isfinite(series).all() or low == high or is_own.all():
        return picked
    wanted = (series[~is_own[kind]] - low).sum()
    for _ in range(50):
        reached = counts[~is_own] @ (picked[~is_own] - low).sum(axis=1)
        if not reached or abs(reached - wanted) <= 1e-10 * wanted:
            break
        picked[~is_own] = (low + (picked[~is_own] - low) * wanted / reached).clip(max=high)
    if abs(reached - wanted) > 1e-8 * wanted:
        return np.array([series[kind == k].mean(axis=0) for k in range(len(days))])
    return picked
