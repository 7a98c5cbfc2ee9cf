"""What the figures of a case with load levels are for, and how well its levels agree with the year."""

import math

import xarray as xr

from uie_cli.registry import get, get_or, has

AGREEMENT = 0.01
"""The share of the cost and of the objective by which the levels of a design may be off its run through the year."""


def disagreement(run: xr.Dataset, objective: float, cost: float) -> float:
    """Return the larger share by which the levels' objective and cost are off those of the year's run."""
    shares = [0.0]
    for on_levels, name in ((objective, "objective"), (cost, "cost")):
        in_year = run[name].item()
        if not math.isclose(on_levels, in_year, abs_tol=1e-6):
            shares.append(abs(on_levels - in_year) / abs(in_year) if in_year else math.inf)
    return max(shares)


def are_figures_exact(result: xr.Dataset) -> bool:
    """Tell whether the cost, CO2 and energy of a result with load levels are those of all steps."""
    return bool(get_or(result, "levels_are_exact", False) or get(result, "levels_are_means"))


def figures_for(result: xr.Dataset) -> str:
    """Say which steps the cost, CO2 and energy of a result with load levels are those of."""
    count = int(result["load_levels"].item())
    if not has(result, "step_level"):
        return f"{count} load levels, which only approximate the year"
    steps = result.sizes["step"]
    if are_figures_exact(result):
        return f"all {steps:,} steps"
    return f"{count:,} load levels, which only approximate the {steps:,} steps"
