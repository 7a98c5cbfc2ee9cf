"""Smaller problems for finding designs. They prove nothing."""

from dataclasses import dataclass, replace

import numpy as np

from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem
from uie_cli.solver.problem.big_m import implied_upper


@dataclass(frozen=True)
class Restriction:
    problem: Problem
    columns: Ints
    fixed: Floats
    """A point of the larger problem that holds the values of the columns left out."""

    def lift(self, x: Floats) -> Floats:
        full = self.fixed.copy()
        full[self.columns] = x
        return full


def restrict(problem: Problem) -> Restriction | None:
    """The problem without what its bounds have settled, or None if they contradict it.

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
    return Restriction(problem, columns, fixed)


def _without_short_rows(problem: Problem) -> Problem | None:
    """Rows of one column become its bounds."""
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
