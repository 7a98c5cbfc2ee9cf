"""Outcomes of the uncertain factors: all of them, or a seeded sample."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.load import LoadedCase
from uie_cli.case.schema.quantity import AXES
from uie_cli.case.schema.uncertainty import Distribution
from uie_cli.case.uncertain.factors import Factor, correlations
from uie_cli.process import library, without_warnings

MOST_NUMBERS = 40_000_000
MOST_SOBOL_DIMENSIONS = 21_201
MOST_EXPONENT = 700
"""The exponential of a larger number would overflow."""
TAIL = 1e-12
"""How far a cumulative probability is kept from 0 and 1, where a quantile may be infinite."""


@dataclass(frozen=True)
class Draws:
    """Scenarios with their probabilities.

    `amounts` has for each factor an amount, or the number of an outcome, over (scenario, region, year, season, hour).
    """

    amounts: dict[str, Array]
    probability: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.probability)

    def take(self, positions: Any, probability: NDArray | None = None) -> "Draws":
        """Return some of the scenarios. Without `probability`, they are all equally likely."""
        count = len(self.probability[positions])
        chosen = {name: amounts[positions] for name, amounts in self.amounts.items()}
        return Draws(chosen, np.full(count, 1 / count) if probability is None else probability)


def cells_of(factor: Factor, grid: Grid) -> tuple[int, ...]:
    """Return the shape of a factor's draws in one scenario. It is 1 along each axis of the grid that `per` lacks."""
    return tuple(size if axis in factor.per else 1 for axis, size in zip(AXES, grid.shape, strict=True))


def count_combinations(factors: list[Factor], grid: Grid) -> float:
    """Return in how many ways the outcomes of these factors combine, with a draw of its own for each of their cells."""
    logarithm = sum(math.prod(cells_of(factor, grid)) * math.log(len(factor.labels)) for factor in factors)
    return math.exp(min(MOST_EXPONENT, logarithm))


def every_combination(factors: list[Factor], grid: Grid) -> Draws:
    """Return a scenario for every combination of outcomes, with its probability."""
    count = round(count_combinations(factors, grid))
    amounts = {}
    probability = np.ones(count)
    # A scenario's number is read as digits, from the last. Each is the outcome of one factor in one cell.
    digits_left = np.arange(count)
    for factor in reversed(factors):
        shape = cells_of(factor, grid)
        outcomes = np.zeros((count, math.prod(shape)), dtype=int)
        if len(factor.labels) > 1:
            for cell in reversed(range(outcomes.shape[1])):
                digits_left, outcomes[:, cell] = np.divmod(digits_left, len(factor.labels))
        probability_of_outcome = np.array(factor.probabilities) / sum(factor.probabilities)
        probability *= probability_of_outcome[outcomes].prod(axis=1)
        amounts[factor.name] = _in_case_order(outcomes.reshape(count, *shape).astype(float), grid)
    return Draws(amounts, probability)


def sample(loaded: LoadedCase, count: int, stream: int = 0) -> Draws:
    """Draw `count` samples of a case's uncertain factors. Each `stream` of a seed gives others. Raises InputError."""
    cumulative = _correlated(loaded.factors, _uniform_points(loaded, count, stream))
    amounts = {}
    for factor, shares in zip(loaded.factors, cumulative, strict=True):
        if factor.distribution:
            drawn = quantiles(factor.distribution, shares)
        else:
            drawn = np.searchsorted(np.cumsum(factor.probabilities)[:-1], shares).astype(float)
        amounts[factor.name] = _in_case_order(drawn.reshape(count, *cells_of(factor, loaded.grid)), loaded.grid)
    return Draws(amounts, np.full(count, 1 / count))


def _uniform_points(loaded: LoadedCase, count: int, stream: int) -> list[NDArray]:
    """Return for each factor evenly spread numbers between 0 and 1, over (sample, cell). Raises InputError."""
    qmc = library("scipy.stats").qmc
    sampling = loaded.case.sampling
    cells = [math.prod(cells_of(factor, loaded.grid)) for factor in loaded.factors]
    dimensions = sum(cells)
    if count * dimensions > MOST_NUMBERS or (sampling.method == "sobol" and dimensions > MOST_SOBOL_DIMENSIONS):
        message = f"{count:,} samples of {dimensions:,} draws each are too many"
        fix = "Ask for fewer samples, or take 'hour' or 'region' out of 'per'."
        loaded.document.error(("uncertainty",), message, fix)
        loaded.document.raise_errors()
    engine = qmc.Sobol if sampling.method == "sobol" else qmc.LatinHypercube
    with without_warnings():  # Sobol points are at their best in powers of two
        points = engine(dimensions, rng=np.random.default_rng([sampling.seed, stream])).random(count)
    return np.split(points.clip(TAIL, 1 - TAIL), np.cumsum(cells)[:-1], axis=1)


def _correlated(factors: list[Factor], points: list[NDArray]) -> list[NDArray]:
    """Return each factor's uniform `points` with the factors' correlations, by a Gaussian copula.

    Only factors with the same `per` can be correlated, so each such set is mixed on its own.
    """
    normal = library("scipy.stats").norm
    matrix = correlations(factors)
    points = list(points)
    correlated_axes = {factor.per for factor, row in zip(factors, matrix, strict=True) if np.count_nonzero(row) > 1}
    for per in correlated_axes:
        members = [position for position, factor in enumerate(factors) if factor.per == per]
        root = np.linalg.cholesky(matrix[np.ix_(members, members)] + 1e-8 * np.eye(len(members)))
        independent_scores = normal.ppf([points[member] for member in members])
        for member, scores in zip(members, np.tensordot(root, independent_scores, 1), strict=True):
            points[member] = normal.cdf(scores).clip(TAIL, 1 - TAIL)
    return points


def quantiles(spread: Distribution, shares: NDArray) -> NDArray:
    """Return the amounts below which these `shares` of a distribution lie, once it is cut off at its min and max."""
    stats = library("scipy.stats")
    low = -np.inf if spread.min is None else spread.min
    high = np.inf if spread.max is None else spread.max
    if spread.distribution == "uniform":
        return low + shares * (high - low)
    if spread.distribution == "triangular":
        return stats.triang.ppf(shares, ((spread.mode or 0) - low) / (high - low), low, high - low)
    mean = spread.mean or 0
    deviation = spread.sd or 0
    if spread.distribution == "normal":
        uncut = stats.norm(mean, deviation)
    else:
        variance_of_log = math.log1p((deviation / mean) ** 2)
        uncut = stats.lognorm(math.sqrt(variance_of_log), scale=mean * math.exp(-variance_of_log / 2))
    return uncut.ppf(uncut.cdf(low) + shares * (uncut.cdf(high) - uncut.cdf(low))).clip(low, high)


def as_numbers(factor: Factor, draws: Draws) -> NDArray:
    """Return a factor's draws over (scenario, cell). An outcome is given as its amount if that is a single number."""
    amounts = draws.amounts[factor.name].reshape(len(draws), -1)
    if factor.distribution or not factor.levels:
        return amounts
    return np.array(factor.levels)[amounts.astype(int)]


def _in_case_order(amounts: Array, grid: Grid) -> Array:
    """Put draws over (scenario, region, year, season, hour) into the case's order of regions and seasons.

    They are dealt out in the order of the names, so that the order of a case's keys changes nothing.
    """
    for axis, names in ((1, grid.regions), (3, grid.seasons)):
        if amounts.shape[axis] > 1:
            amounts = amounts.take(np.argsort(np.argsort(names)), axis=axis)
    return amounts
