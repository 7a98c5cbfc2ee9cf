"""A result as a project: its cash flow, and what that is worth."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.results.finance.cash_flow import present_value, present_worth, price_levels
from uie_cli.results.finance.ledger.sums import (
    break_even_cost,
    cash_flows,
    first_year_cost,
    investments,
    renewal_investment,
)
from uie_cli.results.finance.loan import with_loan
from uie_cli.results.metrics.totals import served_energy

RATES = np.expm1(np.linspace(np.log(0.01), np.log(1001), 1201))
"""From -99 % to 100,000 %."""


def finance(result: xr.Dataset) -> dict[str, Any]:
    """Add up the ledger to the cash flow and its appraisal, as entries of the layout."""
    parts = cash_flows(result)
    capital = parts["capital"]
    flow = np.sum(list(parts.values()), axis=0)
    energy = present_value(result, served_energy(result))
    invested = investments(result)
    elapsed = {"elapsed": np.arange(len(flow))}
    entries: dict[str, Any] = _appraised(result, flow, capital) | {
        "levelised_cost": break_even_cost(result) / energy if energy > 0 else np.nan,
        "irr_timing": irr_timing(result),
        "capital_flow": xr.DataArray(capital, elapsed),
        "investment": invested.sum(),
        "renewal_investment": renewal_investment(result),
        "first_year_investment": invested[:, 0].sum(),
        "first_year_cost": first_year_cost(result),
    }
    if "reference_investment" in result:
        entries["investment_over_reference"] = invested.sum() - float(result["reference_investment"])
        entries["first_year_saving"] = float(result["reference_first_year_cost"]) - entries["first_year_cost"]
        entries["simple_payback"] = simple_payback(first_outlay(result), entries["first_year_saving"])
    if "reference_renewal_investment" in result:
        theirs = float(result["reference_renewal_investment"])
        entries["renewal_investment_over_reference"] = entries["renewal_investment"] - theirs
    if "reference_cost" in result:
        # A result of the first release does not say when its reference invests.
        capital = capital - np.asarray(result.get("reference_capital_flow", capital))
        extra = _appraised(result, flow - result["reference_cash_flow"].values, capital)
        extra["levelised_cost"] = entries["levelised_cost"] - float(result["reference_levelised_cost"])
        entries |= {f"{name}_over_reference": value for name, value in extra.items()}
        if weights := saving_weights(result):
            entries["saving"] = 1 - sum(weight * float(result[name]) for name, weight in weights.items())
        flow = extra["cash_flow"].values
    nominal = price_levels(result)
    if uses(result).inflation:
        entries["nominal_irr"] = _return_on(result, flow * nominal)[0]
    if uses(result).loan:
        equity = with_loan(result, flow * nominal, capital * nominal)
        entries["equity_cash_flow"] = xr.DataArray(equity, elapsed)
        entries["equity_irr"] = internal_rate(equity)[0]
    return entries


def irr_timing(result: xr.Dataset) -> str:
    """Say when in a year payments fall due. Investments are named only if they are not made at its start."""
    running = f"income and running costs at the {result.attrs['paid_at']} of each year"
    return f"{running}, and investments at the end of theirs" if result.attrs["invested_at"] == "end" else running


def first_outlay(result: xr.Dataset) -> float:
    """Return what a design invests in the first year beyond its reference system, or NaN if that is not known."""
    if "reference_first_year_investment" in result:
        theirs = float(result["reference_first_year_investment"])
    else:  # an earlier release kept only the total
        theirs = float(result["reference_investment"])
        if theirs and result.sizes["year"] > 1:
            return np.nan
    return float(investments(result)[:, 0].sum()) - theirs


def simple_payback(outlay: float, saving: float) -> float:
    """Return the years in which a yearly saving makes up for an outlay, or NaN if either is lacking."""
    return outlay / saving if outlay > 0 and saving > 0 else np.nan


def saving_weights(inputs: xr.Dataset) -> dict[str, float]:
    """Return the weights with which the accounts add up to 1 - saving (Wang et al., eqs. 2 to 5)."""
    counted = [name for name in ACCOUNTS if f"saving_weight_{name}" in inputs]
    return {name: float(inputs[f"saving_weight_{name}"] / inputs[f"reference_{name}"]) for name in counted}


def _appraised(result: xr.Dataset, flow: NDArray, capital: NDArray) -> dict[str, Any]:
    """Appraise a cash flow, of which `capital` is the part that is paid at one moment."""
    worth = present_worth(result)
    noise = 1e-10 * max(abs(flow).max(), abs(capital).max())
    flow, capital, running = (np.where(abs(part) > noise, part, 0) for part in (flow, capital, flow - capital))
    at_once, yearly = capital * worth, running * worth
    outside = 0 if result.attrs["paid_at"] == "end" else -1  # no year's running sum falls due then
    at_once[outside] += yearly[outside]
    is_upfront = result.attrs["capital"] == "upfront"
    years = payback(at_once, np.delete(yearly, outside)) if is_upfront else np.nan
    irr, note = _return_on(result, flow)
    cash_flow = xr.DataArray(flow, {"elapsed": np.arange(len(flow))})
    return {"cash_flow": cash_flow, "npv": flow @ worth, "irr": irr, "irr_note": note, "payback": years}


def _return_on(result: xr.Dataset, flow: NDArray) -> tuple[float, str]:
    """Return the IRR, or else NaN with the reason. Annuities leave no outlay on which there could be a return."""
    irr, note = internal_rate(flow)
    if result.attrs["capital"] == "annuity" and np.isfinite(irr):
        return np.nan, "capital is paid as annuities"
    return irr, note


def internal_rate(flow: NDArray) -> tuple[float, str]:
    """Return the one rate at which the flow is worth nothing, or else NaN with the reason."""
    if not (flow > 0).any() or not (flow < 0).any():
        return np.nan, "the cash flow never changes its sign"

    def is_positive(rates: NDArray) -> NDArray:
        logs = -np.log1p(rates)[:, None] * np.flatnonzero(flow)
        return np.exp(logs - logs.max(axis=1, keepdims=True)) @ flow[flow != 0] > 0

    if len(turns := np.flatnonzero(np.diff(is_positive(RATES)))) != 1:
        return np.nan, "several rates make it worth nothing" if len(turns) else "no rate makes it worth nothing"
    if is_positive(RATES[-1:])[0]:  # such a rate is what a loan costs: the higher, the worse
        return np.nan, "the gains come before the payments"
    low, high = RATES[turns[0] : turns[0] + 2]
    for _ in range(8):
        rates = np.linspace(low, high, 33)
        turn = int(np.diff(is_positive(rates)).argmax())
        low, high = rates[turn : turn + 2]
    return float(low + high) / 2, ""


def payback(at_once: NDArray, yearly: NDArray) -> float:
    """Return the years after which the balance stays at 0 or above, or NaN for never.

    `at_once` is paid at each turn of the year, and `yearly` comes in evenly between two turns. Both are discounted.
    """
    changes = np.append(np.c_[at_once[:-1], yearly], at_once[-1])
    balance, times = np.cumsum(changes), np.arange(1, len(changes) + 1) // 2
    if not len(in_debt := np.flatnonzero(balance < -1e-12 * abs(changes).sum())):
        return 0.0
    if (last := in_debt[-1]) == len(balance) - 1:
        return np.nan
    return float(times[last] + (times[last + 1] - times[last]) * min(1, -balance[last] / changes[last + 1]))


def conditional_value_at_risk(costs: NDArray, probability: NDArray, level: float) -> float:
    """Return the mean of the highest costs, which together have the probability 1 - `level`."""
    order = np.argsort(-costs)
    tail = np.diff(np.minimum(np.cumsum(probability[order]), 1 - level), prepend=0)
    return float(tail @ costs[order] / tail.sum())


def informed_objective(result: xr.Dataset, best: NDArray) -> float:
    """Return the objective of one who knows the scenario, from the `best` in each, under the result's risk."""
    probability, level = result["probability"].values, float(result["risk_level"])
    risk = float(result["risk_weight"]) if result["weights"].sel(account="cvar") > 0 else 0.0
    return float((1 - risk) * probability @ best + risk * conditional_value_at_risk(best, probability, level))
