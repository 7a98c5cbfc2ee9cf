"""Marginal prices from the duals of a solution. A price that would mislead is left out, with the reason."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ACCOUNT_LIMITS
from uie_cli.model import readout
from uie_cli.model.economics.accounts import total
from uie_cli.model.limits.blackout import during
from uie_cli.planning.formulation.lexicographic import Duals, Solved
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import Goal
from uie_cli.solver.duals import Fixed
from uie_cli.solver.problem import TOLERANCE, Floats

NOT_MONEY = "none: the objective is not the cost or the NPV"
DECOMPOSED = "none: the case was solved in pieces, whose prices do not fit together; --prices finds the true ones"
NOT_FOUND = "none: the run ended before they were found"


def marginal_prices(matrix: Matrix, goal: Goal, solved: Solved) -> dict[str, xr.DataArray | str]:
    """Return the prices of demand and of the limits, and `price_method`."""
    x, duals = solved.solution.x, solved.duals
    if x is None or duals is None:
        reason = NOT_MONEY if not goal.is_money else DECOMPOSED if solved.solution.fixed is Fixed.SEAMS else NOT_FOUND
        return {**readout.prices(matrix.model, None), "price_method": reason}
    rows = matrix.model.system.rows
    found = {name: matrix.duals(name, duals.rows) for name in ("balance", *ACCOUNT_LIMITS) if name in rows}
    for row, account in enumerate(goal.caps, matrix.problem.matrix.shape[0]):
        found[f"total_{account}_limit"] = found.get(f"total_{account}_limit", xr.DataArray(0.0)) + duals.rows[row]
    if "unserved" in matrix.model.system.decisions:
        found["balance"] = found["balance"] + _saved_by_shedding(matrix, x, duals)
    if "sold" in rows and uses(matrix.model.system.inputs).tax and "revenue" not in (goal.minimize or {}):
        customers = matrix.model.system.decisions["sold"].pairs  # more demand brings more revenue, and so more tax
        taxed = matrix.coefficients(total(matrix.model.system, "cost"))[matrix.columns(matrix.model.system["sold"])]
        found["balance"].values[customers.at[matrix.model.nodes.dim]] += duals.cost_weight * taxed
    if "critical_load" in rows:
        found["balance"] = found["balance"] + _for_blackouts(matrix, duals)
    if "excess" in rows:
        found = _without_risk_weights(matrix, found, duals)
    return {**readout.prices(matrix.model, found), "price_method": _method(goal, duals)}


def _saved_by_shedding(matrix: Matrix, x: Floats, duals: Duals) -> xr.DataArray:
    """Return what is to be added to the balance's dual where all demand is shed.

    Demand is also the bound on what may go unserved, so more of it may be shed too. Elsewhere `lost_load` is no cap
    on the price: a limit on unserved energy can forbid the shedding.
    """
    system, problem, nodes = matrix.model.system, duals.problem, matrix.model.nodes
    columns = matrix.columns(system["unserved"])
    reduced_costs = (problem.cost - duals.rows @ problem.matrix)[columns]
    is_all_shed = x[columns] >= problem.upper[columns] * (1 - TOLERANCE)
    saved = xr.zeros_like(matrix.duals("balance", duals.rows))
    saved.values[system.decisions["unserved"].pairs.at[nodes.dim]] = is_all_shed * reduced_costs.clip(max=0)
    if "shedding" in system.rows:
        saved.values[system.decisions["unserved"].pairs.at[nodes.dim]] += matrix.duals("shedding", duals.rows).values
    return saved


def _for_blackouts(matrix: Matrix, duals: Duals) -> xr.DataArray:
    """Return what is to be added to the balance's dual where more demand also raises a blackout's critical load."""
    inputs, added = matrix.model.system.inputs, xr.zeros_like(matrix.duals("balance", duals.rows))
    steps = during(inputs, added.copy(data=np.arange(added.size).reshape(added.shape)))
    share = during(inputs, matrix.model.nodes.take(inputs["critical_share"]))
    prices = (matrix.duals("critical_load", duals.rows).variable * share).transpose(*steps.dims)
    np.add.at(added.values, np.unravel_index(steps.values.ravel(), added.shape), prices.values.ravel())
    return added


def _without_risk_weights(matrix: Matrix, found: readout.Arrays, duals: Duals) -> readout.Arrays:
    """Return duals in which each scenario counts by its probability alone, though the CVaR weighs some more."""
    inputs = matrix.model.system.inputs
    tail = -matrix.duals("excess", duals.rows).squeeze("single", drop=True)
    weight = duals.cost_weight * inputs["probability"] + tail
    per_season = (weight * inputs["scenario_repeats"]).sum("scenario") / inputs["repeats"]
    prices = {name: dual / float(weight.sum()) for name, dual in found.items()}
    return prices | {"balance": found["balance"] / per_season.where(per_season > TOLERANCE, np.nan)}


def _method(goal: Goal, duals: Duals) -> str:
    if duals.design_held or goal.holds_all:
        return "whole numbers and all capacities fixed"
    return "whole numbers fixed" + ", and no capacity below that of the typical days" * goal.is_floor
