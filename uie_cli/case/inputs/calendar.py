"""Inputs that differ between the calendar years of a model year, along the dimension `within`."""

import numpy as np
import xarray as xr

NEXT_TO_NOTHING = 1e-12
"""A mean of 0 is replaced by this share of the largest year, so that years which cancel out keep their factors."""


def split_growth(yearly: xr.Variable, spans: xr.Variable, rate: float) -> tuple[xr.Variable, xr.Variable]:
    """Split money by calendar year into its discounted mean in each model year, and each year's factor on that.

    A model year has one operation, so the mean gives the same present value as the single years. The factor keeps
    only the dimensions along which it varies.

    Args:
        yearly: The money over `year`, `within` and any other dimensions.
        spans: The number of calendar years in each model year.
        rate: The discount rate.
    """
    within = xr.Variable("within", np.arange(yearly.sizes["within"]))
    weight = (1 + rate) ** -within * (within < spans)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = (yearly.where(weight > 0, 0) * weight).sum("within") / weight.sum("within")
        mean = mean.where(mean != 0, NEXT_TO_NOTHING * abs(yearly).max("within"))
        factor = yearly / mean
    for dim in set(factor.dims) - {"year", "within"}:
        least = factor.reduce(np.fmin.reduce, dim)
        most = factor.reduce(np.fmax.reduce, dim)
        if np.allclose(least, most, rtol=1e-12, atol=0, equal_nan=True):
            factor = most
    factor = factor.fillna(1).transpose(..., "within")
    mean.attrs = yearly.attrs
    factor.attrs = {"units": "1"}
    return mean, factor
