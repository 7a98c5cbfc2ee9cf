"""The year at a glance: load duration curves, a week in January and one in July, and riding through a blackout."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from uie_cli.report.blocks import INK, RED, SLATE, Block, Palette, axis, chart, numbers, text
from uie_cli.report.flows import Series, colour_of
from uie_cli.results.reading.view import View

MOST_CARRIERS, POINTS = 3, 300
WEEKS = {"A winter week": 1, "A summer week": 7}
"""Each is the week from the 15th of that month."""


def step_dates(result: xr.Dataset) -> pd.DatetimeIndex | None:
    """Return when each step begins, if the case says when the first does."""
    if "dates" not in result.attrs:
        return None
    steps, seconds = np.arange(result.sizes["hour"]), np.zeros(result.sizes["hour"])
    for step, start in json.loads(result.attrs["dates"]):
        seconds[step:] = start + (steps[step:] - step) * 3600 * float(result["step_hours"])
    return pd.to_datetime(seconds.round(), unit="s")


def period_blocks(result: xr.Dataset, every: list[Series], palette: Palette) -> Iterator[Block]:
    """Chart how each carrier in demand is supplied in the last model year."""
    hours = np.repeat(View(result)("repeats", "year season")[-1], result.sizes["hour"]) * float(result["step_hours"])
    demands = [one for one in every if (one.kind, one.name) == ("end", "Demand") and len(hours) > 1]
    power, when = (
        f"Power ({result.attrs['power_unit']})",
        f" in {result['year'].values[-1]}" * (result.sizes["year"] > 1),
    )
    for demand in sorted(demands, key=lambda one: one.values.sum())[:MOST_CARRIERS]:
        load = -demand.values[:, -1].sum(axis=0).ravel()
        flows = [
            (one, one.values[:, -1].sum(axis=0).ravel())
            for one in every
            if one.carrier == demand.carrier and one.kind not in ("units", "level", "network") and one is not demand
        ]
        order = np.argsort(-load, kind="stable")
        ends = np.r_[0, np.cumsum(hours[order])]
        edges = ends if len(order) <= POINTS else np.linspace(0, ends[-1], POINTS + 1)

        def means(values: NDArray, order: NDArray = order, ends: NDArray = ends, edges: NDArray = edges) -> NDArray:
            energy = np.interp(edges, ends, np.r_[0, np.cumsum((values * hours)[order])])
            own = np.diff(energy) / np.diff(edges).clip(min=1e-300)
            return np.r_[own, own[-1]]

        peaks = load[order][np.searchsorted(ends[1:-1], edges, "right")]
        data = _stacked(numbers(edges), [(one, means(values)) for one, values in flows], peaks, palette)
        note = "The hours are sorted by demand. Supply above the line goes into stores, other plants or exports."
        x = axis("Hours of the year")
        yield chart(f"Load duration curve: {demand.carrier}{when}", data, x, axis(power), note=note, wide=True)
        for title, steps, x_values in _weeks(result):
            data = _stacked(x_values, [(one, values[steps]) for one, values in flows], load[steps], palette)
            x = axis("" if "dates" in result.attrs else "Hour of the year")
            yield chart(f"{title}: {demand.carrier}", data, x, axis(power), legend={"orientation": "h", "y": -0.25})


def _weeks(result: xr.Dataset) -> Iterator[tuple[str, NDArray, list[Any]]]:
    """Yield each week's title, its steps in the first season, and their dates or, without dates, their hours."""
    length, dates = float(result["step_hours"]), step_dates(result)
    if length > 12 or result.sizes["hour"] * length < 200 * 24:
        return
    hours = np.arange(result.sizes["hour"]) * length
    days = pd.to_datetime(hours, unit="h") if dates is None else dates
    for title, month in WEEKS.items():
        if (steps := np.flatnonzero((days.month == month) & (days.day >= 15) & (days.day < 22))).size:
            steps = steps[steps < steps[0] + 168 / length]
            yield title, steps, numbers(hours[steps]) if dates is None else list(dates[steps].astype(str))


def _stacked(x: list[Any], flows: list[tuple[Series, NDArray]], load: NDArray, palette: Palette) -> list[dict]:
    """Stack what supplies a carrier, the steadiest source lowest, under the line of its demand."""
    supplies = [(one, values.clip(min=0)) for one, values in flows if values.max() > 1e-6 * load.max()]
    style = {"x": x, "stackgroup": "supply", "mode": "lines", "line": {"width": 0, "shape": "hv"}}
    data = [
        style | {"name": text(one.name), "y": numbers(values), "fillcolor": colour_of(one, palette)}
        for one, values in sorted(supplies, key=lambda pair: pair[1].max() / pair[1].mean())
    ]
    line = {"color": INK, "width": 1.5, "shape": "hv"}
    return [*data, {"name": "Demand", "x": x, "y": numbers(load), "mode": "lines", "line": line}]


def survival_blocks(result: xr.Dataset) -> Iterator[Block]:
    """Chart the share of all starts from which the design carries the critical load for each length of time."""
    if "survival" in result:
        asked = result.sizes["dark"] * float(result["step_hours"])
        curve = {"x": numbers(result["blackout_hours"]), "y": numbers(100 * result["survival"]), "name": "Survived"}
        mark = {"x": [asked] * 2, "y": [0, 100], "name": "Designed for", "line": {"color": RED, "dash": "dash"}}
        yield chart(
            "Riding through a blackout",
            [curve | {"mode": "lines", "line": {"color": SLATE}}, mark | {"mode": "lines"}],
            axis("Length of the blackout (h)"),
            axis("Share of starts survived (%)", range=[0, 102]),
            note="The design is run from every hour of the first year, with what its stores hold at that time.",
        )
