"""The level and the flows of stores. Each season is a cycle, unless the store carries energy on."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.catalogues import sibling_sizes
from uie_cli.model.capacity.slots import allowed_pairs
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import Product, pick, previous_step
from uie_cli.model.core.flows import FlowKind, Opposite, net_supply
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.networks.one_way import add_two_way_limit, declare_two_way_limit
from uie_cli.model.storage.catching_up import add_catching_up
from uie_cli.model.storage.energy import add_energy_capacity, energy_capacity
from uie_cli.model.storage.flexible_loads import add_chargers, add_missed_driving, is_load
from uie_cli.model.storage.outages import add_bridging, add_refilling, is_bridging
from uie_cli.model.storage.seasonal import add_carry, carrying, retained_level, swing_above_level
from uie_cli.model.storage.vessels import add_vessel_losses

LEVEL = declare("level", Role.OPERATION, "A store holds what is left of the step before, plus its net charge.")
STORE_CAPACITY = declare_two_way_limit("store", "charge", "discharge")
ENERGY = declare("energy", Role.OPERATION, "A store holds no more than its energy capacity.")
MIN_LEVEL = declare(
    "min_level", Role.OPERATION, "A store holds at least its min_level.", Blame("min_level", unit="energy")
)
OWN_CHARGING = declare("own_charging", Role.OPERATION, "A store that may not charge from imports takes what is made.")


def add_storage(system: System) -> None:
    """Add the charge, the discharge and the level of each store in each region and step, with their rules."""
    inputs = system.inputs
    stores = allowed_pairs(system, "placed_store", "store", inputs["store"].values)
    if not len(stores):
        return
    _add_variables(system, stores)
    add_energy_capacity(system, stores)
    _add_level_balance(system, stores)
    if uses(inputs).timed_outages:
        add_bridging(system, stores)

    real_stores = stores.subset("real_store", ~is_load(inputs, stores))
    add_two_way_limit(system, STORE_CAPACITY, real_stores, simultaneous=real_stores.any(inputs["store_simultaneous"]))
    _run_sizes_one_way(system, stores)
    _limit_level(system, stores)
    _add_flows(system, stores, "charge", FlowKind.CHARGE)
    _add_flows(system, stores, "discharge", FlowKind.DISCHARGE)
    add_vessel_losses(system, stores)
    cost = stores.take(inputs["store_variable_om"]) * system.hours
    system.add_to_account("cost", "variable_om", "discharge", cost, stores.names("store"))


def _add_variables(system: System, stores: Pairs) -> None:
    """Add `charge`, `discharge` and `level`. Only flexible loads and fleets have series as bounds on them."""
    inputs = system.inputs

    def bound(series: str, without_loads: float) -> Any:
        return stores.take(inputs[series]) if uses(inputs).loads else without_loads

    system.add_variable("charge", stores, upper=bound("max_charge", np.inf), kind=FlowKind.CHARGE)
    system.add_variable("discharge", stores, upper=bound("max_discharge", np.inf), kind=FlowKind.DISCHARGE)
    system.add_variable("level", stores, lower=bound("lowest_level", 0.0), upper=bound("highest_level", np.inf))


def _add_level_balance(system: System, stores: Pairs) -> None:
    """Carry each store's level from step to step.

    level[h] = retention * level[h-1] + step_hours * (charge_efficiency * charge - discharge / discharge_efficiency)

    h is a step, the first of which follows the season's last, and retention is (1 - standing_loss)^step_hours.
    A fleet's level also falls by what it drives. Seasonal storage and outages add terms of their own.
    """
    inputs = system.inputs
    step_hours = float(inputs["step_hours"])
    retention = (1 - stores.take(inputs["standing_loss"])) ** step_hours
    level = system["level"]

    retained: list[Product] = [(retention, previous_step(level))]
    if carrying(inputs, stores).any():
        add_carry(system, stores.subset("carrying", carrying(inputs, stores)))
        retained = retained_level(system, stores, retention)
    balance = [
        (-1, level),
        *retained,
        (step_hours * stores.take(inputs["charge_efficiency"]), system["charge"]),
        (-step_hours / stores.take(inputs["discharge_efficiency"]), system["discharge"]),
    ]

    driven: Any = 0.0
    if uses(inputs).loads:
        add_chargers(system, stores)
        balance += add_missed_driving(system, stores)
        driven = step_hours * stores.take(inputs["driving"])

    has_balance = None
    if uses(inputs).timed_outages:
        balance += add_catching_up(system, stores)
        balance += add_refilling(system, stores)
        has_balance = ~is_bridging(inputs, stores)
    system.require(LEVEL, stores, balance, "=", driven, where=has_balance)


def _limit_level(system: System, stores: Pairs) -> None:
    """Keep each store's level within what it can hold. Flexible loads and fleets have bounds instead.

    min_level * energy capacity <= level <= energy capacity

    For a store that carries energy on, the upper limit holds for the fullest repeat of the season.
    """
    inputs = system.inputs
    level = system["level"]
    terms = [
        (1, level),
        *swing_above_level(system, stores),
        *energy_capacity(system, stores, -1),
    ]
    system.require(ENERGY, stores, terms, "<=", where=stores.array(~is_load(inputs, stores)))
    if uses(inputs).min_level:
        min_level = stores.take(inputs["min_level"])
        terms = [
            (1, level),
            *energy_capacity(system, stores, -min_level),
        ]
        system.require(MIN_LEVEL, stores, terms, ">=", where=min_level > 0)


def _run_sizes_one_way(system: System, stores: Pairs) -> None:
    """Keep one size of a catalogue from charging while another discharges, since they are one store."""
    siblings = sibling_sizes(system.inputs, stores)
    is_one_way = ~stores.any(system.inputs["store_simultaneous"])
    opposed = siblings.subset("opposed", is_one_way[siblings.at["this"]])
    if len(opposed):
        charge = pick(system["charge"], opposed.at["this"], opposed)
        discharge = pick(system["discharge"], opposed.at["other"], opposed)
        system.one_way.append((charge, discharge))


def _add_flows(system: System, stores: Pairs, decision: str, kind: FlowKind) -> None:
    """Have the stores' charge or discharge enter the balances.

    With `carrier_in`, a store holds another carrier in some seasons. It gets a further flow for each such carrier.
    """
    inputs = system.inputs
    is_discharge = kind is FlowKind.DISCHARGE
    sign = 1 if is_discharge else -1

    def add(suffix: str, pairs: Pairs, carrier: Any, is_active: xr.DataArray) -> None:
        opposite = None
        if is_discharge:
            opposite = Opposite(f"charge{suffix}", is_one_way=~pairs.any(inputs["store_simultaneous"]))
        variable = system.variable_for(decision, pairs)
        system.add_flow(
            decision + suffix, kind, variable, pairs, carrier=carrier, factor=sign * is_active, opposite=opposite
        )

    other_carrier = stores.array(np.full(len(stores), ""))
    if uses(inputs).carrier_in:
        other_carrier = stores.take(inputs["carrier_in"])
    usual_carrier = stores.take(inputs["store_carrier" if is_discharge else "store_input"])
    add("", stores, usual_carrier, is_active=other_carrier == "")
    for carrier in sorted(set(other_carrier.values.flat) - {""}):
        holders = stores.subset("turning_store", stores.any(other_carrier == carrier))
        add(f" {carrier}", holders, [carrier] * len(holders), is_active=holders.take(other_carrier == carrier))


def add_own_charging(system: System, nodes: Pairs) -> None:
    """Have the stores that may not charge from imports take no more than the plants of their region make.

    made - charge of those stores >= 0
    """
    inputs = system.inputs
    if not uses(inputs).own_charging:
        return
    is_barred = ~inputs["charge_from_imports"]
    barred_charges = []
    has_barred_store = np.zeros(len(nodes), dtype=bool)
    for charge in system.flows_of(FlowKind.CHARGE):
        barred_charges.append(charge.scaled(charge.pairs.take(is_barred)))
        has_barred_store |= nodes.is_among(charge.node_in(nodes)[charge.pairs.any(is_barred)])
    charging_nodes = nodes.subset("charging_node", has_barred_store)
    flows = [*system.flows_of(FlowKind.MADE), *barred_charges]
    system.require(OWN_CHARGING, charging_nodes, net_supply(flows, charging_nodes), ">=")
