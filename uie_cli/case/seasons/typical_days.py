"""A long season as a few days that stand for the rest."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.case.inputs.calendar import split_growth
from uie_cli.case.seasons.split import split_seasons
from uie_cli.process import library
from uie_cli.registry import Trait, names_with

Days = NDArray[np.intp]
"""For each day of the year, the day that stands for it."""
MOST_RESCALINGS = 50


def steps_per_day(inputs: xr.Dataset) -> int:
    return round(24 / float(inputs["step_hours"]))


def _by_day(inputs: xr.Dataset, name: Any) -> NDArray:
    """Return an input over (series, day, step)."""
    per_day = steps_per_day(inputs)
    return inputs[name].transpose(..., "hour").values.reshape(-1, inputs.sizes["hour"] // per_day, per_day)


def _hourly(inputs: xr.Dataset) -> list[Any]:
    """Return the names of the inputs that vary by step."""
    return [name for name, array in inputs.data_vars.items() if "hour" in array.dims]


def _without_causes(inputs: xr.Dataset) -> xr.Dataset:
    """Return the inputs without those, such as temperatures, that other series no longer follow once all are scaled."""
    return inputs.drop_vars(names_with(Trait.OF_TRUE_STEPS), errors="ignore")


def cluster(inputs: xr.Dataset) -> Days:
    """Cluster the days of all series by Ward's method. Each cluster's most central day stands for it."""
    inputs = _without_causes(inputs)
    steps = steps_per_day(inputs)
    count = int(inputs["typical_days"])
    shapes = []
    for name in _hourly(inputs):
        for series in _by_day(inputs, name):
            if np.isfinite(series).all() and np.ptp(series):
                shapes.append(((series - series.min()) / np.ptp(series)).round(6).ravel())
    if not shapes:
        return np.zeros(inputs.sizes["hour"] // steps, dtype=np.intp)
    # Series of one shape count once. Each day is then a point, with its steps in all shapes as coordinates.
    distinct = np.unique(shapes, axis=0)
    days = distinct.reshape(len(distinct), -1, steps).transpose(1, 0, 2).reshape(-1, len(distinct) * steps)
    if count >= len(days):
        return np.arange(len(days))
    hierarchy = library("scipy.cluster.hierarchy")
    distance = library("scipy.spatial.distance")
    distances = distance.pdist(days)
    cluster_of_day = hierarchy.cut_tree(hierarchy.ward(distances), count).ravel()
    in_same_cluster = cluster_of_day[:, None] == cluster_of_day
    distance_to_cluster = np.where(in_same_cluster, distance.squareform(distances), 0).sum(axis=0)
    return np.where(in_same_cluster, distance_to_cluster, np.inf).argmin(axis=1)


def peak_days(inputs: xr.Dataset) -> list[int]:
    """Return the day of each carrier's highest demand, over all regions."""
    demand = inputs["demand"].sum("region") if "region" in inputs["demand"].dims else inputs["demand"]
    if "hour" not in demand.dims:
        return []
    highest = demand.max([dim for dim in demand.dims if dim not in ("carrier", "hour")]).values
    return sorted({int(row.argmax()) // steps_per_day(inputs) for row in highest if np.ptp(row)})


def kinds_of_days(clusters: Days, single_days: list[int]) -> tuple[Days, Days]:
    """Return the days that are run, and for each day of the year the position of the one that stands for it.

    `single_days` are taken out of their `clusters`, and stand only for themselves. Among the days that are run, they
    have the length of the year added to their numbers, since the same day may stand for a cluster too.
    """
    numbers = np.arange(len(clusters))
    standing_for_day = np.where(np.isin(numbers, single_days), len(clusters) + numbers, clusters)
    return np.unique(standing_for_day, return_inverse=True)


@dataclass(frozen=True)
class _Selection:
    """The days that are run in place of a year."""

    days: Days
    """Their positions in the year."""
    is_single: NDArray[np.bool_]
    """For each of them, whether it stands only for itself."""
    kind_of_day: Days
    """For each day of the year, the position among `days` of the one that stands for it."""


def on_days(inputs: xr.Dataset, clusters: Days, single_days: list[int]) -> xr.Dataset:
    """Return the inputs on typical days, each of which is a season.

    `clusters` has for each day of the year the day that stands for it. The `single_days` stand for themselves as
    they are. The others are scaled so that each series keeps its total.
    """
    inputs = _without_causes(inputs)
    kinds, kind_of_day = kinds_of_days(clusters, single_days)
    selection = _Selection(days=kinds % len(clusters), is_single=kinds >= len(clusters), kind_of_day=kind_of_day)
    names = [
        f"day {day + 1}" if is_single else f"like day {day + 1}"
        for day, is_single in zip(selection.days, selection.is_single, strict=True)
    ]
    frame = inputs.drop_vars([*_hourly(inputs), "typical_days"]).isel(hour=slice(steps_per_day(inputs)))
    reduced = split_seasons(frame, names, xr.DataArray(np.bincount(kind_of_day).astype(float), dims="season"))
    for name in _hourly(inputs):
        reduced[name] = _input_on_days(inputs, name, selection)
        if name.endswith("_growth"):
            reduced[name] = _with_a_mean_of_one(reduced.variables[name], inputs)
    if uses(inputs).visits:
        return _with_daily_visits(reduced, inputs, selection)
    return reduced


def _input_on_days(inputs: xr.Dataset, name: str, selection: _Selection) -> xr.Variable:
    """Return an input that varies by step on the selected days, with a season for each day of each former season."""
    steps = steps_per_day(inputs)
    days = len(selection.days)
    array = inputs[name].transpose(..., "hour")
    picked = np.array([_rescaled(series, selection) for series in _by_day(inputs, name)])
    by_day = xr.Variable((*array.dims[:-1], "day", "hour"), picked.reshape(*array.shape[:-1], days, steps))
    other_sizes = {dim: array.sizes[dim] for dim in array.dims[:-1] if dim != "season"}
    values = by_day.set_dims({**other_sizes, "season": inputs.sizes["season"], "day": days, "hour": steps}).values
    return xr.Variable((*other_sizes, "season", "hour"), values.reshape(*values.shape[:-3], -1, steps), array.attrs)


def _with_daily_visits(reduced: xr.Dataset, inputs: xr.Dataset, selection: _Selection) -> xr.Dataset:
    """Return the inputs on typical days with the order in which a store that carries energy on passes through them.

    Each day of the year is one visit to the season that stands for it. `inputs` are those of the full year.
    """
    days_of_year = len(selection.kind_of_day)
    former_seasons = inputs.indexes["season"].get_indexer(inputs["visit_season"].values[..., :1].ravel())
    visited = reduced["season"].values[former_seasons[:, None] * len(selection.days) + selection.kind_of_day]
    dims = list(inputs["visit_season"].dims)
    is_by_scenario = len(dims) > 1
    reduced = reduced.drop_dims("visit").assign_coords(visit=np.arange(days_of_year))
    reduced["visit_season"] = (dims, visited if is_by_scenario else visited[0])
    reduced["visit_repeats"] = ("visit", np.ones(days_of_year), {"units": "1"})
    return reduced


def _with_a_mean_of_one(growth: xr.Variable, inputs: xr.Dataset) -> xr.Variable:
    """Return a price's factors with a discounted mean of 1 again, after each calendar year was rescaled on its own."""
    mean, _ = split_growth(growth, inputs.variables["year_span"], float(inputs["discount_rate"]))
    return growth.copy(data=(growth + (1 - mean)).values)


def _rescaled(series: NDArray, selection: _Selection) -> NDArray:
    """Return the selected days of a series over (day, step), scaled to keep its total and to stay within its range.

    What is scaled is the part above the series' lowest value, on the days that stand for others. Where no factor
    reaches the total, each day is the mean of those that it stands for.
    """
    picked = series[selection.days]
    is_scaled = ~selection.is_single
    lowest = series.min()
    highest = series.max()
    if not np.isfinite(series).all() or lowest == highest or not is_scaled.any():
        return picked
    repeats = np.bincount(selection.kind_of_day)
    wanted = (series[is_scaled[selection.kind_of_day]] - lowest).sum()
    for _ in range(MOST_RESCALINGS):
        reached = repeats[is_scaled] @ (picked[is_scaled] - lowest).sum(axis=1)
        if not reached or abs(reached - wanted) <= 1e-10 * wanted:
            break
        picked[is_scaled] = (lowest + (picked[is_scaled] - lowest) * wanted / reached).clip(max=highest)
    if abs(reached - wanted) > 1e-8 * wanted:
        return np.array([series[selection.kind_of_day == kind].mean(axis=0) for kind in range(len(picked))])
    return picked
