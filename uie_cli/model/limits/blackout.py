"""The islanded operation from each start of a blackout. It costs nothing, but the design must carry it."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.presence import capacity_of
from uie_cli.model.core.expressions import ABSENT, Product, bare, pick, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.storage.flexible_loads import is_load
from uie_cli.model.storage.levels import holds

STARTS = ("year", "season", "start")
DARK = (*STARTS, "dark")
"""Each step of each blackout."""
FLOWS = ("output", "charge", "discharge", "sent_forward", "sent_back", "imported")


def add_blackout(system: System, nodes: Pairs) -> None:
    """sum of the islanded flows >= critical_share demand, each within its capacity. A surplus is let go."""
    inputs = system.inputs
    if not uses(inputs).blackout:
        return
    products: list[Product] = []
    for name in (name for name in FLOWS if name in system.decisions):
        usual = system.decisions[name]
        own, firsts = (
            system.add(f"blackout_{name}", usual.pairs, DARK, upper=_most(system, name)),
            usual.variable.values[:, 0, 0, 0],
        )
        for flow in system.flows.values():
            if "hour" in flow.variable.dims and np.isin(labels := flow.variable.values[:, 0, 0, 0], firsts).all():
                variable = pick(own, np.searchsorted(firsts, labels), flow.pairs)
                products.append(
                    total_by(
                        during(inputs, flow.factor),
                        variable,
                        nodes.find(carrier=flow.carrier, region=flow.region),
                        nodes,
                    )
                )
    wanted = during(inputs, nodes.take(inputs["demand"] * inputs["critical_share"]))
    system.require("critical_load", nodes, [*products, system.nothing], ">=", wanted, DARK)
    _capacities(system)
    if "charge" in system.decisions:
        _stores(system)


def during(inputs: xr.Dataset, values: Any, shift: int = 0) -> xr.Variable:
    """Return values by step for each step of each blackout, around the season."""
    steps = (inputs["start"].values[:, None] + inputs["dark"].values + shift) % inputs.sizes["hour"]
    return bare(values).isel(hour=xr.Variable(("start", "dark"), steps), missing_dims="ignore")


def _most(system: System, name: str) -> Any:
    inputs, pairs = system.inputs, system.decisions[name].pairs
    if name == "imported":
        return during(inputs, pairs.take(inputs["import_max"].where(inputs["blackout_fuel"] > 0, 0)))
    return pairs.array(np.where(is_load(inputs, pairs), 0, np.inf)) if name.endswith("charge") else np.inf


def _capacities(system: System) -> None:
    inputs = system.inputs
    if "output" in system.decisions:
        plants = system.plants
        made = total_by(1, system["blackout_output"], system.decisions["output"].pairs.at["plant"], plants)
        available = -during(inputs, plants.take(inputs["availability"]))
        system.require("blackout_availability", plants, [made, (available, capacity_of(system, plants))], "<=", 0, DARK)
    for kind, names in (("store", FLOWS[1:3]), ("link", FLOWS[3:5])):
        if names[0] in system.decisions:
            pairs, both = system.decisions[names[0]].pairs, [(1, system[f"blackout_{name}"]) for name in names]
            system.require(f"blackout_{kind}", pairs, [*both, (-1, capacity_of(system, pairs))], "<=", 0, DARK)
    if "imported" in system.decisions:
        buys, bought = system.decisions["imported"].pairs, system["blackout_imported"]
        fuel, hours = buys.take(inputs["blackout_fuel"]), float(inputs["step_hours"])
        system.require("blackout_fuel", buys, [(hours, bought)], "<=", fuel, STARTS, (fuel > 0) & (fuel < np.inf))
        if "gate" in system.decisions:
            gated = system.decisions["gate"].pairs
            most = -during(inputs, gated.take(inputs["import_max"]))
            system.require(
                "blackout_gate",
                gated,
                [(1, pick(bought, gated.at["buy"], gated)), (most, system["gate"])],
                "<=",
                0,
                DARK,
            )


def _stores(system: System) -> None:
    """A store begins with no more than it holds at that time, and then follows its flows."""
    inputs, stores = system.inputs, system.decisions["charge"].pairs
    hours, is_sized = float(inputs["step_hours"]), stores.array(~is_load(inputs, stores))
    first, level = system.add("blackout_first_level", stores, STARTS), system.add("blackout_level", stores, DARK)
    held = during(inputs, system["level"], -1).isel(dark=0)
    system.require("blackout_start", stores, [(1, first), (-1, held)], "<=", 0, STARTS, is_sized)

    def of(name: str) -> xr.Variable:
        return during(inputs, stores.take(inputs[name]))

    kept, is_first = (1 - of("standing_loss")) ** hours, bare(inputs["dark"] == 0)
    products = [(1, level), (-kept * is_first, first), (-kept, level.roll(dark=1).where(~is_first, ABSENT))]
    products += [
        (-hours * of("charge_efficiency"), system["blackout_charge"]),
        (hours / of("discharge_efficiency"), system["blackout_discharge"]),
    ]
    system.require("blackout_level", stores, products, "<=", 0, DARK)
    system.require("blackout_energy", stores, [(1, level), *holds(system, stores, -1)], "<=", 0, DARK, is_sized)
    if uses(inputs).min_level:
        system.require(
            "blackout_min_level",
            stores,
            [(1, level), *holds(system, stores, -of("min_level"))],
            ">=",
            0,
            DARK,
            is_sized,
        )
