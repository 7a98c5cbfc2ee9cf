"""The balance of each carrier in each region and step."""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import Flow, System, net
from uie_cli.model.storage.flexible_loads import add_shedding, sheddable


def add_balance(system: System) -> Pairs:
    """sum of flows + unserved - dumped = demand. Returns the (carrier, region) of the rows."""
    inputs = system.inputs
    everywhere = xr.DataArray(True, system.coords("carrier", "region"))
    active = (everywhere & (inputs["demand"] > 0)).any([d for d in inputs["demand"].dims if d not in everywhere.dims])
    for flow in system.flows.values():
        active.values[flow.carrier, flow.region] = True
    nodes = Pairs.where("node", active)
    demand, wanted = nodes.take(inputs["demand"]), nodes.take(sheddable(inputs))
    if len(short := nodes.subset("short", nodes.any(inputs["lost_load"] < np.inf) & nodes.any(wanted > 0))):
        unserved = system.add("unserved", short, upper=short.take(wanted))
        system.flow("unserved", unserved, short, short.names("carrier"), 1)
        price = short.take(inputs["lost_load"]) * system.hours
        system.count("cost", "lost_load", "unserved", price, short.names("carrier"))
        add_shedding(system, short)
    if len(spare := nodes.subset("spare", nodes.any(inputs["dump"]))):
        system.flow("dumped", system.add("dumped", spare), spare, spare.names("carrier"), -1)
    system.require("balance", nodes, net(system.flows.values(), nodes), "=", demand)
    _no_resale(system, nodes)
    _sales(system, nodes)
    return nodes


def _node_of(flow: Flow, nodes: Pairs) -> np.ndarray:
    return nodes.find(carrier=flow.carrier, region=flow.region)


def _sales(system: System, nodes: Pairs) -> None:
    """sold = demand - unserved, which customers pay for"""
    inputs = system.inputs
    if uses(inputs).sales and len(paying := nodes.subset("customer", nodes.any(inputs["sale_price"] != 0))):
        demand = paying.take(inputs["demand"])
        sold, short = (
            system.add("sold", paying, upper=demand),
            [system.flows[name] for name in {"unserved"} & set(system.flows)],
        )
        system.require("sold", paying, [(1, sold), *net(short, paying)], "=", demand)
        system.count(
            "revenue", "sales", "sold", paying.take(inputs["sale_price"]) * system.hours, paying.names("carrier")
        )


def _no_resale(system: System, nodes: Pairs) -> None:
    """exported <= all that comes in by other ways than importing

    The one-way rule implies this, since a region that exports imports nothing. Written out, it keeps a
    relaxation from buying only to sell, which could make it unbounded.
    """
    if "exported" not in system.flows or "imported" not in system.flows:
        return
    inputs, sold, bought = system.inputs, system.flows["exported"], system.flows["imported"]
    sold = replace(sold, factor=sold.factor * ~sold.pairs.take(inputs["export_simultaneous"]))
    strict = ~bought.pairs.any(inputs["import_simultaneous"])
    both = np.intersect1d(_node_of(sold, nodes)[sold.factor.values < 0], _node_of(bought, nodes)[strict])
    if not len(both):
        return
    flows = {name: replace(flow, factor=flow.factor.clip(min=0)) for name, flow in system.flows.items()}
    flows |= {"exported": sold, "imported": replace(bought, factor=bought.factor * ~strict)}
    markets = nodes.subset("market", np.isin(np.arange(len(nodes)), both))
    system.require("no_resale", markets, net(flows.values(), markets), ">=")
