"""Checks of what is built."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.design import SLOTS, STORE_SLOTS, sizes_together, works
from uie_cli.results.reading.view import TOLERANCE, WHERE, Misses, View


def paying(view: View, price_name: str, amounts: NDArray) -> NDArray[np.bool_]:
    """Return where a fixed charge is paid. Of a catalogue's sizes the most expensive pays, or the largest."""
    pays, size = amounts > 0, view("unit_size", "asset")
    if view.has(price_name) and "scenario" in view.result[price_name].dims:
        price = (view(price_name, f"{SLOTS} scenario") * view("probability", "scenario")).sum(axis=-1)
    else:
        price = view.get(price_name, SLOTS, 0)
    for own, other in np.argwhere(sizes_together(view)):
        outranks = price[other] >= price[own] if size[other] > size[own] else price[other] > price[own]
        pays[own] &= ~(outranks & (amounts[other] > 0))
    return pays


def capacity(view: View) -> Misses:
    """Check that capacity is what exists plus what is built and still works, within its limits."""
    built, standing, allowed = view("built", SLOTS), view("capacity", SLOTS), view("allowed", SLOTS)
    may_build = allowed & view("buildable", SLOTS)
    yield from view.at_most("built where nothing may be", SLOTS, built, np.where(may_build, np.inf, 0))
    expected = view("existing", SLOTS) + np.einsum("apv,avy->apy", built, works(view)) - view.get("retired", SLOTS, 0)
    yield from view.at_most("min_capacity", SLOTS, view.get("min_capacity", SLOTS, 0) * allowed, standing)
    yield from view.at_most("max_build", SLOTS, built, view.get("max_build", SLOTS, np.inf))
    yield from view.equal("capacity is existing plus built", SLOTS, standing, expected)
    yield from view.at_most("max_capacity", SLOTS, standing, np.where(allowed, view("max_capacity", SLOTS), 0))

    duration, added = view("duration", STORE_SLOTS), view("built_energy", STORE_SLOTS)
    power, new_power, may_stand = (
        view.of_assets(name, "store")[..., 0, 0] for name in ("capacity", "built", "allowed")
    )
    most = np.where(may_stand & view("energy_buildable", STORE_SLOTS), np.inf, duration * new_power)
    yield from view.at_most("energy built where none may be", STORE_SLOTS, added, most, view.energy)
    yield from view.at_most(
        "built energy is duration times built", STORE_SLOTS, duration * new_power, added, view.energy
    )
    own = view("existing_energy", STORE_SLOTS) + np.einsum(
        "srv,svy->sry", added, works(view)[view.pointer("store", "store", "asset")]
    )
    expected = np.where(duration > 0, duration * power, own)
    yield from view.equal("energy capacity", STORE_SLOTS, view("energy_capacity", STORE_SLOTS), expected, view.energy)
    kept = view.get("kept_energy", STORE_SLOTS, np.inf)
    yield from view.equal(
        "energy renewed like for like", STORE_SLOTS, np.where(kept < np.inf, kept, expected), expected, view.energy
    )


def whole_units(view: View) -> Misses:
    """Check that assets with a unit size are built in whole units, and no more of them than allowed."""
    size = view("unit_size", SLOTS)
    units = np.where(size > 0, view("built", SLOTS) / size, 0)
    # The distance itself is compared, or a large count would be forgiven a fraction.
    yield from view.equal("part of a unit built", SLOTS, units - np.round(units), 0, 10)
    if view.has("catalogue"):
        names = view("catalogue", "asset")
        standing = np.where(size > 0, view("capacity", SLOTS) / size, 0)
        together = np.einsum("ab,bpy->apy", (names[:, None] == names) & (names != ""), standing)
        yield from view.at_most("units of a catalogue", SLOTS, together, view("max_units", SLOTS), 1)


def retirement(view: View) -> Misses:
    """Check that capacity closes only where it may or is replaced, and stays closed."""
    if not view.has("retired"):
        return
    retired, standing, built, size = (view(name, SLOTS) for name in ("retired", "capacity", "built", "unit_size"))
    year, working = view("year", "year"), works(view)
    first = year + view.each("lead_time", "asset", 1)
    # What exists beyond whole units closes as one, which leaves whole units standing.
    closed, left = (np.where(size > 0, amount / size, 0) for amount in (retired, view("existing", SLOTS) - retired))
    part = np.minimum(abs(closed - np.round(closed)), abs(left - np.round(left)))
    yield from view.at_most("retired is negative", SLOTS, 0, retired)
    yield from view.equal("part of a unit retired", SLOTS, part, 0, 10)
    for k, earlier in enumerate(year[:-1]):
        since = np.einsum("apv,avy->apy", built, working & (first > earlier)[..., None])
        yield from view.at_most(
            "closed capacity is back", SLOTS, standing * (year > earlier), standing[..., [k]] + since
        )
    new = np.einsum("apv,avy->apy", built, working & (first[..., None] > np.r_[-1, year[:-1]]))
    ratios = view("replaces", "asset replaced")[:, view.position("replaced", view("asset", "asset"))]
    replaced = np.einsum("ab,apy->bpy", ratios, new) * view("allowed", SLOTS)
    before = np.concatenate([view("existing", SLOTS)[..., :1], standing[..., :-1]], axis=2)
    yield from view.at_most("replaced capacity still stands", SLOTS, standing + replaced, before + new)
    may_close = np.where(view("retire_early", SLOTS), np.inf, replaced)
    yield from view.at_most("retired without leave", SLOTS, np.diff(retired, prepend=0), may_close)


def space(view: View) -> Misses:
    """Check that the assets of each region fit its space. A link counts half at each end."""
    used = view("space_use", "asset space place year") * view("capacity", "asset space place year")
    by_place = np.moveaxis(used.sum(axis=0), 1, 0)
    total = by_place[view.pointer("region", "region", "place")]
    on_links = by_place[view.pointer("link", "link", "place")]
    for end in ("link_from", "link_to"):
        total += view.add_up(on_links / 2, view.pointer(end, "link", "region"), "region")
    typical = view.power * view("space_use", "space asset place year").max(axis=(1, 2, 3), initial=0)[:, None]
    yield from view.at_most("space", "region space year", total, view("space_available", "region space year"), typical)


def gates(view: View) -> Misses:
    """Check that imports flow only through connection points in use, and that these are few enough."""
    gate = view("gate", "imports region")
    flows = view("imported", f"imports {WHERE}").max(axis=(2, 3, 4), initial=0)
    yield from view.equal("a connection point is 0 or 1", "imports region", gate, gate > 0.5, 1)
    yield from view.at_most(
        "import without a connection point",
        "imports region",
        flows,
        np.where(gate > 0.5, np.inf, TOLERANCE * view.power),
    )
    yield from view.at_most("number of connection points", "imports", gate.sum(axis=1), view("gates", "imports"), 1)
