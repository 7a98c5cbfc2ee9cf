"""Presolve: bound propagation, and a problem without the columns and rows that its bounds have settled."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import NEGLIGIBLE, TOLERANCE, Floats, Ints, Problem

PRESOLVE_PASSES = 4


@dataclass(frozen=True)
class Presolved:
    """A smaller problem, and the way back to the one that it came from."""

    problem: Problem
    columns: Ints
    """The positions of its columns in the larger problem."""
    fixed: Floats
    """A point of the larger problem that holds the values of the columns left out."""

    def postsolve(self, x: Floats) -> Floats:
        """Return a point of the smaller problem as one of the larger."""
        full = self.fixed.copy()
        full[self.columns] = x
        return full


def presolve(problem: Problem) -> Presolved | None:
    """Return the problem without its fixed columns and its rows of one column, or None if they contradict it.

    A solver's own presolve would do this too, but anew on each run and at the loss of its warm start.
    """
    columns = np.arange(problem.size)
    fixed = np.zeros(problem.size)
    for _ in range(PRESOLVE_PASSES):
        has_no_room = implied_upper(problem, rounds=2) <= problem.lower + NEGLIGIBLE
        upper = np.where(has_no_room, problem.lower, problem.upper)
        is_free = upper > problem.lower
        if not is_free.any():
            is_free[0] = True  # A solver needs at least one column.
        values = np.where(is_free, 0, problem.lower)
        fixed[columns] += values
        used = problem.matrix @ values
        problem = replace(
            problem,
            upper=upper,
            row_lower=problem.row_lower - used,
            row_upper=problem.row_upper - used,
            offset=problem.value(values),
        )
        problem = problem.select(is_free, np.arange(len(used)))
        columns = columns[is_free]
        tidied = _without_short_rows(problem)
        if tidied is None:
            return None
        problem = tidied
        if (problem.upper > problem.lower).all():
            break
    return Presolved(problem, columns, fixed)


def _without_short_rows(problem: Problem) -> Problem | None:
    """Drop the empty rows, and turn each row of one column into its bounds. Return None if they cannot all hold."""
    matrix = problem.matrix
    lengths = np.diff(matrix.indptr)
    excludes_zero = (problem.row_lower > TOLERANCE) | (problem.row_upper < -TOLERANCE)
    if ((lengths == 0) & excludes_zero).any():
        return None
    singletons = np.flatnonzero(lengths == 1)
    column = matrix.indices[matrix.indptr[singletons]]
    factor = matrix.data[matrix.indptr[singletons]]
    # A negative factor swaps the two sides, so they are sorted.
    least, most = np.sort([problem.row_lower[singletons] / factor, problem.row_upper[singletons] / factor], axis=0)
    lower = problem.lower.copy()
    upper = problem.upper.copy()
    np.maximum.at(lower, column, least)
    np.minimum.at(upper, column, most)
    lower = np.where(problem.integer, np.ceil(lower - TOLERANCE), lower)
    upper = np.where(problem.integer, np.floor(upper + TOLERANCE), upper)
    if (lower > upper + TOLERANCE).any():
        return None
    return replace(problem, lower=lower, upper=np.maximum(lower, upper)).select_rows(lengths > 1)


def implied_upper(problem: Problem, rounds: int = 6) -> Floats:
    """Return each column's upper bound after so many rounds of bound propagation.

    A column can rise above its lower bound only by the room that a row has at its least activity.
    """
    # Each finite side of a row is written as a row with an upper side.
    entries = sp.vstack([problem.matrix, -problem.matrix], format="coo")
    side = np.r_[problem.row_upper, -problem.row_lower]
    is_kept = np.isfinite(side[entries.row]) & (entries.data != 0)
    row = entries.row[is_kept]
    column = entries.col[is_kept]
    factor = entries.data[is_kept]
    is_positive = factor > 0
    upper = problem.upper.copy()
    for _ in range(rounds):
        least_terms = factor * np.where(is_positive, problem.lower[column], upper[column])
        least_activity = np.bincount(row, least_terms, len(side))
        room = (side[row[is_positive]] - least_activity[row[is_positive]]) / factor[is_positive]
        np.minimum.at(upper, column[is_positive], problem.lower[column[is_positive]] + np.maximum(room, 0))
    return upper
