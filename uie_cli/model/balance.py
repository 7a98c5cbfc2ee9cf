"""The balance of each carrier in each region and step. A carrier in a region is called a node."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.flows import FlowKind, net_supply
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.demand import saved
from uie_cli.model.storage.flexible_loads import add_shedding, sheddable_demand

BALANCE = declare(
    "balance",
    Role.BALANCE,
    "In each region and step, the supply of a carrier equals its demand and its other uses.",
    Blame("the balance", unit="power", is_last_resort=True),
)
NO_RESALE = declare("no_resale", Role.OPERATION, "A region does not export what it imports in the same step.")
SOLD = declare("sold", Role.PAYMENT, "Customers pay for the demand that is served.")


def add_balance(system: System) -> Pairs:
    """Add the balance of each node that has a demand or a flow, and return those nodes.

    supplies - uses = demand - saved

    Demand that goes unserved counts as a supply, and what is dumped as a use.
    """
    nodes = _active_nodes(system)
    if not len(nodes):  # as for the hubs of a town that has none
        return nodes
    _add_unserved(system, nodes)
    _add_dumping(system, nodes)
    demand = nodes.take(system.inputs["demand"])
    system.require(BALANCE, nodes, [*net_supply(system.flows.values(), nodes), *saved(system, nodes)], "=", demand)
    _forbid_resale(system, nodes)
    _add_sales(system, nodes)
    return nodes


def _active_nodes(system: System) -> Pairs:
    """Return each carrier in each region in which it has a demand or a flow."""
    demand = system.inputs["demand"]
    everywhere = xr.DataArray(True, system.coords("carrier", "region"))
    time_dims = [dim for dim in demand.dims if dim not in everywhere.dims]
    is_active = (everywhere & (demand > 0)).any(time_dims)
    for flow in system.flows.values():
        is_active.values[flow.carrier, flow.region] = True
    return Pairs.where("node", is_active)


def _add_unserved(system: System, nodes: Pairs) -> None:
    """Let demand go unserved at the price `lost_load`, where its carrier has one."""
    inputs = system.inputs
    sheddable = nodes.take(sheddable_demand(inputs))
    shedding_nodes = nodes.subset("shedding_node", nodes.any(inputs["lost_load"] < np.inf) & nodes.any(sheddable > 0))
    if not len(shedding_nodes):
        return
    carriers = shedding_nodes.names("carrier")
    unserved = system.add_variable(
        "unserved", shedding_nodes, upper=shedding_nodes.take(sheddable), kind=FlowKind.UNSERVED
    )
    system.add_flow("unserved", FlowKind.UNSERVED, unserved, shedding_nodes, carrier=carriers, factor=1)
    price = shedding_nodes.take(inputs["lost_load"]) * system.hours
    system.add_to_account("cost", "lost_load", "unserved", price, carriers)
    add_shedding(system, shedding_nodes)


def _add_dumping(system: System, nodes: Pairs) -> None:
    """Let a surplus go at no cost, where its carrier has `dump`."""
    dumps = nodes.subset("dump_node", nodes.any(system.inputs["dump"]))
    if len(dumps):
        dumped = system.add_variable("dumped", dumps, kind=FlowKind.DUMPED)
        system.add_flow("dumped", FlowKind.DUMPED, dumped, dumps, carrier=dumps.names("carrier"), factor=-1)


def _forbid_resale(system: System, nodes: Pairs) -> None:
    """Keep a node from exporting more than it is supplied with in other ways than by importing.

    other supplies - exported >= 0

    The one-way rule implies this, since a region that exports imports nothing. Written out, it keeps a relaxation
    from buying only to sell, which could make it unbounded. Trade that is `simultaneous` is exempt.
    """
    if "exported" not in system.flows or "imported" not in system.flows:
        return
    inputs = system.inputs
    imported = system.flows["imported"]
    exported = system.flows["exported"]
    may_be_resold = imported.pairs.any(inputs["import_simultaneous"])
    one_way_exports = exported.scaled(~exported.pairs.take(inputs["export_simultaneous"]))
    selling_nodes = exported.node_in(nodes)[one_way_exports.factor.values < 0]
    buying_nodes = imported.node_in(nodes)[~may_be_resold]
    markets = nodes.subset("market", nodes.is_among(selling_nodes) & nodes.is_among(buying_nodes))
    if not len(markets):
        return
    flows = {name: flow.supply_only() for name, flow in system.flows.items()}
    flows["imported"] = imported.scaled(may_be_resold)
    flows["exported"] = one_way_exports
    system.require(NO_RESALE, markets, net_supply(flows.values(), markets), ">=")


def _add_sales(system: System, nodes: Pairs) -> None:
    """Count the revenue from the demand that is served, where its carrier has a `sale_price`.

    sold + unserved = demand - saved
    """
    inputs = system.inputs
    if not uses(inputs).sales:
        return
    customers = nodes.subset("customer", nodes.any(inputs["sale_price"] != 0))
    if not len(customers):
        return
    demand = customers.take(inputs["demand"])
    sold = system.add_variable("sold", customers, upper=demand)
    terms = [
        (1, sold),
        *net_supply(system.flows_of(FlowKind.UNSERVED), customers),
        *saved(system, customers),
    ]
    system.require(SOLD, customers, terms, "=", demand)
    price = customers.take(inputs["sale_price"]) * system.hours
    system.add_to_account("revenue", "sales", "sold", price, customers.names("carrier"))
