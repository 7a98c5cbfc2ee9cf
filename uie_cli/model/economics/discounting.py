"""What a model year weighs, and how capital is paid."""

from typing import Literal

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.pairs import Pairs
from uie_cli.registry import get_or


def net_price(inputs: xr.Dataset, pairs: Pairs, name: str, *, for_renewal: bool = False) -> xr.DataArray:
    """Return the price of building that the input `name` holds, for each pair, times its length and less its grant.

    The price for a renewal is by calendar year, where it differs between those of a model year.
    """
    prefix = "renewal_" if for_renewal else ""
    price = pairs.take(get_or(inputs, prefix + name, inputs[name])) * pairs.take(inputs["length"])
    if uses(inputs).grants:
        price = price * (1 - pairs.take(get_or(inputs, prefix + "grant", inputs["grant"])))
    return price


def share_after_credit(inputs: xr.Dataset, pairs: Pairs) -> xr.DataArray | float:
    """Return the share of a price that the owner bears after the tax credit. Only that can come back as salvage."""
    return 1 - pairs.take(inputs["tax_credit"]) if uses(inputs).tax_credits else 1.0


def discount_factor(inputs: xr.Dataset, timing: Literal["paid_at", "invested_at"]) -> xr.DataArray:
    """Return the present value of one unit of money in the first calendar year of each model year.

    `timing` names the setting that says whether the money is due at the start of that year or at its end.
    """
    years_from_start = inputs["year"] - int(inputs["year"][0])
    if inputs.attrs[timing] == "end":
        years_from_start = years_from_start + 1
    return (1 + inputs["discount_rate"]) ** -years_from_start


def money_weight(inputs: xr.Dataset) -> xr.DataArray:
    """Return the present value of one unit of money in every calendar year of each model year."""
    rate = float(inputs["discount_rate"])
    return discount_factor(inputs, "paid_at") * (1 + rate) / annuity(rate, inputs["year_span"])


def annuity(rate: float, lifetime: xr.DataArray) -> xr.DataArray:
    """Return the yearly payment that pays off 1 over a lifetime: rate / (1 - (1 + rate)^-lifetime)."""
    if rate == 0:
        return 1 / lifetime
    return rate / -xr.apply_ufunc(np.expm1, -lifetime * np.log1p(rate))  # This form stays exact for a tiny rate.


def capital_rate(inputs: xr.Dataset, lifetime: xr.DataArray, works: xr.DataArray) -> xr.DataArray:
    """Return, by vintage and year, what is paid in each calendar year for one unit of money that is invested.

    An annuity is paid in the model years in which the vintage `works`. A payment up front is spread over the calendar
    years of the model year of building, with the same present value.
    """
    if inputs.attrs["capital"] == "annuity":
        return works * annuity(float(inputs["discount_rate"]), lifetime)
    is_year_of_building = works["vintage"] == works["year"]
    return is_year_of_building * discount_factor(inputs, "invested_at") / money_weight(inputs)


def salvage_rate(inputs: xr.Dataset, lifetime: xr.DataArray, lead_time: xr.DataArray) -> xr.DataArray:
    """Return, by vintage and year, what comes back of one unit of money that is invested, as a cost below 0.

    That is the share of the lifetime that is unused when the horizon ends. It is spread over the calendar years of
    the last model year, with the same present value.
    """
    year = inputs["year"]
    horizon_end = int(year[-1] + inputs["year_span"][-1])
    age_at_end = horizon_end - year.rename(year="vintage") - lead_time
    unused_share = (1 - age_at_end / lifetime).clip(0, 1)
    is_last_year = year == int(year[-1])
    present_value = (1 + inputs["discount_rate"]) ** -(horizon_end - int(year[0]))
    return -unused_share * is_last_year * present_value / money_weight(inputs)
