"""The least that a tariff bills in a month and in a year, which holds in each calendar year."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Product, bare, pick
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.economics.meters import BILLS, MONTHS, count_charge, is_in_month, net_by_month, net_flows

LEAST_BILL = declare("least_bill", Role.LEAST_BILL, "A bill is at least the monthly minimum.")
LEAST_ANNUAL_BILL = declare("least_annual_bill", Role.LEAST_BILL, "The bills add up to the annual minimum.")


def add_least_bills(system: System, meters: Pairs, charges: Product | None) -> None:
    """net energy + charges + fixed + top_up >= minimum in each month, and the same over the year"""
    inputs = system.inputs
    has_minimum = (inputs["tariff_minimum"] > 0).any("month") | (inputs["tariff_annual_minimum"] > 0)
    if not len(bills := meters.subset("least_bill", meters.any(has_minimum))):
        return
    share = bills.array(np.ones(len(bills)))
    if _outgrows_tariff(inputs):
        bills = _in_each_calendar_year(bills, inputs.sizes["within"])
        share = bills.take(_calendar_shares(inputs) * inputs.get("tariff_index_growth", 1))

    unit = _unit(inputs)
    top_up = system.add("top_up", bills, MONTHS, is_power=False)
    paid = net_by_month(system, bills, _step_price(inputs, bills))
    if charges is not None:
        price, in_tier = charges
        of_bills = {"meter": xr.Variable(bills.dim, bills.at["meter"])}
        paid.append((price.isel(of_bills), pick(in_tier, bills.at["meter"], bills)))
    products = [*((-factor / unit, variable) for factor, variable in paid), (-1, top_up)]

    fixed = bills.take(inputs["tariff_fixed"])
    monthly = bills.take(inputs["tariff_minimum"])
    annual = bills.take(inputs["tariff_annual_minimum"])
    is_due = share > 0
    system.require("least_bill", bills, products, "<=", (fixed - monthly) / unit, MONTHS, is_due & (monthly > 0))
    rest = (fixed.sum("month") - annual) / unit
    system.require("least_annual_bill", bills, products, "<=", rest, BILLS, is_due & (annual > 0))
    count_charge(system, "connections", "top_up", unit * share)


def top_up_by_calendar(system: System) -> xr.DataArray | None:
    """Return the factor from a top-up's share in its model year to its own calendar year, if each has its own."""
    inputs = system.inputs
    bills = system.decisions["top_up"].pairs
    if "within" not in bills.at:
        return None
    share = bills.take(_calendar_shares(inputs))
    is_its_year = bills.array(bills.at["within"]) == xr.DataArray(inputs["within"].values, dims="within")
    return is_its_year / share.where(share > 0, np.inf)


def settled_top_up(system: System, values: dict[str, xr.DataArray], charged: np.ndarray | None) -> xr.DataArray:
    """Return the least top-up that a solution's flows need. `charged` has each meter's charges in each month."""
    inputs = system.inputs
    bills = system.decisions["top_up"].pairs
    energy = bare(bills.take(net_flows(system, values))) * bare(_step_price(inputs, bills))
    bill = energy.values @ is_in_month(inputs) + bills.take(inputs["tariff_fixed"]).values[:, None, None]
    if charged is not None:
        bill += charged[bills.at["meter"]]
    monthly = bills.take(inputs["tariff_minimum"]).values[:, None, None]
    annual = bills.take(inputs["tariff_annual_minimum"]).values[:, None, None]
    top_up = np.where(monthly > 0, (monthly - bill).clip(min=0), 0)
    top_up[..., -1] += np.where(annual > 0, (annual - (bill + top_up).sum(axis=-1)).clip(min=0), 0)
    return values["top_up"].copy(data=top_up / _unit(inputs))


def _unit(inputs: xr.Dataset) -> float:
    """Return the money that a top-up of 1 stands for."""
    return float(max(inputs["tariff_minimum"].max(), inputs["tariff_annual_minimum"].max() / 12))


def _outgrows_tariff(inputs: xr.Dataset) -> bool:
    """Tell whether an import's price and its tariff move apart inside a model year."""
    if not uses(inputs).growing_import_prices:
        return False
    ratio = inputs["import_price_growth"] / inputs.get("tariff_index_growth", 1)
    return bool(((abs(ratio - 1) > 1e-9) & inputs["has_tariff"]).any())


def _in_each_calendar_year(bills: Pairs, years: int) -> Pairs:
    at = {dim: np.repeat(positions, years) for dim, positions in bills.at.items()}
    return Pairs(bills.dim, bills.labels, at | {"within": np.tile(np.arange(years), len(bills))})


def _calendar_shares(inputs: xr.Dataset) -> xr.DataArray:
    """Return each calendar year's share in the present value of its model year."""
    weight = (1 + inputs["discount_rate"]) ** -inputs["within"] * (inputs["within"] < inputs["year_span"])
    return weight / weight.sum("within")


def _step_price(inputs: xr.Dataset, bills: Pairs) -> xr.DataArray:
    """Return what a unit of power costs for one step, in the money in which the tariff is given."""
    price = bills.take(inputs["import_price"] / inputs["tariff_index"]) * inputs["step_hours"]
    if "within" in bills.at:
        price = price * bills.take(inputs["import_price_growth"] / inputs.get("tariff_index_growth", 1))
    return price
