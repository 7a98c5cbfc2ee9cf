"""Stores in an outage that lasts some hours, which is called a timed outage.

Each outage state is a season of its own, a copy of a calm season in which nothing is out. A step of an outage's season
stands for all outages that cover it. A store bridges such an outage with what it holds, and is refilled afterwards.
"""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Constraint, Role, declare
from uie_cli.model.core.expressions import Product, bare, for_subset, previous_step, sum_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.storage.energy import energy_capacity
from uie_cli.model.storage.flexible_loads import is_load

NO_CHARGE_IN_OUTAGE = declare("no_charge_in_outage", Role.OPERATION, "A store takes nothing in during an outage.")
BRIDGING = declare("bridging", Role.OPERATION, "In an outage, a store gives no more than it held when that began.")
REFILLED = declare("refilled", Role.OPERATION, "What a store gives in outages is put back between them.")

RAREST = 1e-8
"""What is owed in a state with less than this share of the time is too little for a solver to count."""


def is_calm_season(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by season, whether nothing is out in it."""
    return xr.DataArray(inputs["calm_season"].values == inputs["season"].values, dims="season")


def is_timed_outage(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by season, whether it is the state of an outage that lasts some hours."""
    return xr.DataArray(inputs["outage_hours"].values > 0, dims="season")


def is_bridging(inputs: xr.Dataset, stores: Pairs) -> xr.DataArray:
    """Return, by store and season, whether it is a real store, and no flexible load, in a timed outage."""
    return stores.array(~is_load(inputs, stores)) * is_timed_outage(inputs)


class OutageSpan:
    """The steps that an outage covers, from each step in which it may start. `lag` counts them from that start."""

    def __init__(self, system: System) -> None:
        inputs = system.inputs
        season_steps = inputs.sizes["hour"]
        self.steps = inputs["outage_hours"].values / float(inputs["step_hours"])
        """By season, the length of the outage in steps. It need not be whole."""

        lags = np.arange(min(season_steps, int(np.ceil(self.steps.max()))))
        full_cycles, rest = np.divmod(self.steps[:, None], season_steps)
        self.covered = xr.Variable(("season", "lag"), full_cycles + (rest - lags).clip(0, 1))
        """How much of each step the outage covers. It is above 1 if the outage is longer than the season."""

        starts = np.arange(season_steps)
        self.from_start = {"hour": xr.Variable(("hour", "lag"), (starts[:, None] + lags) % season_steps)}
        """An indexer that gives, for each start, the steps that follow it."""

        self.in_calm = {"season": xr.Variable("season", system.positions("season", inputs["calm_season"]))}
        """An indexer that gives, for each season, the calm season of which it is a copy."""

        last_step = (starts + np.ceil(self.steps).astype(int)[:, None] - 1) % season_steps
        self.at_calm_end = self.in_calm | {"hour": xr.Variable(("season", "hour"), last_step)}
        """An indexer that gives, for each season and start, the outage's last step in the calm season."""


def add_bridging(system: System, stores: Pairs) -> None:
    """Have a store take nothing in during a timed outage, and give no more than it held at the start.

    charge <= 0
    sum over the outage of step_hours * discharge / discharge_efficiency <= calm level[s-1] - least level

    There is a row for each step s in which the outage may start. The least level is `min_level` times the energy
    capacity. These rows take the place of the store's balance.
    """
    inputs = system.inputs
    bridges = is_bridging(inputs, stores)
    system.require(NO_CHARGE_IN_OUTAGE, stores, [(1, system["charge"])], "<=", where=bridges)

    outage = OutageSpan(system)
    drain = bare(float(inputs["step_hours"]) / stores.take(inputs["discharge_efficiency"]))
    drain_from_start = drain.isel(outage.from_start, missing_dims="ignore")
    terms: list[Product] = [
        (drain_from_start * outage.covered, system["discharge"].isel(outage.from_start)),
        (-1, previous_step(system["level"]).isel(outage.in_calm)),
    ]
    if uses(inputs).min_level:
        terms += energy_capacity(system, stores, stores.take(inputs["min_level"]))
    system.require(BRIDGING, stores, terms, "<=", where=bridges)


def add_refilling(system: System, stores: Pairs) -> list[Product]:
    """Take what a store gives in outages off its level in the calm season, and return that term of its balance.

    expected sum of refill = expected sum over the timed outages of step_hours * discharge / discharge_efficiency
    """
    inputs = system.inputs
    real_stores = stores.subset("refilled_store", ~is_load(inputs, stores))
    if not uses(inputs).timed_outages or not len(real_stores):
        return []
    refill = system.add_variable("refill", real_stores, upper=xr.where(is_calm_season(inputs), np.inf, 0))
    drain = bare(float(inputs["step_hours"]) / real_stores.take(inputs["discharge_efficiency"]))
    owed = [
        (drain * bare(is_timed_outage(inputs)), for_subset(system["discharge"], real_stores)),
        (-1, refill),
    ]
    require_repaid(system, REFILLED, real_stores, owed)
    return [sum_by(-1, refill, real_stores.at[stores.dim], stores)]


def require_repaid(system: System, constraint: Constraint, stores: Pairs, owed: list[Product]) -> None:
    """Have what each store `owed` in each step cancel out over a calm season and its outage states, in each year.

    sum over the states and their steps of outage_share * owed = 0

    `outage_share` is a state's share of the time. The row is divided by that of the calm state.
    """
    inputs = system.inputs
    dim = f"debt_{constraint.name}"
    has_debt = np.broadcast_to(is_calm_season(inputs).values, (len(stores), inputs.sizes["season"]))
    debts = Pairs.where(dim, xr.DataArray(has_debt, [stores.index, inputs.indexes["season"]]))

    calm_season_of = system.positions("season", inputs["calm_season"])
    states = np.array([np.flatnonzero(calm_season_of == season) for season in debts.at["season"]])
    in_states = {"season": xr.Variable((dim, "state"), states)}
    weight = bare(inputs["outage_share"]).isel(in_states) / bare(debts.take(inputs["outage_share"]))
    weight = weight.where(weight > RAREST, 0)

    of_debts = {stores.dim: xr.Variable(dim, debts.at[stores.dim]), **in_states}
    terms: list[Product] = []
    for factor, variable in owed:
        terms.append((weight * bare(factor).isel(of_debts, missing_dims="ignore"), variable.isel(of_debts)))
    system.require(constraint, debts, terms, "=", dims=YEAR)
