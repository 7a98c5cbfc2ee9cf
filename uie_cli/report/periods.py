"""The year at a glance: load duration curves, and a week in January and one in July."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from uie_cli.presentation.phrases import in_last_year
from uie_cli.registry import has_attribute
from uie_cli.report.blocks import INK, Block, Palette, Trace, axis, chart, escaped, numbers
from uie_cli.report.flows import Series, SeriesKind
from uie_cli.results.reading.view import View

MOST_CARRIERS = 3
MOST_POINTS = 300
WEEKS = {"A winter week": 1, "A summer week": 7}
"""Each is the week from the 15th of that month."""
FEWEST_DAYS = 200
LONGEST_STEP = 12
"""Weeks are shown only of a season of at least FEWEST_DAYS, in steps of at most so many hours."""

Supply = tuple[Series, NDArray]
"""A series, and its power in all regions together at each point of a chart."""


def step_dates(result: xr.Dataset) -> pd.DatetimeIndex | None:
    """Return when each step begins, if the case says when the first does."""
    if not has_attribute(result, "dates"):
        return None
    steps = np.arange(result.sizes["hour"])
    seconds = np.zeros(len(steps))
    # The attribute has each step at which the dates jump, with its time in seconds since 1970.
    for first_step, start in json.loads(result.attrs["dates"]):
        seconds[first_step:] = start + (steps[first_step:] - first_step) * 3600 * float(result["step_hours"])
    return pd.to_datetime(seconds.round(), unit="s")


def supply_charts(result: xr.Dataset, all_series: list[Series], palette: Palette) -> Iterator[Block]:
    """Chart how the carriers with the largest demands are supplied in the last model year."""
    repeats = View(result)("repeats", "year season")[-1]
    hours = np.repeat(repeats, result.sizes["hour"]) * float(result["step_hours"])
    if len(hours) <= 1:
        return
    power_axis = axis(f"Power ({result.attrs['power_unit']})")
    # A demand is negative, so the largest comes first.
    demands = sorted((series for series in all_series if series.is_demand), key=lambda series: series.values.sum())
    for demand in demands[:MOST_CARRIERS]:
        load = -_in_last_year(demand)
        flows = [series for series in all_series if series.carrier == demand.carrier and series.is_flow]
        supplies = [
            (flow, _in_last_year(flow)) for flow in flows if flow.kind is not SeriesKind.NETWORK and not flow.is_demand
        ]
        yield chart(
            f"Load duration curve: {demand.carrier}{in_last_year(result)}",
            _duration_curve(load, supplies, hours, palette),
            axis("Hours of the year"),
            power_axis,
            note="The hours are sorted by demand. Supply above the line goes into stores, other plants or exports.",
            wide=True,
        )
        for title, steps, times in _weeks(result):
            yield chart(
                f"{title}: {demand.carrier}",
                _stacked(times, [(series, power[steps]) for series, power in supplies], load[steps], palette),
                axis("" if has_attribute(result, "dates") else "Hour of the year"),
                power_axis,
                legend={"orientation": "h", "y": -0.25},
            )


def _in_last_year(series: Series) -> NDArray:
    """Return a series in all regions together, for each step of each season of the last model year."""
    return series.values[:, -1].sum(axis=0).ravel()


def _duration_curve(load: NDArray, supplies: list[Supply], hours: NDArray, palette: Palette) -> list[Trace]:
    """Return the load and its supply with the steps sorted by load. `hours` is how long each step lasts in a year.

    Many steps are gathered into equal intervals, each with its highest load and its mean supply.
    """
    order = np.argsort(-load, kind="stable")
    step_edges = np.r_[0, np.cumsum(hours[order])]
    edges = step_edges if len(order) <= MOST_POINTS else np.linspace(0, step_edges[-1], MOST_POINTS + 1)

    def interval_means(power: NDArray) -> NDArray:
        energy_so_far = np.interp(edges, step_edges, np.r_[0, np.cumsum((power * hours)[order])])
        means = np.diff(energy_so_far) / np.diff(edges).clip(min=1e-300)
        return np.r_[means, means[-1]]  # the last edge closes the last interval

    peaks = load[order][np.searchsorted(step_edges[1:-1], edges, "right")]
    return _stacked(numbers(edges), [(series, interval_means(power)) for series, power in supplies], peaks, palette)


def _weeks(result: xr.Dataset) -> Iterator[tuple[str, NDArray, list[Any]]]:
    """Yield each week's title, its steps in the first season, and their dates or, without dates, their hours."""
    step_hours = float(result["step_hours"])
    if step_hours > LONGEST_STEP or result.sizes["hour"] * step_hours < FEWEST_DAYS * 24:
        return
    dates = step_dates(result)
    hours = np.arange(result.sizes["hour"]) * step_hours
    days = pd.to_datetime(hours, unit="h") if dates is None else dates
    for title, month in WEEKS.items():
        steps = np.flatnonzero((days.month == month) & (days.day >= 15) & (days.day < 22))
        if steps.size:
            steps = steps[steps < steps[0] + 7 * 24 / step_hours]  # a season of several years has that week again
            yield title, steps, numbers(hours[steps]) if dates is None else list(dates[steps].astype(str))


def _stacked(times: list[Any], supplies: list[Supply], load: NDArray, palette: Palette) -> list[Trace]:
    """Stack what supplies a carrier, the steadiest source lowest, under the line of its demand."""
    supplies = [(series, power.clip(min=0)) for series, power in supplies if power.max() > 1e-6 * load.max()]

    def peak_over_mean(supply: Supply) -> float:
        _, power = supply
        return power.max() / power.mean()

    style = {"x": times, "stackgroup": "supply", "mode": "lines", "line": {"width": 0, "shape": "hv"}}
    areas = [
        style | {"name": escaped(series.name), "y": numbers(power), "fillcolor": series.colour(palette)}
        for series, power in sorted(supplies, key=peak_over_mean)
    ]
    line = {"color": INK, "width": 1.5, "shape": "hv"}
    return [*areas, {"name": "Demand", "x": times, "y": numbers(load), "mode": "lines", "line": line}]
