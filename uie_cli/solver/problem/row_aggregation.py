"""Row aggregation in two views: all places as one in each step, and each place with all steps of a block as one.

Whatever obeys the rows obeys their sums. Columns that are alike within a view become one, and both views must agree
on the totals that they share. The first view sees the peaks, and the second what distance costs.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from uie_cli.solver.problem import Floats, Ints, Problem
from uie_cli.solver.problem.block_aggregation import rounded
from uie_cli.solver.problem.time_aggregation import rows_in_long_steps

CANCELLED = 1e-13
"""A sum of coefficients counts as 0 if it is below this share of their sizes."""


@dataclass(frozen=True)
class _View:
    """One way to sum a problem's rows, in which the columns that have become equal are merged."""

    summation: sp.csr_array
    """For each of the view's rows, the weight of each of the problem's rows in it."""
    matrix: sp.csc_array
    merged_column: Ints
    """For each of the problem's columns, the view's column that holds it."""
    columns: Ints
    rows: Ints
    """The problem's columns and rows that stand for the view's."""

    @classmethod
    def of(cls, problem: Problem, rows: Ints, kinds: Ints, cost: Floats) -> "_View":
        """Return the view that sums those `rows` which are of one kind. Columns merge only if their `cost` is equal."""
        _, first, kind = np.unique(kinds[rows], return_index=True, return_inverse=True)
        # The rows are summed in the case's own units, so that what leaves one place cancels what reaches another.
        size = problem.row_size[rows]
        mean_size = np.bincount(kind, size) / np.bincount(kind)
        summation = sp.csr_array((size / mean_size[kind], (kind, rows)), shape=(len(first), len(kinds)))
        matrix = summation @ problem.matrix
        is_left = abs(matrix) > CANCELLED * (summation @ abs(problem.matrix))
        matrix = sp.csc_array(matrix.multiply(is_left))
        merged_column = _label_equal_columns(sp.vstack([cost[None], matrix], format="csc"))
        _, columns = np.unique(merged_column, return_index=True)
        return cls(summation, matrix[:, columns], merged_column, columns, rows[first])


class RowAggregation:
    """A problem's two views: `steps` sums over the places in each step, and `places` over the steps of each place."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        rows = np.arange(len(problem.row_kind))
        # A row without a kind gets one to itself.
        _, kinds = np.unique(np.where(problem.row_kind < 0, -1 - rows, problem.row_kind), return_inverse=True)
        self.steps = _View.of(problem, rows, kinds, problem.cost)
        rows_in_several_places = rows[np.bincount(kinds)[kinds] > 1]
        kinds_over_all_steps = rows_in_long_steps(problem, problem.size).of_member
        self.places = _View.of(problem, rows_in_several_places, kinds_over_all_steps, np.zeros(problem.size))
        self.size = len(self.steps.columns) + len(self.places.columns)
        """The number of columns in the aggregated problem."""

    def summed(self, values: Floats) -> Floats:
        """Return a point or the bounds of the problem as those of the aggregated one."""
        return np.r_[np.bincount(self.steps.merged_column, values), np.bincount(self.places.merged_column, values)]

    def aggregated(self) -> Problem:
        """Return the relaxation with both views side by side, and rows that make them agree. The first has the cost."""
        problem = self.problem
        steps = self.steps
        places = self.places
        columns = np.r_[steps.columns, places.columns]
        rows = np.r_[steps.rows, places.rows]
        small = problem.without_exclusions().select(columns, rows)
        summation = sp.vstack([steps.summation, places.summation])
        is_in_places = np.arange(small.size) >= len(steps.columns)
        is_unmerged = self.summed(np.ones(problem.size)) == 1
        side_by_side = replace(
            small,
            cost=np.where(is_in_places, 0, small.cost),
            matrix=sp.block_diag([steps.matrix, places.matrix], format="csr"),
            row_lower=summation @ problem.row_lower,
            row_upper=summation @ problem.row_upper,
            lower=self.summed(problem.lower),
            upper=self.summed(problem.upper),
            integer=small.integer & small.design & is_unmerged,
        )
        # Columns of the two views that hold a common one are tied, and what is tied has the same total in both.
        ties = (np.ones(problem.size), (steps.merged_column, len(steps.columns) + places.merged_column))
        _, tied_set = connected_components(sp.csr_array(ties, shape=(small.size, small.size)), directed=False)
        agreement = sp.csr_array((np.where(is_in_places, -1.0, 1.0), (tied_set, np.arange(small.size))))
        return side_by_side.with_rows(agreement, 0, 0)


def _label_equal_columns(matrix: sp.csc_array) -> Ints:
    """Return a number for each column, which equal columns share."""
    matrix.eliminate_zeros()
    matrix.sort_indices()
    entries = np.c_[matrix.indices, rounded(matrix.data)]
    label_of_content: dict[bytes, int] = {}
    labels = []
    for start, end in itertools.pairwise(matrix.indptr.tolist()):
        labels.append(label_of_content.setdefault(entries[start:end].tobytes(), len(label_of_content)))
    return np.array(labels)
