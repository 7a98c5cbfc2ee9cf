"""The inputs of doing nothing: old plant is renewed like for like, and nothing else is built or connected."""

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.derived.doing_nothing import DoingNothing, first_gap, has_price
from uie_cli.case.inputs.builder import Builder, among
from uie_cli.case.inputs.capacity import standing
from uie_cli.case.schema.assets import AnyAsset


def keep_the_site(b: Builder) -> None:
    """Change the inputs of a case that does nothing, so that its design is settled."""
    if not isinstance(case := b.case, DoingNothing):
        return
    for name, regions in case.unconnected.items():
        b.data["import_allowed"].values[list(case.imports).index(name), among(b.grid.regions, regions)] = False
    assets = {name: asset for (_, name), asset in case.assets().items()}
    renewed = {name: assets[name] for name in case.kept if has_price(assets[name]) and first_gap(assets[name], b.grid)}
    for flag, dim in (("buildable", "asset"), ("energy_buildable", "store")):
        b.data[flag].values[among(b.coords[dim], case.kept - renewed.keys())] = False
    if renewed:
        _renew_capacity(b, renewed)
        _renew_energy(b, renewed)


def _renew_capacity(b: Builder, renewed: dict[str, AnyAsset]) -> None:
    sizes = {dim: len(b.coords[dim]) for dim in ("asset", "place", "year")}
    limits = {
        name: b.data[name].set_dims(sizes).values.copy() if name in b.data else np.full(list(sizes.values()), absent)
        for name, absent in (("max_build", np.inf), ("min_capacity", 0.0), ("max_capacity", np.inf))
    }
    for name, asset in renewed.items():
        row = list(b.coords["asset"]).index(name)
        built, capacity = _like_for_like(b, asset, b.coords["place"], "capacity", asset.unit_size)
        limits["max_build"][row] = built
        limits["min_capacity"][row] = limits["max_capacity"][row] = capacity
    for name, limit in limits.items():
        b.plain(name, "asset place year", limit, "power")


def _renew_energy(b: Builder, renewed: dict[str, AnyAsset]) -> None:
    stores = {name: store for name, store in b.case.storage.items() if name in renewed and not store.duration}
    if not stores:
        return
    energy = np.full((len(b.case.storage), len(b.grid.regions), len(b.grid.years)), np.inf)
    for name, store in stores.items():
        energy[list(b.case.storage).index(name)] = _like_for_like(b, store, b.grid.regions, "energy")[1]
    b.plain("kept_energy", "store region year", energy, "energy")


def _like_for_like(
    b: Builder, asset: AnyAsset, places: list[str], field: str, unit_size: float | None = None
) -> tuple[Array, Array]:
    """Return what is built, and what then stands, over (place, year) if all that retires is replaced at once."""
    ageless = [old.model_copy(update={"retires": None, "age": None}) for old in asset.existing]
    wanted = standing(b, asset.model_copy(update={"existing": ageless}), places, field)[:, 0, 0, 0]
    stands = standing(b, asset, places, field)[:, :, 0, 0]
    built, years = np.zeros_like(stands), np.array(b.grid.years)
    for position, year in enumerate(years):
        gap = wanted - stands[:, position]
        gap = np.where(gap > 1e-9 * wanted, gap, 0)
        built[:, position] = np.ceil(gap / unit_size - 1e-9) * unit_size if unit_size else gap
        stands += np.outer(built[:, position], (years >= year) & (years < year + (asset.lifetime or np.inf)))
    return built, stands
