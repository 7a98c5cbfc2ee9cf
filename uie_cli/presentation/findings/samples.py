"""How a design fares on the samples of an evaluation."""

import math
from collections.abc import Iterator

import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.phrases import with_unit
from uie_cli.presentation.titles import ACCOUNT_TITLES
from uie_cli.registry import has
from uie_cli.results.formatting import number, percent
from uie_cli.results.metrics.within_gaps import EXACT


def sample_findings(result: xr.Dataset) -> Iterator[Finding]:
    """Say how often the design misses its target, which samples it cannot serve, and how that was found."""
    yield _failure_probability(result)
    if not_served := int((~result["is_served"]).sum()):
        yield Finding(Topic.UNCERTAINTY, Level.INFO, f"{not_served} samples cannot be served, and count as failures.")
    if over_limits := int((~result["keeps_limits"]).sum()):
        yield Finding(Topic.UNCERTAINTY, Level.INFO, f"{over_limits} samples cannot keep the case's limits.")
    if has(result, "start_capacity"):
        text = (
            f"The design that the search began with misses it in "
            f"{100 * result['start_failure_probability'].item():.1f} % of the same samples. "
            f"{result['designs_tried'].item()} designs were tried; none is proven the best."
        )
        yield Finding(Topic.UNCERTAINTY, Level.INFO, text)
    text = f"Method: {result['method'].item()}, {result['seconds'].item():.1f} s."
    largest_gap = float(result["sample_gap"].values.max())
    if EXACT < largest_gap < math.inf:
        text += f" Each operation is within {percent(largest_gap)} of its best."
    yield Finding(Topic.METHOD, Level.INFO, text)


def _failure_probability(result: xr.Dataset) -> Finding:
    """Say how likely the target is missed. A target without a finite value asks only that all demand is served."""
    name = result["target"].item()
    value = result["target_value"].item()
    target = "Serving all demand"
    if math.isfinite(value):
        side = "at least" if name in ("npv", "saving") else "at most"
        target = f"{ACCOUNT_TITLES[name]} of {side} {with_unit(number(value), result[f'sample_{name}'].attrs['units'])}"
    low, high = result["failure_interval"].values.tolist()
    text = (
        f"{target} is missed with a probability of {100 * result['failure_probability'].item():.1f} % "
        f"({100 * low:.1f} to {100 * high:.1f} % at 95 % confidence)."
    )
    return Finding(Topic.TARGET, Level.INFO, text)
