"""Inputs in which demand that must be met may go unserved, to see where it would."""

import numpy as np
import xarray as xr

from uie_cli.results.audit.view import TOLERANCE, View

PRICES = ("import_price", "export_price", "variable_om", "store_variable_om", "lost_load")
DEARER = 200


def elastic(inputs: xr.Dataset, price: float | None = None) -> xr.Dataset:
    """Without a `price`, one far above what serving it could cost with a design that is given."""
    if price is None:
        sizes = np.concatenate([abs(inputs[name].values).ravel() for name in PRICES])
        peak = inputs["peak_price"].values.max(initial=0) / float(inputs["repeats"].min() * inputs["step_hours"])
        price = max(DEARER * sizes[np.isfinite(sizes)].max(initial=0), 10 * peak) or 1.0
    lost_load = inputs["lost_load"]
    return inputs.assign(lost_load=lost_load.copy(data=np.where(np.isinf(lost_load), price, lost_load)))


def is_hard(inputs: xr.Dataset) -> xr.DataArray:
    """For each carrier, whether all its demand must be met."""
    return (inputs["lost_load"] == np.inf).any([dim for dim in inputs["lost_load"].dims if dim != "carrier"])


def hard_shortfall(inputs: xr.Dataset, result: xr.Dataset) -> xr.DataArray:
    """What a result for elastic inputs leaves unserved of the demand that must be met."""
    short = result["unserved"] * is_hard(inputs)
    return short.where(short > 0.1 * TOLERANCE * View(result).power, 0)
