"""Capacity of technologies, stores and links, new or existing: one formulation for all."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.fixed_charges import add_charge
from uie_cli.model.capacity.presence import capacity_of
from uie_cli.model.capacity.renewal import add_renewal, has_install_cost
from uie_cli.model.capacity.retirement import add_retired, add_retirement, may_retire
from uie_cli.model.core.expressions import Product, by_vintage, part, pick
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.economics.discounting import after_credit, capital_rate, money_weight, net_price, salvage_rate


def add_capacity(system: System) -> None:
    inputs = system.inputs
    slots = Pairs.where("slot", inputs["allowed"].transpose("asset", "place"))
    if not len(slots):
        return
    length = slots.take(inputs["length"])
    existing, most = slots.take(inputs["existing"]), slots.take(inputs["max_capacity"])
    capex, retired = net_price(inputs, slots, "capex"), add_retired(system, slots)
    least, added = (
        slots.take(inputs[name]) if name in inputs else none
        for name, none in (("min_capacity", 0), ("max_build", np.inf))
    )
    limits = Bounds(least, np.maximum(most, existing), added)
    works = add_vintages(
        system, "capacity", "built", slots, existing, slots.take(inputs["buildable"]), capex, limits, retired
    )
    fixed_om = slots.take(inputs["fixed_om"]) * length
    system.count("cost", "fixed_om", "capacity", fixed_om, slots.names("asset"))
    paid = (capital_rate(inputs, slots.take(inputs["lifetime"]), works) * money_weight(inputs)).sum("year")
    paid, closes = paid.max("vintage"), slots.array(may_retire(system, slots))
    price = paid * system.expected(capex) + abs(system.expected(fixed_om)) * money_weight(inputs).sum()
    _whole_units(system, slots, existing, most.where(~closes, np.inf), price)
    _installations(system, slots, works, most - existing * ~closes, paid)
    add_retirement(system, slots, works)
    add_renewal(system, slots, works)


class Bounds(NamedTuple):
    least: Any = 0.0
    most: Any = np.inf
    most_built: Any = np.inf


def add_vintages(
    system: System,
    name: str,
    built_name: str,
    pairs: Pairs,
    existing: xr.DataArray,
    buildable: xr.DataArray,
    capex: xr.DataArray,
    bounds: Bounds = Bounds(),  # noqa: B008
    retired: Sequence[Product] = (),
) -> xr.DataArray:
    """capacity[y] = existing[y] - retired[y] + sum of built[v] with v + lead_time <= y < v + lead_time + lifetime

    Returns whether each vintage works in each year.
    """
    inputs = system.inputs
    works = in_life(inputs, pairs) & buildable
    useful = works.any("year").rename(vintage="year")
    built = system.add(built_name, pairs, YEAR, upper=xr.where(useful, bounds.most_built, 0))
    capacity = system.add(name, pairs, YEAR, lower=bounds.least, upper=bounds.most)
    system.require(name, pairs, [(1, capacity), *retired, (-1 * works, by_vintage(built))], "=", existing, YEAR)
    count_purchases(system, "capital", built_name, capex, works)
    return works


def in_life(inputs: xr.Dataset, pairs: Pairs) -> xr.DataArray:
    """Return whether each vintage is past its lead time, and within its lifetime, in each year."""
    age = inputs["year"] - _as_vintage(inputs["year"]) - pairs.take(inputs["lead_time"])
    return (age >= 0) & (age < pairs.take(inputs["lifetime"]))


def count_purchases(system: System, kind: str, decision: str, price: xr.DataArray, works: xr.DataArray) -> None:
    """Count what each vintage of a decision costs at a price, and what comes back of it when the horizon ends."""
    inputs, pairs = system.inputs, system.decisions[decision].pairs
    lifetime, names = pairs.take(inputs["lifetime"]), inputs["asset"].values[pairs.at["asset"]]
    rates = {kind: capital_rate(inputs, lifetime, works)}
    if uses(inputs).salvage:
        rates["salvage"] = salvage_rate(inputs, lifetime, pairs.take(inputs["lead_time"])) * after_credit(inputs, pairs)
    for name, rate in rates.items():
        system.count("cost", name, decision, _as_vintage(price) * rate, names, by_vintage=True)


def placed(system: System, dim: str, kind: str, assets: np.ndarray, where: str = "region") -> Pairs:
    """Return the allowed pairs of a `kind` of thing and a region or link. `assets` names each thing's asset."""
    inputs = system.inputs
    asset, place = system.positions("asset", assets), system.positions("place", inputs[where])
    allowed = inputs["allowed"].transpose("asset", "place").values[np.ix_(asset, place)]
    pairs = Pairs.where(dim, xr.DataArray(allowed, system.coords(kind, where)))
    return pairs.with_positions(asset=asset[pairs.at[kind]], place=place[pairs.at[where]])


def _whole_units(system: System, slots: Pairs, existing: xr.DataArray, most: xr.DataArray, price: xr.DataArray) -> None:
    """capacity + retired = existing + unit_size new_units

    The totals are the whole numbers, which branches better than the yearly additions. The additions are
    then whole by themselves, unless a lead time lets two vintages start in the same model year.
    """
    inputs = system.inputs
    sized = slots.subset("sized", slots.any((inputs["unit_size"] > 0) & inputs["buildable"]))
    if not len(sized):
        return
    size = sized.take(inputs["unit_size"])
    room = np.floor(sized.take(most - existing) / size + 1e-9).clip(min=0)
    # Units on different links do different jobs, so their sum says little.
    group = sized.array(np.where(sized.at["place"] < inputs.sizes["region"], sized.at["asset"], -1))
    units = system.add("new_units", sized, YEAR, upper=room, whole=True, stake=sized.take(price) * size, group=group)
    products = [(1, capacity_of(system, sized)), (-size, units)]
    if "retired" in system.decisions:
        closers = system.decisions["retired"].pairs
        products.append(
            (1, pick(system["retired"], closers.find(asset=sized.at["asset"], place=sized.at["place"]), sized))
        )
    system.require("whole_units", sized, products, "=", sized.take(existing), YEAR)
    delayed = sized.subset("delayed", sized.any(inputs["lead_time"] > 0))
    if len(delayed):
        ordered = system.add("ordered_units", delayed, YEAR, whole=True)
        built = part(system["built"], delayed)
        system.require("whole_orders", delayed, [(1, built), (-delayed.take(size), ordered)], "=", 0, YEAR)


def _installations(system: System, slots: Pairs, works: xr.DataArray, room: xr.DataArray, paid: xr.DataArray) -> None:
    """built[v] <= room installed[v], where room is the least headroom of the years in which v works"""
    inputs = system.inputs
    sites = slots.subset("site", slots.any(has_install_cost(inputs)))
    if not len(sites):
        return
    cost = net_price(inputs, sites, "install_cost")
    least = sites.take(room.where(works, np.inf).min("year").where(works.any("year"), 0)).rename(vintage="year")
    stake, listed = system.expected(cost) * sites.take(paid), sites.take(inputs["install_cost"])
    add_charge(system, "installed", "installation", sites, "built", least.clip(min=0), listed, stake)
    count_purchases(system, "installation", "installed", cost, sites.take(works))


def _as_vintage(array: xr.DataArray) -> xr.DataArray:
    return array.rename(year="vintage") if "year" in array.dims else array
