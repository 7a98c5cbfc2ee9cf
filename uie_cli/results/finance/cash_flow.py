"""Discounting over the horizon, and a limit on the bill that follows another result's."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.inputs.calendar import split_growth
from uie_cli.results.finance.ledger.sums import yearly_bills
from uie_cli.results.finance.ledger.table import Horizon
from uie_cli.results.reading.view import View


def present_worth(result: xr.Dataset) -> NDArray:
    """Return what one unit of money is worth at each turn of the year, from the start to the end of the horizon."""
    horizon = Horizon(View(result))
    return (1 + horizon.rate) ** -np.arange(horizon.length + 1.0)


def present_value(result: xr.Dataset, annual: NDArray) -> float:
    """Discount an amount that comes in each calendar year of each model year."""
    horizon = Horizon(View(result))
    due = horizon.years - horizon.first + horizon.running_delay
    return float(annual[horizon.period] @ (1 + horizon.rate) ** -due.astype(float))


def price_levels(result: xr.Dataset) -> NDArray:
    """Return what one unit of the first year's money is in nominal money, by years since the start."""
    return (1 + float(result.get("inflation", 0))) ** np.arange(len(present_worth(result)))


def with_bill_below(inputs: xr.Dataset, reference: xr.Dataset, year: int | None) -> xr.Dataset:
    """Limit the bill of each calendar year to its share below the reference's, in the same year or in `year`."""
    bills = yearly_bills(reference)[0]
    if year is not None:
        bills = bills[[reference.indexes["year"].get_loc(year)], :1]
    within = np.arange(inputs.sizes.get("within", int(inputs["year_span"].max())))
    sizes = {"year": inputs.sizes["year"], "within": len(within)}
    share, base = inputs.variables["bill_below_reference"], np.broadcast_to(bills, list(sizes.values()))
    below = (xr.Variable(list(sizes), base) * (1 - share.where(share > -np.inf))).fillna(np.inf)
    limit = below.clip(max=inputs.variables["bill_limit"] * inputs.variables.get("bill_limit_growth", 1))
    limit.attrs = inputs["bill_limit"].attrs
    mean, factor = split_growth(limit, inputs.variables["year_span"], float(inputs["discount_rate"]))
    return inputs.assign(bill_limit=mean, bill_limit_growth=factor).assign_coords(within=within)
