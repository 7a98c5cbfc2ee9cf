"""A draft from a sample of the windows in time. Each stands for others of its period, and is run as a cycle.

It sees the daily cycles, but neither a rare peak nor a store that lasts months.

- SAMPLE_COLUMNS: the size of the sample. A smaller one misses a season.
- SAMPLE_STEPS: the length of a window.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.problem import Flags, Floats, Ints, Problem
from uie_cli.solver.problem.windows import Windows

SAMPLE_COLUMNS, SAMPLE_STEPS = 16_000, 48


def sampled_design(problem: Problem, stop: Stop) -> Floats | None:
    """Return a design with the levels of the stores at each window's end and NaN for all else, or None."""
    windows = Windows(problem, SAMPLE_STEPS)
    weights = _weights(windows)
    weight = np.where(problem.design, 1, weights[windows.of_column])
    sample, columns = _sample(windows, weight)
    # Without its crossover, the interior-point method can stall far from the optimum.
    lp = Highs(sample, stop, interior_once=True)
    if lp.run() is not End.OPTIMAL:
        return None
    x = np.full(problem.size, np.nan)
    x[columns] = lp.x
    return np.where(problem.design, x, _mean_levels(windows, x))


def _weights(windows: Windows) -> Floats:
    """Return how many windows each stands for, with 0 for those that are not drawn."""
    problem, runs = windows.problem, ~windows.problem.design
    # The costlier a window, the likelier it is drawn.
    sizes = np.bincount(windows.of_column[runs], abs(problem.cost[runs]), windows.count) + 1e-12
    periods = np.zeros(windows.count, dtype=int)
    for period in np.unique(problem.step[problem.design]):
        periods[windows.touching(abs(problem.matrix) @ (problem.design & (problem.step == period)) > 0)] = period
    weights = np.zeros(windows.count)
    for period in np.unique(periods):
        members = np.flatnonzero(periods == period)
        count = min(len(members), max(4, round(len(members) * SAMPLE_COLUMNS / problem.size)))
        total = sizes[members].sum()
        drawn = members[np.searchsorted(np.cumsum(sizes[members]), (np.arange(count) + 0.1) * total / count)]
        np.add.at(weights, drawn, total / count / sizes[drawn])
    return weights


def _sample(windows: Windows, weight: Floats) -> tuple[Problem, Ints]:
    """Return the problem of the design and the drawn windows, and its columns."""
    problem, is_kept = windows.problem, weight > 0
    columns, magnitude = np.flatnonzero(is_kept), abs(problem.matrix)
    is_run = is_kept & ~problem.design
    drawn, left_out = magnitude @ is_run, magnitude @ ~is_kept
    inner = windows.is_design_row | ((drawn > 0) & (left_out == 0) & ~windows.is_limit & ~windows.is_seam_row)
    seams, limits = (drawn > 0) & windows.is_seam_row, (drawn > 0) & windows.is_limit
    cycles, is_closed = _as_cycles(windows, np.flatnonzero(seams), is_kept)
    seams[seams] = is_closed
    # In a limit, the drawn windows count for all of its windows.
    weighed = problem.matrix[limits] @ sp.diags_array(weight * is_run)
    stretch = (drawn + left_out)[limits] / abs(weighed).sum(axis=1)
    counted = sp.diags_array(stretch) @ weighed + problem.matrix[limits] @ sp.diags_array(1.0 * problem.design)
    rows = np.concatenate([np.flatnonzero(kind) for kind in (inner, seams, limits)])
    matrix = sp.vstack([problem.matrix[inner], cycles[is_closed], counted], format="csr")
    sample = replace(problem, cost=problem.cost * weight).select(columns, rows)
    return replace(sample, matrix=sp.csr_array(matrix[:, columns])), columns


def _as_cycles(windows: Windows, rows: Ints, is_kept: Flags) -> tuple[sp.csr_array, Flags]:
    """Return rows that look back from a window's start as looking at its own end, and which of them then fit."""
    problem, entries = windows.problem, windows.problem.matrix[rows].tocoo()
    step = problem.step[entries.col]
    is_earlier = ~problem.design[entries.col] & (step % windows.length >= windows.length // 2)
    is_earlier |= ~problem.design[entries.col] & (step >= problem.steps - windows.length // 2)
    step = np.where(step >= problem.steps - windows.length // 2, step - problem.steps, step) + windows.length
    candidates = np.flatnonzero(is_kept & ~problem.design)
    known = _keys(problem, candidates, problem.step[candidates])
    order, wanted = np.argsort(known), _keys(problem, entries.col, step)
    match = order[np.searchsorted(known, wanted, sorter=order).clip(max=len(order) - 1)]
    column = np.where(is_earlier, candidates[match], entries.col)
    is_missing = np.where(is_earlier, known[match] != wanted, ~is_kept[entries.col])
    matrix = sp.csr_array((entries.data, (entries.row, column)), shape=entries.shape)
    return matrix, np.bincount(entries.row, is_missing, len(rows)) == 0


def _keys(problem: Problem, columns: Ints, step: Ints) -> Ints:
    """Return a number for each column's family and block together with a step."""
    blocks = int(problem.block.max()) + 2
    return (problem.family[columns].astype(np.int64) * blocks + problem.block[columns]) * 2 * problem.steps + step


def _mean_levels(windows: Windows, x: Floats) -> Floats:
    """Return each store's mean level at the ends of the drawn windows of a block, for every step of that block."""
    problem = windows.problem
    is_level = windows.handed_on()
    columns = np.flatnonzero(np.isin(problem.family, problem.family[is_level]) & ~problem.design)
    _, store = np.unique(_keys(problem, columns, 0 * columns), return_inverse=True)
    is_seen = is_level[columns] & ~np.isnan(x[columns])
    means = np.bincount(store, np.where(is_seen, x[columns], 0)) / np.bincount(store, is_seen).clip(min=1)
    levels = np.full(problem.size, np.nan)
    levels[columns] = means[store]
    return levels
