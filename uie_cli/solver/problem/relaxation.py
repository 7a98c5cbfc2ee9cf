"""Relaxations, which leave out detail, and exact reformulations that tighten them."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import NEVER, TOLERANCE, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.block_aggregation import aggregated_blocks
from uie_cli.solver.problem.presolve import implied_upper

WIDE_BLOCK = 2000
"""From so many columns in a block on, a problem is wide, and the interior-point method beats the simplex method."""
CORE = 0
"""The detail of the columns that every relaxation keeps."""
PRICED = 1
"""The detail that also keeps the running units whose starts, stops or ramps count."""


class Relaxation:
    """A problem, and the relaxation in which its design is sought."""

    def __init__(self, problem: Problem) -> None:
        self.problem = with_integer_bounds(problem)
        self.relaxed, self.kept = relaxation(self.problem, PRICED)
        """The relaxation, and the positions of its columns in the problem."""
        block_sizes = np.bincount(self.relaxed.block[~self.relaxed.design], minlength=1)
        self.is_wide = block_sizes.max() >= WIDE_BLOCK
        self.has_integer_design = problem.integer[problem.design].any()
        self.has_commitment = problem.integer[~problem.design].any()
        """Whether the operation has integers, such as the number of running units."""

    @cached_property
    def with_totals(self) -> Problem:
        """Return the relaxation with a column for the total of each group of integers, to branch on."""
        return with_totals(self.relaxed)

    @cached_property
    def mean(self) -> Problem:
        """Return `with_totals` with its like blocks averaged. If that saves little, it is the same object."""
        aggregated, _ = aggregated_blocks(self.with_totals)
        return aggregated

    def extended(self, x: Floats) -> Floats:
        """Return a point of the relaxation as one of the problem. Totals are dropped, and what was left out is 0."""
        return np.bincount(self.kept, x[: len(self.kept)], self.problem.size).astype(float)


def relaxation(problem: Problem, detail: int) -> tuple[Problem, Ints]:
    """Return the problem without the columns above `detail` and their rows, and the columns that it keeps.

    The rows that others imply at this detail are left out too.
    """
    is_kept = problem.detail <= detail
    is_dropped = (~is_kept).astype(float)
    is_kept_row = abs(problem.matrix) @ is_dropped == 0
    if not is_kept_row.all():
        # A cap on flows still holds without the columns that only add to it.
        loses_only_additions = np.isneginf(problem.row_lower) & (problem.matrix.minimum(0) @ is_dropped == 0)
        keeps_operation = abs(problem.matrix) @ (is_kept & ~problem.design).astype(float) > 0
        is_kept_row |= loses_only_additions & keeps_operation
    is_kept_row &= problem.implied_at > detail
    if not (is_kept.all() and is_kept_row.all()):
        problem = problem.select(is_kept, is_kept_row)
    return problem, np.flatnonzero(is_kept)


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
    """Return the same problem with one more integer column for the sum of each group in each period.

    Where places are much alike, rounding one of them only moves the fraction to the next. Rounding
    their sum moves the bound.
    """
    members = np.flatnonzero((problem.group >= 0) & problem.integer & (problem.upper > problem.lower))
    group_and_period = np.c_[problem.group[members], problem.step[members]]
    _, label, counts = np.unique(group_and_period, axis=0, return_inverse=True, return_counts=True)
    has_peers = counts[label] > 1
    members = members[has_peers]
    if not len(members):
        return problem
    _, first, total_of_member = np.unique(label[has_peers], return_index=True, return_inverse=True)
    count = len(first)
    first_members = members[first]
    grown = problem.with_columns(
        sp.csr_array((problem.matrix.shape[0], count)),
        integer=True,
        step=problem.step[first_members],
        group=problem.group[first_members],
        priority=problem.priority[first_members],
    )
    # Each new row says that the sum of the members, less their total, is 0.
    entries = np.r_[np.ones(len(members)), -np.ones(count)]
    rows = np.r_[total_of_member, np.arange(count)]
    columns = np.r_[members, problem.size + np.arange(count)]
    return grown.with_rows(sp.csr_array((entries, (rows, columns)), shape=(count, grown.size)), 0, 0)


def is_total(problem: Problem) -> Flags:
    """Return the columns that `with_totals` has added. They alone have a group but no family."""
    return (problem.group >= 0) & (problem.family < 0)


def without_implied_rows(problem: Problem) -> Problem:
    """Return the same problem without the rows that only tighten a relaxation, since other rows imply them."""
    in_full_detail, _ = relaxation(problem, NEVER - 1)
    return in_full_detail
