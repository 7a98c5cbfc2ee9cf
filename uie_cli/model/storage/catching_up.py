"""After an outage of some hours, stores are refilled, and fleets and flexible demand catch up.

A step of an outage's season stands for all outages that cover it. One that starts in step s finds the load as the calm
season has it. What the load goes without is made up in the calm season, as far as it has room and time for that.
"""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import Labels, Product, bare, part, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.storage.flexible_loads import is_load

RAREST = 1e-8
"""What is owed in a state with less than this share of the time is too little for a solver to count."""


def add_catching_up(system: System, stores: Pairs) -> list[Product]:
    """Return a credit on the loads' levels: above 0 in an outage, and below 0 in the calm season that repays it."""
    inputs = system.inputs
    loads = stores.subset("lagging", is_load(inputs, stores))
    if not uses(inputs).timed_outages or not len(loads):
        return []
    is_timed = xr.DataArray(inputs["outage_hours"].values > 0, dims="season")
    is_calm = _is_calm(inputs)
    # The solver's presolve needs finite lower bounds. No step repays more than it can gain and the level can fall.
    highest, lowest = (bare(loads.take(inputs[name])) for name in ("highest_level", "lowest_level"))
    fall = highest.max(set(highest.dims) - {loads.dim}) - lowest
    most_repaid = xr.DataArray(_most_gain(system, loads) + fall)
    credit = system.add("credit", loads, lower=-most_repaid * is_calm, upper=xr.where(is_timed, np.inf, 0))
    _repay(system, "repaid", loads, [(xr.Variable((), 1), credit)])
    _lose_the_rest(system, loads, credit, _spare(system, loads, credit, is_calm), is_timed)
    return [total_by(1, credit, loads.at[stores.dim], stores)]


def add_refilling(system: System, stores: Pairs) -> list[Product]:
    """Return what is taken off the stores' levels in the calm season, for what they give in its outages."""
    inputs = system.inputs
    bridging = stores.subset("refilled_tank", ~is_load(inputs, stores))
    if not uses(inputs).timed_outages or not len(bridging):
        return []
    refill = system.add("refill", bridging, upper=xr.where(_is_calm(inputs), np.inf, 0))
    is_timed = xr.Variable("season", inputs["outage_hours"].values > 0)
    spent = bare(float(inputs["step_hours"]) / bridging.take(inputs["discharge_efficiency"])) * is_timed
    _repay(system, "refilled", bridging, [(spent, part(system["discharge"], bridging)), (xr.Variable((), -1), refill)])
    return [total_by(-1, refill, bridging.at[stores.dim], stores)]


def _is_calm(inputs: xr.Dataset) -> xr.DataArray:
    return xr.DataArray(inputs["calm_season"].values == inputs["season"].values, dims="season")


def _repay(system: System, name: str, stores: Pairs, owed: list[tuple[xr.Variable, Labels]]) -> None:
    """sum over a season's states and steps of outage_share owed = 0"""
    inputs, dim = system.inputs, f"debt_{name}"
    has_debt = np.broadcast_to(_is_calm(inputs).values, (len(stores), inputs.sizes["season"]))
    debts = Pairs.where(dim, xr.DataArray(has_debt, [stores.index, inputs.indexes["season"]]))
    calm = system.positions("season", inputs["calm_season"])
    states = np.array([np.flatnonzero(calm == season) for season in debts.at["season"]])
    of_states = {"season": xr.Variable((dim, "state"), states)}
    weight = bare(inputs["outage_share"]).isel(of_states) / bare(debts.take(inputs["outage_share"]))
    weight = weight.where(weight > RAREST, 0)
    at = {stores.dim: xr.Variable(dim, debts.at[stores.dim]), **of_states}
    products: list[Product] = [
        (weight * factor.isel(at, missing_dims="ignore"), variable.isel(at)) for factor, variable in owed
    ]
    system.require(name, debts, products, "=", dims=("year",))


def _gain(system: System, loads: Pairs) -> list[Product]:
    """Return what charging and feeding back add to the level in a step."""
    inputs, hours = system.inputs, float(system.inputs["step_hours"])
    return [
        (bare(hours * loads.take(inputs["charge_efficiency"])), part(system["charge"], loads)),
        (bare(-hours / loads.take(inputs["discharge_efficiency"])), part(system["discharge"], loads)),
    ]


def _most_gain(system: System, loads: Pairs) -> xr.Variable:
    inputs = system.inputs
    return bare(float(inputs["step_hours"]) * loads.take(inputs["charge_efficiency"] * inputs["max_charge"]))


def _spare(system: System, loads: Pairs, credit: Labels, is_calm: xr.DataArray) -> Labels:
    """Add and return by how much the calm level could be lower, with all that is due still served.

    spare[h] <= level[h] - lowest_level[h], and spare[h-1] <= spare[h] + most gain[h] - (gain[h] + credit[h])
    """
    spare = system.add("spare_level", loads, upper=xr.where(is_calm, np.inf, 0))
    above_lowest = [(1, part(system["level"], loads)), (-1, spare)]
    system.require("spare_level", loads, above_lowest, ">=", loads.take(system.inputs["lowest_level"]), mask=is_calm)
    in_time = [(1, spare.roll(hour=1)), (-1, spare), (1, credit), *_gain(system, loads)]
    system.require("spare_time", loads, in_time, "<=", _most_gain(system, loads), mask=is_calm)
    return spare


def _lose_the_rest(system: System, loads: Pairs, credit: Labels, spare: Labels, is_timed: xr.DataArray) -> None:
    """lost[s] >= sum over the outage from s of (calm gain + calm credit - gain) - spare at its end

    sum of lost / steps of an outage <= what is missed of the driving beyond that of the calm season
    """
    inputs, hours, count = system.inputs, float(system.inputs["step_hours"]), system.inputs.sizes["hour"]
    steps = inputs["outage_hours"].values / hours
    lags = np.arange(min(count, int(np.ceil(steps.max()))))
    covered = xr.Variable(("season", "lag"), steps[:, None] // count + (steps[:, None] % count - lags).clip(0, 1))
    calm = {"season": xr.Variable("season", system.positions("season", inputs["calm_season"]))}
    ahead = {"hour": xr.Variable(("hour", "lag"), (np.arange(count)[:, None] + lags) % count)}
    last_step = (np.arange(count) + np.ceil(steps).astype(int)[:, None] - 1) % count
    at_end = calm | {"hour": xr.Variable(("season", "hour"), last_step)}
    rest_of_step = xr.Variable("season", np.ceil(steps) - steps)

    lost = system.add("lost_charge", loads, upper=xr.where(is_timed, np.inf, 0))
    products: list[Product] = [(-1, lost), (-1, spare.isel(at_end))]
    products += [(covered, credit.isel(calm).isel(ahead)), (rest_of_step, credit.isel(at_end))]
    for factor, flow in _gain(system, loads):
        during = covered * factor.isel(ahead, missing_dims="ignore")
        products += [(during, flow.isel(calm).isel(ahead)), (-during, flow.isel(ahead))]
        products.append((rest_of_step * factor.isel(at_end, missing_dims="ignore"), flow.isel(at_end)))
    in_rest_of_step = rest_of_step * _most_gain(system, loads).isel(at_end, missing_dims="ignore")
    system.require("falling_behind", loads, products, "<=", in_rest_of_step, mask=is_timed)

    products = [(xr.Variable("season", 1 / np.where(steps > 0, steps, 1)), lost)]
    if "missed_driving" in system.decisions:
        fleets = system.decisions["missed_driving"].pairs
        position = loads.find(store=fleets.at["store"], region=fleets.at["region"])
        _, missed = total_by(1, system["missed_driving"], position, loads)
        products += [(-hours, missed), (hours, missed.isel(calm))]
    system.require("lost_trips", loads, products, "<=", dims=("year", "season"), mask=is_timed)
