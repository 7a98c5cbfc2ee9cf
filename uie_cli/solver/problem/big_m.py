"""Binary switches for the exclusive pairs that need one, with limits that are derived and never guessed."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import PRIMAL, End, Highs, Stop
from uie_cli.solver.problem import Floats, Ints, Problem

LARGEST_LIMIT = 1e5
"""Beyond this, a switch that is whole within tolerance would still let a real flow through."""
MOST_RUNS = 60


def with_switches(problem: Problem, pairs: Ints, limit: Floats) -> Problem:
    """first <= limit on, and second <= limit (1 - on)"""
    count = len(pairs)
    first, second = pairs.T
    empty = sp.csr_array((problem.matrix.shape[0], count))
    grown = problem.with_columns(empty, upper=1, integer=True, block=problem.block[first], step=problem.step[first])
    on = problem.size + np.arange(count)
    entries = np.r_[np.ones(2 * count), -limit[first], limit[second]]
    rows, columns = np.tile(np.arange(2 * count), 2), np.r_[first, second, on, on]
    matrix = sp.csr_array((entries, (rows, columns)), shape=(2 * count, grown.size))
    return grown.with_rows(matrix, -np.inf, np.r_[np.zeros(count), limit[second]])


def flow_limits(problem: Problem, columns: Ints, cutoff: float, stop: Stop) -> Floats:
    """Upper limits on all columns that hold in every solution costing at most `cutoff`; tight ones for `columns`."""
    limit = implied_upper(problem)
    loose = columns[limit[columns] > LARGEST_LIMIT]
    if not len(loose):
        return limit
    if np.isfinite(cutoff):
        problem = problem.with_rows(problem.cost[None], -np.inf, cutoff - problem.offset + 1e-6 * abs(cutoff))
    lp = Highs(replace(problem, offset=0.0), stop, **PRIMAL)
    # Columns are not negative, so the most that a group can add up to limits each of them.
    for group in np.array_split(loose, min(len(loose), MOST_RUNS)):
        lp.set_cost(-np.bincount(group, minlength=problem.size).astype(float))
        end = lp.run()
        if end is End.OPTIMAL:
            limit[group] = np.minimum(limit[group], -lp.value * (1 + 1e-6) + 1e-6)
        elif end is End.INFEASIBLE:
            limit[loose] = 0
            break
    return limit


def implied_upper(problem: Problem, rounds: int = 6) -> Floats:
    """Each column's upper limit, tightened by what its rows allow when the other columns give way."""
    rows = sp.vstack([problem.matrix, -problem.matrix], format="coo")
    room = np.r_[problem.row_upper, -problem.row_lower]
    kept = np.isfinite(room[rows.row]) & (rows.data != 0)
    row, column, factor = rows.row[kept], rows.col[kept], rows.data[kept]
    rising, upper = factor > 0, problem.upper.copy()
    for _ in range(rounds):
        least = np.bincount(row, factor * np.where(rising, problem.lower[column], upper[column]), len(room))
        spare = (room[row[rising]] - least[row[rising]]) / factor[rising]
        np.minimum.at(upper, column[rising], problem.lower[column[rising]] + np.maximum(spare, 0))
    return upper
