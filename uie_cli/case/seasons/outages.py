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
from uie_cli.registry import get, has

NEGLIGIBLE = 1e-7
"""States are added until those that are left out have no more probability than this."""
MOST_STATES = 400
FEW_VALUES = 20_000
MOST_VALUES = 300_000
"""The most flows that all states may have together, without and with a limit on unserved energy that needs more."""
SHARE_OF_UNSERVED_LIMIT = 0.02
"""The states that are left out count as wholly unserved, and should take no more than this share of such a limit."""
IMPOSSIBLE = 1e-9
"""The share of a state that a design cannot be in, so that a later design can."""


@dataclass(frozen=True)
class Component:
    """What fails on its own: an asset's units in a place, or an import's connection in a region."""

    name: str
    rate: float
    """The share of the time for which each of its units is out."""
    hours: float
    """How long an outage lasts. It is infinite if the case does not say."""
    slots: list[tuple[int, int]]
    """Its positions along (asset, place) or (imports, region). A catalogue with one unit has one for each size."""
    most_units: int
    """How many units it is likely to have at most."""
    is_import: bool = False


def with_outages(inputs: xr.Dataset, capacity: xr.DataArray | None = None) -> xr.Dataset:
    """Split each season into one without an outage and one for each state with some.

    The probabilities are those of a design with this `capacity` by asset, place and year. Without it, they are those
    of what exists, with at least one unit of everything. The states are always the same.
    """
    if not uses(inputs).outages:
        return inputs
    components = [*_asset_components(inputs), *_import_components(inputs)]
    if capacity is None:
        units = np.maximum(_count_units(inputs, components, inputs["existing"]), 1)
    else:
        units = np.maximum(_count_units(inputs, components, capacity), 0)
    failed = _states(inputs, components)
    shares, left_out = state_shares(np.array([component.rate for component in components]), units, failed)
    labels = [_state_label(components, state) for state in failed]
    split = split_seasons(inputs, labels, xr.DataArray(shares, dims=("season", "year")))

    state_of_season = np.tile(np.arange(len(labels)), inputs.sizes["season"])
    failed_by_season = failed[state_of_season]
    split = _with_failed_units(split, components, failed_by_season)
    split["outage_share"] = (("season", "year"), shares[state_of_season], {"units": "1"})
    split["import_max"] = split["import_max"].where(~split["import_is_out"], 0)
    if "export_connection" in split:
        is_cut = (split["import_is_out"] & (split["export_connection"] == split["imports"])).any("imports")
        split["export_max"] = split["export_max"].where(~is_cut, 0)
    if uses(inputs).unserved_limit:
        reserve = _annual_demand(inputs) * xr.DataArray(left_out, dims="year")
        split["unserved_reserve"] = reserve.assign_attrs(inputs["unserved_limit"].attrs)
    split = with_unfed_price(split, xr.DataArray(failed_by_season.any(axis=1), dims="season"))
    longest_outage = np.where(failed_by_season > 0, [component.hours for component in components], 0).max(axis=1)
    return _with_durations(split, np.where(longest_outage < np.inf, longest_outage, 0))


def _count_units(inputs: xr.Dataset, components: list[Component], capacity: xr.DataArray) -> NDArray:
    """Return over (component, year) the units of a `capacity`. Without a unit size, all that stands is one."""
    standing = capacity.broadcast_like(inputs[["asset", "place", "year"]]).transpose("asset", "place", "year").values
    unit_size = inputs["unit_size"].values[:, None, None]
    whole_units = np.round(standing / np.where(unit_size > 0, unit_size, 1))
    stands = standing > 1e-9 * standing.max(initial=0)
    units = np.where(unit_size > 0, whole_units, stands)
    counts = []
    for component in components:
        if component.is_import:
            counts.append(np.ones(inputs.sizes["year"]))
        else:
            counts.append(np.sum([units[slot] for slot in component.slots], axis=0))
    return np.array(counts)


def _state_label(components: list[Component], state: NDArray) -> str:
    """Return a label such as '2 of boiler out in north' for a state, which has the failed units of each component."""
    parts = []
    for component, units_out in zip(components, state.tolist(), strict=True):
        if units_out == 1:
            parts.append(component.name)
        elif units_out > 1:
            parts.append(f"{units_out} of {component.name}")
    return " and ".join(parts)


def _with_failed_units(split: xr.Dataset, components: list[Component], failed: NDArray) -> xr.Dataset:
    """Add the inputs that say what is out in each season. `failed` has the units out over (season, component)."""
    units_out = np.zeros((split.sizes["asset"], split.sizes["place"], len(failed)))
    import_is_out = np.zeros((split.sizes["imports"], split.sizes["region"], len(failed)), dtype=bool)
    for component, by_season in zip(components, failed.T, strict=True):
        target = import_is_out if component.is_import else units_out
        for slot in component.slots:
            target[slot] = by_season
    split["is_out"] = (("asset", "place", "season"), units_out > 0)
    split["import_is_out"] = (("imports", "region", "season"), import_is_out)
    if units_out.max(initial=0) > 1:
        split["units_out"] = (("asset", "place", "season"), units_out, {"units": "1"})
        split = split.assign_coords(failure=np.arange(2, int(units_out.max()) + 1))
    return split


def _with_durations(split: xr.Dataset, hours: NDArray) -> xr.Dataset:
    """Add how many `hours` the outage of each season lasts, and the season without an outage that follows it.

    The hours are 0 for an outage without an end. They matter only if a store could bridge them.
    """
    if not hours.any() or not split.sizes["store"]:
        return split
    has_outage = split["is_out"].any(["asset", "place"]) | split["import_is_out"].any(["imports", "region"])
    calm_seasons = np.flatnonzero(~has_outage)
    # Each season's copy without an outage comes before its copies with one.
    latest_calm = calm_seasons[np.searchsorted(calm_seasons, np.arange(len(hours)), "right") - 1]
    split["outage_hours"] = ("season", hours, {"units": "h"})
    split["calm_season"] = ("season", split["season"].values[latest_calm])
    return split


def _annual_demand(inputs: xr.Dataset) -> xr.DataArray:
    """Return each carrier's demand in a year: expected, or its most in any scenario if limits hold in each."""
    demand = inputs["demand"] * xr.ones_like(inputs["region"], float) * xr.ones_like(inputs["hour"], float)
    repeats = inputs["scenario_repeats"] if get(inputs, "every_scenario") else inputs["repeats"]
    energy = (demand.sum(["region", "hour"]) * repeats * inputs["step_hours"]).sum("season")
    return energy.max("scenario") if "scenario" in energy.dims else energy


def _asset_components(inputs: xr.Dataset) -> list[Component]:
    """Return a component for each asset with an outage rate, in each place where it may stand."""
    names = inputs["asset"].values
    is_single = np.zeros(len(names), dtype=bool)
    if uses(inputs).catalogues:  # with one unit to a place, whichever size stands is the one that fails
        is_single = ((inputs["catalogue"] != "") & (inputs["max_units"] == 1)).values
        names = np.where(is_single, inputs["catalogue"], names)
    places = inputs["place"].values
    rates = inputs["outage_rate"].values
    unit_size = inputs["unit_size"].values
    largest = _largest_likely_capacity(inputs)
    components: dict[str, Component] = {}
    for asset, place in np.argwhere(inputs["allowed"].values & (rates > 0)[:, None]):
        name = f"{names[asset]} out in {places[place]}"
        if name not in components:
            most_units = 1
            if unit_size[asset] and not is_single[asset]:
                most_units = max(1, int(largest[asset, place] / unit_size[asset] + 1e-9))
            components[name] = Component(name, rates[asset], _hours(inputs, "outage_duration", asset), [], most_units)
        components[name].slots.append((asset, place))
    return list(components.values())


def _largest_likely_capacity(inputs: xr.Dataset) -> NDArray:
    """Return over (asset, place) what exists or, if more may be built, up to twice the peak demand and two units."""
    peak = float((inputs["demand"] * xr.ones_like(inputs["region"], float)).sum(["carrier", "region"]).max())
    useful = inputs["max_capacity"].clip(max=2 * (peak + inputs["unit_size"]))
    capacity = useful.where(inputs["buildable"], 0).clip(min=inputs["existing"])
    largest = capacity.broadcast_like(inputs["allowed"]).max(set(capacity.dims) - {"asset", "place"})
    return largest.transpose("asset", "place").values


def _import_components(inputs: xr.Dataset) -> list[Component]:
    """Return a component for each import with an outage rate, in each of its regions."""
    rates = inputs["import_outage_rate"].values
    components = []
    for entry, region in np.argwhere(inputs["import_allowed"].values & (rates > 0)[:, None]):
        name = f"import {inputs['imports'].values[entry]} out in {inputs['region'].values[region]}"
        hours = _hours(inputs, "import_outage_duration", entry)
        components.append(Component(name, rates[entry], hours, [(entry, region)], most_units=1, is_import=True))
    return components


def _hours(inputs: xr.Dataset, name: str, position: int) -> float:
    """Return the duration that the input `name` has at a position, or infinity if the case gives no durations."""
    return float(inputs[name].values[position]) if has(inputs, name) else math.inf


def _states(inputs: xr.Dataset, components: list[Component]) -> NDArray:
    """Return over (state, component) how many units are out.

    The first state has no outage, and then each component fails alone. Unless some demand must be met, the likeliest
    states with several failures follow, until the rest are negligible or the model would grow too large.
    """
    states = [np.zeros(len(components), dtype=int), *np.eye(len(components), dtype=int)]
    if ((inputs["demand"] > 0) & np.isinf(inputs["lost_load"])).any():
        return np.array(states)
    flows_per_step = int(inputs["allowed"].sum() + inputs["import_allowed"].sum()) + inputs.sizes["region"]
    flows_per_state = flows_per_step * inputs.sizes["hour"] * inputs.sizes["year"] * inputs.sizes["season"]
    unserved_share = get(inputs, "unserved_limit") / _annual_demand(inputs).clip(min=1e-300)
    tolerated_probability = SHARE_OF_UNSERVED_LIMIT * float(unserved_share.min())
    probability_left = 1.0
    for probability, state in _by_probability(components):
        if sum(state) > 1:
            most_flows = MOST_VALUES if probability_left > tolerated_probability else FEW_VALUES
            is_full = len(states) >= MOST_STATES or (len(states) + 1) * flows_per_state > most_flows
            if is_full or probability_left < NEGLIGIBLE:
                break
            states.append(np.array(state))
        probability_left -= probability
    return np.array(states)


def _by_probability(components: list[Component]) -> Iterator[tuple[float, tuple[int, ...]]]:
    """Yield each state's probability if all units are built, and the state, which has each component's units out.

    The first has no outage. Each further one is the likeliest that has one failure more than an earlier one.
    """
    no_outage = (0,) * len(components)
    probability = math.prod((1 - component.rate) ** component.most_units for component in components)
    heap = [(-probability, no_outage)]
    seen = {no_outage}
    while heap:
        negated, state = heapq.heappop(heap)
        probability = -negated
        yield probability, state
        for position, (component, units_out) in enumerate(zip(components, state, strict=True)):
            next_state = (*state[:position], units_out + 1, *state[position + 1 :])
            if units_out >= component.most_units or next_state in seen:
                continue
            seen.add(next_state)
            # This is the ratio of two neighbouring terms of the binomial distribution.
            working = component.most_units - units_out
            next_probability = probability * working / (units_out + 1) * component.rate / (1 - component.rate)
            heapq.heappush(heap, (-next_probability, next_state))


def state_shares(rates: NDArray, units: NDArray, failed: NDArray) -> tuple[NDArray, NDArray]:
    """Return the share of each state over (state, year), and the probability of all other states by year.

    `rates` is by component, `units` over (component, year), and `failed` has the units out over (state, component).
    Its first state has no outage, and then each component fails alone. The units fail independently.

    The first state also takes the probability of the states that are left out. A component that is not built keeps a
    share, taken from that state, which it then equals. So a later solve that builds it still sees it fail.
    """
    rates = rates[:, None]
    units_out = failed[..., None]
    binomial = (comb(units, units_out) * rates**units_out * (1 - rates) ** (units - units_out)).prod(axis=1)
    shares = binomial.clip(min=IMPOSSIBLE)

    single_outages = slice(1, len(rates) + 1)
    unbuilt_rates = np.where(units == 0, rates, 0)
    # Together they take at most half of the state without an outage.
    unbuilt_shares = binomial[0] * unbuilt_rates / np.maximum(1, 2 * unbuilt_rates.sum(axis=0))
    shares[single_outages] = np.where(units == 0, unbuilt_shares, binomial[single_outages])
    shares[0] = 1 - shares[1:].sum(axis=0)
    return shares, (1 - binomial.sum(axis=0)).clip(min=0)
