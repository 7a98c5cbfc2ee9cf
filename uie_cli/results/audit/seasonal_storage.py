"""The check of stores that carry energy from one season or year to the next.

The first axis of each array here is a list of the pairs of store and region that do so.
"""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.audit.store_levels import carries_on, gain_from_flows, retention
from uie_cli.results.reading.flows import STORES
from uie_cli.results.reading.view import Misses, View


@check("carry", order=150, independence=Independence.FULL)
def carry(view: View) -> Misses:
    """Check the carried levels by walking through the repeats of every season of every calendar year."""
    carries = carries_on(view)
    if not carries.any():
        return
    walk = _Walk(view, carries)
    # Each scenario has its own order of seasons, and so its own levels. A case without scenarios counts as one.
    scenario_dim = "scenario" if "scenario" in view.result["visit_season"].dims else ""
    dims = f"store region year {scenario_dim}"
    shape = (carries.sum(), view.result.sizes["year"], -1)
    starts = view("stored_at_start", dims)[carries].reshape(shape)
    ends = view("stored_at_end", dims)[carries].reshape(shape)
    seasons = view.position("season", view("visit_season", f"{scenario_dim} visit").ravel())
    seasons = seasons.reshape(starts.shape[2], -1)
    walked_ends = ends.copy()
    for year, scenario in np.ndindex(starts.shape[1:]):
        walked_ends[:, year, scenario] = walk.through_model_year(year, seasons[scenario], starts[:, year, scenario])

    initial = np.broadcast_to(view("initial_level", "store region")[carries][:, None, None], ends[:, :1].shape)
    left_by_year_before = np.concatenate([initial, ends[:, :-1]], axis=1)
    crosses_years = (view("carry", "store region") == "years")[carries][:, None, None]
    expected_starts = np.where(crosses_years, left_by_year_before, ends)
    size = view.energy + walk.energy_capacity.max(axis=(1, 2, 3))

    def worst(misses: NDArray) -> NDArray:
        """Return the largest of these energies for each store and region, as a share of the store's size."""
        shares = np.zeros(carries.shape)
        shares[carries] = abs(misses).reshape(len(misses), -1).max(axis=1) / size
        return shares

    yield from view.equal("a year starts with what is left", "store region", worst(starts - expected_starts), 0, 1)
    yield from view.equal("what a year leaves", "store region", worst(ends - walked_ends), 0, 1)
    level_misses = view("level", STORES)[carries] - walk.first_run
    yield from view.equal("level on a season's first run", "store region", worst(level_misses), 0, 1)
    yield from view.equal("a repeat overfills or overdraws", "store region", worst(walk.beyond_range), 0, 1)


class _Walk:
    """Follows the levels through the seasons, and notes what it meets. Arrays are over (store, year, season, hour).

    A season that starts with the level L has `left` * L + `gained` at the end of each of its steps.
    """

    def __init__(self, view: View, carries: NDArray[np.bool_]) -> None:
        self.view = view
        self.gained = gain_from_flows(view)[carries]
        kept = retention(view)[carries]
        for hour in range(1, kept.shape[-1]):
            self.gained[..., hour] += self.gained[..., hour - 1] * kept[..., hour]
        self.left = np.cumprod(kept, axis=-1)
        self.first_run = view("level", STORES)[carries]
        """The levels in the first run of each season in a model year. They are the stated ones until it is walked."""
        self.energy_capacity = view("energy_capacity", STORES)[carries]
        self.least_level = view.get("min_level", STORES)[carries] * self.energy_capacity
        self.beyond_range = np.zeros(len(kept))
        """For each store, the most by which any level was above its capacity or below its least level."""

    def through_model_year(self, year: int, seasons: NDArray, level: NDArray) -> NDArray:
        """Walk from each store's `level` through these seasons in every calendar year. Return the levels at the end."""
        walked = set()
        for _ in range(int(self.view("year_span", "year")[year])):
            for season, repeats in zip(seasons, self.view("visit_repeats", "visit"), strict=True):
                # The levels drift one way from run to run, so the first and the last run hold the extremes.
                first_run = self._run(year, season, level)
                self._run(year, season, self._after(year, season, level, max(repeats - 1, 0)))
                if season not in walked:
                    self.first_run[:, year, season] = first_run
                    walked.add(season)
                level = self._after(year, season, level, repeats)
        return level

    def _run(self, year: int, season: int, start: NDArray) -> NDArray:
        """Return the levels in one run of a season from each store's `start`, and note how far they leave the range."""
        levels = start[:, None] * self.left[:, year, season] + self.gained[:, year, season]
        above = (levels - self.energy_capacity[:, year, season]).max(axis=1)
        below = (self.least_level[:, year, season] - levels).max(axis=1)
        self.beyond_range = np.max([self.beyond_range, above, below], axis=0)
        return levels

    def _after(self, year: int, season: int, start: NDArray, runs: float) -> NDArray:
        """Return each store's level after so many runs of a season. The runs' gains form a geometric series."""
        left = self.left[:, year, season, -1]
        gains_kept = np.where(left < 1 - 1e-12, (1 - left**runs) / (1 - left), runs)
        return start * left**runs + self.gained[:, year, season, -1] * gains_kept
