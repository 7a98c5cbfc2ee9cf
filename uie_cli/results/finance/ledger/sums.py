"""The figures that are sums over the ledger."""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from uie_cli.registry.results import PAYMENT_KINDS
from uie_cli.results.finance.ledger import ledger_of
from uie_cli.results.finance.ledger.kinds import CAPITAL, INVESTMENT, RUNNING, TAX
from uie_cli.results.finance.ledger.operation import on_the_bill, premiums
from uie_cli.results.finance.ledger.table import Horizon, Ledger
from uie_cli.results.finance.ledger.tax import taxes
from uie_cli.results.reading.view import View


def investments(result: xr.Dataset) -> NDArray:
    """Return what is paid for new capacity and renovations, less grants and subsidies, and not discounted.

    It is over (the assets and then any renovations, year).
    """
    view = View(result)
    bought = ledger_of(result).only(INVESTMENT)
    by_item = np.zeros((result.sizes["item"], result.sizes["year"]))
    np.add.at(by_item, (bought.item, np.searchsorted(view("year", "year"), bought.model_year)), bought.amount)
    dims = ["asset", "renovation"] if view.has("renovated") else ["asset"]
    return np.concatenate([by_item[view.pointer(dim, dim, "item")] for dim in dims])


def renewal_investment(result: xr.Dataset) -> float:
    """Return what is paid for renewals inside model years, less grants, and not discounted."""
    return float(ledger_of(result).only({"renewal"}).amount.sum())


def capital_cost(result: xr.Dataset, assets: list[str]) -> float:
    """Return the present value of all that is paid for the capacity of the named assets, after tax."""
    view = View(result)
    ledger = ledger_of(result).only({*CAPITAL, "annuity"})
    ledger = ledger.where(np.isin(result["item"].values, assets)[ledger.item])
    parts = [ledger]
    if view.has("tax_rate"):
        parts.extend(taxes(view, Horizon(view), ledger))
    return float(sum(part.present_values(float(view("discount_rate"))).sum() for part in parts))


def cash_flows(result: xr.Dataset) -> dict[str, NDArray]:
    """Return the parts of the cash flow, by years since the start: `capital`, `annuities`, `running` and `tax`.

    Income is above 0, and payments are below.
    """
    ledger = ledger_of(result)
    turns_of_year = Horizon(View(result)).length + 1
    # Under `annuity` each purchase is borrowed, and the two would cancel only to within rounding.
    capital = CAPITAL if result.attrs["capital"] == "upfront" else ()
    kinds_of_part = {"capital": capital, "annuities": {"annuity"}, "running": RUNNING, "tax": TAX}
    flows = {}
    for name, kinds in kinds_of_part.items():
        payments = ledger.only(kinds)
        # Subtracting from 0.0 gives floats even without payments, and never a negative zero.
        flows[name] = 0.0 - np.bincount(payments.due, payments.amount, turns_of_year)
    return flows


def first_year_cost(result: xr.Dataset) -> float:
    """Return the running costs less the revenue of the first calendar year, without annuities and before tax."""
    view = View(result)
    running = ledger_of(result).only(RUNNING)
    cost = running.amount[running.year == result.variables["year"].values[0]].sum()
    if view.has("first_premium_factor"):  # The ledger of a case of one year has a premium's mean over the lifetime.
        beyond_the_mean = view("first_premium_factor", "technology") - 1
        for premium in premiums(view):
            cost += np.einsum("t,tryws,ys->", beyond_the_mean, premium.amounts, view("repeats", "year season"))
    return float(cost)


def break_even_costs(result: xr.Dataset) -> xr.DataArray:
    """Return the present value of the revenue that would just pay for each item, over (item, place, year).

    Every levelised cost divides a sum of these by discounted energy. Without tax they are the discounted costs.
    """
    ledger = ledger_of(result)
    dims = ("item", "place", "year")
    costs = np.zeros([result.sizes[dim] for dim in dims])
    period = np.searchsorted(result.variables["year"].values, ledger.model_year)
    np.add.at(costs, (ledger.item, ledger.place, period), _revenue_needed(result, ledger))
    return xr.DataArray(costs, [result.indexes[dim] for dim in dims])


def break_even_cost(result: xr.Dataset) -> float:
    """Return the present value of the revenue that would just pay for the whole design, after tax."""
    return float(_revenue_needed(result, ledger_of(result)).sum())


def _revenue_needed(result: xr.Dataset, ledger: Ledger) -> NDArray:
    """Return the present value of the revenue that covers each payment once that revenue is taxed.

    Sales to the users and their tax need none, and lost load is not taxed.
    """
    view = View(result)
    costs = ledger.present_values(float(view("discount_rate"))) * ~ledger.is_of({"sales", "tax_on_sales"})
    return np.where(ledger.is_of({"lost_load"}), costs, costs / (1 - view.get("tax_rate", "", 0)))


def yearly_bills(result: xr.Dataset) -> tuple[NDArray, NDArray | None]:
    """Return the expected bill over (year, within), and each scenario's over (scenario, year, within) or None.

    `within` counts the calendar years of a model year.
    """
    view = View(result)
    longest_span = result.sizes.get("within", int(view("year_span", "year").max()))
    by_season = np.zeros((longest_span, result.sizes["year"], result.sizes["season"]))
    for payments in on_the_bill(view):
        amounts = payments.amounts.sum(axis=(0, 1)).swapaxes(0, 1)
        by_season += amounts[np.arange(longest_span).clip(max=len(amounts) - 1)]
    expected, by_scenario = view.yearly(by_season)
    return expected.T, None if by_scenario is None else by_scenario.transpose(1, 2, 0)


def ledger_table(result: xr.Dataset) -> pd.DataFrame:
    """Return a row for each payment, with names in place of positions."""
    ledger = ledger_of(result)
    table = {
        "year": ledger.year,
        "item": result["item"].values[ledger.item],
        "place": result["place"].values[ledger.place],
        "kind": np.array(PAYMENT_KINDS, dtype=object)[ledger.kind],
        "model year": ledger.model_year,
        "elapsed": ledger.due,
        "present value": ledger.present_values(float(result["discount_rate"])),
        "value": ledger.amount,
        "unit": result.attrs["currency_unit"],
    }
    return pd.DataFrame(table).sort_values("year", kind="stable", ignore_index=True)
