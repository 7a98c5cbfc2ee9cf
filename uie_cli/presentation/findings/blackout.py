"""How a design rides through a blackout."""

import math
from collections.abc import Iterator

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.phrases import counted
from uie_cli.registry import has


def blackout_findings(result: xr.Dataset) -> Iterator[Finding]:
    """Say how long a blackout the design is made for, and from what share of all hours it lasts that long."""
    if not uses(result).blackout:
        return
    steps = result.sizes["dark"]
    hours = steps * float(result["step_hours"])
    starts = counted(result.sizes["start"], "start")
    text = f"It carries the critical load through a blackout of {hours:g} hours from {starts}."
    yield Finding(Topic.BLACKOUT, Level.GOOD, text)
    if has(result, "survival"):
        # This is rounded down, so that 100 % means every hour.
        per_mille = math.floor(1000 * result["survival"].values[steps - 1] + 1e-6)
        text = f"Run from every hour of the first year, it lasts that long from {per_mille / 10:g} % of them."
        yield Finding(Topic.BLACKOUT, Level.INFO, text)
