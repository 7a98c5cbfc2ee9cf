"""The prices of a design, which may differ between scenarios and between calendar years."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.design import SLOTS, sizes_together
from uie_cli.results.reading.view import View


def expected_price(view: View, name: str, dims: str) -> NDArray:
    """Return a price over (`dims`, within), as its mean over the scenarios. It is 0 if the case has none.

    `within` has the length 1 for a price that is the same in all calendar years of a model year.
    """
    if not view.has(name):
        return view.get(name, dims, 0.0)[..., None]
    names = [each for each in (name, f"{name}_growth") if view.has(each)]
    varies_by = {dim for each in names for dim in view.result.variables[each].dims}
    further = [dim for dim in ("within", "scenario") if dim in varies_by]
    price, *growth = (view(each, " ".join([dims, *further])) for each in names)
    if growth:
        price = price * growth[0]
    if "scenario" in further:
        price = price @ view("probability", "scenario")
    return price if "within" in further else price[..., None]


def pays_fixed_charge(view: View, name: str, amounts: NDArray) -> NDArray[np.bool_]:
    """Return where an asset pays a fixed charge. Of a catalogue only the dearest size does, or else the largest."""
    is_there = amounts > 0
    together = sizes_together(view)
    if not together.any() or not view.has(name):
        return is_there
    if "scenario" in view.result.variables[name].dims:
        price = view(name, f"{SLOTS} scenario") @ view("probability", "scenario")
    else:
        price = view(name, SLOTS)
    size = view.each("unit_size", "asset", 2)
    pays = is_there.copy()
    for asset in np.flatnonzero(together.any(axis=1)):
        others = together[asset]
        outranks = (price[others] > price[asset]) | ((price[others] == price[asset]) & (size[others] > size[asset]))
        pays[asset] &= ~(outranks & is_there[others]).any(axis=0)
    return pays
