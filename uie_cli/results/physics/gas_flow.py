"""The true gas flow of every step, by Newton's method on the Weymouth equation."""

import numpy as np
from numpy.typing import NDArray

ROUNDS = 60
MOST_NUMBERS = 5_000_000


def flows_and_pressures(
    start: NDArray,
    end: NDArray,
    factor: NDArray,
    use: NDArray,
    ratio: NDArray,
    source: int,
    held: float,
    taken: NDArray,
) -> tuple[NDArray, NDArray]:
    """Solve a gas network for its flows over (pipe, step) and its pressures over (junction, step).

    `ratio` and `taken` have those shapes. A step that has no solution gets NaN.
    """
    width = max(1, MOST_NUMBERS // (len(start) + len(taken)) ** 2)
    parts = [
        _solve(start, end, factor * held, use * held, ratio[:, k : k + width].T, source, taken[:, k : k + width].T)
        for k in range(0, taken.shape[1], width)
    ]
    return np.vstack([flow for flow, _ in parts]).T, held * np.vstack([pressure for _, pressure in parts]).T


def _solve(
    start: NDArray, end: NDArray, factor: NDArray, use: NDArray, ratio: NDArray, source: int, taken: NDArray
) -> tuple[NDArray, NDArray]:
    """Solve the network's equations, with the steps as the first axis and pressures as shares of the source's."""
    (steps, junctions), pipes = taken.shape, len(start)
    size = abs(taken).max() or 1.0
    stiffness, pipe, rows = (size / factor) ** 2, np.arange(pipes), pipes + np.arange(junctions)
    flow, squared, floor = np.zeros((steps, pipes)), np.ones((steps, junctions)), 1.0
    for _ in range(ROUNDS):
        matrix, right = np.zeros((steps, pipes + junctions, pipes + junctions)), np.zeros((steps, pipes + junctions))
        slope = 2 * np.maximum(abs(flow), floor)
        matrix[:, pipe, pipe], right[:, pipe] = -stiffness * slope, stiffness * (abs(flow) - slope) * flow
        matrix[:, pipe, rows[start]], matrix[:, pipe, rows[end]] = ratio**2, -1
        matrix[:, rows[start], pipe] = -1 - use * (ratio - 1) * np.sqrt(squared[:, start].clip(min=0))
        matrix[:, rows[end], pipe], right[:, rows] = 1, taken / size
        matrix[:, rows[source]], right[:, rows[source]] = 0, 1
        matrix[:, rows[source], rows[source]] = 1
        solved = np.linalg.solve(matrix, right[..., None])[..., 0]
        moved = abs(solved - np.c_[flow, squared]).max(axis=1)
        flow, squared, floor = solved[:, :pipes], solved[:, pipes:], 1e-6
        if moved.max() < 1e-9:
            break
    exists = ((moved < 1e-6) & (squared.min(axis=1) > 0))[:, None]
    return np.where(exists, flow * size, np.nan), np.sqrt(np.where(exists, squared, np.nan))
