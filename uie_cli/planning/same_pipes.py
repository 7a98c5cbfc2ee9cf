"""A design's pipes in a case with other temperatures, at which the same pipes have another capacity."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.registry import has


def with_same_pipes(result: xr.Dataset, inputs: xr.Dataset) -> xr.Dataset:
    """Return a result with what it builds and closes of each network restated at the rating of the case's `inputs`.

    That holds for the pipes which follow their carrier in the case. All sizes change as the largest common one does.
    """
    if not has(inputs, "rated_supply") or not uses(result).pipes:
        return result
    factors = xr.ones_like(result["asset"], float)
    before, now = xr.align(result["pipe_capacity"], inputs["pipe_capacity"])
    for network in now["network"].values:
        old, new = before.sel(network=network).values, now.sel(network=network).values
        common = np.flatnonzero((old > 0) & (new > 0))
        if len(common) and inputs["rated_supply"].sel(network=network).notnull():
            factors.loc[network] = new[common[-1]] / old[common[-1]]
    restated = {name: result[name] * factors for name in ("built", "retired") if has(result, name)}
    # Without its table of pipes, the design cannot be restated a second time.
    return result.assign(restated).drop_vars("pipe_capacity")
