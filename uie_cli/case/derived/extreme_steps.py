"""The steps that decide whether a design can serve the year, and so are load levels of their own."""

from collections.abc import Iterator

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.derived.year import Year

SUPPLY = ("availability", "import_max", "efficiency", "reach", "network_efficiency")
"""The inputs of which less makes a demand harder to serve."""
TIE = 1e-9


def with_highest(steps: list[int], series: Array) -> list[int]:
    """Return `steps` with that of a series' highest value, unless the series is flat or they have that value."""
    highest = series.max()
    near = highest - TIE * abs(highest)
    is_known = series.min() >= near or (series[steps] >= near).any()
    return steps if is_known else [*steps, int(series.argmax())]


def tightest_steps(year: Year) -> list[int]:
    """Return the kinds of step with each carrier's peak, and with its highest ratio to what each source can give."""
    demands = [demand for demand in year.demands if demand.any()]
    steps: list[int] = []
    for demand in demands:
        steps = with_highest(steps, demand)
    for supply in _supplies(year):
        for demand in demands:
            steps = with_highest(steps, demand / (supply + 1e-6 * supply.max()))  # the supply may be 0
    if year.inputs["min_load"].any():  # a unit may be too large for the least demand
        for demand in demands:
            steps = with_highest(steps, -np.where(demand > 0, demand, demand.max()))
    return steps


def regional_peaks(year: Year, known: list[int], most: int) -> list[int] | None:
    """Return the kinds of step that hold the regions' own peaks beyond those `known`, or None for more than `most`."""
    steps = known
    for demand in year.items("demand"):
        profiles, _, _ = demand.profiles
        for batch in profiles.batches():
            for profile in batch:
                steps = with_highest(steps, profile)
            if len(steps) > len(known) + most:
                return None
    return steps[len(known) :]


def _supplies(year: Year) -> Iterator[Array]:
    """Yield each series that limits a source and varies. Demand that may be shed counts as such a source."""
    for name in SUPPLY:
        for item in year.items(name):
            supply = item.total()
            if (supply != supply[0]).any():
                highest_limit = supply[np.isfinite(supply)].max() or 1
                yield np.nan_to_num(supply, posinf=1e6 * highest_limit)
    for item in year.items("lost_load"):
        may_shed = np.isfinite(item.total())
        if may_shed.any() and not may_shed.all():
            yield may_shed.astype(float)
