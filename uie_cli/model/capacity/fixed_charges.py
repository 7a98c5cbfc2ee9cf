"""Charges that an asset pays once in a place, however much of it there is."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import part, pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, Charge, System


def siblings(system: System, pairs: Pairs) -> Pairs:
    """Return each ordered two of `pairs` that are sizes of one catalogue, and may stand together in a place."""
    inputs, own, other = system.inputs, np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp)
    if uses(inputs).catalogues:
        names = pairs.take(inputs["catalogue"]).values
        sizes = np.flatnonzero((names != "") & pairs.any(inputs["max_units"] > 1))
        names, places = names[sizes], pairs.at["place"][sizes]
        together = (names[:, None] == names) & (places[:, None] == places) & (sizes[:, None] != sizes)
        own, other = (sizes[positions] for positions in np.nonzero(together))
    return Pairs("sibling", {}, {"own": own, "other": other})


def add_charge(
    system: System, name: str, row: str, sites: Pairs, amount: str, most: xr.DataArray, cost: xr.DataArray, stake: Any
) -> None:
    """amount <= most switch, where the switch `name` is 0 or 1

    Of a catalogue, only the most expensive size that is there pays:
    amount <= most (sum of the switches of this size and of the more expensive ones), and unit_size switch <= amount
    """
    switch = system.add(name, sites, YEAR, upper=1, whole=True, stake=stake)
    amounts, twos = part(system[amount], sites), siblings(system, sites)
    own, other = twos.at["own"], twos.at["other"]
    size, shape = sites.take(system.inputs["unit_size"]), {sites.dim: len(sites), "year": system.inputs.sizes["year"]}
    price, room = (array.variable.set_dims(shape).values for array in (system.expected(cost), most))
    is_larger = (size.values[other] > size.values[own])[:, None]
    outranks = (price[other] > price[own]) | ((price[other] == price[own]) & is_larger)
    products = [(1, amounts), (-most, switch)]
    if len(twos):
        factor = xr.Variable((twos.dim, "year"), -room[own] * outranks)
        products.append(total_by(factor, pick(switch, other, twos), own, sites))
        is_shared = sites.array(np.isin(np.arange(len(sites)), own))
        system.require(f"{row}_size", sites, [(size, switch), (-1, amounts)], "<=", 0, YEAR, is_shared)
    system.require(row, sites, products, "<=", 0, YEAR)
    system.charges[name] = Charge(amount, own, other, outranks)


def charged(system: System, name: str, values: dict[str, xr.DataArray]) -> xr.DataArray:
    """Return the switches that a solution needs, which may be fewer than it has."""
    charge = system.charges[name]
    is_there = system.decisions[name].pairs.take(values[charge.amount]).values > 0
    is_covered = np.zeros_like(is_there)
    np.logical_or.at(is_covered, charge.own, is_there[charge.other] & charge.outranks)
    return values[name].copy(data=(is_there & ~is_covered) * 1.0)
