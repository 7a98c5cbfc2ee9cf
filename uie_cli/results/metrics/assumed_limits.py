"""Where a design comes near a limit that the model has assumed."""

import xarray as xr

from uie_cli.case.derived.choices import assumed_limit, has_assumed_limit
from uie_cli.case.derived.headroom import MARGIN, assumed_draw, has_assumed_draw
from uie_cli.case.features import uses

NEAR = 1.001 / MARGIN
"""The share of a limit beyond which it may have shaped the design. A load at its own full power stays below it."""


def assets_near_limit(result: xr.Dataset) -> list[str]:
    """Return the assets without a `max_capacity` whose capacity comes near the limit that is assumed for them."""
    if not (uses(result).choices or uses(result).fixed_losses):
        return []
    is_near = has_assumed_limit(result) & (result["capacity"] > NEAR * assumed_limit(result))
    return list(result["asset"].values[is_near.any(["place", "year"]).values])


def imports_near_limit(result: xr.Dataset) -> list[str]:
    """Return the imports without a `max` whose peak comes near the highest draw that is assumed for them."""
    if not uses(result).tariff_charges:
        return []
    is_assumed = has_assumed_draw(result)
    if not is_assumed.any():
        return []
    is_near = is_assumed & (result["peak"] > NEAR * assumed_draw(result))
    return list(result["imports"].values[is_near.any(["region", "year"]).values])
