"""A result as a project: its cash flow, and what that is worth."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ACCOUNTS
from uie_cli.registry import get_or, has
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
"""The rates between which an IRR is sought, from -99 % to 100,000 %."""
REFINEMENTS = 8
SUBDIVISIONS = 32
"""The interval that holds the IRR is cut into SUBDIVISIONS parts, as often as REFINEMENTS says."""
FLOW_NOISE = 1e-10
"""An entry of a cash flow below this share of the largest is only rounding."""
BALANCE_NOISE = 1e-12
"""A debt below this share of all payments is only rounding."""


def finance(result: xr.Dataset) -> dict[str, Any]:
    """Return the variables of a result that hold its cash flow and its appraisal, by name.

    With a reference system, the nominal IRR and the loan are those of the difference between the two.
    """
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
    if has(result, "reference_investment"):
        entries["investment_over_reference"] = invested.sum() - float(result["reference_investment"])
        entries["first_year_saving"] = float(result["reference_first_year_cost"]) - entries["first_year_cost"]
        entries["simple_payback"] = simple_payback(first_outlay(result), entries["first_year_saving"])
    if has(result, "reference_renewal_investment"):
        reference_renewals = float(result["reference_renewal_investment"])
        entries["renewal_investment_over_reference"] = entries["renewal_investment"] - reference_renewals
    if has(result, "reference_cost"):
        # A result of the first release does not say when its reference invests.
        capital = capital - np.asarray(get_or(result, "reference_capital_flow", capital))
        difference = _appraised(result, flow - result["reference_cash_flow"].values, capital)
        difference["levelised_cost"] = entries["levelised_cost"] - float(result["reference_levelised_cost"])
        entries |= {f"{name}_over_reference": value for name, value in difference.items()}
        if weights := saving_weights(result):
            entries["saving"] = 1 - sum(weight * float(result[name]) for name, weight in weights.items())
        flow = difference["cash_flow"].values
    price_level = price_levels(result)
    if uses(result).inflation:
        entries["nominal_irr"], _ = _return_on(result, flow * price_level)
    if uses(result).loan:
        equity = with_loan(result, flow * price_level, capital * price_level)
        entries["equity_cash_flow"] = xr.DataArray(equity, elapsed)
        entries["equity_irr"], _ = internal_rate(equity)
    return entries


def irr_timing(result: xr.Dataset) -> str:
    """Say when in a year payments fall due. Investments are named only if they are not made at its start."""
    running = f"income and running costs at the {result.attrs['paid_at']} of each year"
    return f"{running}, and investments at the end of theirs" if result.attrs["invested_at"] == "end" else running


def first_outlay(result: xr.Dataset) -> float:
    """Return what a design invests in the first year beyond its reference system, or NaN if that is not known."""
    if has(result, "reference_first_year_investment"):
        reference_outlay = float(result["reference_first_year_investment"])
    else:  # A result of an earlier release has only the total of all years.
        reference_outlay = float(result["reference_investment"])
        if reference_outlay and result.sizes["year"] > 1:
            return np.nan
    return float(investments(result)[:, 0].sum()) - reference_outlay


def simple_payback(outlay: float, saving: float) -> float:
    """Return the years in which a yearly saving makes up for an outlay, or NaN if either is lacking."""
    return outlay / saving if outlay > 0 and saving > 0 else np.nan


def saving_weights(inputs: xr.Dataset) -> dict[str, float]:
    """Return the weights with which the accounts add up to 1 - saving (Wang et al., eqs. 2 to 5).

    Each is the account's weight in the saving, divided by the reference system's value of that account.
    """
    counted = [name for name in ACCOUNTS if has(inputs, f"saving_weight_{name}")]
    return {name: float(inputs[f"saving_weight_{name}"] / inputs[f"reference_{name}"]) for name in counted}


def _appraised(result: xr.Dataset, flow: NDArray, capital: NDArray) -> dict[str, Any]:
    """Return a cash flow with its NPV, its IRR and its discounted payback, under their names in a result.

    `flow` is by years since the start. `capital` is its part that is paid at one moment, and not through a year.
    """
    noise = FLOW_NOISE * max(abs(flow).max(), abs(capital).max())

    def without_noise(amounts: NDArray) -> NDArray:
        return np.where(abs(amounts) > noise, amounts, 0)

    worth = present_worth(result)
    at_once = without_noise(capital) * worth
    running = without_noise(flow - capital) * worth
    flow = without_noise(flow)
    # There is one more turn of the year than there are years. What falls due at the spare one is paid at once.
    spare_turn = 0 if result.attrs["paid_at"] == "end" else -1
    at_once[spare_turn] += running[spare_turn]
    is_upfront = result.attrs["capital"] == "upfront"
    irr, note = _return_on(result, flow)
    return {
        "cash_flow": xr.DataArray(flow, {"elapsed": np.arange(len(flow))}),
        "npv": flow @ worth,
        "irr": irr,
        "irr_note": note,
        "payback": payback(at_once, np.delete(running, spare_turn)) if is_upfront else np.nan,
    }


def _return_on(result: xr.Dataset, flow: NDArray) -> tuple[float, str]:
    """Return the IRR, or else NaN with the reason. Annuities leave no outlay on which there could be a return."""
    irr, note = internal_rate(flow)
    if result.attrs["capital"] == "annuity" and np.isfinite(irr):
        return np.nan, "capital is paid as annuities"
    return irr, note


def internal_rate(flow: NDArray) -> tuple[float, str]:
    """Return the one rate at which a yearly cash flow is worth nothing, with an empty note, or NaN with the reason."""
    if not (flow > 0).any() or not (flow < 0).any():
        return np.nan, "the cash flow never changes its sign"

    def has_positive_npv(rates: NDArray) -> NDArray:
        # Only the sign counts, so each rate's discount factors are scaled to at most 1, which avoids an overflow.
        log_factors = -np.log1p(rates)[:, None] * np.flatnonzero(flow)
        return np.exp(log_factors - log_factors.max(axis=1, keepdims=True)) @ flow[flow != 0] > 0

    crossings = np.flatnonzero(np.diff(has_positive_npv(RATES)))
    if len(crossings) == 0:
        return np.nan, "no rate makes it worth nothing"
    if len(crossings) > 1:
        return np.nan, "several rates make it worth nothing"
    if has_positive_npv(RATES[-1:])[0]:  # Such a rate is what a loan costs: the higher, the worse.
        return np.nan, "the gains come before the payments"
    low, high = RATES[crossings[0] : crossings[0] + 2]
    for _ in range(REFINEMENTS):
        rates = np.linspace(low, high, SUBDIVISIONS + 1)
        crossing = int(np.diff(has_positive_npv(rates)).argmax())
        low, high = rates[crossing : crossing + 2]
    return float(low + high) / 2, ""


def payback(at_once: NDArray, yearly: NDArray) -> float:
    """Return the years after which the balance stays at 0 or above, or NaN for never.

    `at_once` is paid at each turn of the year, and `yearly` comes in evenly between two turns. Both are discounted.
    """
    # The two kinds of change alternate, and are complete at the times 0, 1, 1, 2, 2 and so on.
    changes = np.append(np.c_[at_once[:-1], yearly], at_once[-1])
    times = np.arange(1, len(changes) + 1) // 2
    balance = np.cumsum(changes)
    in_debt = np.flatnonzero(balance < -BALANCE_NOISE * abs(changes).sum())
    if not len(in_debt):
        return 0.0
    last = in_debt[-1]
    if last == len(balance) - 1:
        return np.nan
    share_of_next_change = min(1, -balance[last] / changes[last + 1])
    return float(times[last] + (times[last + 1] - times[last]) * share_of_next_change)


def conditional_value_at_risk(costs: NDArray, probability: NDArray, level: float) -> float:
    """Return the mean of the scenarios' highest `costs`, which together have the probability 1 - `level`."""
    highest_first = np.argsort(-costs)
    probability_in_tail = np.diff(np.minimum(np.cumsum(probability[highest_first]), 1 - level), prepend=0)
    return float(probability_in_tail @ costs[highest_first] / probability_in_tail.sum())


def informed_objective(result: xr.Dataset, best: NDArray) -> float:
    """Return the objective under perfect information, given the `best` objective in each scenario.

    It weighs their mean and their conditional value at risk as the result's own objective does.
    """
    probability = result["probability"].values
    risk_weight = float(result["risk_weight"]) if result["weights"].sel(account="cvar") > 0 else 0.0
    at_risk = conditional_value_at_risk(best, probability, float(result["risk_level"]))
    return float((1 - risk_weight) * probability @ best + risk_weight * at_risk)
