"""A loan that pays for a share of each outlay."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray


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
