"""Limits that shape a design in a way that the planner may not expect."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.case.derived.choices import assumed_limit
from uie_cli.case.derived.headroom import assumed_draw
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.registry.units import unit_text
from uie_cli.results.formatting import number
from uie_cli.results.metrics.assumed_limits import assets_near_limit, imports_near_limit
from uie_cli.results.metrics.shares_by_losses import shares_met_by_losses


def near_assumed_limits(result: xr.Dataset) -> Iterator[Finding]:
    """Warn of each limit that the model has assumed, and that the design still comes near after it was raised."""
    unit = result.attrs["power_unit"]
    for asset in assets_near_limit(result):
        limit = assumed_limit(result).sel(asset=asset).item()
        text = (
            f"'{asset}' has no max_capacity, so it was held to {number(limit)} {unit}, and it comes near that. "
            f"A larger one may be better: give it a max_capacity."
        )
        yield Finding(Topic.LIMITS, Level.WARNING, text)
    for name in imports_near_limit(result):
        text = (
            f"'{name}' has falling tiers and no max, so it was held to {number(assumed_draw(result))} {unit}, and it "
            f"comes near that. Buying more may be better: give it a max."
        )
        yield Finding(Topic.LIMITS, Level.WARNING, text)


def shares_that_rest_on_losses(result: xr.Dataset) -> Iterator[Finding]:
    """Warn of each group whose share may be met only because what stores and links lose counts as used."""
    for share in shares_met_by_losses(result):
        when = f"in {share.year}" if result.sizes["year"] > 1 else "a year"
        text = (
            f"The {share.key} of '{share.group}' counts as used the {number(share.lost_energy)} "
            f"{unit_text(result.attrs, 'energy')} of {share.carrier} that stores and links lose {when}. Without them, "
            f"the share may be {100 * share.share_without_losses:.1f} %. Check that no energy is wasted to meet it."
        )
        yield Finding(Topic.LIMITS, Level.WARNING, text)
