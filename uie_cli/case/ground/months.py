"""The steps of a year, laid on the twelve months in which a borefield's load is counted.

The year begins with its first step, and its seasons follow in their order. A month is a twelfth of it. Where a season
or a step ends close to a month's end, the month ends there, so that no month has a sliver of the next one's peak.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

MONTHS = 12
YEAR_HOURS = 8760
CLOSE = 4 / 365
"""The share of the year by which a month's end may move."""
SLIVER = 1e-9
"""A step with a smaller share in a month is not in it."""


@dataclass(frozen=True)
class Months:
    """The steps of each month. The lists are filled up to one length with members of the weight 0."""

    bounds: NDArray
    """The hour at which each month begins, and then that at which the year ends."""
    season: NDArray[np.intp]
    """The position of each member's season, over (scenario, month, member). One scenario may stand for all."""
    step: NDArray[np.intp]
    """Each member's step in its season, over (month, member)."""
    weight: NDArray
    """Each member's share of its month, over (month, member)."""

    def members_of(self, series: NDArray) -> NDArray:
        """Return a series over (.., season, step) as (.., scenario, month, member)."""
        return series[..., self.season, self.step]


def months_of(inputs: xr.Dataset) -> Months:
    """Return the months of a case's inputs or of a result."""
    steps = inputs.sizes["hour"]
    visited = np.atleast_2d(inputs["visit_season"].values)
    season_of_visit = inputs.indexes["season"].get_indexer(visited.ravel()).reshape(visited.shape)
    # Time is counted in steps here.
    lengths = steps * inputs["visit_repeats"].values
    starts = np.cumsum(lengths) - lengths
    bounds = _bounds(starts, lengths.sum())
    elapsed = (bounds[:, None] - starts).clip(0, lengths)[..., None]
    times_run = elapsed // steps + (elapsed % steps - np.arange(steps)).clip(0, 1)
    by_visit = np.diff(times_run, axis=0) / np.diff(bounds)[:, None, None]

    # The visits to one season share its steps.
    _, first_visit, kind_of_visit = np.unique(season_of_visit[0], return_index=True, return_inverse=True)
    by_season = np.zeros((MONTHS, len(first_visit), steps))
    np.add.at(by_season.swapaxes(0, 1), kind_of_visit, by_visit.swapaxes(0, 1))
    shares = np.where(by_season > SLIVER, by_season, 0).reshape(MONTHS, -1)
    members = np.argsort(shares == 0, axis=1, kind="stable")[:, : np.count_nonzero(shares, axis=1).max()]
    return Months(
        bounds=YEAR_HOURS * bounds / bounds[-1],
        season=season_of_visit[:, first_visit[members // steps]],
        step=members % steps,
        weight=np.take_along_axis(shares, members, axis=1),
    )


def _bounds(starts: NDArray, year: float) -> NDArray:
    """Return when each month begins and the year ends, given when the visits begin. All are counted in steps."""
    twelfths = np.linspace(0, year, MONTHS + 1)
    visit_bounds = np.r_[starts, year]
    nearest_visit = visit_bounds[abs(twelfths[:, None] - visit_bounds).argmin(axis=1)]
    nearest_step = np.round(twelfths)
    are_close = [abs(bounds - twelfths) <= CLOSE * year for bounds in (nearest_visit, nearest_step)]
    return np.select(are_close, [nearest_visit, nearest_step], twelfths)
