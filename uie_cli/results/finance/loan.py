"""A loan that pays for a share of each outlay."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.registry import get


def with_loan(result: xr.Dataset, flow: NDArray, capital: NDArray) -> NDArray:
    """Return the equity's part of a cash flow. Each outlay gets an annuity loan, which is cleared at the end.

    `flow` is the cash flow, and `capital` its part that pays for capacity. Both are in nominal money, by years since
    the start, with payments below 0. Interest saves tax.
    """
    share = float(result["loan_share"])
    rate = float(result["loan_rate"])
    term = float(result["loan_years"])
    annuity_factor = rate / (1 - (1 + rate) ** -term) if rate else 1 / term
    equity = flow.copy()
    for start in np.flatnonzero(capital[:-1] < 0).tolist():
        borrowed = -share * capital[start]
        instalment = annuity_factor * borrowed
        owed = borrowed
        equity[start] += borrowed
        for year in range(start + 1, min(start + int(term) + 1, len(flow))):
            interest = rate * owed
            equity[year] -= instalment - float(get(result, "tax_rate")) * interest
            owed += interest - instalment
        equity[-1] -= owed
    return equity
