"""How near the linear forms come to the true curves and flows."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.registry import has
from uie_cli.results.formatting import percent


def linearisation_errors(result: xr.Dataset) -> Iterator[Finding]:
    """Say how far the model is off the true part-load curves, voltages, pressures and losses."""
    if has(result, "curve_error"):
        text = f"Fuel and outputs are within {percent(result['curve_error'].item())} of the true curves."
        yield Finding(Topic.LINEARISATION, Level.INFO, text)
    if has(result, "voltage") and result["voltage"].notnull().any():
        yield _true_range(result, "voltage", "per unit", f"{result['voltage_error'].item():.5f} per unit")
    if has(result, "pressure") and result["pressure"].notnull().any():
        yield _true_range(result, "pressure", "kPa", percent(result["pressure_error"].item()))
    if has(result, "loss_error") and not np.isnan(result["loss_error"]):
        text = f"Network losses are off by {percent(result['loss_error'].item())} of the energy drawn."
        yield Finding(Topic.LINEARISATION, Level.INFO, text)


def _true_range(result: xr.Dataset, quantity: str, unit: str, error: str) -> Finding:
    """Give the lowest and the highest true voltage or pressure, with the written error of its linear form."""
    lowest = float(result[quantity].min())
    highest = float(result[quantity].max())
    text = f"True {quantity}s: {lowest:.4g} to {highest:.4g} {unit}; the linear form is within {error}."
    return Finding(Topic.LINEARISATION, Level.INFO, text)
