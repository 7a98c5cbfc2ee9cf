"""The least that a tariff bills in a month and in a year. It holds in each calendar year."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Product, bare, for_subset
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import SEASONS, System
from uie_cli.model.economics.meters import (
    MONTHS,
    MONTHS_IN_YEAR,
    count_charge,
    is_in_month,
    net_imports,
    net_imports_by_month,
)
from uie_cli.registry import get

LEAST_BILL = declare("least_bill", Role.LEAST_BILL, "A month's bill is at least the tariff's minimum.")
LEAST_ANNUAL_BILL = declare("least_annual_bill", Role.LEAST_BILL, "A year's bills add up to the annual minimum.")

SAME_GROWTH = 1e-9
"""Two prices grow alike if the ratio of their growth is this near to 1."""


def add_least_bills(system: System, meters: Pairs, charges: Product | None) -> None:
    """Add `top_up`, which raises each month's bill to the tariff's minimum, and count it.

    price of the net energy + charges + top_up >= minimum - fixed

    This holds in each month, and for the sums over the year with the annual minimum. `charges` is what each of the
    `meters` pays in tiers in each month, if any does.
    """
    inputs = system.inputs
    has_minimum = (inputs["tariff_minimum"] > 0).any("month") | (inputs["tariff_annual_minimum"] > 0)
    bills = meters.subset("least_bill", meters.any(has_minimum))
    if not len(bills):
        return
    share_of_model_year = bills.array(np.ones(len(bills)))
    if _price_and_tariff_grow_apart(inputs):
        bills = _in_each_calendar_year(bills, inputs.sizes["within"])
        share_of_model_year = bills.take(_calendar_shares(inputs) * get(inputs, "tariff_index_growth"))

    paid = net_imports_by_month(system, bills, _step_price(inputs, bills))
    if charges is not None:
        price, in_tier = charges
        of_bills = {meters.dim: xr.Variable(bills.dim, bills.at[meters.dim])}
        paid.append((price.isel(of_bills), for_subset(in_tier, bills)))
    unit = _top_up_unit(inputs)
    top_up = system.add_variable("top_up", bills, MONTHS, is_power=False)
    terms = [(factor / unit, variable) for factor, variable in paid]
    terms.append((1, top_up))

    fixed = bills.take(inputs["tariff_fixed"])
    monthly_minimum = bills.take(inputs["tariff_minimum"])
    annual_minimum = bills.take(inputs["tariff_annual_minimum"])
    is_due = share_of_model_year > 0
    least = (monthly_minimum - fixed) / unit
    system.require(LEAST_BILL, bills, terms, ">=", least, dims=MONTHS, where=is_due & (monthly_minimum > 0))
    least = (annual_minimum - fixed.sum("month")) / unit
    system.require(LEAST_ANNUAL_BILL, bills, terms, ">=", least, dims=SEASONS, where=is_due & (annual_minimum > 0))
    count_charge(system, "connections", "top_up", unit * share_of_model_year)


def top_up_by_calendar(system: System) -> xr.DataArray | None:
    """Return the factor that turns the cost of a top-up in its model year into a payment of each calendar year.

    A top-up raises a bill to the tariff's minimum. Where prices and the tariff grow apart, each calendar year of a
    model year (its position `within`) has a top-up of its own, which the accounts weigh with that year's share of the
    model year. A limit on each calendar year's bill needs the payment itself, so the factor is 1 / share in the
    top-up's own year and 0 in the others.

    Return None if one top-up stands for all calendar years of a model year.
    """
    inputs = system.inputs
    bills = system.pairs_of("top_up")
    if "within" not in bills.at:
        return None
    share = bills.take(_calendar_shares(inputs))
    is_its_year = bills.array(bills.at["within"]) == xr.DataArray(inputs["within"].values, dims="within")
    return is_its_year / share.where(share > 0, np.inf)


def settled_top_up(system: System, values: dict[str, xr.DataArray], charges: np.ndarray | None) -> xr.DataArray:
    """Return the least top-up that the flows of a solution need. The year's last month tops up the annual minimum.

    `values` has the solution by variable. `charges` has what is paid in tiers, by meter, year, season and month.
    """
    inputs = system.inputs
    bills = system.pairs_of("top_up")
    paid_in_step = bare(bills.take(net_imports(system, values))) * bare(_step_price(inputs, bills))
    bill = paid_in_step.values @ is_in_month(inputs) + bills.take(inputs["tariff_fixed"]).values[:, None, None]
    if charges is not None:
        bill += charges[bills.at["meter"]]
    monthly_minimum = bills.take(inputs["tariff_minimum"]).values[:, None, None]
    top_up = np.where(monthly_minimum > 0, (monthly_minimum - bill).clip(min=0), 0)
    annual_minimum = bills.take(inputs["tariff_annual_minimum"]).values[:, None, None]
    annual_bill = (bill + top_up).sum(axis=-1)
    top_up[..., -1] += np.where(annual_minimum > 0, (annual_minimum - annual_bill).clip(min=0), 0)
    return values["top_up"].copy(data=top_up / _top_up_unit(inputs))


def _top_up_unit(inputs: xr.Dataset) -> float:
    """Return the money that a top-up of 1 stands for: the largest minimum for a month, which keeps it near 1."""
    return float(max(inputs["tariff_minimum"].max(), inputs["tariff_annual_minimum"].max() / MONTHS_IN_YEAR))


def _price_and_tariff_grow_apart(inputs: xr.Dataset) -> bool:
    """Tell whether an import's price and its tariff grow at different rates inside a model year."""
    if not uses(inputs).growing_import_prices:
        return False
    ratio = inputs["import_price_growth"] / get(inputs, "tariff_index_growth")
    return bool(((abs(ratio - 1) > SAME_GROWTH) & inputs["has_tariff"]).any())


def _in_each_calendar_year(bills: Pairs, year_count: int) -> Pairs:
    """Return a copy of each bill for each calendar year of a model year, with that year as its position `within`."""
    positions = {dim: np.repeat(at, year_count) for dim, at in bills.at.items()}
    positions["within"] = np.tile(np.arange(year_count), len(bills))
    return Pairs(bills.dim, bills.labels, positions)


def _calendar_shares(inputs: xr.Dataset) -> xr.DataArray:
    """Return each calendar year's share in the present value of its model year."""
    is_in_model_year = inputs["within"] < inputs["year_span"]
    weight = (1 + inputs["discount_rate"]) ** -inputs["within"] * is_in_model_year
    return weight / weight.sum("within")


def _step_price(inputs: xr.Dataset, bills: Pairs) -> xr.DataArray:
    """Return what a unit of power costs for one step, in the money of the year for which the tariff is given."""
    price = bills.take(inputs["import_price"] / inputs["tariff_index"]) * inputs["step_hours"]
    if "within" in bills.at:
        price = price * bills.take(inputs["import_price_growth"] / get(inputs, "tariff_index_growth"))
    return price
