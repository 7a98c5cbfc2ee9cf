"""The tables of a business case: the bill before and after, and the cash flow year by year."""

import numpy as np
import pandas as pd
import xarray as xr

from uie_cli.case.tariffs.calendar import MONTHS
from uie_cli.results.finance.cash_flow import present_worth, price_levels
from uie_cli.results.finance.ledger.sums import cash_flows


def bills(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Return the first year's bill by month and charge: `Before`, if there is a reference, and `After`."""
    names = {"Before": "reference_monthly_bill", "After": "monthly_bill"}
    found = {title: result[name].isel(year=0).to_pandas().T for title, name in names.items() if name in result}
    return {title: table.set_axis(MONTHS).loc[:, table.any()] for title, table in found.items()}


def bill_by_charge(result: xr.Dataset) -> pd.DataFrame:
    """Return each charge's sum over the first year, with a column for each bill and a row for the total."""
    table = pd.DataFrame({title: own.sum() for title, own in bills(result).items()}).fillna(0.0)
    return pd.concat([table, table.sum().to_frame("Total").T])


def cash_flow_table(result: xr.Dataset) -> pd.DataFrame:
    """Return a row for each year since the start. Its parts add up to `value`, and `present value` to the NPV."""
    flows, worth = cash_flows(result), present_worth(result)
    parts = {
        "investment and salvage": flows["capital"],
        **({"annuities": flows["annuities"]} if flows["annuities"].any() else {}),
        "revenue less running costs": flows["running"],
        "tax": flows["tax"],
    }
    if "reference_cash_flow" in result:
        parts["avoided in the reference system"] = 0.0 - result["reference_cash_flow"].values
    net = np.sum(list(parts.values()), axis=0)
    beside = {
        "discount factor": worth,
        "present value": net * worth,
        "cumulative present value": np.cumsum(net * worth),
    }
    if "inflation" in result:
        beside["nominal"] = net * price_levels(result)
    if "equity_cash_flow" in result:
        equity = result["equity_cash_flow"].values
        beside |= {"loan, nominal": equity - net * price_levels(result), "equity, nominal": equity}
    columns = {"elapsed": np.arange(len(net)), **parts, **beside, "value": net, "unit": result.attrs["currency_unit"]}
    return pd.DataFrame(columns)
