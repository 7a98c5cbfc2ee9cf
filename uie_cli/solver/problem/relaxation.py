"""Smaller problems whose optimum is a valid bound."""

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import NEVER, TOLERANCE, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.big_m import implied_upper

CORE, PRICED = 0, 1
"""Details: what every relaxation needs, and what raises the bound even when it is fractional."""


def relaxation(problem: Problem, detail: int) -> tuple[Problem, Ints]:
    """The problem without the columns above `detail` and their rows; and which columns it keeps."""
    kept = problem.detail <= detail
    rows = abs(problem.matrix) @ (~kept).astype(float) == 0
    if not rows.all():  # a cap on flows still holds without columns that only add to it
        only_add = np.isneginf(problem.row_lower) & (problem.matrix.minimum(0) @ (~kept).astype(float) == 0)
        rows |= only_add & (abs(problem.matrix) @ (kept & ~problem.design).astype(float) > 0)
    rows &= problem.implied_at > detail
    return problem if kept.all() and rows.all() else problem.select(kept, rows), np.flatnonzero(kept)


def with_integer_bounds(problem: Problem) -> Problem:
    """The same problem, with room for 12.9 units written as room for 12."""
    columns = problem.integer & problem.design
    if not columns.any():
        return problem
    design = problem.design_alone()
    return problem.with_bounds(columns, upper=np.floor(implied_upper(design)[design.integer] + TOLERANCE))


def with_totals(problem: Problem) -> Problem:
    """The same problem with a whole column more for the sum of each group in each period.

    Where places are much alike, rounding one of them only moves the fraction to the next. Rounding
    their sum moves the bound.
    """
    members = np.flatnonzero((problem.group >= 0) & problem.integer & (problem.upper > problem.lower))
    keys = np.c_[problem.group[members], problem.step[members]]
    _, total, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    members = members[counts[total] > 1]
    if not len(members):
        return problem
    _, first, total = np.unique(total[counts[total] > 1], return_index=True, return_inverse=True)
    count, like = len(first), members[first]
    grown = problem.with_columns(
        sp.csr_array((problem.matrix.shape[0], count)),
        integer=True,
        step=problem.step[like],
        group=problem.group[like],
        priority=problem.priority[like],
    )
    entries = np.r_[np.ones(len(members)), -np.ones(count)]
    positions = np.r_[total, np.arange(count)], np.r_[members, problem.size + np.arange(count)]
    return grown.with_rows(sp.csr_array((entries, positions), shape=(count, grown.size)), 0, 0)


def with_sums(problem: Problem, x: Floats) -> Floats:
    """A point of a problem without totals, as one of the `problem` with them."""
    count = problem.size - len(x)
    return np.r_[x, problem.matrix[problem.matrix.shape[0] - count :, : len(x)] @ x]


def is_total(problem: Problem) -> Flags:
    return (problem.group >= 0) & (problem.family < 0)


def without_implied_rows(problem: Problem) -> Problem:
    return relaxation(problem, NEVER - 1)[0]
