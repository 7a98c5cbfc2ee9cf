"""Discounting over the horizon, and a limit on the bill that follows another result's."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.inputs.calendar import split_growth
from uie_cli.registry import get
from uie_cli.results.finance.ledger.sums import yearly_bills
from uie_cli.results.finance.ledger.table import Horizon
from uie_cli.results.reading.view import View


def present_worth(result: xr.Dataset) -> NDArray:
    """Return what one unit of money is worth at each turn of the year, from the start to the end of the horizon."""
    horizon = Horizon(View(result))
    return (1 + horizon.rate) ** -np.arange(horizon.length + 1.0)


def present_value(result: xr.Dataset, annual: NDArray) -> float:
    """Return the present value of `annual`, which has for each model year what comes in each of its calendar years."""
    horizon = Horizon(View(result))
    return float(annual[horizon.period] @ (1 + horizon.rate) ** -horizon.running_due.astype(float))


def price_levels(result: xr.Dataset) -> NDArray:
    """Return what one unit of the first year's money is in nominal money, by years since the start."""
    return (1 + float(get(result, "inflation"))) ** np.arange(len(present_worth(result)))


def with_bill_below(inputs: xr.Dataset, reference: xr.Dataset, year: int | None) -> xr.Dataset:
    """Return the inputs with each calendar year's bill limited to the share `bill_below_reference` below another.

    That is the bill of the result `reference` in the same calendar year, or in `year` if that is given.
    A `bill_limit` that is lower stays.
    """
    reference_bills, _ = yearly_bills(reference)
    if year is not None:
        reference_bills = reference_bills[[reference.indexes["year"].get_loc(year)], :1]
    within = np.arange(inputs.sizes.get("within", int(inputs["year_span"].max())))
    shape = (inputs.sizes["year"], len(within))
    base = xr.Variable(["year", "within"], np.broadcast_to(reference_bills, shape))
    share = inputs.variables["bill_below_reference"]
    # A share of minus infinity sets no limit.
    below_reference = (base * (1 - share.where(share > -np.inf))).fillna(np.inf)
    stated_limit = inputs["bill_limit"] * get(inputs, "bill_limit_growth")
    limit = below_reference.clip(max=stated_limit.variable)
    limit.attrs = inputs["bill_limit"].attrs
    mean, growth = split_growth(limit, inputs.variables["year_span"], float(inputs["discount_rate"]))
    return inputs.assign(bill_limit=mean, bill_limit_growth=growth).assign_coords(within=within)
