"""The islanded operation from each start of a blackout. It costs nothing, but the design must carry it.

Each flow of the usual operation has a twin `blackout_NAME`. In place of `hour`, that has the dimensions `start`, the
step in which the blackout begins, and `dark`, the steps since then.
"""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Constraint, Role, declare
from uie_cli.model.core.expressions import ABSENT, Product, bare, for_subset, pick, sum_by, times
from uie_cli.model.core.flows import FlowKind
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.demand import saved
from uie_cli.model.storage.energy import energy_capacity
from uie_cli.model.storage.flexible_loads import is_load
from uie_cli.registry import has

CRITICAL_LOAD = declare("critical_load", Role.BLACKOUT, "In a blackout, the islanded supply meets the critical load.")
AVAILABILITY = declare(
    "blackout_availability", Role.BLACKOUT, "In a blackout, a plant makes at most what is available."
)
STORE_CAPACITY = declare("blackout_store", Role.BLACKOUT, "In a blackout, a store runs within its capacity.")
LINK_CAPACITY = declare("blackout_link", Role.BLACKOUT, "In a blackout, a link runs within its capacity.")
FUEL = declare("blackout_fuel", Role.BLACKOUT, "In a blackout, an import gives at most the fuel that is at hand.")
GATE = declare("blackout_gate", Role.BLACKOUT, "In a blackout, an import flows only where it has a gate.")
FIRST_LEVEL = declare("blackout_start", Role.BLACKOUT, "A store enters a blackout with no more than it holds then.")
LEVEL = declare("blackout_level", Role.BLACKOUT, "In a blackout, a store's level follows its flows.")
ENERGY = declare("blackout_energy", Role.BLACKOUT, "In a blackout, a store holds no more than its energy capacity.")
MIN_LEVEL = declare("blackout_min_level", Role.BLACKOUT, "In a blackout, a store holds at least its min_level.")

BLACKOUTS = ("year", "season", "start")
BLACKOUT_STEPS = (*BLACKOUTS, "dark")


def islanded_decisions(system: System) -> list[str]:
    """Return the names of the decisions that have a twin in a blackout: those of plants, stores, links and imports."""
    return system.decisions_of(FlowKind.MADE, FlowKind.CHARGE, FlowKind.DISCHARGE, FlowKind.SENT, FlowKind.IMPORTED)


def during(inputs: xr.Dataset, values: Any, shift: int = 0) -> xr.Variable:
    """Return values by step as values by a blackout's start and its steps, `shift` steps later.

    A blackout that passes the end of the season goes on at its beginning.
    """
    steps = (inputs["start"].values[:, None] + inputs["dark"].values + shift) % inputs.sizes["hour"]
    return bare(values).isel(hour=xr.Variable(("start", "dark"), steps), missing_dims="ignore")


def add_blackout(system: System, nodes: Pairs) -> None:
    """Have the design meet the critical load at each node, in each step of each blackout. A surplus is let go.

    islanded supplies - islanded uses >= critical_share * (demand - saved)
    """
    inputs = system.inputs
    if not uses(inputs).blackout:
        return
    terms = [system.nothing]
    for decision in islanded_decisions(system):
        terms += _add_islanded_twin(system, decision, nodes)
    for saving, renovated in times(nodes.take(inputs["critical_share"]), saved(system, nodes)):
        terms.append((during(inputs, saving), renovated))
    critical_load = during(inputs, nodes.take(inputs["demand"] * inputs["critical_share"]))
    system.require(CRITICAL_LOAD, nodes, terms, ">=", critical_load, dims=BLACKOUT_STEPS)

    if "output" in system.decisions:
        _limit_plants(system)
    if "charge" in system.decisions:
        _limit_both_ways(system, STORE_CAPACITY, "blackout_charge", "blackout_discharge")
    if "sent_forward" in system.decisions:
        _limit_both_ways(system, LINK_CAPACITY, "blackout_sent_forward", "blackout_sent_back")
    if "imported" in system.decisions:
        _limit_imports(system)
    if "charge" in system.decisions:
        _add_levels(system)
        _limit_levels(system)


def _add_islanded_twin(system: System, decision: str, nodes: Pairs) -> list[Product]:
    """Add a decision's twin, and return its terms in the islanded balance: one for each flow of the decision."""
    twin = system.add_variable(
        f"blackout_{decision}", system.pairs_of(decision), BLACKOUT_STEPS, upper=_upper_bound(system, decision)
    )
    # The label in the first step tells which pair of which decision a flow holds.
    decision_labels = system[decision].values[:, 0, 0, 0]
    terms = []
    for flow in system.flows.values():
        if "hour" not in flow.variable.dims:
            continue
        flow_labels = flow.variable.values[:, 0, 0, 0]
        if np.isin(flow_labels, decision_labels).all():
            variable = pick(twin, np.searchsorted(decision_labels, flow_labels), flow.pairs)
            terms.append(sum_by(during(system.inputs, flow.factor), variable, flow.node_in(nodes), nodes))
    return terms


def _upper_bound(system: System, decision: str) -> Any:
    """Return the bound on a decision in a blackout. An import needs fuel, and flexible loads and fleets do not run."""
    inputs = system.inputs
    pairs = system.pairs_of(decision)
    kind = system.decisions[decision].kind
    if kind is FlowKind.IMPORTED:
        return during(inputs, pairs.take(inputs["import_max"].where(inputs["blackout_fuel"] > 0, 0)))
    if kind in (FlowKind.CHARGE, FlowKind.DISCHARGE):
        return pairs.array(np.where(is_load(inputs, pairs), 0, np.inf))
    return np.inf


def _limit_plants(system: System) -> None:
    """Keep each plant's islanded output within what is available.

    sum over the modes of output <= availability * capacity
    """
    inputs = system.inputs
    plants = system.plants
    terms = [
        sum_by(1, system["blackout_output"], system.pairs_of("output").at[plants.dim], plants),
        (-during(inputs, plants.take(inputs["availability"])), system.variable_for("capacity", plants)),
    ]
    system.require(AVAILABILITY, plants, terms, "<=", dims=BLACKOUT_STEPS)


def _limit_both_ways(system: System, constraint: Constraint, there: str, back: str) -> None:
    """Keep the sum of two opposite decisions of each store or link within its capacity."""
    pairs = system.pairs_of(there)
    share: Any = 1
    if "network" in pairs.at and has(system.inputs, "carried_share"):
        share = during(system.inputs, pairs.take(system.inputs["carried_share"]))
    terms = [
        (1, system[there]),
        (1, system[back]),
        (-share, system.variable_for("capacity", pairs)),
    ]
    system.require(constraint, pairs, terms, "<=", dims=BLACKOUT_STEPS)


def _limit_imports(system: System) -> None:
    """Keep each import within the fuel that is at hand for one blackout, and to the regions in which it has a gate.

    sum over the blackout of step_hours * imported <= fuel
    imported <= max * gate
    """
    inputs = system.inputs
    imports = system.pairs_of("imported")
    imported = system["blackout_imported"]
    fuel = imports.take(inputs["blackout_fuel"])
    fuel_used = [(float(inputs["step_hours"]), imported)]
    system.require(FUEL, imports, fuel_used, "<=", fuel, dims=BLACKOUTS, where=(fuel > 0) & (fuel < np.inf))
    if "gate" in system.decisions:
        gated = system.pairs_of("gate")
        terms = [
            (1, for_subset(imported, gated)),
            (-during(inputs, gated.take(inputs["import_max"])), system["gate"]),
        ]
        system.require(GATE, gated, terms, "<=", dims=BLACKOUT_STEPS)


def _add_levels(system: System) -> None:
    """Add each store's level in a blackout. It begins with no more than it holds at that time, and follows its flows.

    first_level <= the usual level in the step before the start
    level[d] <= retention * level[d-1] + step_hours * (charge_efficiency * charge - discharge / discharge_efficiency)

    d is a step of the blackout, before the first of which stands `first_level`. The retention is
    (1 - standing_loss)^step_hours.
    """
    inputs = system.inputs
    stores = system.pairs_of("charge")
    step_hours = float(inputs["step_hours"])
    first_level = system.add_variable("blackout_first_level", stores, BLACKOUTS)
    level = system.add_variable("blackout_level", stores, BLACKOUT_STEPS)
    terms: list[Product] = [
        (1, first_level),
        (-1, during(inputs, system["level"], shift=-1).isel(dark=0)),
    ]
    system.require(FIRST_LEVEL, stores, terms, "<=", dims=BLACKOUTS, where=stores.array(~is_load(inputs, stores)))

    retention = (1 - during(inputs, stores.take(inputs["standing_loss"]))) ** step_hours
    is_first_step = bare(inputs["dark"] == 0)
    terms = [
        (1, level),
        (-retention * is_first_step, first_level),
        (-retention, level.roll(dark=1).where(~is_first_step, ABSENT)),
        (-step_hours * during(inputs, stores.take(inputs["charge_efficiency"])), system["blackout_charge"]),
        (step_hours / during(inputs, stores.take(inputs["discharge_efficiency"])), system["blackout_discharge"]),
    ]
    system.require(LEVEL, stores, terms, "<=", dims=BLACKOUT_STEPS)


def _limit_levels(system: System) -> None:
    """Keep each store's level in a blackout within what it can hold.

    min_level * energy capacity <= level <= energy capacity
    """
    inputs = system.inputs
    stores = system.pairs_of("charge")
    level = system["blackout_level"]
    is_real_store = stores.array(~is_load(inputs, stores))
    terms = [
        (1, level),
        *energy_capacity(system, stores, -1),
    ]
    system.require(ENERGY, stores, terms, "<=", dims=BLACKOUT_STEPS, where=is_real_store)
    if uses(inputs).min_level:
        terms = [
            (1, level),
            *energy_capacity(system, stores, -during(inputs, stores.take(inputs["min_level"]))),
        ]
        system.require(MIN_LEVEL, stores, terms, ">=", dims=BLACKOUT_STEPS, where=is_real_store)
