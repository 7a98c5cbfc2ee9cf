"""The blocks of some scenarios. A block is one season under one outcome, and becomes a season of the model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.uncertain.draws import Draws
from uie_cli.case.uncertain.factors import Factor


@dataclass(frozen=True)
class Blocks:
    """Which blocks make up each scenario, and where each block takes its values from."""

    of_season: NDArray[np.intp]
    """The block of each (scenario, year, season). The axis of the years has length 1 if they all have the same."""
    season: NDArray[np.intp]
    """For each block, the season of the case that it is an outcome of."""
    drawn_scenario: NDArray[np.intp]
    drawn_year: NDArray[np.intp]
    """Over (year, block), a scenario and a year whose draws the block has. The first axis may have length 1."""

    def __len__(self) -> int:
        return len(self.season)

    def spread(self, values: Array) -> Array:
        """Return values over (region, year, season, step) with the blocks in place of the seasons."""
        return values.take(self.season, axis=-2) if values.shape[-2] > 1 else values

    def drawn(self, amounts: Array) -> Array:
        """Return a factor's draws over (scenario, region, year, season, step) as (region, year, block, step)."""
        is_by_year = amounts.shape[2] > 1
        is_by_season = amounts.shape[3] > 1
        year = self.drawn_year if is_by_year else np.zeros_like(self.drawn_year)
        season = self.season if is_by_season else np.zeros_like(self.season)
        picked = amounts[self.drawn_scenario, :, year, season].transpose(2, 0, 1, 3)
        if is_by_year and (picked != picked[:, :1]).any():
            return picked
        return picked[:, :1]


def find_blocks(factors: list[Factor], draws: Draws, grid: Grid, *, merge: bool) -> Blocks:
    """Return the blocks of the scenarios `draws`, given the `factors` that change how a season is operated.

    With `merge`, scenarios share the block of a season in which they have the same draws.
    """
    signatures = _signatures(factors, draws, grid, merge=merge)
    scenarios, years, seasons, length = signatures.shape
    if merge:
        _, first, block = np.unique(signatures.reshape(-1, length), axis=0, return_index=True, return_inverse=True)
        block = block.reshape(scenarios, years, seasons)
        probability = np.repeat(draws.probability, seasons)
        weights = np.array([np.bincount(block[:, year].ravel(), probability, len(first)) for year in range(years)])
        # If each block is as likely in one year as in any other, all years can have the same blocks.
        if np.allclose(weights, weights[0], rtol=1e-9, atol=0):
            drawn_scenario, drawn_year, season = np.unravel_index(first, block.shape)
            return Blocks(block, season, drawn_scenario[None], drawn_year[None])

    # Otherwise a block is a season with the draws of all its years.
    of_all_years = signatures.transpose(0, 2, 1, 3).reshape(scenarios * seasons, -1)
    _, first, block = np.unique(of_all_years, axis=0, return_index=True, return_inverse=True)
    scenario, season = np.divmod(first, seasons)
    drawn_scenario, drawn_year = np.broadcast_arrays(scenario, np.arange(years)[:, None])
    return Blocks(block.reshape(scenarios, 1, seasons), season, drawn_scenario, drawn_year)


def _signatures(factors: list[Factor], draws: Draws, grid: Grid, *, merge: bool) -> NDArray:
    """Return for each (scenario, year, season) a row of numbers, which is the same for those that may share a block.

    The row starts with the rank of the season's name. With `merge` all its draws follow, and without it the number
    of the scenario. The axis of the years has length 1 if no factor is drawn by year.
    """
    drawn = [draws.amounts[factor.name] for factor in factors]
    is_by_year = any(amounts.shape[2] > 1 for amounts in drawn)
    _, years, seasons, _ = grid.shape
    shape = (len(draws), years if is_by_year else 1, seasons)
    scenario, _, season = np.indices(shape)
    rank_of_season = np.argsort(np.argsort(grid.seasons))
    columns = [rank_of_season[season][..., None]]
    if merge:
        for amounts in drawn:
            regions_and_steps_last = amounts.transpose(0, 2, 3, 1, 4)
            rows = regions_and_steps_last.reshape(*regions_and_steps_last.shape[:3], -1)
            columns.append(np.broadcast_to(rows, (*shape, rows.shape[-1])))
    else:
        columns.append(scenario[..., None])
    return np.concatenate(columns, axis=3)


def block_labels(blocks: Blocks, factors: list[Factor], draws: Draws, grid: Grid, *, merge: bool) -> list[str]:
    """Return a label for each block that `find_blocks` gave for the same arguments.

    It names the season, and then each factor's outcome if the block has just one of each, or else a scenario.
    """
    is_same_in_all_years = len(blocks.drawn_year) == 1
    has_one_outcome = not any(factor.distribution or set(factor.per) - {"year", "season"} for factor in factors)
    labels = []
    for season, scenario, year in zip(blocks.season, blocks.drawn_scenario[0], blocks.drawn_year[0], strict=True):
        parts = [grid.seasons[season]]
        if merge and is_same_in_all_years and has_one_outcome:
            for factor in factors:
                outcomes = draws.amounts[factor.name][scenario, 0, :, :, 0]
                drawn_years, drawn_seasons = outcomes.shape
                outcome = int(outcomes[min(year, drawn_years - 1), min(season, drawn_seasons - 1)])
                parts.append(f"{factor.name} {factor.labels[outcome]}")
        else:
            parts.append(f"scenario {scenario + 1}")
        labels.append(", ".join(parts))
    return labels
