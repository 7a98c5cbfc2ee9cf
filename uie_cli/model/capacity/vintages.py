"""The capacity of technologies, stores and links, as what exists plus the vintages that work."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.fixed_charges import add_fixed_charge, declare_charge
from uie_cli.model.capacity.pace import has_max_trench
from uie_cli.model.capacity.renewal import add_renewal, has_install_cost
from uie_cli.model.capacity.retirement import add_retired, add_retirement
from uie_cli.model.capacity.slots import in_life, may_retire
from uie_cli.model.core.constraints import Blame, Constraint, Role, declare
from uie_cli.model.core.expressions import Product, by_vintage, for_subset
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import AT_MAX_CAPACITY, NO_GROUP, YEAR, BoundWords, System
from uie_cli.model.economics.discounting import (
    capital_rate,
    money_weight,
    net_price,
    salvage_rate,
    share_after_credit,
)
from uie_cli.registry import get_or

CAPACITY = declare(
    "capacity",
    Role.DESIGN,
    "Capacity is what exists and has not closed, plus what was built and is within its life.",
    Blame("min_capacity", unit="power", is_last_resort=True),
)
WHOLE_UNITS = declare(
    "whole_units",
    Role.DESIGN,
    "An asset with a unit_size has a whole number of new units.",
    Blame("unit_size", unit="power"),
)
WHOLE_ORDERS = declare("whole_orders", Role.DESIGN, "With a lead_time, each year's order is in whole units too.")
INSTALLATION = declare_charge(
    "installation", "To build any amount in a place costs the install_cost.", switch="installed", amount="built"
)

ROUNDING = 1e-9
"""A unit still fits if it exceeds the room by less than this share of its size."""


@dataclass(frozen=True)
class Stock:
    """The names of something that is built in vintages: power capacity, or the energy capacity of a store."""

    constraint: Constraint
    """The rule that adds up the vintages. The variable of the total has the same name."""
    built: str
    """The name of the variable of the vintages."""
    total_at_bound: BoundWords | None
    built_at_bound: BoundWords


POWER = Stock(CAPACITY, "built", AT_MAX_CAPACITY, BoundWords("cannot be built, or no more of it"))


def add_capacity(system: System) -> None:
    """Add the capacity of each asset in each place and year, with its costs and the rules on building and closing."""
    inputs = system.inputs
    slots = Pairs.where("slot", inputs["allowed"].transpose("asset", "place"))
    if not len(slots):
        return
    existing = slots.take(inputs["existing"])
    max_capacity = slots.take(inputs["max_capacity"])
    capex = net_price(inputs, slots, "capex")
    retired = add_retired(system, slots)
    works = add_vintages(
        system,
        POWER,
        slots,
        existing=existing,
        buildable=slots.take(inputs["buildable"]),
        capex=capex,
        least=slots.take(get_or(inputs, "min_capacity", xr.DataArray(0.0))),
        most=np.maximum(max_capacity, existing),
        most_built=slots.take(get_or(inputs, "max_build", xr.DataArray(np.inf))),
        retired=retired,
    )
    fixed_om = slots.take(inputs["fixed_om"]) * slots.take(inputs["length"])
    system.add_to_account("cost", "fixed_om", "capacity", fixed_om, slots.names("asset"))

    # Branching priorities need the present cost of investing 1, and of holding 1 of capacity, over the horizon.
    capital_paid = capital_rate(inputs, slots.take(inputs["lifetime"]), works) * money_weight(inputs)
    cost_per_investment = capital_paid.sum("year").max("vintage")
    fixed_om_paid = abs(system.expected(fixed_om)) * money_weight(inputs).sum()
    cost_per_capacity = cost_per_investment * system.expected(capex) + fixed_om_paid

    # What closes makes room for more.
    may_close = slots.array(may_retire(inputs, slots))
    _add_whole_units(system, slots, max_capacity.where(~may_close, np.inf) - existing, cost_per_capacity)
    _add_installations(system, slots, works, max_capacity - existing * ~may_close, cost_per_investment)
    add_retirement(system, slots, works)
    add_renewal(system, slots, works)


def add_vintages(
    system: System,
    stock: Stock,
    pairs: Pairs,
    *,
    existing: xr.DataArray,
    buildable: xr.DataArray,
    capex: xr.DataArray,
    least: Any = 0.0,
    most: Any = np.inf,
    most_built: Any = np.inf,
    retired: Sequence[Product] = (),
) -> xr.DataArray:
    """Add a capacity and its vintages, count their price, and return whether each vintage works in each year.

    capacity[y] + retired[y] - sum of built[v] over the v that work in y = existing[y]

    The vintage v, which is built in that model year, works in the model year y if
    v + lead_time <= y < v + lead_time + lifetime.

    Args:
        system: The model so far.
        stock: The names of the variables and of the constraint.
        pairs: The assets and places. All arrays below are over these.
        existing: The capacity that is there without building.
        buildable: Whether any more may be built.
        capex: The price of one unit of capacity.
        least: The lower bound on the capacity.
        most: The upper bound on the capacity.
        most_built: The upper bound on one vintage.
        retired: The capacity that has closed early, as a sum.
    """
    works = in_life(system.inputs, pairs) & buildable
    ever_works = works.any("year").rename(vintage="year")
    built = system.add_variable(
        stock.built, pairs, YEAR, upper=xr.where(ever_works, most_built, 0), at_bound=stock.built_at_bound
    )
    capacity = system.add_variable(
        stock.constraint.name, pairs, YEAR, lower=least, upper=most, at_bound=stock.total_at_bound
    )
    terms = [
        (1, capacity),
        *retired,
        (-1 * works, by_vintage(built)),
    ]
    system.require(stock.constraint, pairs, terms, "=", existing, dims=YEAR)
    count_purchases(system, "capital", stock.built, capex, works)
    return works


def count_purchases(system: System, kind: str, decision: str, price: xr.DataArray, works: xr.DataArray) -> None:
    """Count what each vintage of a decision costs, and what comes back of that as salvage when the horizon ends.

    Args:
        system: The model so far.
        kind: The kind of payment.
        decision: The variable that is bought, by year of building.
        price: The price of one unit of it, by pair and year of building.
        works: By pair, vintage and year, whether an annuity is paid, or for what share of the model year.
    """
    inputs = system.inputs
    pairs = system.pairs_of(decision)
    assets = inputs["asset"].values[pairs.at["asset"]]
    lifetime = pairs.take(inputs["lifetime"])
    if "year" in price.dims:
        price = price.rename(year="vintage")
    paid = price * capital_rate(inputs, lifetime, works)
    system.add_to_account("cost", kind, decision, paid, assets, by_vintage=True)
    if uses(inputs).salvage:
        rate = salvage_rate(inputs, lifetime, pairs.take(inputs["lead_time"])) * share_after_credit(inputs, pairs)
        system.add_to_account("cost", "salvage", decision, price * rate, assets, by_vintage=True)


def _add_whole_units(system: System, slots: Pairs, room: xr.DataArray, cost_per_capacity: xr.DataArray) -> None:
    """Have an asset with a unit size add a whole number of units, as far as they fit its `room` for new capacity.

    capacity + retired - unit_size * new_units = existing

    The integers are the totals of each year, which branch better than the additions. `cost_per_capacity` only sets
    their branching priority.
    """
    inputs = system.inputs
    sized = slots.subset("sized", slots.any((inputs["unit_size"] > 0) & inputs["buildable"]))
    if not len(sized):
        return
    unit_size = sized.take(inputs["unit_size"])
    # Units on different links do different jobs, so their sum says little.
    is_in_region = sized.at["place"] < inputs.sizes["region"]
    new_units = system.add_variable(
        "new_units",
        sized,
        YEAR,
        upper=np.floor(sized.take(room) / unit_size + ROUNDING).clip(min=0),
        integer=True,
        priority=sized.take(cost_per_capacity) * unit_size,
        group=sized.array(np.where(is_in_region, sized.at["asset"], NO_GROUP)),
        at_bound=AT_MAX_CAPACITY,
    )
    terms = [
        (1, for_subset(system["capacity"], sized)),
        (-unit_size, new_units),
    ]
    if "retired" in system.decisions:
        terms.append((1, system.variable_for("retired", sized)))
    system.require(WHOLE_UNITS, sized, terms, "=", sized.take(inputs["existing"]), dims=YEAR)
    _add_whole_orders(system, sized)


def _add_whole_orders(system: System, sized: Pairs) -> None:
    """Have each vintage of an asset with a unit size and a lead time be a whole number of units.

    built = unit_size * ordered_units

    Without a lead time, whole totals imply this. With one, two vintages can start to work in the same model year.
    """
    inputs = system.inputs
    delayed = sized.subset("delayed", sized.any(inputs["lead_time"] > 0))
    if not len(delayed):
        return
    ordered_units = system.add_variable("ordered_units", delayed, YEAR, integer=True)
    terms = [
        (1, for_subset(system["built"], delayed)),
        (-delayed.take(inputs["unit_size"]), ordered_units),
    ]
    system.require(WHOLE_ORDERS, delayed, terms, "=", dims=YEAR)


def _add_installations(
    system: System, slots: Pairs, works: xr.DataArray, room: xr.DataArray, cost_per_investment: xr.DataArray
) -> None:
    """Charge the installation cost for each vintage of which anything is built.

    built[v] <= least_room[v] * installed[v]

    `installed` is 0 or 1. `least_room` is the smallest `room` for new capacity of the years in which the vintage v
    `works`. `cost_per_investment` only sets the branching priority. A link under `max_trench` gets the switch even
    without the cost.
    """
    inputs = system.inputs
    sites = slots.subset("site", slots.any(has_install_cost(inputs)) | has_max_trench(inputs, slots))
    if not len(sites):
        return
    least_room = room.where(works, np.inf).min("year").where(works.any("year"), 0)
    price = net_price(inputs, sites, "install_cost")
    add_fixed_charge(
        system,
        INSTALLATION,
        sites,
        most=sites.take(least_room).rename(vintage="year").clip(min=0),
        cost=sites.take(inputs["install_cost"]),
        priority=system.expected(price) * sites.take(cost_per_investment),
        at_bound=AT_MAX_CAPACITY,
    )
    count_purchases(system, "installation", INSTALLATION.switch, price, sites.take(works))
