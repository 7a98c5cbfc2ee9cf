"""The true gas flow of every step, by Newton's method on the Weymouth equation."""

import numpy as np
from numpy.typing import NDArray

ROUNDS = 60
"""The most iterations of Newton's method."""
MOST_NUMBERS = 5_000_000
"""The most entries in the matrices of the steps that are solved at once."""
CONVERGED = 1e-9
"""The iterations end once no scaled unknown moves by this much."""
ACCEPTED = 1e-6
"""A step whose unknowns still move by this much in the last iteration has no solution."""
LEAST_FLOW = 1e-6
"""The scaled flow at which an idle pipe's equation is linearised, since its slope at 0 is 0."""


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

    A step that has no solution gets NaN.

    Args:
        start: The junction at which each pipe starts.
        end: The junction at which it ends.
        factor: Each pipe's Weymouth factor, which is its flow per root of the difference of the squared pressures.
        use: The gas that a pipe's compressor burns, per unit of flow and of the pressure that it adds.
        ratio: The factor by which a compressor raises the pressure at a pipe's start, over (pipe, step).
        source: The junction that supplies what the others take.
        held: The pressure at the source.
        taken: What is taken out of the network, over (junction, step).
    """
    steps_at_once = max(1, MOST_NUMBERS // (len(start) + len(taken)) ** 2)
    flows = []
    pressures = []
    for first in range(0, taken.shape[1], steps_at_once):
        steps = slice(first, first + steps_at_once)
        flow, pressure = _solve(start, end, factor * held, use * held, ratio[:, steps].T, source, taken[:, steps].T)
        flows.append(flow)
        pressures.append(pressure)
    return np.vstack(flows).T, held * np.vstack(pressures).T


def _solve(
    start: NDArray, end: NDArray, factor: NDArray, use: NDArray, ratio: NDArray, source: int, taken: NDArray
) -> tuple[NDArray, NDArray]:
    """Return the flows and the pressures, with the steps as the first axis and pressures as shares of the source's.

    The unknowns are each pipe's flow f and each junction's squared pressure P. The equations are:

        for a pipe:      ratio^2 P[start] - P[end] = f |f| / factor^2
        for a junction:  what arrives - what leaves - what its compressors burn = taken
        for the source:  P = 1

    A compressor burns use * f * (ratio - 1) * sqrt(P[start]).
    """
    steps, junctions = taken.shape
    pipes = len(start)
    unknowns = pipes + junctions
    flow_unit = abs(taken).max() or 1.0
    resistance = (flow_unit / factor) ** 2
    # The pipes come first among both the equations and the unknowns, and then the junctions.
    pipe = np.arange(pipes)
    junction = pipes + np.arange(junctions)
    flow = np.zeros((steps, pipes))
    squared_pressure = np.ones((steps, junctions))
    least_flow = 1.0  # The first iteration takes each pipe's slope at the largest load.
    for _ in range(ROUNDS):
        matrix = np.zeros((steps, unknowns, unknowns))
        right_side = np.zeros((steps, unknowns))

        slope = 2 * np.maximum(abs(flow), least_flow)
        matrix[:, pipe, pipe] = -resistance * slope
        matrix[:, pipe, junction[start]] = ratio**2
        matrix[:, pipe, junction[end]] = -1
        right_side[:, pipe] = resistance * (abs(flow) - slope) * flow

        burnt_share = use * (ratio - 1) * np.sqrt(squared_pressure[:, start].clip(min=0))
        matrix[:, junction[start], pipe] = -1 - burnt_share
        matrix[:, junction[end], pipe] = 1
        right_side[:, junction] = taken / flow_unit

        matrix[:, junction[source]] = 0
        matrix[:, junction[source], junction[source]] = 1
        right_side[:, junction[source]] = 1

        solved = np.linalg.solve(matrix, right_side[..., None])[..., 0]
        largest_move = abs(solved - np.c_[flow, squared_pressure]).max(axis=1)
        flow = solved[:, :pipes]
        squared_pressure = solved[:, pipes:]
        least_flow = LEAST_FLOW
        if largest_move.max() < CONVERGED:
            break
    is_solved = ((largest_move < ACCEPTED) & (squared_pressure.min(axis=1) > 0))[:, None]
    return np.where(is_solved, flow * flow_unit, np.nan), np.sqrt(np.where(is_solved, squared_pressure, np.nan))
