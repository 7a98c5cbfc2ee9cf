"""A group's supply of its carrier, and its share of what the district uses.

What is dumped or sold is a surplus, which meets no share. It is taken off the supply that a limit favours, except for
what is traced to the other supply: in the same step and region, along links, or through a store within its season.
"""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from uie_cli.case.derived.shares import counts_sales_as_use
from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Blame, Limited, Role, declare
from uie_cli.model.core.expressions import Product
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import Flow, System
from uie_cli.model.limits.annual import require_yearly
from uie_cli.model.limits.tracing import Trace, made_flows

GROUP_MAX_ENERGY = declare(
    "group_max_energy",
    Role.FLOW_LIMIT,
    "A group supplies at most its max_energy in a year.",
    Blame("the group's max_energy", shows_limit=True),
    Limited.ENERGY,
)
GROUP_MIN_SHARE = declare(
    "group_min_share",
    Role.FLOW_LIMIT,
    "A group supplies at least its share.",
    Blame("the group's min_share", unit="energy"),
    Limited.LEAST_SHARE,
)
GROUP_MAX_SHARE = declare(
    "group_max_share",
    Role.FLOW_LIMIT,
    "A group supplies at most its share.",
    Blame("the group's max_share", unit="energy"),
    Limited.MOST_SHARE,
)


@dataclass(frozen=True)
class Supply:
    flow: Flow
    is_member: xr.DataArray
    """By the flow's pairs and by group."""
    is_import: bool = False


def add_shares(system: System, groups: Pairs) -> None:
    """members <= max_energy, with use = all supply - surplus in

    min_share use <= members - (surplus - traced to the others)
    members - traced to the members <= max_share use

    Self-consumption is a share of the members' supply in place of the use.
    """
    inputs = system.inputs
    supplies = _supplies(system, groups)
    carrier = groups.take(inputs["group_carrier"])
    counts_sales = groups.take(counts_sales_as_use(inputs))

    def energy(flow: Flow, weight: xr.DataArray | float) -> Product:
        is_counted = carrier == flow.pairs.array(inputs["carrier"].values[flow.carrier])
        return weight * is_counted * flow.factor * system.hours, flow.variable

    def surplus(weight: xr.DataArray) -> list[Product]:
        weights = {"dumped": -weight, "exported": -weight * ~counts_sales}
        return [energy(system.flows[name], weights[name]) for name in weights if name in system.flows]

    members = [energy(supply.flow, supply.is_member) for supply in supplies]
    require_yearly(system, "group_max_energy", groups, members, groups.take(inputs["group_max_energy"]))

    least = groups.take(inputs["group_min_share"])
    least_of_use = least
    if uses(inputs).self_supply:
        least_of_use = least * (groups.take(inputs["group_kind"]) != "self_consumption")
    shortfall = [energy(s.flow, xr.where(s.is_member, least - 1, least_of_use)) for s in supplies]
    shortfall += surplus(1 - least_of_use)

    most = groups.take(inputs["group_max_share"])
    excess = [energy(supply.flow, supply.is_member - most) for supply in supplies]
    excess += surplus(most)

    for name, missed, applies, traces_members in (
        ("group_min_share", shortfall, least > 0, False),
        ("group_max_share", excess, most < 1, True),
    ):
        for group in np.flatnonzero(groups.any(applies)):
            position = int(system.positions("carrier", [carrier.values[group]])[0])
            outlets = ("dumped",) if counts_sales.values[group] else ("dumped", "exported")
            if any(position in system.flows[outlet].carrier for outlet in outlets if outlet in system.flows):
                sources = [_share_of(supply, {groups.dim: group}, traces_members) for supply in supplies]
                plants = [source.flow for source in sources if not source.is_import]
                imports = [source.flow for source in sources if source.is_import]
                traced = Trace(system, f"{name}_{group}", position).to_surplus(plants, imports, outlets)
                missed.append((-system.hours * groups.array(np.arange(len(groups)) == group), traced))
        allowance = groups.take(inputs.get(f"{name}_allowance", xr.DataArray(0.0)))
        require_yearly(system, name, groups, missed, allowance, applies)


def _supplies(system: System, groups: Pairs) -> list[Supply]:
    """Return the flows of all plants, imports and stores that charge from another carrier."""
    inputs = system.inputs
    has_asset = groups.take(inputs["group_has_asset"])
    supplies = [Supply(flow, flow.pairs.take(has_asset)) for flow in made_flows(system)]
    if bought := system.flows.get("imported"):
        supplies.append(Supply(bought, bought.pairs.take(groups.take(inputs["group_has_imports"])), is_import=True))
    return supplies


def _share_of(supply: Supply, group: dict[str, np.intp], of_members: bool) -> Supply:
    """Return a supply with only the flows of one group's members, or with only those of all others."""
    is_kept = supply.is_member.isel(group) == of_members
    return replace(supply, flow=replace(supply.flow, factor=supply.flow.factor * is_kept))
