"""Inputs that technologies, stores and networks share."""

from collections.abc import Sequence

import numpy as np

from uie_cli.case.axes.grid import Array, along, constant
from uie_cli.case.derived.lives import end_of
from uie_cli.case.inputs.builder import Builder, among
from uie_cli.case.schema.assets import AnyAsset, link_label
from uie_cli.case.schema.walk import kind_at


def standing(b: Builder, asset: AnyAsset, places: Sequence[str], field: str) -> Array:
    """Return an asset's existing capacity over (place, year)."""
    total = np.zeros((len(places), len(b.grid.years), 1, 1))
    position, allowed = {place: k for k, place in enumerate(places)}, b.places_of(asset)
    by_ends = {frozenset((b.links[own].start, b.links[own].end)): [own] for own in allowed if own in b.links}
    for old in asset.existing:
        where = allowed
        if region := getattr(old, "region", None):
            where = [region]
        elif start := getattr(old, "start", None):
            where = by_ends[frozenset((start, getattr(old, "end", "")))]
        works = along(1, [year < end_of(old, asset, b.grid) for year in b.grid.years])
        total[[position[place] for place in where]] += (getattr(old, field) or 0) * works
    return total


def _by_place(b: Builder, name: str, absent: float, arrays: list[Array] | None = None, always: bool = False) -> None:
    arrays = arrays or [b.value((*key, name), absent) for key in b.case.assets()]
    if always or any((array != absent).any() for array in arrays):
        arrays = [b.over_places(array) for array in arrays]
        if name in ("capex", "install_cost"):
            arrays = [a * _cost_factors(b, asset) for a, asset in zip(arrays, b.case.assets().values(), strict=True)]
        b.stack(name, "asset", arrays, kind_at(("technologies", "", name)).unit, "place")


def _cost_factors(b: Builder, asset: AnyAsset) -> Array:
    factors = {link_label(link): link.cost_factor for link in getattr(asset, "links", []) if link.cost_factor != 1}
    return along(0, [factors.get(place, 1) for place in b.coords["place"]]) if factors else constant(1)


def assets(b: Builder) -> None:
    """Add the inputs that technologies, stores and networks share."""
    assets, places = b.case.assets(), b.coords["place"]
    b.label(asset=[name for _, name in assets])
    each = list(assets.values())
    b.plain("allowed", "asset place", [among(places, b.places_of(a)) for a in each], dtype=bool)
    b.plain("buildable", "asset", [a.capex is not None for a in each], dtype=bool)
    b.plain("lifetime", "asset", [a.lifetime or np.inf for a in each], "years")
    b.plain("lead_time", "asset", [a.lead_time for a in each], "years")
    b.plain("unit_size", "asset", [a.unit_size or 0 for a in each], "power")
    lengths = [{link_label(link): link.length for link in getattr(a, "links", [])} for a in each]
    b.plain("length", "asset place", [[known.get(place, 1) for place in places] for known in lengths], "km")
    b.stack("existing", "asset", [standing(b, a, places, "capacity") for a in each], "power", "place")
    for name, absent in {"capex": 0, "install_cost": 0, "fixed_om": 0, "max_capacity": np.inf}.items():
        _by_place(b, name, absent, always=True)


def rules(b: Builder) -> None:
    """Add the inputs for what only some cases ask of their assets."""
    assets, names, years = b.case.assets(), b.coords["asset"], along(1, b.grid.years)
    each = list(assets.values())
    _by_place(b, "min_capacity", 0)
    _by_place(b, "annual_cost", 0)
    _by_place(b, "grant", 0)
    _by_place(b, "subsidy", 0)
    _by_place(b, "max_subsidy", np.inf)
    for name, unit in (("fixed_loss", "power per km"), ("capacity_loss", "per km")):
        losses = [b.values.get((*key, name), constant(0)) for key in assets]
        if any(loss.any() for loss in losses):
            b.stack(name, "asset", losses, unit)
    limits = []
    for key, asset in assets.items():
        closed = (years < (asset.first_year or 0)) | (years > (np.inf if asset.last_year is None else asset.last_year))
        limits.append(np.where(closed, 0, b.value((*key, "max_build"), np.inf)))
    _by_place(b, "max_build", np.inf, limits)
    if any(asset.retire_early or asset.replaces for asset in each):
        b.plain("retire_early", "asset", [asset.retire_early for asset in each], dtype=bool)
        b.label(replaced=names)
        b.plain("replaces", "asset replaced", [[a.replaces.get(name, 0) for name in names] for a in each], "")
    if b.catalogue:
        b.plain("catalogue", "asset", [b.catalogue.get(name, "") for name in names], dtype=object)
        b.plain("max_units", "asset", [getattr(a, "max_units", 1) for a in each], "")
    if "import_outage_rate" in b.data:
        b.plain("outage_rate", "asset", [asset.outage_rate for asset in each], "")
        b.plain("outage_duration", "asset", [asset.outage_duration or np.inf for asset in each], "h")


def space(b: Builder) -> None:
    kinds = list(dict.fromkeys(kind for region in b.case.regions.values() for kind in region.space))
    b.label(space=kinds)
    offered = [b.values.get(("regions", r, "space", kind), constant(np.inf)) for kind in kinds for r in b.grid.regions]
    b.stack("space_available", "space region", offered, "space")
    used = [b.values.get((*key, "space", kind), constant(0)) for key in b.case.assets() for kind in kinds]
    b.stack("space_use", "asset space", [b.over_places(array) for array in used], "space per power", "place")
