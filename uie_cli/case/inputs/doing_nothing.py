"""The inputs of doing nothing: old plant is renewed like for like, and nothing else is built or connected."""

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.derived.doing_nothing import DoingNothing, first_gap, has_price
from uie_cli.case.inputs.builder import Builder, among, default_of
from uie_cli.case.inputs.capacity import existing_size
from uie_cli.case.schema import AnyAsset

ROUNDING = 1e-9
"""A smaller share of a capacity, or of a unit, counts as none."""


def settle_design(builder: Builder) -> None:
    """Change the inputs of a case that does nothing, so that they leave only one design."""
    case = builder.case
    if not isinstance(case, DoingNothing):
        return
    for name, regions in case.unconnected.items():
        row = list(case.imports).index(name)
        builder.data["import_allowed"].values[row, among(builder.grid.regions, regions)] = False
    assets = {name: asset for (_, name), asset in case.assets().items()}
    priced = {name: assets[name] for name in case.kept if has_price(assets[name])}
    renewed = {name: asset for name, asset in priced.items() if first_gap(asset, builder.grid)}
    never_bought = case.kept - renewed.keys()
    builder.data["buildable"].values[among(builder.coords["asset"], never_bought)] = False
    builder.data["energy_buildable"].values[among(builder.coords["store"], never_bought)] = False
    if renewed:
        _renew_capacity(builder, renewed)
        _renew_energy(builder, renewed)


def _renew_capacity(builder: Builder, renewed: dict[str, AnyAsset]) -> None:
    """Set the limits on these assets' capacity so that they can only be renewed like for like."""
    limits = {name: _in_full(builder, name) for name in ("max_build", "min_capacity", "max_capacity")}
    for name, asset in renewed.items():
        row = list(builder.coords["asset"]).index(name)
        built, capacity = _like_for_like(builder, asset, builder.coords["place"], "capacity", asset.unit_size)
        limits["max_build"][row] = built
        limits["min_capacity"][row] = capacity
        limits["max_capacity"][row] = capacity
    for name, limit in limits.items():
        builder.add(name, limit, further_dims=("place", "year"))


def _in_full(builder: Builder, name: str) -> Array:
    """Return a copy of an input over (asset, place, year), or its default in that shape if the case lacks it."""
    sizes = {dim: len(builder.coords[dim]) for dim in ("asset", "place", "year")}
    if name in builder.data:
        return builder.data[name].set_dims(sizes).values.copy()
    return np.full(list(sizes.values()), default_of(name))


def _renew_energy(builder: Builder, renewed: dict[str, AnyAsset]) -> None:
    """Add the energy capacity that each renewed store keeps, if it is sized on its own."""
    storage = builder.case.storage
    regions = builder.grid.regions
    stores = {name: store for name, store in storage.items() if name in renewed and not store.duration}
    if not stores:
        return
    kept_energy = np.full((len(storage), len(regions), len(builder.grid.years)), np.inf)
    for name, store in stores.items():
        _, standing = _like_for_like(builder, store, regions, "energy")
        kept_energy[list(storage).index(name)] = standing
    builder.add("kept_energy", kept_energy)


def _like_for_like(
    builder: Builder, asset: AnyAsset, places: list[str], size_key: str, unit_size: float | None = None
) -> tuple[Array, Array]:
    """Return what is built, and what then stands, over (place, year) if all that retires is replaced at once.

    `size_key` is `capacity` or, for a store, `energy`. With a `unit_size`, each purchase is rounded up to whole units.
    """
    ageless = [old.model_copy(update={"retires": None, "age": None, "installed": None}) for old in asset.existing]
    wanted = existing_size(builder, asset.model_copy(update={"existing": ageless}), places, size_key)[:, 0, 0, 0]
    standing = existing_size(builder, asset, places, size_key)[:, :, 0, 0]
    built = np.zeros_like(standing)
    years = np.array(builder.grid.years)
    for position, year in enumerate(years):
        gap = wanted - standing[:, position]
        gap = np.where(gap > ROUNDING * wanted, gap, 0)
        built[:, position] = np.ceil(gap / unit_size - ROUNDING) * unit_size if unit_size else gap
        works = (years >= year) & (years < year + (asset.lifetime or np.inf))
        standing += np.outer(built[:, position], works)
    return built, standing
