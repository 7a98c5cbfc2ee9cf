"""Valid inequalities: rows that the one-way rule implies, and that a relaxation would otherwise break at a profit.

None has the demand in it, so the balance's dual stays the whole marginal price.
"""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Product, sum_by
from uie_cli.model.core.flows import Flow, FlowKind, net_supply
from uie_cli.model.core.pairs import NOWHERE, Pairs, Positions
from uie_cli.model.core.system import System
from uie_cli.model.cuts.surplus import Surplus

ONE_WAY_SUPPLY = declare("one_way_supply", Role.CUT, "A store or a link takes no more than all others supply.")
ONE_WAY_TRADE = declare("one_way_trade", Role.CUT, "An import and an export share the room of one connection.")

WIDEST_RATIO = 1e3
"""An import and an export get no common row if their limits differ by this factor. It would say next to nothing."""


def add_one_way_cuts(system: System, nodes: Pairs) -> None:
    """Add the cuts where they are likely to raise the bound. Leaving one out is always valid."""
    inputs = system.inputs
    surplus = Surplus(inputs)
    # For what a store or link takes at a place, by name: what it gives there, and whether the two exclude each other.
    opposed = {flow.opposite.name: (flow, flow.opposite.is_one_way) for flow in system.flows.values() if flow.opposite}
    for name, taken in system.flows.items():
        if name not in opposed:
            continue
        given, is_one_way = opposed[name]
        pairs = taken.pairs
        if taken.kind is FlowKind.CHARGE:
            round_trip = pairs.take(inputs["charge_efficiency"] * inputs["discharge_efficiency"])
        else:
            round_trip = given.factor**2
        applies = pairs.array(is_one_way & (taken.carrier == given.carrier)) & (taken.factor != 0)
        is_worthwhile = surplus.is_burnt(taken, round_trip, applies)
        if is_worthwhile.any():
            _require_other_supply(system, nodes, name, given, is_worthwhile)
    if "imported" in system.flows and "exported" in system.flows:
        _share_connection(system)


def _require_other_supply(system: System, nodes: Pairs, name: str, given: Flow, where: xr.DataArray) -> None:
    """Have a store or a link take, as the flow `name`, no more than others supply at its node, where `where` holds.

    taken <= all supply of the node - given

    `given` is what the same store or link gives there. While it takes it gives nothing, so the others supply at least
    what it takes. Unserved demand is no supply here, since it is never more than the demand.
    """
    taken = system.flows[name]
    pair_numbers = np.arange(len(taken.pairs))
    leader_of = _leading_sizes(system.inputs, taken.pairs) if taken.kind is FlowKind.CHARGE else pair_numbers
    has_row = (leader_of == pair_numbers) & taken.pairs.any(where)
    leaders = taken.pairs.subset(f"{name.replace(' ', '_')}_end", has_row)
    row_of = np.where(has_row, np.cumsum(has_row) - 1, NOWHERE)[leader_of]

    terms: list[Product] = [
        sum_by(-taken.factor, taken.variable, row_of, leaders),
        sum_by(given.factor, given.variable, row_of, leaders),
    ]
    supplies = [
        flow.supply_only()
        for flow in system.flows.values()
        if flow.kind is not FlowKind.UNSERVED and (flow.factor > 0).any()
    ]
    at_leaders = {nodes.dim: xr.Variable(leaders.dim, taken.node_in(nodes)[has_row])}
    for factor, variable in net_supply(supplies, nodes):
        terms.append((-factor.isel(at_leaders), variable.isel(at_leaders)))
    system.require(ONE_WAY_SUPPLY, leaders, terms, "<=", where=leaders.take(where), name=f"{name}_supply")


def _leading_sizes(inputs: xr.Dataset, stores: Pairs) -> Positions:
    """Return, for each store in a region, the first there of its catalogue's sizes, or else itself. They share a row.

    Sizes run one way together, or else only one of them stands. Only a replacement could leave parts of two.
    """
    itself = np.arange(len(stores))
    if not uses(inputs).catalogues:
        return itself
    catalogue = stores.take(inputs["catalogue"]).values
    region = stores.at["region"]
    runs_as_one = catalogue != ""
    if uses(inputs).retirement:
        runs_as_one &= stores.any(inputs["max_units"] > 1)
    _, catalogue_number = np.unique(catalogue, return_inverse=True)
    _, first, store_of = np.unique(np.c_[catalogue_number, region], axis=0, return_index=True, return_inverse=True)
    return np.where(runs_as_one, first[store_of], itself)


def _share_connection(system: System) -> None:
    """Have an import and an export of one carrier share their limits, in the steps in which selling pays more.

    imported / its max + exported / its max <= 1

    This holds because one of the two is 0. The rows are multiplied by the import's max.
    """
    inputs = system.inputs
    meet = inputs["import_allowed"] & inputs["export_allowed"] & (inputs["import_carrier"] == inputs["export_carrier"])
    is_one_way = meet & ~inputs["import_simultaneous"] & ~inputs["export_simultaneous"]
    trades = Pairs.where("trade", is_one_way.transpose("imports", "exports", "region"))
    import_max = trades.take(inputs["import_max"])
    export_max = trades.take(inputs["export_max"])
    # Where this holds, neither limit is 0 or infinite.
    are_alike = (import_max < WIDEST_RATIO * export_max) & (export_max < WIDEST_RATIO * import_max)
    has_row = are_alike & (trades.take(inputs["export_price"]) > trades.take(inputs["import_price"]))
    if not has_row.any():
        return
    terms = [
        (1, system.variable_for("imported", trades)),
        (import_max.where(has_row, 0) / export_max.where(has_row, 1), system.variable_for("exported", trades)),
    ]
    system.require(ONE_WAY_TRADE, trades, terms, "<=", import_max, where=has_row)
