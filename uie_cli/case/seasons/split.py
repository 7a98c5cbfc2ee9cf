"""Seasons split into several that share their weight: outage states, or typical days."""

from collections.abc import Sequence

import numpy as np
import xarray as xr


def split_seasons(inputs: xr.Dataset, names: Sequence[str], shares: xr.DataArray) -> xr.Dataset:
    """Repeat each season once for each of `names`.

    `shares`, over `season`, multiply its repeats. The name '' keeps the season's label.
    """
    seasons, count = inputs["season"].values, len(names)
    labels = [", ".join(filter(None, (season, name))) for season in seasons for name in names]
    split = inputs.isel(season=np.repeat(np.arange(len(seasons)), count))
    split = split.assign_coords(season=np.array(labels, dtype=object))
    tiled = shares.isel(season=np.tile(np.arange(count), len(seasons))).variable
    for name in {"repeats", "scenario_repeats"} & set(split):
        split[name] = (split.variables[name] * tiled).transpose(..., "season")
        split[name].attrs = inputs[name].attrs
    return split
