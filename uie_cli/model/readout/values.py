"""What the parts of the readout share."""

import numpy as np
import xarray as xr

from uie_cli.model.core.expressions import bare
from uie_cli.model.core.system import System

Arrays = dict[str, xr.DataArray]
"""Arrays by the name of a variable or constraint. The values of a solution are over the model's own pairs."""


def sum_by_technology(system: System, by_process: xr.DataArray) -> xr.DataArray:
    """Return an array by process as one by technology, summed over the technology's modes and pieces of curves."""
    inputs = system.inputs
    array = bare(by_process).transpose("process", ...)
    technology_of = system.positions("technology", inputs["process_technology"])
    sums = np.zeros((inputs.sizes["technology"], *array.shape[1:]))
    for technology, process_values in zip(technology_of, array.values, strict=True):
        sums[technology] += process_values
    return xr.DataArray(sums, system.coords("technology", *map(str, array.dims[1:])))
