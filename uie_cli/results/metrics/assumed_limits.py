"""Where a design comes near a limit that the model has assumed."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.case.derived.choices import assumed_limit, has_assumed_limit
from uie_cli.case.derived.headroom import MARGIN, assumed_draw, has_assumed_draw
from uie_cli.case.features import uses
from uie_cli.results.formatting import number

NEAR = 1.001 / MARGIN
"""The share of a limit beyond which it may have shaped the design. A load at its own full power stays below it."""


def assets_near_limit(result: xr.Dataset) -> list[str]:
    if not (uses(result).choices or uses(result).fixed_losses):
        return []
    is_near = has_assumed_limit(result) & (result["capacity"] > NEAR * assumed_limit(result))
    return list(result["asset"].values[is_near.any(["place", "year"]).values])


def imports_near_limit(result: xr.Dataset) -> list[str]:
    if not uses(result).tariff_charges or not (is_assumed := has_assumed_draw(result)).any():
        return []
    is_near = is_assumed & (result["peak"] > NEAR * assumed_draw(result))
    return list(result["imports"].values[is_near.any(["region", "year"]).values])


def at_assumed_limits(result: xr.Dataset) -> Iterator[str]:
    """Yield a warning for each limit that is still near after it was raised."""
    unit = result.attrs["power_unit"]
    for name in assets_near_limit(result):
        limit = number(assumed_limit(result).sel(asset=name).item())
        yield (
            f"'{name}' has no max_capacity, so it was held to {limit} {unit}, and it comes near that. "
            f"A larger one may be better: give it a max_capacity."
        )
    for name in imports_near_limit(result):
        yield (
            f"'{name}' has falling tiers and no max, so it was held to {number(assumed_draw(result))} {unit}, and it "
            f"comes near that. Buying more may be better: give it a max."
        )
