"""A group's supply of its carrier, and its share of what the district uses.

What is dumped or sold is a surplus, which meets no share. It is taken off the supply that a limit favours, except for
what is traced to the other supply: in the same step and region, along links, or through a store within its season.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.derived.shares import counts_sales_as_use
from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Blame, Constraint, Limited, Role, declare
from uie_cli.model.core.expressions import Product
from uie_cli.model.core.flows import Flow, FlowKind
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.limits.annual import limit_yearly_sum
from uie_cli.model.limits.tracing import Trace, primary_supplies
from uie_cli.registry import get_or

GROUP_MAX_ENERGY = declare(
    "group_max_energy",
    Role.FLOW_LIMIT,
    "A group's members supply at most its max_energy in a year.",
    Blame("the group's max_energy", shows_limit=True),
    Limited.ENERGY,
)
GROUP_MIN_SHARE = declare(
    "group_min_share",
    Role.FLOW_LIMIT,
    "A group's members supply at least its min_share of what is used in a year.",
    Blame("the group's min_share", unit="energy"),
    Limited.LEAST_SHARE,
)
GROUP_MAX_SHARE = declare(
    "group_max_share",
    Role.FLOW_LIMIT,
    "A group's members supply at most its max_share of what is used in a year.",
    Blame("the group's max_share", unit="energy"),
    Limited.MOST_SHARE,
)


@dataclass(frozen=True)
class Supply:
    """A flow that brings a carrier into the district, and the groups that it belongs to."""

    flow: Flow
    is_member: xr.DataArray
    """By the flow's pairs and by group."""


def add_supply_limits(system: System, groups: Pairs) -> None:
    """Limit what each group's members supply of its carrier in a year, as an energy and as a share."""
    inputs = system.inputs
    has_asset = groups.take(inputs["group_has_asset"])
    supplies = [Supply(flow, flow.pairs.take(has_asset)) for flow in primary_supplies(system)]
    for imported in system.flows_of(FlowKind.IMPORTED):
        supplies.append(Supply(imported, imported.pairs.take(groups.take(inputs["group_has_imports"]))))

    members_energy = [_yearly_energy(system, groups, supply.flow, supply.is_member) for supply in supplies]
    limit_yearly_sum(system, GROUP_MAX_ENERGY, groups, members_energy, groups.take(inputs["group_max_energy"]))
    _require_min_share(system, groups, supplies)
    _require_max_share(system, groups, supplies)


def _require_min_share(system: System, groups: Pairs, supplies: list[Supply]) -> None:
    """Have the members supply at least their share of the use, which is all supply less the surplus.

    min_share * use - (members' supply - (surplus - what is traced to the others)) <= allowance

    Each is an energy over the year. Self-consumption is a share of the members' supply in place of the use.
    The allowance is 0 unless a study moves the limit.
    """
    inputs = system.inputs
    min_share = groups.take(inputs["group_min_share"])
    share_of_use = min_share
    if uses(inputs).self_supply:
        share_of_use = min_share * (groups.take(inputs["group_kind"]) != "self_consumption")
    shortfall = []
    for supply in supplies:
        weight = xr.where(supply.is_member, min_share - 1, share_of_use)
        shortfall.append(_yearly_energy(system, groups, supply.flow, weight))
    shortfall += _yearly_surplus(system, groups, 1 - share_of_use)
    others = [Supply(supply.flow, ~supply.is_member) for supply in supplies]
    shortfall += _less_traced_surplus(system, GROUP_MIN_SHARE, groups, others, min_share > 0)
    allowance = groups.take(get_or(inputs, "group_min_share_allowance", xr.DataArray(0.0)))
    limit_yearly_sum(system, GROUP_MIN_SHARE, groups, shortfall, allowance, where=min_share > 0)


def _require_max_share(system: System, groups: Pairs, supplies: list[Supply]) -> None:
    """Have the members supply at most their share of the use, which is all supply less the surplus.

    members' supply - the surplus that is traced to them - max_share * use <= allowance

    Each is an energy over the year. The allowance is 0 unless a study moves the limit.
    """
    inputs = system.inputs
    max_share = groups.take(inputs["group_max_share"])
    excess = [_yearly_energy(system, groups, supply.flow, supply.is_member - max_share) for supply in supplies]
    excess += _yearly_surplus(system, groups, max_share)
    excess += _less_traced_surplus(system, GROUP_MAX_SHARE, groups, supplies, max_share < 1)
    allowance = groups.take(get_or(inputs, "group_max_share_allowance", xr.DataArray(0.0)))
    limit_yearly_sum(system, GROUP_MAX_SHARE, groups, excess, allowance, where=max_share < 1)


def _yearly_energy(system: System, groups: Pairs, flow: Flow, weight: xr.DataArray) -> Product:
    """Return, for each group, `weight` times what a flow adds to the balances of the group's carrier in a year."""
    inputs = system.inputs
    flow_carrier = flow.pairs.array(inputs["carrier"].values[flow.carrier])
    is_counted = groups.take(inputs["group_carrier"]) == flow_carrier
    return weight * is_counted * flow.factor * system.hours, flow.variable


def _yearly_surplus(system: System, groups: Pairs, weight: xr.DataArray) -> list[Product]:
    """Return, for each group, `weight` times what is dumped or exported of its carrier in a year.

    Exports are no surplus of a carrier that is made only to be sold.
    """
    sales_are_surplus = ~groups.take(counts_sales_as_use(system.inputs))
    terms = []
    for dumped in system.flows_of(FlowKind.DUMPED):  # Both are uses, whose factors are below 0.
        terms.append(_yearly_energy(system, groups, dumped, -weight))
    for exported in system.flows_of(FlowKind.EXPORTED):
        terms.append(_yearly_energy(system, groups, exported, -weight * sales_are_surplus))
    return terms


def _less_traced_surplus(
    system: System, limit: Constraint, groups: Pairs, sources: list[Supply], has_limit: xr.DataArray
) -> list[Product]:
    """Trace some supply to the surplus, and return the energy that is traced in a year, as a negative sum by group.

    Args:
        system: The model so far.
        limit: The limit that the trace is for, and is named after.
        groups: All groups.
        sources: The supplies. For each group, the part of them that `is_member` marks is traced.
        has_limit: Which groups need a trace.
    """
    inputs = system.inputs
    carrier_of = system.positions("carrier", inputs["group_carrier"])
    sales_are_use = groups.take(counts_sales_as_use(inputs)).values
    terms = []
    for group in np.flatnonzero(groups.any(has_limit)):
        outlets = system.flows_of(FlowKind.DUMPED)
        if not sales_are_use[group]:
            outlets += system.flows_of(FlowKind.EXPORTED)
        if not any(carrier_of[group] in outlet.carrier for outlet in outlets):
            continue
        flows = [source.flow.scaled(source.is_member.isel({groups.dim: group})) for source in sources]
        made = [flow for flow in flows if flow.kind is not FlowKind.IMPORTED]
        imported = [flow for flow in flows if flow.kind is FlowKind.IMPORTED]
        traced = Trace(system, f"{limit.name}_{group}", int(carrier_of[group])).to_surplus(made, imported, outlets)
        is_this_group = groups.array(np.arange(len(groups)) == group)
        terms.append((-system.hours * is_this_group, traced))
    return terms
