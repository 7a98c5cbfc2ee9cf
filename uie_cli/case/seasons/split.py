"""Seasons split into several that share their weight: outage states, or typical days."""

from collections.abc import Sequence

import numpy as np
import xarray as xr


def split_seasons(inputs: xr.Dataset, names: Sequence[str], shares: xr.DataArray) -> xr.Dataset:
    """Repeat each season once for each of `names`, which is added to its label unless it is empty.

    `shares` has a factor on the season's repeats for each name, along a dimension that is called `season`.
    """
    seasons = inputs["season"].values
    labels = [", ".join(filter(None, (season, name))) for season in seasons for name in names]
    split = inputs.isel(season=np.repeat(np.arange(len(seasons)), len(names)))
    split = split.assign_coords(season=np.array(labels, dtype=object))
    share_of_copy = shares.isel(season=np.tile(np.arange(len(names)), len(seasons))).variable
    for name in {"repeats", "scenario_repeats"} & set(split):
        split[name] = (split.variables[name] * share_of_copy).transpose(..., "season")
        split[name].attrs = inputs[name].attrs
    return split
