"""A result as an investor reads it: what is invested, the tax in each year, nominal money, and a loan."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.results.audit.accounts import INVESTED, subsidies
from uie_cli.results.audit.design import paying
from uie_cli.results.cash_flow import capital_flow, present_worth, running_flow
from uie_cli.results.reading.design import SLOTS, TANKS
from uie_cli.results.reading.view import View


def investments(result: xr.Dataset) -> NDArray:
    """Return what is paid for new capacity over (asset, year), less grants and subsidies, and not discounted."""
    view = View(result)

    def price(name: str, dims: str) -> NDArray:
        own = result[name]
        return (
            view(name, dims)
            if "scenario" not in own.dims
            else np.tensordot(view("probability", "scenario"), view(name, f"scenario {dims}"), 1)
        )

    built, own = view("built", SLOTS), view("length", SLOTS) * (1 - view.get("grant", SLOTS, 0))
    paid = (price("capex", SLOTS) * built + price("install_cost", SLOTS) * paying(view, "install_cost", built)) * own
    stores, regions = view.pointer("store", "store", "asset"), result.sizes["region"]
    paid[stores, :regions] += price("energy_capex", TANKS) * view("built_energy", TANKS) * own[stores, :regions]
    return (paid - subsidies(view)).sum(axis=1)


def tax_flow(result: xr.Dataset, income: NDArray) -> NDArray:
    """Return the relief less the tax on `income`, by years since the start. Later relief counts at the end."""
    worth = present_worth(result)
    if not uses(result).tax:
        return np.zeros(len(worth))
    flow, real = (
        -float(result["tax_rate"]) * income,
        (1 + float(result.get("inflation", 0))) ** -result["age"].values.astype(float),
    )
    later = (1 + float(result["discount_rate"])) ** -np.arange(len(worth) + len(real), dtype=float)
    costs = result["costs"]
    for asset, relief in zip(result["asset"].values, result["tax_relief"].values * real, strict=True):
        own = result.assign(costs=costs.where((costs["item"] == asset) & costs["kind"].isin(INVESTED), 0))
        if result.attrs["capital"] == "upfront":
            saved = -np.convolve(capital_flow(own, asset), np.r_[0, relief])
            flow += saved[: len(worth)]
            flow[-1] += saved[len(worth) :] @ later[len(worth) :] / worth[-1]
        else:
            flow -= running_flow(own, ("capital", "installation")) * (relief @ later[1 : len(real) + 1])
    return flow


def flows_of(result: xr.Dataset) -> dict[str, NDArray]:
    """Return the parts of the cash flow, by years since the start."""
    costs, capital, running = result["costs"], capital_flow(result), running_flow(result)
    tax = np.zeros(len(capital))
    if uses(result).tax:
        untaxed = running_flow(result, ("capital", "installation", "lost_load"))
        back = capital_flow(result.assign(costs=costs.where(costs["kind"] == "salvage", 0)), "")
        tax = tax_flow(result, running - untaxed + back)
    return {"capital": capital, "running": running, "tax": tax}


def first_year_cost(result: xr.Dataset, running: NDArray) -> float:
    """Return the running costs less the revenue of the first calendar year, without annuities and before tax."""
    annuities = running_flow(result, ("capital", "installation"))
    return float((annuities - running)[int(result.attrs["paid_at"] == "end")])


def with_loan(result: xr.Dataset, flow: NDArray, capital: NDArray) -> NDArray:
    """Return the equity's part of a nominal cash flow. Each outlay gets an annuity loan, cleared at the end."""
    share, rate, years = (float(result[f"loan_{name}"]) for name in ("share", "rate", "years"))
    payment, equity = (rate / (1 - (1 + rate) ** -years) if rate else 1 / years), flow.copy()
    for start in np.flatnonzero(capital[:-1] < 0).tolist():
        borrowed = owed = -share * capital[start]
        equity[start] += borrowed
        for year in range(start + 1, min(start + int(years) + 1, len(flow))):
            interest = rate * owed
            equity[year] -= payment * borrowed - float(result.get("tax_rate", 0)) * interest
            owed += interest - payment * borrowed
        equity[-1] -= owed
    return equity


def price_levels(result: xr.Dataset) -> Any:
    """Return what one unit of the first year's money is in nominal money, by years since the start."""
    return (1 + float(result.get("inflation", 0))) ** np.arange(len(present_worth(result)))
