"""A draft from a sample of the windows in time. Each stands for others of its period, and is run as a cycle.

It sees the daily cycles, but neither a rare peak nor a store that lasts months.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.problem import Flags, Floats, Ints, Problem
from uie_cli.solver.problem.windows import Windows

SAMPLE_COLUMNS = 16_000
"""The size of the sample. A smaller one misses a season."""
SAMPLE_STEPS = 48
"""The length of a window."""
FEWEST_DRAWS = 4
"""The fewest windows that are drawn from a period."""
FIRST_DRAW = 0.1
"""Where the first of the evenly spaced draws falls, as a share of their spacing."""
LEAST_COST = 1e-12
"""It is added to each window's cost, so that windows without any can be drawn too."""


def sampled_design(problem: Problem, stop: Stop) -> Floats | None:
    """Return a draft that holds the sample's design and its stores' mean levels, with NaN for all else, or None."""
    windows = Windows(problem, SAMPLE_STEPS)
    column_weight = np.where(problem.design, 1, _window_weights(windows)[windows.of_column])
    sample, columns = _sample(windows, column_weight)
    # Without its crossover, the interior-point method can stall far from the optimum.
    lp = Highs(sample, stop, interior_once=True)
    if lp.run() is not End.OPTIMAL:
        return None
    x = np.full(problem.size, np.nan)
    x[columns] = lp.x
    return np.where(problem.design, x, _mean_levels(windows, x))


def _window_weights(windows: Windows) -> Floats:
    """Draw windows from each period, and return how many each stands for, with 0 for those that are not drawn.

    The draws are evenly spaced along the windows' cumulated costs, so a costlier window is likelier to be drawn.
    """
    problem = windows.problem
    is_operation = ~problem.design
    costs = np.bincount(windows.of_column[is_operation], abs(problem.cost[is_operation]), windows.count) + LEAST_COST
    # A window belongs to the latest period whose design it depends on.
    period_of_window = np.zeros(windows.count, dtype=int)
    for period in np.unique(problem.step[problem.design]):
        holds_its_design = abs(problem.matrix) @ (problem.design & (problem.step == period)) > 0
        period_of_window[windows.touching(holds_its_design)] = period
    weights = np.zeros(windows.count)
    for period in np.unique(period_of_window):
        members = np.flatnonzero(period_of_window == period)
        affordable = round(len(members) * SAMPLE_COLUMNS / problem.size)
        count = min(len(members), max(FEWEST_DRAWS, affordable))
        total = costs[members].sum()
        marks = (np.arange(count) + FIRST_DRAW) * total / count
        drawn = members[np.searchsorted(np.cumsum(costs[members]), marks)]
        np.add.at(weights, drawn, total / count / costs[drawn])
    return weights


def _sample(windows: Windows, weight: Floats) -> tuple[Problem, Ints]:
    """Return the problem of the design and the drawn windows, and its columns.

    `weight` is the factor on each column's cost, and is 0 outside the sample.
    """
    problem = windows.problem
    is_kept = weight > 0
    is_drawn = is_kept & ~problem.design
    magnitude = abs(problem.matrix)
    size_drawn = magnitude @ is_drawn
    size_left_out = magnitude @ ~is_kept
    is_touched = size_drawn > 0
    is_within_window = is_touched & (size_left_out == 0) & ~windows.is_limit & ~windows.is_seam_row
    inner_rows = np.flatnonzero(windows.is_design_row | is_within_window)

    seam_rows = np.flatnonzero(is_touched & windows.is_seam_row)
    cycles, is_closed = _as_cycles(windows, seam_rows, is_kept)

    # In a limit, the drawn windows count for all of its windows.
    limit_rows = np.flatnonzero(is_touched & windows.is_limit)
    weighted_part = problem.matrix[limit_rows] @ sp.diags_array(weight * is_drawn)
    design_part = problem.matrix[limit_rows] @ sp.diags_array(problem.design.astype(float))
    enlargement = (size_drawn + size_left_out)[limit_rows] / abs(weighted_part).sum(axis=1)
    limits = sp.diags_array(enlargement) @ weighted_part + design_part

    columns = np.flatnonzero(is_kept)
    rows = np.concatenate([inner_rows, seam_rows[is_closed], limit_rows])
    matrix = sp.vstack([problem.matrix[inner_rows], cycles[is_closed], limits], format="csr")
    sample = replace(problem, cost=problem.cost * weight).select(columns, rows)
    return replace(sample, matrix=sp.csr_array(matrix[:, columns])), columns


def _as_cycles(windows: Windows, rows: Ints, is_kept: Flags) -> tuple[sp.csr_array, Flags]:
    """Rewrite the `rows` that look back from a window's start, so that they look at that window's own end.

    Return their new coefficients, and which of them then hold only columns that `is_kept` marks.
    """
    problem = windows.problem
    entries = problem.matrix[rows].tocoo()
    step = problem.step[entries.col]
    half = windows.length // 2
    # An entry late in its window lies before the seam. The end of a block lies before the block's start.
    is_at_block_end = step >= problem.steps - half
    is_before_seam = ~problem.design[entries.col] & ((step % windows.length >= half) | is_at_block_end)
    step_a_window_later = np.where(is_at_block_end, step - problem.steps, step) + windows.length

    candidates = np.flatnonzero(is_kept & ~problem.design)
    known_keys = _keys(problem, candidates, problem.step[candidates])
    wanted_keys = _keys(problem, entries.col, step_a_window_later)
    order = np.argsort(known_keys)
    match = order[np.searchsorted(known_keys, wanted_keys, sorter=order).clip(max=len(order) - 1)]
    column = np.where(is_before_seam, candidates[match], entries.col)
    is_missing = np.where(is_before_seam, known_keys[match] != wanted_keys, ~is_kept[entries.col])
    matrix = sp.csr_array((entries.data, (entries.row, column)), shape=entries.shape)
    return matrix, np.bincount(entries.row, is_missing, len(rows)) == 0


def _keys(problem: Problem, columns: Ints, step: Ints) -> Ints:
    """Return one integer for each column's family and block together with a step, which may lie beyond the block."""
    blocks = int(problem.block.max()) + 2
    family_and_block = problem.family[columns].astype(np.int64) * blocks + problem.block[columns]
    return family_and_block * 2 * problem.steps + step


def _mean_levels(windows: Windows, x: Floats) -> Floats:
    """Return a point with each store at its mean level in every step of a block, and NaN for all else.

    The mean is over the ends of the block's windows for which `x` has values.
    """
    problem = windows.problem
    is_end_level = windows.handed_on()
    columns = np.flatnonzero(np.isin(problem.family, problem.family[is_end_level]) & ~problem.design)
    _, store_in_block = np.unique(_keys(problem, columns, np.zeros_like(columns)), return_inverse=True)
    is_seen = is_end_level[columns] & ~np.isnan(x[columns])
    sums = np.bincount(store_in_block, np.where(is_seen, x[columns], 0))
    counts = np.bincount(store_in_block, is_seen).clip(min=1)
    levels = np.full(problem.size, np.nan)
    levels[columns] = (sums / counts)[store_in_block]
    return levels
