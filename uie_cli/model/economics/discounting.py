"""What a model year weighs, and how capital is paid."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.pairs import Pairs


def net_price(inputs: xr.Dataset, pairs: Pairs, name: str, prefix: str = "") -> xr.DataArray:
    """Return a price of building for each pair, over its length and less the grant.

    With the prefix `renewal_` it is by calendar year, where it differs between them.
    """

    def of(name: str) -> xr.DataArray:
        return pairs.take(inputs.get(prefix + name, inputs[name]))

    return of(name) * pairs.take(inputs["length"]) * (1 - of("grant") if uses(inputs).grants else 1)


def after_credit(inputs: xr.Dataset, pairs: Pairs) -> xr.DataArray | float:
    """Return the share of a price that the owner bears after the tax credit. Only that can come back as salvage."""
    return 1 - pairs.take(inputs["tax_credit"]) if uses(inputs).tax_credits else 1.0


def discount(inputs: xr.Dataset, when: str) -> xr.DataArray:
    """Return the present value of one unit of money in each model year, at its start or a year later."""
    return (1 + inputs["discount_rate"]) ** -(inputs["year"] - int(inputs["year"][0]) + (inputs.attrs[when] == "end"))


def money_weight(inputs: xr.Dataset) -> xr.DataArray:
    """Return the present value of one unit of money in every calendar year of each model year."""
    rate = float(inputs["discount_rate"])
    return discount(inputs, "paid_at") * (1 + rate) / annuity(rate, inputs["year_span"])


def annuity(rate: float, lifetime: xr.DataArray) -> xr.DataArray:
    """r / (1 - (1 + r)^-lifetime), in a form that stays exact for a tiny r."""
    return 1 / lifetime if rate == 0 else rate / -xr.apply_ufunc(np.expm1, -lifetime * np.log1p(rate))


def capital_rate(inputs: xr.Dataset, lifetime: xr.DataArray, works: xr.DataArray) -> xr.DataArray:
    """Return what is paid per calendar year of `year` for one unit of money invested in `vintage`."""
    if inputs.attrs["capital"] == "annuity":
        return works * annuity(float(inputs["discount_rate"]), lifetime)
    return (works["vintage"] == works["year"]) * discount(inputs, "invested_at") / money_weight(inputs)


def salvage_rate(inputs: xr.Dataset, lifetime: xr.DataArray, lead_time: xr.DataArray) -> xr.DataArray:
    """Return the same rate for what comes back when the horizon ends: the unused share of the lifetime."""
    year = inputs["year"]
    end = int(year[-1] + inputs["year_span"][-1])
    unused = (1 - (end - year.rename(year="vintage") - lead_time) / lifetime).clip(0, 1)
    return (
        -unused
        * (year == int(year[-1]))
        * (1 + inputs["discount_rate"]) ** -(end - int(year[0]))
        / money_weight(inputs)
    )
