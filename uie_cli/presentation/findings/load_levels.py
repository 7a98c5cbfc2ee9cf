"""What the figures of a case with load levels are for, and how well its levels agree with the year."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.registry import get_or, has
from uie_cli.results.formatting import number, percent
from uie_cli.results.metrics.load_levels import AGREEMENT, disagreement, figures_for


def level_findings(result: xr.Dataset) -> Iterator[Finding]:
    """Say which steps the figures are for, and how the load levels of the design compare with them."""
    if not uses(result).load_levels:
        return
    yield Finding(Topic.REDUCED_TIME, Level.INFO, f"The cost, CO2 and energy are those of {figures_for(result)}.")
    if get_or(result, "levels_sum_peaks", False):
        text = "In those levels all regions have their peaks at once, which in the year they do not."
        yield Finding(Topic.REDUCED_TIME, Level.INFO, text)
    if not has(result, "levels_cost"):
        return
    cost = result["levels_cost"].item()
    text = f"On the {result['levels_used'].item():.0f} load levels of the design the cost is {number(cost)}."
    yield Finding(Topic.REDUCED_TIME, Level.INFO, text)
    error = disagreement(result, result["levels_objective"].item(), cost)
    if error > AGREEMENT:
        text = (
            f"Those levels are off by {percent(error)}, so their gap says little, and a much better design may "
            f"exist. Give a longer --time-limit, or raise 'time.load_levels'."
        )
        yield Finding(Topic.REDUCED_TIME, Level.INFO, text)
