"""The prices of a design, which may differ between scenarios and between calendar years."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.design import SLOTS, sizes_together
from uie_cli.results.reading.view import View


def expected_price(view: View, name: str, dims: str) -> NDArray:
    """Return the price `name` over (`dims`, within), as its mean over the scenarios. It is 0 if the case has none.

    `within` counts the calendar years of a model year, and has the length 1 if the price is the same in all of them.
    """
    if not view.has(name):
        return view.get(name, dims, 0.0)[..., None]
    growth = f"{name}_growth"
    varies_by = set(view.result.variables[name].dims)
    if view.grows(name):
        varies_by.update(view.result.variables[growth].dims)
    further_dims = [dim for dim in ("within", "scenario") if dim in varies_by]
    all_dims = " ".join([dims, *further_dims])
    price = view(name, all_dims)
    if view.grows(name):
        price = price * view(growth, all_dims)
    if "scenario" in further_dims:
        price = price @ view("probability", "scenario")
    return price if "within" in further_dims else price[..., None]


def pays_fixed_charge(view: View, name: str, capacity: NDArray) -> NDArray[np.bool_]:
    """Return where an asset pays the fixed charge `name` for its `capacity`, over (asset, place, year).

    Of the sizes of a catalogue that are in one place, only the dearest pays, and among equals the largest.
    """
    is_there = capacity > 0
    shares_catalogue = sizes_together(view)
    if not shares_catalogue.any() or not view.has(name):
        return is_there
    if "scenario" in view.result.variables[name].dims:
        price = view(name, f"{SLOTS} scenario") @ view("probability", "scenario")
    else:
        price = view(name, SLOTS)
    size = view.each("unit_size", "asset", 2)
    pays = is_there.copy()
    for asset in np.flatnonzero(shares_catalogue.any(axis=1)):
        others = shares_catalogue[asset]
        is_dearer = price[others] > price[asset]
        is_as_dear_and_larger = (price[others] == price[asset]) & (size[others] > size[asset])
        pays[asset] &= ~((is_dearer | is_as_dear_and_larger) & is_there[others]).any(axis=0)
    return pays
