"""Fast forward selection: a few scenarios that stand for many."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.uncertain.draws import Draws, as_numbers
from uie_cli.case.uncertain.factors import Factor

MOST_DISTANCES = 100_000_000
"""So many distances take 400 MB. With more than 10,000 samples, only the first ones can therefore be chosen."""
CHUNK = 250
"""The distances of so many candidates are worked on at once."""


def reduce(factors: list[Factor], draws: Draws, count: int) -> tuple[Draws, float]:
    """Choose up to `count` of the `draws`, and give each the probability of all that are nearest to it.

    Return them, and the expected distance from a draw to the nearest of them.
    """
    points = np.hstack([_coordinates(factor, draws) for factor in factors]) / np.sqrt(len(factors))
    chosen = fast_forward(points, draws.probability, count)
    distances = np.array([np.linalg.norm(points - points[k], axis=1) for k in chosen])
    probability = np.bincount(distances.argmin(axis=0), draws.probability, len(chosen))
    kept = probability > 0
    return draws.take(chosen[kept], probability[kept]), float(draws.probability @ distances.min(axis=0))


def fast_forward(points: NDArray, probability: NDArray, count: int) -> NDArray[np.intp]:
    """Return the positions of `count` of the `points`, which are over (point, coordinate) and have a `probability`.

    They are chosen one by one. Each is the one that most lowers the expected distance to the nearest chosen point.
    """
    points = points.astype(np.float32)
    weights = probability.astype(np.float32)
    squares = (points**2).sum(axis=1)
    candidates = min(len(points), max(count, MOST_DISTANCES // len(points)))
    distance_chunks = []
    for first in range(0, candidates, CHUNK):
        rows = slice(first, min(first + CHUNK, candidates))
        distance_chunks.append(np.sqrt((squares[rows, None] + squares - 2 * points[rows] @ points.T).clip(min=0)))

    distance_to_chosen = np.full(len(points), np.inf, dtype=np.float32)
    chosen: list[int] = []
    for _ in range(min(count, len(points))):
        expected = np.concatenate([np.minimum(chunk, distance_to_chosen) @ weights for chunk in distance_chunks])
        expected[chosen] = np.inf
        best = int(expected.argmin())
        chosen.append(best)
        distance_to_chosen = np.minimum(distance_to_chosen, distance_chunks[best // CHUNK][best % CHUNK])
    return np.array(chosen)


def _coordinates(factor: Factor, draws: Draws) -> NDArray:
    """Return a factor's draws centred, and scaled so that it has a spread of 1 however often it is drawn."""
    numbers = as_numbers(factor, draws)
    if not factor.distribution and not factor.levels:  # outcomes without an order are all equally far apart
        numbers = (numbers[..., None] == np.arange(len(factor.labels))).reshape(len(draws), -1)
    centred = numbers - draws.probability @ numbers
    return centred / (np.sqrt(draws.probability @ (centred**2).sum(axis=1)) or 1)
