"""Inputs that differ between the calendar years of a model year, along the dimension `within`."""

import numpy as np
import xarray as xr


def split_growth(yearly: xr.Variable, spans: xr.Variable, rate: float) -> tuple[xr.Variable, xr.Variable]:
    """Split money by calendar year into its discounted mean in each model year, and each year's factor on that.

    A model year has one operation, so the mean gives the same present value as the single years. The factor keeps
    only the dimensions along which it varies.
    """
    within = xr.Variable("within", np.arange(yearly.sizes["within"]))
    weight = (1 + rate) ** -within * (within < spans)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = (yearly.where(weight > 0, 0) * weight).sum("within") / weight.sum("within")
        mean = mean.where(mean != 0, 1e-12 * abs(yearly).max("within"))  # years that cancel out keep their factors
        factor = yearly / mean
    for dim in set(factor.dims) - {"year", "within"}:
        least, most = factor.reduce(np.fmin.reduce, dim), factor.reduce(np.fmax.reduce, dim)
        if np.allclose(least, most, rtol=1e-12, atol=0, equal_nan=True):
            factor = most
    mean.attrs, factor = yearly.attrs, factor.fillna(1).transpose(..., "within")
    factor.attrs = {"units": "1"}
    return mean, factor
