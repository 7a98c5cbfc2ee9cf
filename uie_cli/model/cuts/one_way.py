"""Valid inequalities: rows that the one-way rule implies, and that a relaxation would otherwise break at a profit.

None has the demand in it, so the balance's dual stays the whole marginal price.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import Product, pick, total_by
from uie_cli.model.core.pairs import Pairs, Positions
from uie_cli.model.core.system import Flow, System, net
from uie_cli.model.cuts.surplus import Surplus

WIDEST_RATIO = 1e3
"""Between the limits of an import and an export. Beyond it, their common row says next to nothing."""


def add_one_way_cuts(system: System, nodes: Pairs) -> None:
    """Add the cuts where they are likely to raise the bound. Leaving one out is always valid."""
    inputs, flows, surplus = system.inputs, system.flows, Surplus(system.inputs)
    for name in [name for name in flows if name.split(" ")[0] == "charge"]:
        taken, given = flows[name], flows[f"dis{name}"]
        stores = taken.pairs
        round_trip = stores.take(inputs["charge_efficiency"] * inputs["discharge_efficiency"])
        applies = stores.array(~stores.any(inputs["store_simultaneous"]) & (taken.carrier == given.carrier))
        if (where := surplus.is_burnt(taken, round_trip, applies & (taken.factor != 0))).any():
            _require_supply(system, nodes, name, given, _whole_stores(inputs, stores), where)
    if "sent_forward" in flows:
        for name, opposite in (("sent_forward", "sent_back"), ("sent_back", "sent_forward")):
            taken, given = flows[name], flows[f"{opposite}_arrived"]
            applies = taken.pairs.array(~taken.pairs.any(inputs["network_simultaneous"]))
            if (where := surplus.is_burnt(taken, given.factor**2, applies)).any():
                _require_supply(system, nodes, name, given, np.arange(len(taken.pairs)), where)
    if "imported" in flows and "exported" in flows:
        _share_connection(system)


def _require_supply(
    system: System, nodes: Pairs, name: str, given: Flow, leader: Positions, where: xr.DataArray
) -> None:
    """taken <= all that the place is supplied with, less what the same store or link gives it

    While it takes it gives nothing, so the others supply at least what it takes. Unserved demand is no supply here,
    since it is never more than the demand. Pairs with the same `leader` run one way together, and share its row.
    """
    taken = system.flows[name]
    has_row = (leader == np.arange(len(leader))) & taken.pairs.any(where)
    ends = taken.pairs.subset(f"{name.replace(' ', '_')}_end", has_row)
    row = np.where(has_row, np.cumsum(has_row) - 1, -1)[leader]
    supplies = [
        replace(flow, factor=-flow.factor.clip(min=0))
        for other, flow in system.flows.items()
        if other != "unserved" and (flow.factor > 0).any()
    ]
    at = {nodes.dim: xr.Variable(ends.dim, nodes.find(carrier=taken.carrier, region=taken.region)[has_row])}
    products: list[Product] = [
        total_by(-taken.factor, taken.variable, row, ends),
        total_by(given.factor, given.variable, row, ends),
        *((factor.isel(at), labels.isel(at)) for factor, labels in net(supplies, nodes)),
    ]
    system.cut(f"{name}_supply", ends, products, 0.0, ends.take(where))


def _whole_stores(inputs: xr.Dataset, stores: Pairs) -> Positions:
    """Return, for each store in a region, the first there of its catalogue's sizes, or else itself.

    Sizes run one way together, or else only one of them stands. Only a replacement could leave parts of two.
    """
    own = np.arange(len(stores))
    if not uses(inputs).catalogues:
        return own
    names, region = stores.take(inputs["catalogue"]).values, stores.at["region"]
    is_size = (names != "") & (stores.any(inputs["max_units"] > 1) | (not uses(inputs).retirement))
    return np.where(is_size, ((names[:, None] == names) & (region[:, None] == region)).argmax(axis=1), own)


def _share_connection(system: System) -> None:
    """imported / its max + exported / its max <= 1, since one of the two is 0; in the steps where selling pays more"""
    inputs = system.inputs
    meet = inputs["import_allowed"] & inputs["export_allowed"] & (inputs["import_carrier"] == inputs["export_carrier"])
    meet = meet & ~inputs["import_simultaneous"] & ~inputs["export_simultaneous"]
    trades = Pairs.where("trade", meet.transpose("imports", "exports", "region"))
    most_in, most_out = trades.take(inputs["import_max"]), trades.take(inputs["export_max"])
    are_alike = (most_in < WIDEST_RATIO * most_out) & (most_out < WIDEST_RATIO * most_in)  # so neither is 0 or infinite
    where = are_alike & (trades.take(inputs["export_price"]) > trades.take(inputs["import_price"]))
    if not where.any():
        return
    bought, sold, at = system.flows["imported"], system.flows["exported"], trades.at
    imported = pick(bought.variable, bought.pairs.find(imports=at["imports"], region=at["region"]), trades)
    exported = pick(sold.variable, sold.pairs.find(exports=at["exports"], region=at["region"]), trades)
    ratio = most_in.where(where, 0) / most_out.where(where, 1)
    system.cut("one_way_trade", trades, [(1, imported), (ratio, exported)], most_in, where)
