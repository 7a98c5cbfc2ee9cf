"""Inputs that technologies, stores and networks share: what stands, what may be built, and at what price."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from uie_cli.case.axes.grid import Array, along, constant
from uie_cli.case.derived.lives import end_of
from uie_cli.case.inputs.builder import Builder, among, default_of, is_default
from uie_cli.case.schema import AnyAsset
from uie_cli.case.schema.networks import link_label


def add_assets(builder: Builder) -> None:
    """Add the inputs that every case has for its assets."""
    assets = list(builder.case.assets().values())
    places = builder.coords["place"]
    builder.label(asset=[name for _, name in builder.case.assets()])
    builder.add("allowed", [among(places, builder.places_of(asset)) for asset in assets])
    builder.add("buildable", [asset.capex is not None for asset in assets])
    builder.add("lifetime", [asset.lifetime or np.inf for asset in assets])
    builder.add("lead_time", [asset.lead_time for asset in assets])
    builder.add("unit_size", [asset.unit_size or 0 for asset in assets])
    builder.add("length", [_lengths(asset, places) for asset in assets])
    builder.add_varying("existing", [existing_size(builder, asset, places, "capacity") for asset in assets])
    cost_factors = [_cost_factors(asset, places) for asset in assets]
    for name in ("capex", "install_cost"):
        prices = _by_place(builder, name)
        builder.add_varying(name, [price * factor for price, factor in zip(prices, cost_factors, strict=True)])
    for name in ("fixed_om", "max_capacity"):
        builder.add_varying(name, _by_place(builder, name))


def add_optional_rules(builder: Builder) -> None:
    """Add the inputs for what only some cases ask of their assets."""
    assets = builder.case.assets()
    names = builder.coords["asset"]
    for name in ("min_capacity", "annual_cost", "grant", "subsidy", "max_subsidy"):
        _add_if_used(builder, name, _by_asset(builder, name))
    _add_if_used(builder, "max_build", _building_limits(builder))
    if any(asset.retire_early or asset.replaces for asset in assets.values()):
        builder.add("retire_early", [asset.retire_early for asset in assets.values()])
        builder.label(replaced=names)
        builder.add("replaces", [[asset.replaces.get(name, 0) for name in names] for asset in assets.values()])
    if builder.catalogue:
        builder.add("catalogue", [builder.catalogue.get(name, "") for name in names])
        builder.add("max_units", [getattr(asset, "max_units", 1) for asset in assets.values()])


def add_space(builder: Builder) -> None:
    """Add the space of each kind that the regions offer, and that the assets take."""
    case = builder.case
    kinds = list(dict.fromkeys(kind for region in case.regions.values() for kind in region.space))
    builder.label(space=kinds)
    offered = [
        builder.values.get(("regions", region, "space", kind), constant(np.inf))
        for kind in kinds
        for region in builder.grid.regions
    ]
    builder.add_varying("space_available", offered)
    taken = [builder.values.get((*key, "space", kind), constant(0)) for key in case.assets() for kind in kinds]
    builder.add_varying("space_use", [builder.over_places(array) for array in taken])


def existing_size(builder: Builder, asset: AnyAsset, places: Sequence[str], size_key: str) -> Array:
    """Return how much of an asset's old plant still works, over (place, year, 1, 1).

    `size_key` is the key of `existing` that is added up: `capacity`, or for a store also `energy`.
    """
    grid = builder.grid
    total = np.zeros((len(places), len(grid.years), 1, 1))
    if not asset.existing:
        return total
    position = {place: k for k, place in enumerate(places)}
    allowed = builder.places_of(asset)
    links = {label: builder.links[label] for label in allowed if label in builder.links}
    link_between = {frozenset((link.start, link.end)): label for label, link in links.items()}
    for old in asset.existing:
        if region := getattr(old, "region", None):
            stands_in = [region]
        elif start := getattr(old, "start", None):
            stands_in = [link_between[frozenset((start, getattr(old, "end", "")))]]
        else:
            stands_in = allowed
        working_years = bisect_left(grid.years, end_of(old, asset, grid))
        for place in dict.fromkeys(stands_in):
            total[position[place], :working_years] += getattr(old, size_key) or 0
    return total


def _by_asset(builder: Builder, name: str) -> list[Array]:
    """Return each asset's value of the key that an input is named after, by region."""
    return [builder.value((*key, name), default_of(name)) for key in builder.case.assets()]


def _by_place(builder: Builder, name: str) -> list[Array]:
    """Return each asset's value of the key that an input is named after, by place."""
    return [builder.over_places(array) for array in _by_asset(builder, name)]


def _add_if_used(builder: Builder, name: str, arrays: list[Array]) -> None:
    """Add an input over the places from each asset's values by region, unless all of them are its default."""
    if not is_default(name, arrays):
        builder.add_varying(name, [builder.over_places(array) for array in arrays])


def _building_limits(builder: Builder) -> list[Array]:
    """Return each asset's `max_build`, which is 0 before its `first_year` and after its `last_year`."""
    years = along(1, builder.grid.years)
    limits = []
    for key, asset in builder.case.assets().items():
        first_year = asset.first_year or 0
        last_year = np.inf if asset.last_year is None else asset.last_year
        is_closed = (years < first_year) | (years > last_year)
        limits.append(np.where(is_closed, 0, builder.value((*key, "max_build"), np.inf)))
    return limits


def _lengths(asset: AnyAsset, places: Sequence[str]) -> list[float]:
    """Return the length of each of a network's links, and 1 for every other place."""
    lengths = {link_label(link): link.length for link in getattr(asset, "links", [])}
    return [lengths.get(place, 1) for place in places]


def _cost_factors(asset: AnyAsset, places: Sequence[str]) -> Array:
    """Return the factor on the price of each of a network's links by place, or a single 1 if none has one."""
    factors = {link_label(link): link.cost_factor for link in getattr(asset, "links", []) if link.cost_factor != 1}
    return along(0, [factors.get(place, 1) for place in places]) if factors else constant(1)
