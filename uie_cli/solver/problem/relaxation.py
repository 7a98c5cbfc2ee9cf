"""Relaxations, which leave out detail, and exact reformulations that tighten them.

- WIDE_BLOCK: from so many columns in a block on, a problem is wide: the interior-point method beats the simplex method.
"""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import NEVER, TOLERANCE, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.block_aggregation import aggregated_blocks
from uie_cli.solver.problem.presolve import implied_upper

WIDE_BLOCK = 2000
CORE, PRICED = 0, 1


class Relaxation:
    """A problem with integer bounds, the relaxation that its design is found in, and the columns that this keeps."""

    def __init__(self, problem: Problem) -> None:
        self.problem = with_integer_bounds(problem)
        self.relaxed, self.kept = relaxation(self.problem, PRICED)
        self.is_wide = np.bincount(self.relaxed.block[~self.relaxed.design], minlength=1).max() >= WIDE_BLOCK
        self.has_choices, self.has_units = (problem.integer[part].any() for part in (problem.design, ~problem.design))

    @cached_property
    def with_totals(self) -> Problem:
        return with_totals(self.relaxed)

    @cached_property
    def mean(self) -> Problem:
        return aggregated_blocks(self.with_totals)[0]

    def extended(self, x: Floats) -> Floats:
        """Return a point of the relaxation as one of the problem, without any columns that were added since."""
        return np.bincount(self.kept, x[: len(self.kept)], self.problem.size).astype(float)


def relaxation(problem: Problem, detail: int) -> tuple[Problem, Ints]:
    """Return the problem without the columns above `detail` and their rows, and the columns that it keeps."""
    kept = problem.detail <= detail
    rows = abs(problem.matrix) @ (~kept).astype(float) == 0
    if not rows.all():  # a cap on flows still holds without columns that only add to it
        only_add = np.isneginf(problem.row_lower) & (problem.matrix.minimum(0) @ (~kept).astype(float) == 0)
        rows |= only_add & (abs(problem.matrix) @ (kept & ~problem.design).astype(float) > 0)
    rows &= problem.implied_at > detail
    return problem if kept.all() and rows.all() else problem.select(kept, rows), np.flatnonzero(kept)


def with_integer_bounds(problem: Problem) -> Problem:
    """Return the same problem, with room for 12.9 units written as room for 12.

    That holds for running units too. One whose minimum load is more than can be used in a step is off in that step.
    """
    if not problem.integer.any():
        return problem
    if (problem.integer & ~problem.design).any():
        upper = implied_upper(problem)[problem.integer]
    else:
        upper = implied_upper(problem.design_alone())[problem.integer[problem.design]]
    return problem.with_bounds(problem.integer, upper=np.floor(upper + TOLERANCE))


def with_totals(problem: Problem) -> Problem:
    """Return the same problem with an integer column more for the sum of each group in each period.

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


def is_total(problem: Problem) -> Flags:
    return (problem.group >= 0) & (problem.family < 0)


def without_implied_rows(problem: Problem) -> Problem:
    return relaxation(problem, NEVER - 1)[0]
