"""Which supply a surplus can have come from: in the same step and region, along links, or through a store."""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.derived.shares import is_converter
from uie_cli.case.features import uses
from uie_cli.model.core.expressions import Labels, Product, part, total_by
from uie_cli.model.core.pairs import Pairs, Positions
from uie_cli.model.core.system import Flow, System, net


def made_flows(system: System) -> list[Flow]:
    """Return the flows of all plants, and of the stores that charge from another carrier."""
    flows = [system.flows[name] for name in ("made", "made_by_units") if name in system.flows]
    converts = is_converter(system.inputs)
    if (given := system.flows.get("discharge")) and given.pairs.any(converts).any():
        flows.append(replace(given, factor=given.factor * given.pairs.take(converts)))
    return flows


class Trace:
    """The way of some supply of one carrier to the surplus. Each traced flow is a part of a real one."""

    def __init__(self, system: System, name: str, carrier: int, *, through_stores: bool = True) -> None:
        self.system = system
        self.name = name
        self.carrier = carrier
        has_flow = xr.DataArray(False, system.coords("carrier", "region"))
        for flow in system.flows.values():
            has_flow.values[carrier, flow.region[flow.carrier == carrier]] = True
        self.nodes = Pairs.where(f"node_{name}", has_flow)
        self.inflows: list[Product] = []
        self.outflows: list[Product] = []
        if through_stores and "charge" in system.decisions:
            self._through_stores()
        if "sent_forward" in system.decisions:
            self._along_links()

    def to_surplus(self, plants: list[Flow], imports: list[Flow], outlets: tuple[str, ...]) -> Labels:
        """traced <= surplus, and traced + traced outflows <= sources + traced inflows

        A region that buys and sells at once sells what it makes, so traced <= dumped + plants + traced inflows.
        """
        system, nodes = self.system, self.nodes
        traced = system.add(f"traced_{self.name}", nodes)
        system.require(f"traced_surplus_{self.name}", nodes, [(1, traced), *self.surplus(outlets)], "<=")
        made = net(plants, nodes)
        bought = net(imports, nodes)
        at_hand = [(-1, traced), *made, *self.inflows]
        system.require(f"traced_balance_{self.name}", nodes, [*at_hand, *bought, *self.outflows], ">=")
        if dumped := system.flows.get("dumped"):
            at_hand += net([replace(dumped, factor=-dumped.factor)], nodes)
        system.require(f"traced_sales_{self.name}", nodes, at_hand, ">=")
        return traced

    def surplus(self, outlets: tuple[str, ...]) -> list[Product]:
        """Return what leaves each node by these flows, as a negative sum."""
        return net([self.system.flows[name] for name in outlets if name in self.system.flows], self.nodes)

    def _through_stores(self) -> None:
        """traced level[h] <= traced level[h-1] + traced charge - traced discharge, as a power for one step"""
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
        deliverable = stores.take(inputs["discharge_efficiency"]) / float(inputs["step_hours"])
        level = self._part_of("level", stores, deliverable)
        kept = [(1, level), (-1, level.roll(hour=1)), (1, discharge), (-1, charge)]
        system.require(f"traced_store_{self.name}", stores, kept, "<=")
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
