"""Whether an asset stands in a place at all: for its annual cost, its outages, its fixed loss, and a choice."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.choices import is_contested, is_counted_connection
from uie_cli.case.features import uses
from uie_cli.model.capacity.catalogues import has_sibling
from uie_cli.model.capacity.fixed_charges import add_fixed_charge, declare_charge
from uie_cli.model.capacity.slots import is_sure_to_stand
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import for_subset
from uie_cli.model.core.pairs import Flags, Pairs
from uie_cli.model.core.system import AT_MAX_CAPACITY, YEAR, System
from uie_cli.model.economics.discounting import money_weight
from uie_cli.registry import get_or

PRESENCE = declare("presence", Role.DESIGN, "An asset with any capacity in a place counts as standing there.")
ANNUAL_COST = declare_charge(
    "annual_cost",
    "A catalogue pays the annual_cost of the most expensive size that stands.",
    switch="pays_annual",
    amount="capacity",
)

ROUGH_PAYBACK_YEARS = 10
"""A unit's price is spread over so many years, to weigh it against an annual cost in the branching priority."""


def add_presence(system: System) -> None:
    """Add a switch for whether an asset stands, wherever a rule needs one, and count the annual cost on it."""
    inputs = system.inputs
    if "capacity" not in system.decisions:
        return
    slots = system.pairs_of("capacity")
    annual_cost = get_or(inputs, "annual_cost", 0 * inputs["length"]) * inputs["length"]
    has_annual_cost = slots.any(annual_cost > 0)
    shares_cost = has_sibling(inputs, slots)

    sites = slots.subset("presence", (has_annual_cost & ~shares_cost) | _is_needed_by_a_rule(inputs, slots))
    if len(sites):
        pays_alone = ~sites.take(slots.array(shares_cost))
        _add_switch(system, sites, sites.take(annual_cost) * pays_alone)

    sizes = slots.subset("paying_size", has_annual_cost & shares_cost)
    if len(sizes):
        cost = sizes.take(annual_cost)
        priority = system.expected(cost) * money_weight(inputs)
        most = sizes.take(inputs["max_capacity"])
        add_fixed_charge(system, ANNUAL_COST, sizes, most=most, cost=cost, priority=priority)
        system.add_to_account("cost", "annual", ANNUAL_COST.switch, cost, sizes.names("asset"))


def _is_needed_by_a_rule(inputs: xr.Dataset, slots: Pairs) -> Flags:
    """Return the slots for which outages, a grid's physics, a choice, a fixed loss or a pace needs a switch."""
    features = uses(inputs)
    is_needed = np.zeros(len(slots), dtype=bool)
    if features.outage_states:
        is_needed |= slots.any((inputs["outage_rate"] > 0) & (inputs["unit_size"] > 0))
    if features.physics:
        power_grids = inputs["network"][inputs["physics"].isin(["ac", "dc"])]
        is_needed |= np.isin(slots.names("asset"), power_grids) & slots.any(~is_sure_to_stand(inputs))
    if features.choices:
        is_needed |= slots.any((inputs["group_has_asset"] & is_contested(inputs)).any("group"))
    if features.fixed_losses:
        is_needed |= slots.any(inputs["fixed_loss"] != 0)
    if features.max_connections:
        is_needed |= slots.any(is_counted_connection(inputs))
    return is_needed


def _add_switch(system: System, sites: Pairs, annual_cost: xr.DataArray) -> None:
    """Add `present`, which is 0 or 1 for each site and year, and which pays the annual cost.

    capacity <= max_capacity * present
    """
    inputs = system.inputs
    unit_price = sites.take(system.expected(inputs["capex"]) * inputs["unit_size"])
    priority = (system.expected(annual_cost) + unit_price / ROUGH_PAYBACK_YEARS) * money_weight(inputs)
    present = system.add_variable(
        "present", sites, YEAR, upper=1, integer=True, priority=priority, at_bound=AT_MAX_CAPACITY
    )
    terms = [
        (1, for_subset(system["capacity"], sites)),
        (-sites.take(system.most_capacity), present),
    ]
    system.require(PRESENCE, sites, terms, "<=", dims=YEAR)
    system.add_to_account("cost", "annual", "present", annual_cost, sites.names("asset"))
