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
from uie_cli.results.dataset.claims import NO_PRICES_DECOMPOSED, NO_PRICES_NOT_FOUND, NO_PRICES_NOT_MONEY
from uie_cli.solver.duals import Fixed
from uie_cli.solver.problem import TOLERANCE, Floats


def marginal_prices(matrix: Matrix, goal: Goal, solved: Solved) -> dict[str, xr.DataArray | str]:
    """Return the prices of demand and of the limits, and `price_method`, which says how they were found or why not.

    The price of demand is the dual of the balance, corrected for each other place in which demand enters the model.
    """
    x = solved.solution.x
    duals = solved.duals
    if x is None or duals is None:
        return {**readout.prices(matrix.model, None), "price_method": _reason_for_no_prices(goal, solved)}
    system = matrix.model.system
    priced = [name for name in ("balance", *ACCOUNT_LIMITS) if name in system.rows]
    row_duals = {name: matrix.duals(name, duals.rows) for name in priced}
    # The rows of the goal's caps follow the model's own rows.
    for row, account in enumerate(goal.caps, matrix.problem.matrix.shape[0]):
        limit = f"total_{account}_limit"
        row_duals[limit] = row_duals.get(limit, xr.DataArray(0.0)) + duals.rows[row]
    if "unserved" in system.decisions:
        row_duals["balance"] = row_duals["balance"] + _saved_by_shedding(matrix, x, duals)
    if "sold" in system.rows and uses(system.inputs).tax and "revenue" not in goal.minimize:
        # More demand brings more revenue, and so more tax.
        customer_nodes = system.decisions["sold"].pairs.at[matrix.model.nodes.dim]
        tax_on_sales = matrix.coefficients(total(system, "cost"))[matrix.columns(system["sold"])]
        row_duals["balance"].values[customer_nodes] += duals.cost_weight * tax_on_sales
    if "critical_load" in system.rows:
        row_duals["balance"] = row_duals["balance"] + _cost_in_blackouts(matrix, duals)
    if "excess" in system.rows:
        row_duals = _without_risk_weights(matrix, row_duals, duals)
    return {**readout.prices(matrix.model, row_duals), "price_method": _price_method(goal, duals)}


def _reason_for_no_prices(goal: Goal, solved: Solved) -> str:
    if not goal.is_money:
        return NO_PRICES_NOT_MONEY
    if solved.solution.fixed is Fixed.SEAMS:
        return NO_PRICES_DECOMPOSED
    return NO_PRICES_NOT_FOUND


def _saved_by_shedding(matrix: Matrix, x: Floats, duals: Duals) -> xr.DataArray:
    """Return what is to be added to the balance's dual where the solution `x` sheds all demand.

    Demand is also the bound on what may go unserved, so more of it may be shed too. Elsewhere `lost_load` is no cap
    on the price: a limit on unserved energy can forbid the shedding.
    """
    system = matrix.model.system
    problem = duals.problem
    columns = matrix.columns(system["unserved"])
    shedding_nodes = system.decisions["unserved"].pairs.at[matrix.model.nodes.dim]
    reduced_costs = (problem.cost - duals.rows @ problem.matrix)[columns]
    is_all_shed = x[columns] >= problem.upper[columns] * (1 - TOLERANCE)
    saved = xr.zeros_like(matrix.duals("balance", duals.rows))
    saved.values[shedding_nodes] = is_all_shed * reduced_costs.clip(max=0)
    if "shedding" in system.rows:
        saved.values[shedding_nodes] += matrix.duals("shedding", duals.rows).values
    return saved


def _cost_in_blackouts(matrix: Matrix, duals: Duals) -> xr.DataArray:
    """Return what is to be added to the balance's dual where more demand also raises a blackout's critical load."""
    inputs = matrix.model.system.inputs
    added = xr.zeros_like(matrix.duals("balance", duals.rows))
    # Number the balances, to learn which of them each step of each blackout takes its demand from.
    numbered = added.copy(data=np.arange(added.size).reshape(added.shape))
    balances = during(inputs, numbered)
    critical_share = during(inputs, matrix.model.nodes.take(inputs["critical_share"]))
    prices = (matrix.duals("critical_load", duals.rows).variable * critical_share).transpose(*balances.dims)
    np.add.at(added.values, np.unravel_index(balances.values.ravel(), added.shape), prices.values.ravel())
    return added


def _without_risk_weights(matrix: Matrix, row_duals: readout.Arrays, duals: Duals) -> readout.Arrays:
    """Return duals in which each scenario counts by its probability alone.

    The conditional value at risk weighs the expensive scenarios more, by the dual of each one's row `excess`.
    """
    inputs = matrix.model.system.inputs
    tail_weight = -matrix.duals("excess", duals.rows).squeeze("single", drop=True)
    scenario_weight = duals.cost_weight * inputs["probability"] + tail_weight
    season_weight = (scenario_weight * inputs["scenario_repeats"]).sum("scenario") / inputs["repeats"]
    unweighted = {name: dual / float(scenario_weight.sum()) for name, dual in row_duals.items()}
    unweighted["balance"] = row_duals["balance"] / season_weight.where(season_weight > TOLERANCE, np.nan)
    return unweighted


def _price_method(goal: Goal, duals: Duals) -> str:
    """Say what was held fixed while the duals were found."""
    if duals.design_held or goal.holds_all:
        return "whole numbers and all capacities fixed"
    if goal.is_floor:
        return "whole numbers fixed, and no capacity below that of the typical days"
    return "whole numbers fixed"
