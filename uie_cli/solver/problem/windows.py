"""A problem's operation as windows in time, and the limits that reach over many of them.

- WINDOW_COLUMNS, DAY, LONGEST: a window has about so many columns, in whole days of hourly steps up to this length.
- WIDE: where those columns hold less than this share of a day, a window is one day. Otherwise it is at least two.
- LARGEST_JOINED: up to so many columns, short blocks under one limit are one window, so that the limit is exact.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import COLUMN_FIELDS, DESIGN, ROW_FIELDS, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.partition import block_range, joined

WINDOW_COLUMNS, DAY, LONGEST = 4000, 24, 336
WIDE = 0.8
LARGEST_JOINED = 8000


class Windows:
    """The windows are numbered block by block, and in time within a block."""

    def __init__(self, problem: Problem, length: int | None = None) -> None:
        self.problem = problem
        blocks, runs = joined(problem, LARGEST_JOINED).block, np.flatnonzero(~problem.design)
        names, block = np.unique(blocks[runs], return_inverse=True)
        days = WINDOW_COLUMNS * len(names) * problem.steps / len(runs) / DAY
        fewest_days = 1 if days < WIDE else 2
        self.length = length or int(np.clip(round(days) * DAY, fewest_days * DAY, LONGEST))
        """The steps of a window. The last one of a block also takes those that are left over."""
        self.per_block = max(1, problem.steps // self.length)
        self.count = len(names) * self.per_block
        self.of_column = np.full(problem.size, DESIGN, dtype=np.int32)
        self.of_column[runs] = block * self.per_block + np.minimum(
            problem.step[runs] // self.length, self.per_block - 1
        )
        member = sp.csr_array((np.ones(len(runs)), (runs, self.of_column[runs])), shape=(problem.size, self.count))
        touches = abs(problem.matrix) @ member
        lowest, highest = block_range(replace(problem, block=blocks))
        self.is_limit: Flags = (np.diff(touches.indptr) > 2) | (lowest < highest)
        self.is_seam_row: Flags = (np.diff(touches.indptr) == 2) & ~self.is_limit
        self.is_design_row: Flags = highest == DESIGN
        self._member, self._touches = member.tocsc(), touches.tocsc()
        self._window_of_pair = self.of_column[problem.exclusive[:, 0]]

    def columns(self, first: int, last: int) -> Ints:
        """Return the columns of a run of windows."""
        return np.sort(self._member.indices[self._member.indptr[first] : self._member.indptr[last + 1]])

    def rows(self, first: int, last: int) -> Ints:
        """Return the rows that hold a column of a run of windows, without the limits."""
        rows = np.unique(self._touches.indices[self._touches.indptr[first] : self._touches.indptr[last + 1]])
        return rows[~self.is_limit[rows]]

    def given(self, x: Floats, first: int, last: int, with_design: bool = False) -> tuple[Problem, Ints]:
        """Return the problem of a run of windows with all else as it is in `x`, and its columns.

        A row that holds a column for which `x` has NaN is left out.
        """
        problem, columns, rows = self.problem, self.columns(first, last), self.rows(first, last)
        if with_design:
            columns = np.union1d(np.flatnonzero(problem.design), columns)
            rows = np.r_[np.flatnonzero(self.is_design_row), rows]
        entries = problem.matrix[rows].tocoo()
        position = np.searchsorted(columns, entries.col).clip(max=len(columns) - 1)
        is_inside = columns[position] == entries.col
        outside = np.bincount(entries.row, np.where(is_inside, 0, entries.data * x[entries.col]), len(rows))
        inside = entries.data[is_inside], (entries.row[is_inside], position[is_inside])
        is_kept = ~np.isnan(outside)
        rows, outside = rows[is_kept], outside[is_kept]
        fields = {name: getattr(problem, name)[columns] for name in COLUMN_FIELDS}
        fields |= {name: getattr(problem, name)[rows] for name in ROW_FIELDS}
        fields |= {side: fields[side] - outside for side in ("row_lower", "row_upper")}
        pairs = problem.exclusive[(self._window_of_pair >= first) & (self._window_of_pair <= last)]
        matrix = sp.csr_array(inside, shape=(len(is_kept), len(columns)))[is_kept]
        return Problem(matrix=matrix, exclusive=np.searchsorted(columns, pairs), **fields), columns

    def touching(self, rows: Flags) -> Flags:
        """Return the windows that have a column in any of these rows."""
        return rows @ self._touches > 0

    def handed_on(self) -> Flags:
        """Return the columns that a balance hands from one window to the next, such as the levels of stores."""
        problem = self.problem
        balances = self.is_seam_row & (problem.row_lower == problem.row_upper)
        is_last = ((problem.step + 1) % self.length == 0) | (problem.step == problem.steps - 1)
        return (balances @ abs(problem.matrix) > 0) & is_last & ~problem.design & problem.sized
