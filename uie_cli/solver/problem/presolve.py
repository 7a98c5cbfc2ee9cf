"""Presolve: bound propagation, and a problem without the columns and rows that its bounds have settled."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem


@dataclass(frozen=True)
class Presolved:
    problem: Problem
    columns: Ints
    fixed: Floats
    """A point of the larger problem that holds the values of the columns left out."""

    def postsolve(self, x: Floats) -> Floats:
        full = self.fixed.copy()
        full[self.columns] = x
        return full


def presolve(problem: Problem) -> Presolved | None:
    """Return the problem without what its bounds have settled, or None if they contradict it.

    A solver's own presolve would do this too, but anew on each run and at the loss of its warm start.
    """
    columns, fixed = np.arange(problem.size), np.zeros(problem.size)
    for _ in range(4):
        upper = np.where(implied_upper(problem, 2) <= problem.lower + 1e-9, problem.lower, problem.upper)
        free = upper > problem.lower
        if not free.any():
            free[0] = True
        values = np.where(free, 0, problem.lower)
        fixed[columns] += values
        used = problem.matrix @ values
        problem = replace(
            problem,
            upper=upper,
            row_lower=problem.row_lower - used,
            row_upper=problem.row_upper - used,
            offset=problem.value(values),
        )
        problem, columns = problem.select(free, np.arange(len(used))), columns[free]
        tidied = _without_short_rows(problem)
        if tidied is None:
            return None
        problem = tidied
        if (problem.upper > problem.lower).all():
            break
    return Presolved(problem, columns, fixed)


def _without_short_rows(problem: Problem) -> Problem | None:
    """Turn the rows of one column into its bounds. Return None if they contradict each other."""
    matrix = problem.matrix
    lengths = np.diff(matrix.indptr)
    if ((lengths == 0) & ((problem.row_lower > TOLERANCE) | (problem.row_upper < -TOLERANCE))).any():
        return None
    single = np.flatnonzero(lengths == 1)
    column, factor = matrix.indices[matrix.indptr[single]], matrix.data[matrix.indptr[single]]
    ends = np.sort([problem.row_lower[single] / factor, problem.row_upper[single] / factor], axis=0)
    lower, upper = problem.lower.copy(), problem.upper.copy()
    np.maximum.at(lower, column, ends[0])
    np.minimum.at(upper, column, ends[1])
    lower = np.where(problem.integer, np.ceil(lower - TOLERANCE), lower)
    upper = np.where(problem.integer, np.floor(upper + TOLERANCE), upper)
    if (lower > upper + TOLERANCE).any():
        return None
    return replace(problem, lower=lower, upper=np.maximum(lower, upper)).select(np.arange(problem.size), lengths > 1)


def implied_upper(problem: Problem, rounds: int = 6) -> Floats:
    """Return each column's upper bound, tightened by what its rows allow when the other columns give way."""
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
