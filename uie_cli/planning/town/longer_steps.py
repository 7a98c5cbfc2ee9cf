"""The case of a town's hubs in longer steps, each of which is the mean of some steps in a row."""

import xarray as xr

from uie_cli.solver.problem import Floats


def flows_per_step(hubs: xr.Dataset) -> int:
    """Return about how many flows the model has for a step, in all its years and seasons."""
    count = int(hubs["allowed"].sum() + hubs["import_allowed"].sum() + 2 * hubs.sizes["store"] + hubs.sizes["link"])
    return count * hubs.sizes["year"] * hubs.sizes["season"]


def length_for(hubs: xr.Dataset, most_steps: int) -> int:
    """Return the fewest steps in a row that divide the year into at most so many."""
    count = hubs.sizes["hour"]
    return next(length for length in range(1, count + 1) if count % length == 0 and count // length <= most_steps)


def means_of(values: Floats, length: int) -> Floats:
    """Return the means of so many values in a row, along the last axis."""
    return values.reshape(*values.shape[:-1], -1, length).mean(axis=-1)


def in_longer_steps(hubs: xr.Dataset, length: int) -> xr.Dataset:
    """Return the case with so many steps in a row as one."""
    longer = hubs.isel(hour=slice(hubs.sizes["hour"] // length))
    for name, array in hubs.data_vars.items():
        if "hour" in array.dims:
            means = means_of(array.transpose(..., "hour").values, length)
            longer[name] = longer[name].transpose(..., "hour").copy(data=means)
    return longer.assign(step_hours=longer["step_hours"].copy(data=length * longer["step_hours"].values))
