"""A group's supply of its carrier, and its share of what the district uses.

What is dumped or sold is a surplus, which meets no share. It is taken off the supply that a limit favours, except for
what is traced to the other supply: in the same step and region, along links, or through a store within its season.
"""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from uie_cli.case.derived.shares import counts_sales_as_use, is_converter
from uie_cli.case.features import uses
from uie_cli.model.limits import require_yearly
from uie_cli.model.pairs import Pairs, Positions
from uie_cli.model.system import Flow, System, net
from uie_cli.model.terms import Labels, Product, part, total_by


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
                traced = _Trace(system, f"{name}_{group}", position).to_surplus(sources, outlets)
                missed.append((-system.hours * groups.array(np.arange(len(groups)) == group), traced))
        allowance = groups.take(inputs.get(f"{name}_allowance", xr.DataArray(0.0)))
        require_yearly(system, name, groups, missed, allowance, applies)


def _supplies(system: System, groups: Pairs) -> list[Supply]:
    """Return the flows of all plants, imports and stores that charge from another carrier."""
    inputs = system.inputs
    has_asset = groups.take(inputs["group_has_asset"])
    flows = [system.flows[name] for name in ("made", "made_by_units") if name in system.flows]
    if (given := system.flows.get("discharge")) and given.pairs.any(is_converter(inputs)).any():
        flows.append(replace(given, factor=given.factor * given.pairs.take(is_converter(inputs))))
    supplies = [Supply(flow, flow.pairs.take(has_asset)) for flow in flows]
    if bought := system.flows.get("imported"):
        supplies.append(Supply(bought, bought.pairs.take(groups.take(inputs["group_has_imports"])), is_import=True))
    return supplies


def _share_of(supply: Supply, group: dict[str, np.intp], of_members: bool) -> Supply:
    """Return a supply with only the flows of one group's members, or with only those of all others."""
    is_kept = supply.is_member.isel(group) == of_members
    return replace(supply, flow=replace(supply.flow, factor=supply.flow.factor * is_kept))


class _Trace:
    """The way of some supply of one carrier to the surplus. Each traced flow is a part of a real one."""

    def __init__(self, system: System, name: str, carrier: int) -> None:
        self.system = system
        self.name = name
        self.carrier = carrier
        has_flow = xr.DataArray(False, system.coords("carrier", "region"))
        for flow in system.flows.values():
            has_flow.values[carrier, flow.region[flow.carrier == carrier]] = True
        self.nodes = Pairs.where(f"node_{name}", has_flow)
        self.inflows: list[Product] = []
        self.outflows: list[Product] = []
        if "charge" in system.decisions:
            self._through_stores()
        if "sent_forward" in system.decisions:
            self._along_links()

    def to_surplus(self, sources: list[Supply], outlets: tuple[str, ...]) -> Labels:
        """traced <= surplus, and traced + traced outflows <= sources + traced inflows

        A region that buys and sells at once sells what it makes, so traced <= dumped + plants + traced inflows.
        """
        system, nodes = self.system, self.nodes
        traced = system.add(f"traced_{self.name}", nodes)
        surplus = net([system.flows[name] for name in outlets if name in system.flows], nodes)
        system.require(f"traced_surplus_{self.name}", nodes, [(1, traced), *surplus], "<=")
        made = net([source.flow for source in sources if not source.is_import], nodes)
        bought = net([source.flow for source in sources if source.is_import], nodes)
        at_hand = [(-1, traced), *made, *self.inflows]
        system.require(f"traced_balance_{self.name}", nodes, [*at_hand, *bought, *self.outflows], ">=")
        if dumped := system.flows.get("dumped"):
            at_hand += net([replace(dumped, factor=-dumped.factor)], nodes)
        system.require(f"traced_sales_{self.name}", nodes, at_hand, ">=")
        return traced

    def _through_stores(self) -> None:
        """sum over a season of traced discharge <= that of traced charge"""
        system, inputs = self.system, self.system.inputs
        carrier = inputs["carrier"].values[self.carrier]
        holds = (inputs["store_carrier"] == carrier) & ~is_converter(inputs)
        if uses(inputs).carrier_in:
            holds = (holds & (inputs["carrier_in"] == "")) | (inputs["carrier_in"] == carrier)
        if uses(inputs).loads:  # a load that is moved is used all the same
            holds = holds & (inputs["store_kind"] != "flexible")
        every_store = system.decisions["charge"].pairs
        stores = every_store.subset(f"store_{self.name}", every_store.any(holds))
        if not len(stores):
            return
        charge = self._part_of("charge", stores, stores.take(holds))
        discharge = self._part_of("discharge", stores, stores.take(holds))
        kept = [(1, discharge), (-1, charge)]
        system.require(f"traced_level_{self.name}", stores, kept, "<=", dims=("year", "season"))
        self.outflows.append(self._at(-1, charge, stores.at["region"]))
        self.inflows.append(self._at(1, discharge, stores.at["region"]))

    def _along_links(self) -> None:
        for direction in ("sent_forward", "sent_back"):
            sent, arrived = self.system.flows[direction], self.system.flows[f"{direction}_arrived"]
            carries = sent.carrier == self.carrier
            if carries.any():
                links = sent.pairs.subset(f"link_{self.name}", carries)
                traced = self._part_of(direction, links, links.take(arrived.factor))
                self.outflows.append(self._at(-1, traced, sent.region[carries]))
                self.inflows.append(self._at(1, traced, arrived.region[carries]))

    def _part_of(self, decision: str, pairs: Pairs, factor: xr.DataArray) -> Labels:
        """Add and return a traced flow, which is at most `factor` times a real one."""
        name = f"traced_{decision}_{self.name}"
        traced = self.system.add(name, pairs)
        self.system.require(name, pairs, [(1, traced), (-1.0 * factor, part(self.system[decision], pairs))], "<=")
        return traced

    def _at(self, sign: int, traced: Labels, regions: Positions) -> Product:
        nodes = self.nodes.find(carrier=np.full(len(regions), self.carrier), region=regions)
        return total_by(sign, traced, nodes, self.nodes)
