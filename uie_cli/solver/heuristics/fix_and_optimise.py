"""Fix and optimise at the seams: rules on integers that reach across the cuts between pieces, such as minimum times.

It runs in fix and solve, whose pieces leave those rules out. A window around each cut that breaks one is
solved again with them.

- LEAST_REACH: the fewest steps of a window on each side of its cut.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.heuristics.limit_margin import is_limit
from uie_cli.solver.problem import TOLERANCE, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.partition import block_range, pieces_in_time

LEAST_REACH = 12


class Seams:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.piece = problem, pieces_in_time(problem)
        matrix, runs = problem.matrix, ~problem.design
        lowest, highest = block_range(replace(problem, block=self.piece))
        rows = (lowest < highest) & np.isposinf(problem.row_upper) & (abs(matrix) @ (problem.integer & runs) > 0)
        self.crossing = rows
        """The rules on integers that reach across a cut. A start that is not counted can hide a broken minimum time."""
        # A count that nothing caps, such as starts that only cost, makes up for any integers afterwards.
        is_free = runs & ~problem.integer & ~problem.sized & (np.isfinite(problem.row_upper) @ abs(matrix) == 0)
        self.rows = rows & (matrix.maximum(0) @ is_free == 0)
        """Those that the integers of two pieces can break."""

    def without(self) -> Problem:
        """Return the problem without those rows."""
        return self.problem.select(np.arange(self.problem.size), ~self.rows) if self.rows.any() else self.problem

    def windows(self, x: Floats) -> Iterator[tuple[Ints, Problem, Flags]]:
        """Yield each window's columns, its problem given `x` as it is by then, and the rows that it may miss."""
        if not self.rows.any():
            return
        problem, runs = self.problem, np.flatnonzero(~self.problem.design)
        steps, by_column, limits = int(problem.step[runs].max()) + 1, problem.matrix.tocsc(), is_limit(problem)
        reach = max(LEAST_REACH, 2 * self._longest(steps))
        rules, least = problem.matrix[self.crossing], problem.row_lower[self.crossing]
        for piece in np.unique(self.piece[runs]):
            if piece not in self._cuts_broken(rules, rules @ x < least - TOLERANCE):
                continue
            own = runs[self.piece[runs] == piece]
            columns = runs[problem.block[runs] == problem.block[own[0]]]
            columns = columns[(problem.step[columns] - problem.step[own].min() + reach) % steps < 2 * reach]
            rows = np.unique(by_column[:, columns].indices)
            is_outside = ~problem.design
            is_outside[columns] = False
            band, lower, upper = problem.matrix[rows], problem.row_lower[rows], problem.row_upper[rows]
            now, rest = band @ x, band @ x - band[:, columns] @ x[columns]
            # What is broken and leads out of the window is another window's to mend. A limit is to get no worse.
            is_broken = (np.maximum(lower - now, now - upper) > TOLERANCE) & (abs(band) @ is_outside > 0)
            lower = np.where(is_broken, -np.inf, lower) - rest
            upper = np.where(is_broken, np.where(limits[rows], now, np.inf), upper) - rest
            window = replace(problem.select(columns, rows), row_lower=lower, row_upper=upper, offset=0.0)
            yield columns, window, limits[rows] | (abs(band) @ (is_outside & problem.sized) > 0)

    def _cuts_broken(self, rules: sp.csr_array, is_broken: Flags) -> Ints:
        """Return the pieces that a broken rule touches, and so all at whose start one is broken."""
        return self.piece[rules.indices[np.repeat(is_broken, np.diff(rules.indptr))]]

    def _longest(self, steps: int) -> int:
        """Return the most steps that one of the rows ties together."""
        entries = self.problem.matrix[self.rows].tocoo()
        runs = ~self.problem.design[entries.col]
        pairs = np.unique(entries.row[runs].astype(np.int64) * steps + self.problem.step[entries.col[runs]])
        return int(np.bincount(pairs // steps).max())
