"""Checks of what is built, renewed and retired."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.design import SLOTS, STORE_SLOTS, ends_inside, renewed_capacity, works
from uie_cli.results.reading.view import Misses, View

TYPICAL_UNITS = 10
"""The count against which a fraction of a unit is judged, so that a large count is forgiven no more."""


@check("capacity", order=20, independence=Independence.FULL, role=Role.BUILDING)
def capacity(view: View) -> Misses:
    """Check that capacity is what exists plus what is built and still works, within its limits."""
    built = view("built", SLOTS)
    standing = view("capacity", SLOTS)
    allowed = view("allowed", SLOTS)
    may_build = allowed & view("buildable", SLOTS)
    yield from view.at_most("built where nothing may be", SLOTS, built, np.where(may_build, np.inf, 0))
    expected = view("existing", SLOTS) + _in_work(built, works(view)) - view.get("retired", SLOTS)
    yield from view.at_most("min_capacity", SLOTS, view.get("min_capacity", SLOTS) * allowed, standing)
    yield from view.at_most("max_build", SLOTS, built, view.get("max_build", SLOTS))
    yield from view.equal("capacity is existing plus built", SLOTS, standing, expected)
    yield from view.at_most("max_capacity", SLOTS, standing, np.where(allowed, view("max_capacity", SLOTS), 0))
    yield from _energy_capacity(view)


def _in_work(purchases: NDArray, counts: NDArray) -> NDArray:
    """Add up purchases over (asset, place, year of building) for each year, over (asset, place, year).

    `counts` says over (asset, year of building, year) whether a purchase counts in a year.
    """
    return np.einsum("apv,avy->apy", purchases, counts)


def _energy_capacity(view: View) -> Misses:
    """Check what the stores can hold: their `duration` times their capacity, or else what exists and is built."""

    def of_stores(name: str) -> NDArray:
        return view.of_assets(name, "store")[..., 0, 0]

    duration = view("duration", STORE_SLOTS)
    built = view("built_energy", STORE_SLOTS)
    by_duration = duration * of_stores("built")
    most = np.where(of_stores("allowed") & view("energy_buildable", STORE_SLOTS), np.inf, by_duration)
    yield from view.at_most("energy built where none may be", STORE_SLOTS, built, most, view.energy)
    yield from view.at_most("built energy is duration times built", STORE_SLOTS, by_duration, built, view.energy)
    store_works = works(view)[view.pointer("store", "store", "asset")]
    sized_alone = view("existing_energy", STORE_SLOTS) + _in_work(built, store_works)
    expected = np.where(duration > 0, duration * of_stores("capacity"), sized_alone)
    yield from view.equal("energy capacity", STORE_SLOTS, view("energy_capacity", STORE_SLOTS), expected, view.energy)
    kept = view.get("kept_energy", STORE_SLOTS)
    settled = np.where(kept < np.inf, kept, expected)
    yield from view.equal("energy renewed like for like", STORE_SLOTS, settled, expected, view.energy)


def _in_units(view: View, amounts: NDArray) -> NDArray:
    """Return capacities over (asset, place, year) as numbers of units, and 0 for an asset without a unit size."""
    unit_size = view("unit_size", SLOTS)
    return np.where(unit_size > 0, amounts / unit_size, 0)


def _part_of_a_unit(view: View, amounts: NDArray) -> NDArray:
    """Return by how many units capacities over (asset, place, year) lie above the nearest whole number of units."""
    units = _in_units(view, amounts)
    return units - np.round(units)


@check("whole_units", order=30, independence=Independence.FULL, role=Role.BUILDING)
def whole_units(view: View) -> Misses:
    """Check that assets with a unit size are built in whole units, and no more of them than a catalogue allows."""
    yield from view.equal("part of a unit built", SLOTS, _part_of_a_unit(view, view("built", SLOTS)), 0, TYPICAL_UNITS)
    if view.has("catalogue"):
        catalogue = view("catalogue", "asset")
        in_same_catalogue = (catalogue[:, None] == catalogue) & (catalogue != "")
        units = np.einsum("ab,bpy->apy", in_same_catalogue, _in_units(view, view("capacity", SLOTS)))
        yield from view.at_most("units of a catalogue", SLOTS, units, view("max_units", SLOTS), 1)


@check("retirement", order=40, independence=Independence.FULL, role=Role.BUILDING)
def retirement(view: View) -> Misses:
    """Check that capacity closes only where it may or is replaced, and stays closed."""
    if not view.has("retired"):
        return
    retired = view("retired", SLOTS)
    standing = view("capacity", SLOTS)
    built = view("built", SLOTS)
    existing = view("existing", SLOTS)
    year = view("year", "year")
    working = works(view)
    first_working_year = (year + view.each("lead_time", "asset", 1))[..., None]

    # What exists beyond whole units closes as one, which leaves whole units standing.
    part = np.minimum(abs(_part_of_a_unit(view, retired)), abs(_part_of_a_unit(view, existing - retired)))
    yield from view.at_most("retired is negative", SLOTS, 0, retired)
    yield from view.equal("part of a unit retired", SLOTS, part, 0, TYPICAL_UNITS)

    for period, earlier_year in enumerate(year[:-1]):
        added_since = _in_work(built, working & (first_working_year > earlier_year))
        most = standing[..., [period]] + added_since
        yield from view.at_most("closed capacity is back", SLOTS, standing * (year > earlier_year), most)

    previous_year = np.r_[-1, year[:-1]]
    new = _in_work(built, working & (first_working_year > previous_year))
    replaces = view("replaces", "asset replaced")[:, view.position("replaced", view("asset", "asset"))]
    replaced = np.einsum("ab,apy->bpy", replaces, new) * view("allowed", SLOTS)
    stood_before = np.concatenate([existing[..., :1], standing[..., :-1]], axis=2)
    yield from view.at_most("replaced capacity still stands", SLOTS, standing + replaced, stood_before + new)
    may_close = np.where(view("retire_early", SLOTS), np.inf, replaced)
    yield from view.at_most("retired without leave", SLOTS, np.diff(retired, prepend=0), may_close)


@check("renewal", order=50, independence=Independence.FULL)
def renewal(view: View) -> Misses:
    """Check that what works through a model year in which its life ends is renewed."""
    ending = ends_inside(view)
    built = view("built", SLOTS)
    renewed = renewed_capacity(view)
    standing = view("capacity", SLOTS)
    yield from view.at_most("renewed is negative", SLOTS, 0, renewed)
    yield from view.at_most("renewed beyond what was built", SLOTS, renewed, built * ending.max(axis=2)[:, None])
    yield from view.equal("part of a unit renewed", SLOTS, _part_of_a_unit(view, renewed), 0, TYPICAL_UNITS)
    existing = view("existing", SLOTS)
    if not ending.any():
        return

    # After any earlier year, and after the start, no more may stand than stood then and has been kept since.
    year = view("year", "year")
    working = works(view)
    first_working_year = (year + view.each("lead_time", "asset", 1))[..., None]
    stood_in = {-np.inf: existing} | {year[period]: standing[..., [period]] for period in range(len(year) - 1)}
    for earlier_year, stood in stood_in.items():
        is_newer = working & (first_working_year > earlier_year)
        kept = _in_work(renewed, is_newer & ending) + _in_work(built, is_newer & ~ending)
        yield from view.at_most("works beyond its life", SLOTS, standing * (year > earlier_year), stood + kept)


@check("space", order=60, independence=Independence.FULL, role=Role.BUILDING)
def space(view: View) -> Misses:
    """Check that the assets of each region fit its space. A link counts half at each end."""
    by_asset = view("space_use", "asset space place year") * view("capacity", "asset space place year")
    by_place = np.moveaxis(by_asset.sum(axis=0), 1, 0)
    used = by_place[view.pointer("region", "region", "place")]
    on_links = by_place[view.pointer("link", "link", "place")]
    for end in ("link_from", "link_to"):
        used += view.add_up(on_links / 2, view.pointer(end, "link", "region"), "region")
    typical = view.power * view("space_use", "space asset place year").max(axis=(1, 2, 3), initial=0)[:, None]
    yield from view.at_most("space", "region space year", used, view("space_available", "region space year"), typical)
