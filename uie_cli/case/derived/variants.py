"""The variants of a town's houses. A variant is one way to renovate through the model years, or to do nothing."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.derived.renovations import at_least_as_deep
from uie_cli.case.features import uses
from uie_cli.registry import get

MOST_VARIANTS = 130
"""Three renovations of one carrier in five model years have 56 variants, and four have 126."""


def variants_of(inputs: xr.Dataset, houses: NDArray[np.intp]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]] | None:
    """Return the variants that any of these houses may take, or None if they are too many. The first renovates nothing.

    One array says over (variant, renovation, year) what stands, and the other over (variant, house) who may take it.
    """
    years = inputs.sizes["year"]
    if not uses(inputs).renovations:
        return np.zeros((1, 0, years), dtype=bool), np.ones((1, len(houses)), dtype=bool)
    is_offered = inputs["renovation_saves"].transpose("renovation", "region").values[:, houses] > 0
    may_follow = at_least_as_deep(inputs)[..., houses]
    carriers = inputs["renovation_carrier"].values
    may_begin = np.broadcast_to(get(inputs, "max_renovations"), years) >= 1
    variants = [(np.zeros((len(carriers), years), dtype=bool), np.ones(len(houses), dtype=bool))]
    for year in np.flatnonzero(may_begin):
        for carrier in dict.fromkeys(carriers):
            is_alike = carriers == carrier
            for stands, may_take in list(variants):
                before = np.flatnonzero(stands[:, year] & is_alike)
                for renovation in np.setdiff1d(np.flatnonzero(is_alike), before):
                    takers = may_take & is_offered[renovation] & may_follow[before, renovation].all(axis=0)
                    if takers.any():
                        from_then_on = stands.copy()
                        from_then_on[before, year:] = False
                        from_then_on[renovation, year:] = True
                        variants.append((from_then_on, takers))
            if len(variants) > MOST_VARIANTS:
                return None
    return np.array([stands for stands, _ in variants]), np.array([may_take for _, may_take in variants])
