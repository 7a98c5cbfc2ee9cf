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


@dataclass(frozen=True)
class Draws:
    """For each factor an amount, or the number of an outcome, over (scenario, region, year, season, hour)."""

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
    return tuple(size if axis in factor.per else 1 for axis, size in zip(AXES, grid.shape, strict=True))


def count_combinations(factors: list[Factor], grid: Grid) -> float:
    return math.exp(min(700, sum(math.prod(cells_of(f, grid)) * math.log(len(f.labels)) for f in factors)))


def every_combination(factors: list[Factor], grid: Grid) -> Draws:
    """Return a scenario for every combination of outcomes, with its probability."""
    count = round(count_combinations(factors, grid))
    rest, amounts, probability = np.arange(count), {}, np.ones(count)
    for factor in factors[::-1]:
        shape, choices = cells_of(factor, grid), len(factor.labels)
        outcomes = np.zeros((count, math.prod(shape)), dtype=int)
        for cell in range(outcomes.shape[1] if choices > 1 else 0)[::-1]:
            rest, outcomes[:, cell] = np.divmod(rest, choices)
        probability *= (np.array(factor.probabilities) / sum(factor.probabilities))[outcomes].prod(axis=1)
        amounts[factor.name] = _in_case_order(outcomes.reshape(count, *shape).astype(float), grid)
    return Draws(amounts, probability)


def sample(loaded: LoadedCase, count: int, stream: int = 0) -> Draws:
    """Draw samples of the uncertain factors. Each `stream` of a seed gives other samples. Raises InputError."""
    norm, qmc = library("scipy.stats").norm, library("scipy.stats").qmc
    factors, grid, sampling, document = loaded.factors, loaded.grid, loaded.case.sampling, loaded.document
    sizes = [math.prod(cells_of(factor, grid)) for factor in factors]
    if count * sum(sizes) > MOST_NUMBERS or (sampling.method == "sobol" and sum(sizes) > MOST_SOBOL_DIMENSIONS):
        message = f"{count:,} samples of {sum(sizes):,} draws each are too many"
        document.error(("uncertainty",), message, "Ask for fewer samples, or take 'hour' or 'region' out of 'per'.")
        document.raise_errors()
    engine = qmc.Sobol if sampling.method == "sobol" else qmc.LatinHypercube
    with without_warnings():  # Sobol points are at their best in powers of two
        points = engine(sum(sizes), rng=np.random.default_rng([sampling.seed, stream])).random(count)
    shares = np.split(points.clip(1e-12, 1 - 1e-12), np.cumsum(sizes)[:-1], axis=1)
    matrix = correlations(factors)
    for per in {factor.per for factor, row in zip(factors, matrix, strict=True) if np.count_nonzero(row) > 1}:
        tied = [k for k, factor in enumerate(factors) if factor.per == per]
        root = np.linalg.cholesky(matrix[np.ix_(tied, tied)] + 1e-8 * np.eye(len(tied)))
        for k, scores in zip(tied, np.tensordot(root, norm.ppf([shares[k] for k in tied]), 1), strict=True):
            shares[k] = norm.cdf(scores).clip(1e-12, 1 - 1e-12)
    amounts = {}
    for factor, share in zip(factors, shares, strict=True):
        if factor.distribution:
            drawn = quantiles(factor.distribution, share)
        else:
            drawn = np.searchsorted(np.cumsum(factor.probabilities)[:-1], share).astype(float)
        amounts[factor.name] = _in_case_order(drawn.reshape(count, *cells_of(factor, grid)), grid)
    return Draws(amounts, np.full(count, 1 / count))


def quantiles(spread: Distribution, shares: NDArray) -> NDArray:
    stats = library("scipy.stats")
    low, high = -np.inf if spread.min is None else spread.min, np.inf if spread.max is None else spread.max
    mean, sd = spread.mean or 0, spread.sd or 0
    if spread.distribution == "uniform":
        return low + shares * (high - low)
    if spread.distribution == "triangular":
        return stats.triang.ppf(shares, ((spread.mode or 0) - low) / (high - low), low, high - low)
    if spread.distribution == "normal":
        shape = stats.norm(mean, sd)
    else:
        variance = math.log1p((sd / mean) ** 2)
        shape = stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
    return shape.ppf(shape.cdf(low) + shares * (shape.cdf(high) - shape.cdf(low))).clip(low, high)


def as_numbers(factor: Factor, draws: Draws) -> NDArray:
    """Return a factor's draws over (scenario, cell), with each outcome as its amount where it has just one."""
    amounts = draws.amounts[factor.name].reshape(len(draws), -1)
    return amounts if factor.distribution or not factor.levels else np.array(factor.levels)[amounts.astype(int)]


def _in_case_order(amounts: Array, grid: Grid) -> Array:
    """Put draws into the case's order. They are dealt out by name, so that the order of its keys changes nothing."""
    for axis, names in ((1, grid.regions), (3, grid.seasons)):
        if amounts.shape[axis] > 1:
            amounts = amounts.take(np.argsort(np.argsort(names)), axis=axis)
    return amounts
