"""Charges that an asset pays once in a place, however much of it there is."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.model.capacity.catalogues import sibling_sizes
from uie_cli.model.core.constraints import Constraint, Role, declare
from uie_cli.model.core.expressions import for_subset, pick, sum_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, BoundWords, FixedCharge, System


@dataclass(frozen=True)
class ChargeRule:
    """The variables and the constraints of one kind of fixed charge."""

    switch: str
    """The name of the variable, 0 or 1, on which the charge is paid."""
    amount: str
    """The name of the variable that can be above 0 only if the charge is paid."""
    needs_switch: Constraint
    needs_unit: Constraint


def declare_charge(name: str, meaning: str, *, switch: str, amount: str) -> ChargeRule:
    """Declare the two constraints of a kind of fixed charge, `name` and `name_size`."""
    needs_switch = declare(name, Role.DESIGN, meaning)
    needs_unit = declare(f"{name}_size", Role.DESIGN, "A size pays for its whole catalogue only if it has a unit.")
    return ChargeRule(switch, amount, needs_switch, needs_unit)


def add_fixed_charge(
    system: System,
    rule: ChargeRule,
    sites: Pairs,
    *,
    most: xr.DataArray,
    cost: xr.DataArray,
    priority: xr.DataArray,
    at_bound: BoundWords | None = None,
) -> None:
    """Add a switch for each site and year that must be 1 for the amount to be above 0. The caller counts its cost.

    amount <= most * switch

    Of a catalogue, only the most expensive size that is there pays:

    amount <= most * (switch + the switches of the more expensive sizes)
    unit_size * switch <= amount

    Args:
        system: The model so far.
        rule: The kind of charge.
        sites: Those of the amount's pairs that have the charge.
        most: The largest amount at each site.
        cost: The charge at each site, by which sizes are ranked.
        priority: The branching priority of the switch.
        at_bound: What the diagnosis says if the switch holds supply back.
    """
    switch = system.add_variable(rule.switch, sites, YEAR, upper=1, integer=True, priority=priority, at_bound=at_bound)
    amount = for_subset(system[rule.amount], sites)
    unit_size = sites.take(system.inputs["unit_size"])
    siblings = sibling_sizes(system.inputs, sites)
    this = siblings.at["this"]
    other = siblings.at["other"]

    site_years = {sites.dim: len(sites), "year": system.inputs.sizes["year"]}
    price = system.expected(cost).variable.set_dims(site_years).values
    other_is_larger = (unit_size.values[other] > unit_size.values[this])[:, None]
    other_pays = (price[other] > price[this]) | ((price[other] == price[this]) & other_is_larger)
    system.fixed_charges[rule.switch] = FixedCharge(rule.amount, siblings, other_pays)

    terms = [
        (1, amount),
        (-most, switch),
    ]
    if len(siblings):
        most_of_this = most.variable.set_dims(site_years).values[this]
        covered = xr.Variable((siblings.dim, "year"), most_of_this * other_pays)
        terms.append(sum_by(-covered, pick(switch, other, siblings), this, sites))
        one_unit = [
            (unit_size, switch),
            (-1, amount),
        ]
        system.require(rule.needs_unit, sites, one_unit, "<=", dims=YEAR, where=sites.array(sites.is_among(this)))
    system.require(rule.needs_switch, sites, terms, "<=", dims=YEAR)


def settled_switch(system: System, switch: str, values: dict[str, xr.DataArray]) -> xr.DataArray:
    """Return the switch of a fixed charge at 1 only where a solution's `values` need it, which may be less often."""
    charge = system.fixed_charges[switch]
    is_there = system.pairs_of(switch).take(values[charge.amount]).values > 0
    is_paid_by_other = np.zeros_like(is_there)
    other_is_there = is_there[charge.siblings.at["other"]]
    np.logical_or.at(is_paid_by_other, charge.siblings.at["this"], other_is_there & charge.other_pays)
    return values[switch].copy(data=(is_there & ~is_paid_by_other).astype(float))
