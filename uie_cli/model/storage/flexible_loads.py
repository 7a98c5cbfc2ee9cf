"""Flexible demand and fleets. Each is a store whose flows and level lie between series, with no capacity."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import Product, part, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System, net


def is_load(inputs: xr.Dataset, stores: Pairs) -> NDArray[np.bool_]:
    return stores.any(inputs["store_kind"] != "") if uses(inputs).loads else np.zeros(len(stores), dtype=bool)


def store_bounds(inputs: xr.Dataset, stores: Pairs) -> dict[str, dict[str, Any]]:
    """Return the bounds of `charge`, `discharge` and `level`."""
    sides = {"charge": {"upper": "max_charge"}, "discharge": {"upper": "max_discharge"}}
    sides["level"] = {"lower": "lowest_level", "upper": "highest_level"}
    return {
        name: {side: stores.take(inputs[series]) for side, series in own.items() if uses(inputs).loads}
        for name, own in sides.items()
    }


def add_driving(system: System, stores: Pairs) -> tuple[list[Product], Any]:
    """Return what the trips add to the row of a store's level, and its right side: step_hours (driving - missed).

    Also: charge + discharge <= max_charge, and charge discharge = 0, for a fleet that feeds back.
    """
    inputs = system.inputs
    if not uses(inputs).loads:
        return [], 0.0
    is_fleet, hours, products = stores.any(inputs["store_kind"] == "fleet"), float(inputs["step_hours"]), []
    if len(feeding := stores.subset("feeding", is_fleet & ~stores.any(inputs["store_simultaneous"]))):
        charge, discharge = part(system["charge"], feeding), part(system["discharge"], feeding)
        system.require("chargers", feeding, [(1, charge), (1, discharge)], "<=", feeding.take(inputs["max_charge"]))
        system.one_way.append((charge, discharge))
    may_shed = stores.any(inputs["lost_load"].sel(carrier=inputs["store_carrier"]) < np.inf)
    if len(short := stores.subset("short_fleet", stores.any(inputs["driving"] > 0) & may_shed)):
        missed = system.add("missed_driving", short, upper=short.take(inputs["driving"]))
        # It takes up as much of `unserved`, which gives it its price and its limits.
        system.flow("missed_driving", missed, short, short.take(inputs["store_carrier"]), -1)
        products.append(total_by(hours, missed, short.at[stores.dim], stores))
    return products, hours * stores.take(inputs["driving"])


def sheddable(inputs: xr.Dataset) -> xr.DataArray:
    """Return the most that can go unserved of each carrier: its demand, and what its fleets drive."""
    if not uses(inputs).loads:
        return inputs["demand"]
    is_own = inputs["store_carrier"] == inputs["carrier"]
    return inputs["demand"] + (inputs["driving"] * is_own).sum("store")


def add_shedding(system: System, short: Pairs) -> None:
    """missed driving <= unserved <= missed driving + demand - what has been moved away from the step"""
    inputs = system.inputs
    if not uses(inputs).loads:
        return
    given = system.flows["discharge"]
    moved = replace(given, factor=given.factor * given.pairs.take(inputs["store_kind"] == "flexible"))
    shed = [system.flows[name] for name in ("unserved", "missed_driving") if name in system.flows]
    nodes = short.find(carrier=given.carrier, region=given.region)[is_load(inputs, given.pairs)]
    has_load = short.array(np.isin(np.arange(len(short)), nodes))
    system.require("shedding", short, net([*shed, moved], short), "<=", short.take(inputs["demand"]), mask=has_load)
    if len(shed) > 1:
        system.require("missed_driving", short, net(shed, short), ">=", mask=has_load)
