"""The payments of a result in each calendar year."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.inputs.calendar import split_growth
from uie_cli.results.audit.accounts import priced_design, priced_flows
from uie_cli.results.audit.calendar import by_scenario, grown, renewal_payments, year_shares, years_within
from uie_cli.results.bills import tariff_charges
from uie_cli.results.reading.flows import BUYS, NODES
from uie_cli.results.reading.view import View

AT_ONCE = ["capital", "installation"]
"""The kinds of cost that `upfront` pays in the year of building."""


def present_worth(result: xr.Dataset) -> NDArray:
    """Return what one unit of money is worth at each turn of the year, from the start to the end of the horizon."""
    years = int(result["year"][-1] + result["year_span"][-1] - result["year"][0])
    return (1 + float(result["discount_rate"])) ** -np.arange(years + 1.0)


def falling_due(result: xr.Dataset, amounts: NDArray, timing: str = "paid_at") -> NDArray:
    """Lay amounts by (year, within) out over the years since the start. One column counts in every calendar year."""
    view = View(result)
    year, within = view("year", "year"), years_within(view)
    elapsed = year[:, None] - year[0] + within + (result.attrs[timing] == "end")
    counts = within < view.each("year_span", "year", 1)
    amounts = np.broadcast_to(amounts, counts.shape)
    return np.bincount(elapsed[counts], amounts[counts], len(present_worth(result))).astype(float)


def present_value(result: xr.Dataset, annual: NDArray) -> float:
    """Discount an amount that comes in each calendar year of each model year."""
    return float(falling_due(result, annual[:, None]) @ present_worth(result))


def running_flow(result: xr.Dataset, only: tuple[str, ...] = ()) -> NDArray:
    """Return revenue less running costs and annuities before tax, by years since the start; or `only` these costs."""
    view, worth, kinds = View(result), present_worth(result), result["kind"].values
    lumps = [*AT_ONCE * (result.attrs["capital"] == "upfront"), "renewal", "salvage", "tax"]
    costs = (
        result["costs"].isel(kind=~np.isin(kinds, lumps) & np.isin(kinds, only or kinds)).sum(["item", "kind"]).values
    )
    first = view("year", "year") - view("year", "year")[0] + (result.attrs["paid_at"] == "end")
    mean = view("annual_revenue", "year") * (not only) - costs * year_shares(view)[:, 0] / worth[first]
    return falling_due(result, mean[:, None] + _beyond_the_mean(view, only))


def capital_flow(result: xr.Dataset, renewed: str | None = None) -> NDArray:
    """Return salvage less investments and renewals, by years since the start. Under `annuity` there are none.

    With `renewed`, only that asset's renewals count.
    """
    view, worth = View(result), present_worth(result)
    if result.attrs["capital"] != "upfront":
        return np.zeros(len(worth))
    year, costs = view("year", "year") - view("year", "year")[0], result["costs"].sum("item")
    paid = np.zeros((len(year), len(years_within(view))))
    paid[:, 0] = costs.sel(kind=AT_ONCE).sum("kind").values / worth[year + (result.attrs["invested_at"] == "end")]
    for asset, y, each, _ in renewal_payments(view):
        paid[y] += _probability(view) @ each * (renewed in (None, view("asset", "asset")[asset]))
    flow, end = 0.0 - falling_due(result, paid, "invested_at"), year + view("year_span", "year").astype(int)
    flow[end] -= costs.sel(kind="salvage").values / worth[end]
    return flow


def _probability(view: View) -> NDArray:
    return view("probability", "scenario") if view.has("probability") else np.ones(1)


def _beyond_the_mean(view: View, only: tuple[str, ...]) -> NDArray:
    """Return by how much growing prices put each calendar year's net income above its model year's mean."""
    paid = np.zeros(year_shares(view).shape)
    if not any(str(name).endswith("_growth") for name in view.result.data_vars):
        return paid
    sales = ("sales", "sale_price", NODES, view("unserved", NODES) - view("demand", NODES))
    for kind, name, dims, flows in (*priced_flows(view), sales):
        if view.has(f"{name}_growth") and kind in (only or [kind]):
            paid += grown(view, name, dims, flows)[0]
    for _, amounts in tariff_charges(view) if view.has("tariff_index_growth") and not only else ():
        paid += np.einsum("iy,iyw->yw", view.yearly(amounts)[0], view("tariff_index_growth", "imports year within"))
    for _, name, dims, amounts in priced_design(view):
        if view.has(f"{name}_growth") and not only:
            prices = by_scenario(view, name, dims, 0) * by_scenario(view, f"{name}_growth", dims, 1)
            paid += np.einsum("k,kapyw,apy->yw", _probability(view), prices, amounts)
    return (paid * year_shares(view)).sum(axis=1, keepdims=True) - paid


def with_bill_below(inputs: xr.Dataset, reference: xr.Dataset, year: int | None) -> xr.Dataset:
    """Limit the bill of each calendar year to its share below the reference's, in the same year or in `year`."""
    bills = grown(View(reference), "import_price", BUYS, View(reference)("imported", BUYS))[0]
    if year is not None:
        bills = bills[[reference.indexes["year"].get_loc(year)], :1]
    within = years_within(View(inputs))
    sizes = {"year": inputs.sizes["year"], "within": len(within)}
    share, base = inputs.variables["bill_below_reference"], np.broadcast_to(bills, list(sizes.values()))
    below = (xr.Variable(list(sizes), base) * (1 - share.where(share > -np.inf))).fillna(np.inf)
    limit = below.clip(max=inputs.variables["bill_limit"] * inputs.variables.get("bill_limit_growth", 1))
    limit.attrs = inputs["bill_limit"].attrs
    mean, factor = split_growth(limit, inputs.variables["year_span"], float(inputs["discount_rate"]))
    return inputs.assign(bill_limit=mean, bill_limit_growth=factor).assign_coords(within=within)
