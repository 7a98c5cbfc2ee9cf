"""Fix and optimise at the seams: rules on integers that reach across the cuts between pieces, such as minimum times.

It runs in fix and solve, whose pieces leave those rules out. A window around each cut that breaks one is
solved again with them.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.heuristics.limit_margin import is_limit
from uie_cli.solver.problem import TOLERANCE, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.partition import block_range, pieces_in_time

LEAST_REACH = 12
"""The fewest steps of a window on each side of its cut."""


class SeamWindow(NamedTuple):
    """The steps around one cut, as a problem of their own."""

    columns: Ints
    """The positions of its columns in the whole problem."""
    problem: Problem
    is_soft: Flags
    """The rows that it may violate at a penalty, because they are limits or hold a flow outside the window."""


class Seams:
    """The rules on integers that reach across the cuts between a problem's pieces."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.piece = pieces_in_time(problem)
        matrix = problem.matrix
        is_operation = ~problem.design
        lowest, highest = block_range(replace(problem, block=self.piece))
        holds_running_units = abs(matrix) @ (problem.integer & is_operation) > 0
        self.is_crossing = (lowest < highest) & np.isposinf(problem.row_upper) & holds_running_units
        """The rows of all such rules. A start that is not counted can hide a broken minimum time."""
        # A count that nothing caps, such as starts that only cost, makes up for any integers afterwards.
        is_uncapped = np.isfinite(problem.row_upper) @ abs(matrix) == 0
        is_free_count = is_operation & ~problem.integer & ~problem.sized & is_uncapped
        self.is_breakable = self.is_crossing & (matrix.maximum(0) @ is_free_count == 0)
        """The rows of the rules that two pieces can break by choosing their integers alone."""

    def without_breakable_rules(self) -> Problem:
        """Return the problem in which each piece may choose its integers alone."""
        return self.problem.select_rows(~self.is_breakable) if self.is_breakable.any() else self.problem

    def windows(self, x: Floats) -> Iterator[SeamWindow]:
        """Yield a window around the start of each piece that a broken rule touches.

        The caller may change `x` between windows. Each window has all other columns fixed as they are by then.
        """
        if not self.is_breakable.any():
            return
        problem = self.problem
        operation = np.flatnonzero(~problem.design)
        steps = problem.steps
        by_column = problem.matrix.tocsc()
        is_limit_row = is_limit(problem)
        reach = max(LEAST_REACH, 2 * self._longest_rule(steps))
        rules = problem.matrix[self.is_crossing]
        rule_lower = problem.row_lower[self.is_crossing]
        for piece in np.unique(self.piece[operation]):
            if piece not in self._pieces_touched(rules, rules @ x < rule_lower - TOLERANCE):
                continue
            in_piece = operation[self.piece[operation] == piece]
            in_block = operation[problem.block[operation] == problem.block[in_piece[0]]]
            step_in_window = (problem.step[in_block] - problem.step[in_piece].min() + reach) % steps
            columns = in_block[step_in_window < 2 * reach]
            rows = np.unique(by_column[:, columns].indices)
            yield self._window(x, columns, rows, is_limit_row[rows])

    def _window(self, x: Floats, columns: Ints, rows: Ints, is_limit_row: Flags) -> SeamWindow:
        """Return the window of these columns and their rows, with all other columns fixed as in `x`."""
        problem = self.problem
        is_outside = ~problem.design
        is_outside[columns] = False
        band = problem.matrix[rows]
        lower = problem.row_lower[rows]
        upper = problem.row_upper[rows]
        activity = band @ x
        fixed_activity = activity - band[:, columns] @ x[columns]
        # What is broken and leads out of the window is another window's to mend. A limit is to get no worse.
        is_broken = np.maximum(lower - activity, activity - upper) > TOLERANCE
        is_waived = is_broken & (abs(band) @ is_outside > 0)
        waived_upper = np.where(is_limit_row, activity, np.inf)
        window = replace(
            problem.select(columns, rows),
            row_lower=np.where(is_waived, -np.inf, lower) - fixed_activity,
            row_upper=np.where(is_waived, waived_upper, upper) - fixed_activity,
            offset=0.0,
        )
        holds_outside_flow = abs(band) @ (is_outside & problem.sized) > 0
        return SeamWindow(columns, window, is_soft=is_limit_row | holds_outside_flow)

    def _pieces_touched(self, rules: sp.csr_array, is_broken: Flags) -> Ints:
        """Return the pieces that have a column in a broken one of the `rules`."""
        return self.piece[rules.indices[np.repeat(is_broken, np.diff(rules.indptr))]]

    def _longest_rule(self, steps: int) -> int:
        """Return the most steps that one breakable rule ties together, in blocks of so many `steps`."""
        entries = self.problem.matrix[self.is_breakable].tocoo()
        is_operation = ~self.problem.design[entries.col]
        row = entries.row[is_operation].astype(np.int64)
        row_and_step = np.unique(row * steps + self.problem.step[entries.col[is_operation]])
        return int(np.bincount(row_and_step // steps).max())
