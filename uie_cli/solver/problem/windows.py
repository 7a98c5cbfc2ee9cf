"""A problem's operation as windows in time, and the limits that reach over many of them."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import COLUMN_FIELDS, DESIGN, ROW_FIELDS, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.partition import block_range, with_joined_blocks

DAY = 24
WINDOW_COLUMNS = 4000
LONGEST = 336
"""A window has about WINDOW_COLUMNS columns, in full days of hourly steps, and at most so many steps."""
WIDE = 0.8
"""Where those columns hold less than this share of a day, a window is one day. Otherwise it is at least two."""
LARGEST_JOINED = 8000
"""Up to so many columns, short blocks under one limit are one window, so that the limit is exact."""


class Windows:
    """The windows of a problem, numbered block by block and in time within a block.

    `length` is the steps of a window, and by default follows from the problem's size.
    """

    def __init__(self, problem: Problem, length: int | None = None) -> None:
        self.problem = problem
        joined_block = with_joined_blocks(problem, LARGEST_JOINED).block
        operation = np.flatnonzero(~problem.design)
        blocks, block = np.unique(joined_block[operation], return_inverse=True)
        affordable_days = WINDOW_COLUMNS * len(blocks) * problem.steps / len(operation) / DAY
        fewest_days = 1 if affordable_days < WIDE else 2
        self.length = length or int(np.clip(round(affordable_days) * DAY, fewest_days * DAY, LONGEST))
        """The steps of a window. The last one of a block also takes those that are left over."""
        self.per_block = max(1, problem.steps // self.length)
        self.count = len(blocks) * self.per_block
        window_in_block = np.minimum(problem.step[operation] // self.length, self.per_block - 1)
        self.of_column = np.full(problem.size, DESIGN, dtype=np.int32)
        """Each column's window, or DESIGN."""
        self.of_column[operation] = block * self.per_block + window_in_block

        column_in_window = sp.csr_array(
            (np.ones(len(operation)), (operation, self.of_column[operation])), shape=(problem.size, self.count)
        )
        row_in_window = abs(problem.matrix) @ column_in_window
        windows_of_row = np.diff(row_in_window.indptr)
        lowest, highest = block_range(replace(problem, block=joined_block))
        self.is_limit: Flags = (windows_of_row > 2) | (lowest < highest)
        """The rows that reach over more than two windows, or over several blocks."""
        self.is_seam_row: Flags = (windows_of_row == 2) & ~self.is_limit
        """The rows that tie a window to the one before it."""
        self.is_design_row: Flags = highest == DESIGN
        self._column_in_window = column_in_window.tocsc()
        self._row_in_window = row_in_window.tocsc()
        self._window_of_pair = self.of_column[problem.exclusive[:, 0]]

    def columns(self, first: int, last: int) -> Ints:
        """Return the columns of the windows from `first` to `last`, both included."""
        members = self._column_in_window
        return np.sort(members.indices[members.indptr[first] : members.indptr[last + 1]])

    def rows(self, first: int, last: int) -> Ints:
        """Return the rows that hold a column of the windows from `first` to `last`, without the limits."""
        members = self._row_in_window
        rows = np.unique(members.indices[members.indptr[first] : members.indptr[last + 1]])
        return rows[~self.is_limit[rows]]

    def given(self, x: Floats, first: int, last: int, *, with_design: bool = False) -> tuple[Problem, Ints]:
        """Return the problem of the windows from `first` to `last` with all else fixed as in `x`, and its columns.

        A row is left out if it holds a fixed column for which `x` has NaN. `with_design` frees the design too.
        """
        problem = self.problem
        columns = self.columns(first, last)
        rows = self.rows(first, last)
        if with_design:
            columns = np.union1d(np.flatnonzero(problem.design), columns)
            rows = np.r_[np.flatnonzero(self.is_design_row), rows]
        entries = problem.matrix[rows].tocoo()
        position = np.searchsorted(columns, entries.col).clip(max=len(columns) - 1)
        is_inside = columns[position] == entries.col
        fixed_activity = np.bincount(entries.row, np.where(is_inside, 0, entries.data * x[entries.col]), len(rows))
        inside = entries.data[is_inside], (entries.row[is_inside], position[is_inside])
        is_known = ~np.isnan(fixed_activity)
        matrix = sp.csr_array(inside, shape=(len(rows), len(columns)))[is_known]
        fields = {name: getattr(problem, name)[columns] for name in COLUMN_FIELDS}
        fields |= {name: getattr(problem, name)[rows[is_known]] for name in ROW_FIELDS}
        for side in ("row_lower", "row_upper"):
            fields[side] = fields[side] - fixed_activity[is_known]
        pairs = problem.exclusive[(self._window_of_pair >= first) & (self._window_of_pair <= last)]
        return Problem(matrix=matrix, exclusive=np.searchsorted(columns, pairs), **fields), columns

    def touching(self, rows: Flags) -> Flags:
        """Return the windows that have a column in any of these rows."""
        return rows @ self._row_in_window > 0

    def handed_on(self) -> Flags:
        """Return the columns that a balance hands from one window to the next, such as the levels of stores."""
        problem = self.problem
        is_seam_balance = self.is_seam_row & (problem.row_lower == problem.row_upper)
        is_in_seam_balance = is_seam_balance @ abs(problem.matrix) > 0
        ends_window = ((problem.step + 1) % self.length == 0) | (problem.step == problem.steps - 1)
        return is_in_seam_balance & ends_window & ~problem.design & problem.sized
