"""Flexible demand and fleets. Each is a store whose flows and level lie between series, and which has no capacity."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Product, for_subset, sum_by
from uie_cli.model.core.flows import FlowKind, net_supply
from uie_cli.model.core.pairs import Flags, Pairs
from uie_cli.model.core.system import System
from uie_cli.model.demand import may_be_renovated, saved

CHARGERS = declare("chargers", Role.OPERATION, "A fleet charges or feeds back, within the power of its chargers.")
SHEDDING = declare("shedding", Role.OPERATION, "Demand that is saved, or moved away from a step, cannot go unserved.")
MISSED_DRIVING = declare("missed_driving", Role.OPERATION, "Driving that is missed counts as unserved demand.")


def is_load(inputs: xr.Dataset, stores: Pairs) -> Flags:
    """Return, for each store, whether it stands for a flexible demand or a fleet."""
    if not uses(inputs).loads:
        return np.zeros(len(stores), dtype=bool)
    return stores.any(inputs["store_kind"] != "")


def add_chargers(system: System, stores: Pairs) -> None:
    """Have a fleet that feeds back use its chargers one way at a time.

    charge + discharge <= max_charge
    charge * discharge = 0
    """
    inputs = system.inputs
    is_fleet = stores.any(inputs["store_kind"] == "fleet")
    fleets = stores.subset("feeding_fleet", is_fleet & ~stores.any(inputs["store_simultaneous"]))
    if not len(fleets):
        return
    charge = for_subset(system["charge"], fleets)
    discharge = for_subset(system["discharge"], fleets)
    system.require(CHARGERS, fleets, [(1, charge), (1, discharge)], "<=", fleets.take(inputs["max_charge"]))
    system.one_way.append((charge, discharge))


def add_missed_driving(system: System, stores: Pairs) -> list[Product]:
    """Let a fleet miss trips if its carrier has a `lost_load`, and return the energy that stays in its battery."""
    inputs = system.inputs
    may_go_unserved = stores.any(inputs["lost_load"].sel(carrier=inputs["store_carrier"]) < np.inf)
    fleets = stores.subset("short_fleet", stores.any(inputs["driving"] > 0) & may_go_unserved)
    if not len(fleets):
        return []
    missed_driving = system.add_variable("missed_driving", fleets, upper=fleets.take(inputs["driving"]))
    # As a use in the balance it takes up as much of `unserved`, which gives it its price and its limits.
    carrier = fleets.take(inputs["store_carrier"])
    system.add_flow("missed_driving", FlowKind.MISSED_DRIVING, missed_driving, fleets, carrier=carrier, factor=-1)
    return [sum_by(float(inputs["step_hours"]), missed_driving, fleets.at[stores.dim], stores)]


def sheddable_demand(inputs: xr.Dataset) -> xr.DataArray:
    """Return the most that can go unserved of each carrier: its demand, and what its fleets drive."""
    if not uses(inputs).loads:
        return inputs["demand"]
    runs_on_carrier = inputs["store_carrier"] == inputs["carrier"]
    return inputs["demand"] + (inputs["driving"] * runs_on_carrier).sum("store")


def add_shedding(system: System, nodes: Pairs) -> None:
    """Tie what goes unserved to the flexible loads, fleets and renovations, at those of `nodes` that have any.

    unserved - missed_driving + moved away <= demand - saved
    unserved - missed_driving >= 0

    What is moved away from a step is the discharge of the flexible demand.
    """
    inputs = system.inputs
    shed_demand = net_supply(system.flows_of(FlowKind.UNSERVED, FlowKind.MISSED_DRIVING), nodes)
    terms = [*shed_demand, *saved(system, nodes)]
    has_load = np.zeros(len(nodes), dtype=bool)
    if uses(inputs).loads:
        discharge = system.flows["discharge"]
        moved_away = discharge.scaled(discharge.pairs.take(inputs["store_kind"] == "flexible"))
        terms += net_supply([moved_away], nodes)
        has_load = nodes.is_among(discharge.node_in(nodes)[is_load(inputs, discharge.pairs)])
    has_row = nodes.array(has_load | may_be_renovated(system, nodes))
    system.require(SHEDDING, nodes, terms, "<=", nodes.take(inputs["demand"]), where=has_row)
    if "missed_driving" in system.decisions:
        system.require(MISSED_DRIVING, nodes, shed_demand, ">=", where=nodes.array(has_load))
