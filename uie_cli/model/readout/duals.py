"""The duals of a solution, as the prices of demand and of the limits on the accounts."""

import numpy as np
import xarray as xr

from uie_cli.model.balance import BALANCE
from uie_cli.model.build import Model
from uie_cli.model.core.system import TIME
from uie_cli.model.economics.discounting import money_weight
from uie_cli.model.limits.annual import ACCOUNT_LIMITS
from uie_cli.model.readout.values import Arrays


def prices(model: Model, duals: Arrays | None) -> Arrays:
    """Return the marginal price of each demand, and what a looser limit on each account would save.

    `duals` are by constraint, or None if there are none, and then all prices are NaN. A price that belongs to a year is
    in that year's money. A limit that the case does not set has the price 0.
    """
    system = model.system
    present_value = money_weight(system.inputs)
    missing_dual = np.nan if duals is None else 0.0
    duals = duals or {}

    marginal_price = xr.DataArray(np.nan, system.coords("carrier", "region", *TIME))
    if BALANCE.name in duals:
        price_per_energy = duals[BALANCE.name] / (present_value * system.hours)
        marginal_price = model.nodes.spread(price_per_energy, np.nan) + 0.0  # Adding 0 turns -0 into 0.
    result = {"marginal_price": marginal_price}

    for limit in ACCOUNT_LIMITS:
        dual: xr.DataArray | float = missing_dual
        if limit.name in duals:
            by_row = duals[limit.name]
            dual = by_row.sum({"scenario", "within"} & set(by_row.dims))
        weight = xr.DataArray(1.0) if limit.is_total else present_value
        result[f"{limit.name}_price"] = (0.0 - dual) / weight
    return result
