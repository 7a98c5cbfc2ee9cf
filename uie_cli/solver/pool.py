"""All places as one: rows that differ only in place are summed, and columns that are then alike become one.

Whatever obeys the rows obeys their sums, so this is a relaxation. It is small, and leaves out what distance costs.
One more sum brings most of that back: that of all rows, weighted by how a related problem's duals differ by place.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.highs import Highs, Stop
from uie_cli.solver.lead import Lead
from uie_cli.solver.merge import rounded
from uie_cli.solver.problem import Floats, Ints, Problem

WORTHWHILE = 0.5
"""Of the columns, the most that a pooled problem may keep."""
LARGEST_FOR_SIMPLEX = 8000
CANCELLED = 1e-13
"""Of the entries that were summed, what is left only by rounding."""


class Pool:
    """Quick bounds for a problem and its parts."""

    def __init__(self, problem: Problem, stop: Stop) -> None:
        self.stop, rows = stop, np.arange(len(problem.row_kind))
        kinds = np.where(problem.row_kind < 0, -1 - rows, problem.row_kind)
        _, self.kept_rows, self.kind = np.unique(kinds, return_index=True, return_inverse=True)
        # In the case's own units, so that what leaves one place cancels what reaches another.
        mean_size = np.bincount(self.kind, problem.row_size) / np.bincount(self.kind)
        self.total = sp.csr_array((problem.row_size / mean_size[self.kind], (self.kind, rows)))
        matrix = self.total @ problem.matrix
        self.matrix = sp.csc_array(matrix.multiply(abs(matrix) > CANCELLED * (self.total @ abs(problem.matrix))))
        self.shape = _alike(sp.vstack([problem.cost[None], self.matrix], format="csc"))
        self.pays = self.shape.max() < WORTHWHILE * problem.size

    def bound(self, part: Problem, lead: Lead | None = None) -> float:
        """`part` is the problem, with any limits on its columns."""
        small = self.pooled(part, lead)
        lp = Highs(small, self.stop, interior_once=small.size > LARGEST_FOR_SIMPLEX)
        lp.run()
        return lp.bound

    def pooled(self, part: Problem, lead: Lead | None = None) -> Problem:
        weights, sides = self._differences(part, lead) if lead else np.zeros((2, len(self.kind)))
        row = weights @ part.matrix
        # A column needs no place of its own beside one of its shape that has no limit and does more for that row.
        most = np.full(self.shape.max() + 1, -np.inf)
        np.maximum.at(most, self.shape, np.where(np.isinf(part.upper), row, -np.inf))
        row = np.where(part.lower == 0, np.maximum(row, most[self.shape]), row)
        _, kept, source = np.unique(np.c_[self.shape, row], axis=0, return_index=True, return_inverse=True)
        lower, upper = (np.bincount(source, side).astype(float) for side in (part.lower, part.upper))
        return replace(
            part.without_exclusions().select(kept, self.kept_rows),
            matrix=sp.csr_array(self.matrix[:, kept]),
            row_lower=self.total @ part.row_lower,
            row_upper=self.total @ part.row_upper,
            lower=lower,
            upper=upper,
        ).with_rows(row[None, kept], weights @ sides, np.inf)

    def _differences(self, part: Problem, lead: Lead) -> tuple[Floats, Floats]:
        """What each row's dual has beyond those of its kind, and the side of the row that it holds."""
        duals, sides = lead.prices(part)
        prices = duals / part.row_size
        lowest, highest = np.full((2, len(self.kept_rows)), [[np.inf], [-np.inf]])
        np.minimum.at(lowest, self.kind, prices)
        np.maximum.at(highest, self.kind, prices)
        return (prices - np.clip(0, lowest, highest)[self.kind]) * part.row_size, sides


def _alike(matrix: sp.csc_array) -> Ints:
    """A number for each column, which equal ones share."""
    matrix.eliminate_zeros()
    matrix.sort_indices()
    entries, seen = np.c_[matrix.indices, rounded(matrix.data)], dict[bytes, int]()
    ends = matrix.indptr.tolist()
    return np.array(
        [seen.setdefault(entries[ends[k] : ends[k + 1]].tobytes(), len(seen)) for k in range(len(ends) - 1)]
    )
