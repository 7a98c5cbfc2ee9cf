"""Which supply a surplus can have come from: in the same step and region, along links, or through a store."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.shares import is_converter
from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Constraint, Role, declare
from uie_cli.model.core.expressions import Labels, Product, for_subset, previous_step, sum_by, times
from uie_cli.model.core.flows import Flow, FlowKind, net_supply
from uie_cli.model.core.pairs import Pairs, Positions
from uie_cli.model.core.system import System

TRACED_PART = declare("traced_part", Role.OPERATION, "What is traced through a store or a link is a part of its flow.")
TRACED_STORE = declare("traced_store", Role.OPERATION, "A store gives no more of a traced supply than it took in.")
TRACED_SURPLUS = declare("traced_surplus", Role.OPERATION, "No more is traced to a surplus than that surplus.")
TRACED_BALANCE = declare("traced_balance", Role.OPERATION, "No more of a traced supply leaves a region than it has.")
TRACED_SALES = declare("traced_sales", Role.OPERATION, "What a region exports is not traced to its own imports.")


def primary_supplies(system: System) -> list[Flow]:
    """Return what all plants make, and what the stores give that charge from another carrier."""
    flows = system.flows_of(FlowKind.MADE)
    if "discharge" in system.flows:
        discharge = system.flows["discharge"]
        converts = discharge.pairs.take(is_converter(system.inputs))
        if converts.any():
            flows.append(discharge.scaled(converts))
    return flows


class Trace:
    """The way of some supply of one carrier to the surplus. Each traced flow is a part of a real one."""

    def __init__(self, system: System, name: str, carrier: int, *, through_stores: bool = True) -> None:
        """Add the traced flows of stores and links. `name` ends the names of all variables and rows of this trace."""
        self.system = system
        self.name = name
        self.carrier = carrier
        has_flow = xr.DataArray(False, system.coords("carrier", "region"))
        for flow in system.flows.values():
            has_flow.values[carrier, flow.region[flow.carrier == carrier]] = True
        self.nodes = Pairs.where(f"node_{name}", has_flow)
        self.inflows: list[Product] = []
        """What reaches each node of the traced supply from stores and links."""
        self.outflows: list[Product] = []
        """What leaves it into stores and links, as a negative sum."""
        if through_stores and "charge" in system.decisions:
            self._trace_through_stores()
        if "sent_forward" in system.decisions:
            self._trace_along_links("sent_forward")
            self._trace_along_links("sent_back")

    def to_surplus(self, made: list[Flow], imported: list[Flow], outlets: list[Flow]) -> Labels:
        """Add and return how much of the surplus at each node is traced to the supplies `made` and `imported`.

        traced <= surplus
        traced + traced outflows <= made + imported + traced inflows
        traced <= dumped + made + traced inflows

        The surplus is what leaves by the `outlets`. The last row says that a region which buys and sells at once
        sells what it makes.
        """
        system = self.system
        nodes = self.nodes
        traced = system.add_variable(f"traced_{self.name}", nodes)
        terms = [
            (1, traced),
            *net_supply(outlets, nodes),
        ]
        system.require(TRACED_SURPLUS, nodes, terms, "<=", name=self._name_of(TRACED_SURPLUS))

        left_at_hand = [
            *net_supply(made, nodes),
            *self.inflows,
            (-1, traced),
        ]
        terms = [
            *left_at_hand,
            *net_supply(imported, nodes),
            *self.outflows,
        ]
        system.require(TRACED_BALANCE, nodes, terms, ">=", name=self._name_of(TRACED_BALANCE))

        dumped = times(-1, net_supply(system.flows_of(FlowKind.DUMPED), nodes))
        system.require(TRACED_SALES, nodes, [*left_at_hand, *dumped], ">=", name=self._name_of(TRACED_SALES))
        return traced

    def _name_of(self, constraint: Constraint) -> str:
        return f"{constraint.name}_{self.name}"

    def _trace_through_stores(self) -> None:
        """Follow the supply into and out of the stores that hold the carrier.

        traced level[h] <= traced level[h-1] + traced charge[h] - traced discharge[h]

        The traced level is counted as the power that it could give for one step h.
        """
        system = self.system
        inputs = system.inputs
        carrier = inputs["carrier"].values[self.carrier]
        holds_carrier = (inputs["store_carrier"] == carrier) & ~is_converter(inputs)
        if uses(inputs).carrier_in:
            holds_carrier = (holds_carrier & (inputs["carrier_in"] == "")) | (inputs["carrier_in"] == carrier)
        if uses(inputs).loads:  # A load that is moved is used all the same.
            holds_carrier = holds_carrier & (inputs["store_kind"] != "flexible")
        all_stores = system.pairs_of("charge")
        stores = all_stores.subset(f"store_{self.name}", all_stores.any(holds_carrier))
        if not len(stores):
            return
        charge = self._add_traced_part("charge", stores, stores.take(holds_carrier))
        discharge = self._add_traced_part("discharge", stores, stores.take(holds_carrier))
        power_per_level = stores.take(inputs["discharge_efficiency"]) / float(inputs["step_hours"])
        level = self._add_traced_part("level", stores, power_per_level)
        terms = [
            (1, level),
            (-1, previous_step(level)),
            (-1, charge),
            (1, discharge),
        ]
        system.require(TRACED_STORE, stores, terms, "<=", name=self._name_of(TRACED_STORE))
        self.outflows.append(self._sum_by_node(-1, charge, stores.at["region"]))
        self.inflows.append(self._sum_by_node(1, discharge, stores.at["region"]))

    def _trace_along_links(self, decision: str) -> None:
        """Follow the supply one way along the carrier's links. No more is traced than arrives."""
        sent = self.system.flows[decision]
        arrived = self.system.flows[f"{decision}_arrived"]
        has_carrier = sent.carrier == self.carrier
        if not has_carrier.any():
            return
        lines = sent.pairs.subset(f"link_{self.name}", has_carrier)
        traced = self._add_traced_part(decision, lines, lines.take(arrived.factor))
        self.outflows.append(self._sum_by_node(-1, traced, sent.region[has_carrier]))
        self.inflows.append(self._sum_by_node(1, traced, arrived.region[has_carrier]))

    def _add_traced_part(self, decision: str, pairs: Pairs, factor: xr.DataArray) -> Labels:
        """Add and return the traced part of a decision for some of its pairs: at most `factor` times the whole."""
        name = f"traced_{decision}_{self.name}"
        traced = self.system.add_variable(name, pairs)
        terms = [
            (1, traced),
            (-1.0 * factor, for_subset(self.system[decision], pairs)),
        ]
        self.system.require(TRACED_PART, pairs, terms, "<=", name=name)
        return traced

    def _sum_by_node(self, sign: int, traced: Labels, regions: Positions) -> Product:
        """Return `sign` times a traced flow, summed at the node of each of its pairs, whose `regions` are given."""
        node_of = self.nodes.find(carrier=np.full(len(regions), self.carrier), region=regions)
        return sum_by(sign, traced, node_of, self.nodes)
