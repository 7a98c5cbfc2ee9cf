"""Row aggregation in two views: all places as one in each step, and each place with all steps of a block as one.

Whatever obeys the rows obeys their sums. Columns that are alike within a view become one, and both views must agree
on the totals that they share. The first view sees the peaks, and the second what distance costs.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from uie_cli.solver.problem import Floats, Ints, Problem
from uie_cli.solver.problem.block_aggregation import rounded
from uie_cli.solver.problem.time_aggregation import rows_in_long_steps

CANCELLED = 1e-13
"""Of the entries that were summed, what is left only by rounding."""


@dataclass(frozen=True)
class _View:
    total: sp.csr_array
    """Which rows are summed, and their weights."""
    matrix: sp.csc_array
    source: Ints
    """For each of the problem's columns, the view's own that holds it."""
    columns: Ints
    rows: Ints
    """The problem's columns and rows that stand for the view's."""

    @classmethod
    def of(cls, problem: Problem, rows: Ints, kinds: Ints, cost: Floats) -> "_View":
        _, first, kind = np.unique(kinds[rows], return_index=True, return_inverse=True)
        # In the case's own units, so that what leaves one place cancels what reaches another.
        size = problem.row_size[rows]
        weights = size / (np.bincount(kind, size) / np.bincount(kind))[kind]
        total = sp.csr_array((weights, (kind, rows)), shape=(len(first), len(kinds)))
        matrix = total @ problem.matrix
        matrix = sp.csc_array(matrix.multiply(abs(matrix) > CANCELLED * (total @ abs(problem.matrix))))
        source = _alike(sp.vstack([cost[None], matrix], format="csc"))
        columns = np.unique(source, return_index=True)[1]
        return cls(total, matrix[:, columns], source, columns, rows[first])


class RowAggregation:
    def __init__(self, problem: Problem) -> None:
        self.problem, rows = problem, np.arange(len(problem.row_kind))
        _, kinds = np.unique(np.where(problem.row_kind < 0, -1 - rows, problem.row_kind), return_inverse=True)
        self.steps = _View.of(problem, rows, kinds, problem.cost)
        by_place, spans = rows[np.bincount(kinds)[kinds] > 1], rows_in_long_steps(problem, problem.size)[1]
        self.places = _View.of(problem, by_place, spans, np.zeros(problem.size))
        self.size = len(self.steps.columns) + len(self.places.columns)

    def summed(self, values: Floats) -> Floats:
        """Return a point or the bounds of the problem as those of the aggregated one."""
        return np.r_[np.bincount(self.steps.source, values), np.bincount(self.places.source, values)]

    def aggregated(self) -> Problem:
        problem, steps, places = self.problem, self.steps, self.places
        columns, rows = np.r_[steps.columns, places.columns], np.r_[steps.rows, places.rows]
        small, total = problem.without_exclusions().select(columns, rows), sp.vstack([steps.total, places.total])
        is_second = np.arange(small.size) >= len(steps.columns)
        # Columns of the two views that hold a common one are tied, and what is tied has one total.
        ties = (np.ones(problem.size), (steps.source, len(steps.columns) + places.source))
        _, tied = connected_components(sp.csr_array(ties, shape=(small.size, small.size)), directed=False)
        return replace(
            small,
            cost=np.where(is_second, 0, small.cost),
            matrix=sp.block_diag([steps.matrix, places.matrix], format="csr"),
            row_lower=total @ problem.row_lower,
            row_upper=total @ problem.row_upper,
            lower=self.summed(problem.lower),
            upper=self.summed(problem.upper),
            integer=small.integer & small.design & (self.summed(np.ones(problem.size)) == 1),
        ).with_rows(sp.csr_array((np.where(is_second, -1.0, 1.0), (tied, np.arange(small.size)))), 0, 0)


def _alike(matrix: sp.csc_array) -> Ints:
    """Return a number for each column, which equal columns share."""
    matrix.eliminate_zeros()
    matrix.sort_indices()
    entries, seen = np.c_[matrix.indices, rounded(matrix.data)], dict[bytes, int]()
    ends = matrix.indptr.tolist()
    return np.array(
        [seen.setdefault(entries[ends[k] : ends[k + 1]].tobytes(), len(seen)) for k in range(len(ends) - 1)]
    )
