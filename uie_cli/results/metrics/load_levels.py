"""What the figures of a case with load levels are for, and how well its levels agree with the year."""

import math

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.results.formatting import number, percent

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


def figures_for(result: xr.Dataset) -> str:
    """Say which steps the cost, CO2 and energy of a result with load levels are those of."""
    count = int(result["load_levels"].item())
    if "step_level" not in result:
        return f"{count} load levels, which only approximate the year"
    steps = result.sizes["step"]
    if result["levels_are_exact"]:
        return f"all {steps:,} steps"
    return f"{count:,} load levels, which only approximate the {steps:,} steps"


def level_figures(result: xr.Dataset) -> dict[str, str | bool]:
    """Return what the JSON says of the steps behind the figures."""
    if not uses(result).load_levels:
        return {}
    return {"figures_for": figures_for(result), "figures_are_exact": bool(result.get("levels_are_exact", False))}


def level_findings(result: xr.Dataset) -> list[str]:
    """Say in sentences what the figures are for, and how the levels of the design compare."""
    if not uses(result).load_levels:
        return []
    lines = [f"The cost, CO2 and energy are those of {figures_for(result)}."]
    if result.get("levels_sum_peaks", False):
        lines.append("In those levels all regions have their peaks at once, which in the year they do not.")
    if "levels_cost" in result:
        cost = result["levels_cost"].item()
        off = disagreement(result, result["levels_objective"].item(), cost)
        lines.append(f"On the {result['levels_used'].item():.0f} load levels of the design the cost is {number(cost)}.")
        if off > AGREEMENT:
            lines.append(
                f"Those levels are off by {percent(off)}, so their gap says little, and a much better design may "
                f"exist. Give a longer --time-limit, or raise 'time.load_levels'."
            )
    return lines
