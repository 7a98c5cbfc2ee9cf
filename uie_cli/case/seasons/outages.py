"""Outages as seasons of their own (Salimi et al., eq. 36): each single one, and the likeliest of several at once."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.special import comb

from uie_cli.case.derived.unfed_losses import with_unfed_price
from uie_cli.case.features import uses
from uie_cli.case.seasons.split import split_seasons

NEGLIGIBLE = 1e-7
"""States are added until those that are left out have no more probability than this."""
FEW_VALUES, MOST_VALUES, MOST_STATES = 20_000, 300_000, 400
"""The most flows that all states may have together, without and with a limit on unserved energy that needs more."""
IMPOSSIBLE = 1e-9
"""The share of a state that a design cannot be in, so that a later design can."""


@dataclass(frozen=True)
class Component:
    """What fails on its own: an asset's units in a place, or an import's connection in a region."""

    name: str
    rate: float
    hours: float
    slots: list[tuple[int, int]]
    most: int
    """How many units it is likely to have at most."""
    is_import: bool = False


def with_outages(inputs: xr.Dataset, capacity: xr.DataArray | None = None) -> xr.Dataset:
    """Split each season into one without an outage and one for each state with some.

    The probabilities are those of `capacity` or, without it, of one unit of everything. The states are always the same.
    """
    if not uses(inputs).outages:
        return inputs
    parts, size = _components(inputs), inputs["unit_size"].values[:, None, None]
    given = (inputs["existing"] if capacity is None else capacity).broadcast_like(inputs[["asset", "place", "year"]])
    standing = given.transpose("asset", "place", "year").values
    units = np.where(
        size > 0, np.round(standing / np.where(size > 0, size, 1)), standing > 1e-9 * standing.max(initial=0)
    )
    counts = [np.ones(units.shape[2]) if own.is_import else sum(units[slot] for slot in own.slots) for own in parts]
    failed = _states(inputs, parts)
    shares, left_out = state_shares(
        np.array([own.rate for own in parts]), np.maximum(np.array(counts), int(capacity is None)), failed
    )
    labels = [
        " and ".join(f"{k} of " * (k > 1) + own.name for k, own in zip(row.tolist(), parts, strict=True) if k)
        for row in failed
    ]
    split = split_seasons(inputs, labels, xr.DataArray(shares, dims=("season", "year")))
    of_season = np.tile(np.arange(len(labels)), inputs.sizes["season"])
    out = np.zeros((*units.shape[:2], len(of_season)))
    closed = np.zeros((inputs.sizes["imports"], inputs.sizes["region"], len(of_season)), dtype=bool)
    for own, column in zip(parts, failed[of_season].T, strict=True):
        (closed if own.is_import else out)[*np.array(own.slots).T] = column
    split["is_out"], split["import_is_out"] = (
        (("asset", "place", "season"), out > 0),
        (("imports", "region", "season"), closed),
    )
    if out.max(initial=0) > 1:
        split["units_out"] = (("asset", "place", "season"), out, {"units": "1"})
        split = split.assign_coords(failure=np.arange(2, int(out.max()) + 1))
    split["outage_share"] = (("season", "year"), shares[of_season], {"units": "1"})
    split["import_max"] = split["import_max"].where(~split["import_is_out"], 0)
    if "export_connection" in split:
        is_cut = (split["import_is_out"] & (split["export_connection"] == split["imports"])).any("imports")
        split["export_max"] = split["export_max"].where(~is_cut, 0)
    if uses(inputs).unserved_limit:
        split["unserved_reserve"] = (_annual_demand(inputs) * xr.DataArray(left_out, dims="year")).assign_attrs(
            inputs["unserved_limit"].attrs
        )
    split = with_unfed_price(split, xr.DataArray(failed[of_season].any(axis=1), dims="season"))
    hours = np.where(failed > 0, [own.hours for own in parts], 0).max(axis=1)[of_season]
    return _with_durations(split, np.where(hours < np.inf, hours, 0))


def _with_durations(split: xr.Dataset, hours: NDArray) -> xr.Dataset:
    """Mark the states that end after so many hours, and for each the season without an outage that follows it."""
    if not hours.any() or not split.sizes["store"]:
        return split
    calm = np.flatnonzero(
        ~(split["is_out"].any(["asset", "place"]) | split["import_is_out"].any(["imports", "region"]))
    )
    split["outage_hours"] = ("season", hours, {"units": "h"})
    split["calm_season"] = (
        "season",
        split["season"].values[calm[np.searchsorted(calm, np.arange(len(hours)), "right") - 1]],
    )
    return split


def _annual_demand(inputs: xr.Dataset) -> xr.DataArray:
    """Return each carrier's demand in a year: expected, or its most in any scenario if limits hold in each."""
    demand = (inputs["demand"] * xr.ones_like(inputs["region"], float) * xr.ones_like(inputs["hour"], float)).sum(
        ["region", "hour"]
    )
    repeats = inputs["scenario_repeats"] if inputs.get("every_scenario", False) else inputs["repeats"]
    energy = (demand * repeats * inputs["step_hours"]).sum("season")
    return energy.max("scenario") if "scenario" in energy.dims else energy


def _components(inputs: xr.Dataset) -> list[Component]:
    names, places, found = inputs["asset"].values, inputs["place"].values, dict[str, Component]()
    is_single = np.zeros(len(names), dtype=bool)
    if uses(inputs).catalogues:  # with one unit to a place, whichever size stands is the one that fails
        is_single = ((inputs["catalogue"] != "") & (inputs["max_units"] == 1)).values
        names = np.where(is_single, inputs["catalogue"], names)
    peak = float((inputs["demand"] * xr.ones_like(inputs["region"], float)).sum(["carrier", "region"]).max())
    room = (
        inputs["max_capacity"]
        .clip(max=2 * (peak + inputs["unit_size"]))
        .where(inputs["buildable"], 0)
        .clip(min=inputs["existing"])
    )
    room = room.broadcast_like(inputs["allowed"]).max(set(room.dims) - {"asset", "place"})
    largest = room.transpose("asset", "place").values
    rates, size = inputs["outage_rate"].values, inputs["unit_size"].values
    for asset, place in np.argwhere(inputs["allowed"].values & (rates > 0)[:, None]):
        most = 1 if is_single[asset] or not size[asset] else max(1, int(largest[asset, place] / size[asset] + 1e-9))
        name, hours = f"{names[asset]} out in {places[place]}", _hours(inputs, "outage_duration", asset)
        found.setdefault(name, Component(name, rates[asset], hours, [], most)).slots.append((asset, place))
    rates = inputs["import_outage_rate"].values
    for entry, region in np.argwhere(inputs["import_allowed"].values & (rates > 0)[:, None]):
        name, hours = (
            f"import {inputs['imports'].values[entry]} out in {places[region]}",
            _hours(inputs, "import_outage_duration", entry),
        )
        found[name] = Component(name, rates[entry], hours, [(entry, region)], 1, is_import=True)
    return list(found.values())


def _hours(inputs: xr.Dataset, name: str, position: int) -> float:
    return float(inputs[name].values[position]) if name in inputs else math.inf


def _states(inputs: xr.Dataset, parts: list[Component]) -> NDArray:
    """Return how many units of each component are out in each state.

    Demand that must be met asks for single outages only.
    """
    states = [np.zeros(len(parts), dtype=int), *np.eye(len(parts), dtype=int)]
    if ((inputs["demand"] > 0) & np.isinf(inputs["lost_load"])).any():
        return np.array(states)
    each = (int(inputs["allowed"].sum() + inputs["import_allowed"].sum()) + inputs.sizes["region"]) * inputs.sizes[
        "hour"
    ]
    each *= inputs.sizes["year"] * inputs.sizes["season"]
    allowed = 0.02 * float((inputs.get("unserved_limit", np.inf) / _annual_demand(inputs).clip(min=1e-300)).min())
    left = 1.0
    for chance, state in _by_probability(parts):
        if sum(state) > 1:
            if (
                left < NEGLIGIBLE
                or len(states) >= MOST_STATES
                or (len(states) + 1) * each > (MOST_VALUES if left > allowed else FEW_VALUES)
            ):
                break
            states.append(np.array(state))
        left -= chance
    return np.array(states)


def _by_probability(parts: list[Component]) -> Iterator[tuple[float, tuple[int, ...]]]:
    """Yield the states with their probabilities if all is built. Each is the likeliest with one failure more."""
    first = (0,) * len(parts)
    waiting, seen = [(-math.prod((1 - own.rate) ** own.most for own in parts), first)], {first}
    while waiting:
        chance, state = heapq.heappop(waiting)
        yield -chance, state
        for k, (own, out) in enumerate(zip(parts, state, strict=True)):
            if out < own.most and (more := (*state[:k], out + 1, *state[k + 1 :])) not in seen:
                seen.add(more)
                heapq.heappush(waiting, (chance * (own.most - out) / (out + 1) * own.rate / (1 - own.rate), more))


def state_shares(rates: NDArray, counts: NDArray, failed: NDArray) -> tuple[NDArray, NDArray]:
    """Return the share of each state over (state, year), and the probability of all other states by year.

    The first state, without an outage, takes that too. A component that is not built keeps a share, taken from that
    state, which it then equals. So a later solve that builds it still sees it fail.
    """
    rates, out = rates[:, None], failed[..., None]
    exact = (comb(counts, out) * rates**out * (1 - rates) ** (counts - out)).prod(axis=1)
    unbuilt, shares = rates * (counts == 0), exact.clip(min=IMPOSSIBLE)
    shares[1 : len(rates) + 1] = np.where(
        counts == 0, exact[0] * unbuilt / np.maximum(1, 2 * unbuilt.sum(axis=0)), exact[1 : len(rates) + 1]
    )
    shares[0] = 1 - shares[1:].sum(axis=0)
    return shares, (1 - exact.sum(axis=0)).clip(min=0)
