"""The data of a business case: the bill before and after, and the cash flow year by year."""

import numpy as np
import pandas as pd
import xarray as xr

from uie_cli.case.tariffs.calendar import MONTHS
from uie_cli.registry import has
from uie_cli.results.finance.cash_flow import present_worth, price_levels
from uie_cli.results.finance.ledger.sums import cash_flows

BEFORE = "Before"
AFTER = "After"


def bills(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Return the first year's bill by month and charge: `Before`, if there is a reference, and `After`.

    A charge that is 0 in every month is left out. A case without a tariff has no bills.
    """
    by_title = {}
    for title, name in ((BEFORE, "reference_monthly_bill"), (AFTER, "monthly_bill")):
        if has(result, name):
            bill = result[name].isel(year=0).to_pandas().T
            by_title[title] = bill.set_axis(MONTHS).loc[:, bill.any()]
    return by_title


def bill_by_charge(result: xr.Dataset) -> pd.DataFrame:
    """Return each charge's sum over the first year, with a column for each bill and a row for the total."""
    table = pd.DataFrame({title: bill.sum() for title, bill in bills(result).items()}).fillna(0.0)
    return pd.concat([table, table.sum().to_frame("Total").T])


def cash_flow_table(result: xr.Dataset) -> pd.DataFrame:
    """Return a row for each year since the start. Its parts add up to `value`, and `present value` to the NPV."""
    flows = cash_flows(result)
    parts = {"investment and salvage": flows["capital"]}
    if flows["annuities"].any():
        parts["annuities"] = flows["annuities"]
    parts["revenue less running costs"] = flows["running"]
    parts["tax"] = flows["tax"]
    if has(result, "reference_cash_flow"):
        parts["avoided in the reference system"] = 0.0 - result["reference_cash_flow"].values
    net = np.sum(list(parts.values()), axis=0)

    discount_factor = present_worth(result)
    derived = {
        "discount factor": discount_factor,
        "present value": net * discount_factor,
        "cumulative present value": np.cumsum(net * discount_factor),
    }
    if has(result, "inflation"):
        derived["nominal"] = net * price_levels(result)
    if has(result, "equity_cash_flow"):
        equity = result["equity_cash_flow"].values
        derived["loan, nominal"] = equity - net * price_levels(result)
        derived["equity, nominal"] = equity
    columns = {"elapsed": np.arange(len(net)), **parts, **derived, "value": net, "unit": result.attrs["currency_unit"]}
    return pd.DataFrame(columns)
