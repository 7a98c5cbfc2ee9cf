"""A window as a slice of the whole model's matrix.

The columns before a window are fixed at what was run, so every rule that looks back carries its state across the
seam with no code of its own. The columns after it are fixed at the year's plan. Only two kinds of row read those:
a sum over the year, which so reserves what the rest of the year needs, and a row that looks back around the cycle,
which so gives the first window its past. The same row makes the last window close the cycle.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from uie_cli.model.constraints import Role, constraint_names
from uie_cli.planning.formulation.held import DECISIONS
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.solver.problem import ROW_FIELDS, STATE, TOLERANCE, Flags, Floats, Ints, Problem
from uie_cli.studies.dispatch.timeline import Timeline, Window

NOISE = 1e-10
"""Of the terms that are taken off a row's bound, the remainder that counts as 0."""


@dataclass(frozen=True)
class Cut:
    problem: Problem
    columns: Ints
    rows: Ints
    """Where its columns and rows stand in the whole model."""
    positions: Ints
    """Of its columns on the timeline."""
    limits: Ints
    """Its rows that cap a sum over many steps."""
    closing: Ints
    """Its rows that close the cycle."""


class Cutter:
    """Cuts windows out of a held model, and out of the same model for a forecast if there is one."""

    def __init__(
        self, line: Timeline, true: tuple[Matrix, Problem], forecast: tuple[Matrix, Problem] | None, plan: Floats
    ) -> None:
        matrix, problem = true
        self.line, self.positions = line, line.positions(problem)
        self.is_open = _open_columns(matrix)
        self.forecast, self.row_position = problem, _row_positions(matrix, line)
        self.is_forecast, self.has_forecast = np.zeros(len(self.row_position), dtype=bool), forecast is not None
        self._meters = np.flatnonzero((self.row_position >= 0) & (abs(problem.matrix) @ (1.0 * self.is_open) > 0))
        if forecast:
            self.forecast, positions = forecast[1], _row_positions(forecast[0], line)
            own = positions >= 0
            fields = {name: np.r_[getattr(problem, name), getattr(self.forecast, name)[own]] for name in ROW_FIELDS}
            stacked = sp.vstack([problem.matrix, self.forecast.matrix[own]], format="csr")
            problem = replace(problem, matrix=stacked, **fields)
            self.row_position, self.is_forecast = (
                np.r_[self.row_position, positions[own]],
                np.r_[self.is_forecast, own[own]],
            )
        self.problem, entries = problem, problem.matrix
        at = sp.csr_array((self.positions[entries.indices] + 1, entries.indices, entries.indptr), shape=entries.shape)
        self._last = at.max(axis=1).toarray().ravel() - 1
        self._is_metered = abs(entries) @ (1.0 * self.is_open) > 0
        self._metered = entries[self._meters]
        system = matrix.model.system
        self._counts = [
            (matrix.columns(system[name]).ravel(), entries[matrix.rows(name).ravel()])
            for name in constraint_names(Role.CHANGE_COUNT)
            if name in system.decisions
        ]
        self.plan = self.exact(plan)

    def exact(self, x: Floats) -> Floats:
        """Return `x` with no more starts and stops than its units make. A spare one would bind the next window."""
        x = x.copy()
        for columns, rows in self._counts:
            x[columns] = np.round(x[columns] - rows @ x).clip(min=0)
        return x

    def cut(self, window: Window, x: Floats, known: int) -> Cut:
        """Return a window's problem, given `x` outside it. The steps from `known` on are as the forecast has them."""
        whole, at, first = self.problem, self.row_position, self.line.cycle_start(window.start)
        columns = np.flatnonzero(self.is_open | ((self.positions >= window.start) & (self.positions < window.end)))
        is_inside = (at >= window.start) & (at < window.end)
        closes = (at >= first) & (at < window.start) & (self._last >= window.start) & (self._last < window.end)
        is_sum = (at < 0) & ((self._last >= first) | self._is_metered)
        is_seen = self.is_forecast == ((at >= known) & self.has_forecast)
        rows = np.flatnonzero(((is_inside | closes) & is_seen) | is_sum)
        problem, outside, entries = whole.select(columns, rows), x.copy(), whole.matrix[rows]
        outside[columns] = 0
        used, size = entries @ outside, abs(entries) @ abs(outside)
        noise = np.where(np.diff(problem.matrix.indptr) > 0, NOISE, TOLERANCE) * size
        left = [side - used for side in (problem.row_lower, problem.row_upper)]
        lower, upper = (np.where(abs(side) <= noise, 0, side) for side in left)
        positions = self.positions[columns]
        is_ahead = positions >= known
        least = np.where(is_ahead, self.forecast.lower[columns], problem.lower)
        problem = replace(
            problem,
            row_lower=lower,
            row_upper=upper,
            lower=np.maximum(least, self._floors(x, window.start)[columns]),
            upper=np.where(is_ahead, self.forecast.upper[columns], problem.upper),
            block=problem.block.clip(max=0),
            step=np.where(positions < 0, 0, positions - window.start),
        )
        limits = np.flatnonzero((at[rows] < 0) & np.isneginf(lower))
        return Cut(problem, columns, rows, positions, limits, np.flatnonzero(closes[rows]))

    def _floors(self, x: Floats, start: int) -> Floats:
        """Return the least value of each peak: the highest flow so far, or the plan's peak, which is paid for anyway.

        Without the plan's, a window would weigh a year's charge against two days of savings, and never raise it.
        """
        floors, is_past = np.full(len(x), -np.inf), self.row_position[self._meters] < start
        over = self._metered @ np.where(self.is_open, 0, x) - self.problem.row_upper[self._meters]
        peaks = sp.coo_array(self._metered[:, self.is_open])
        column = np.flatnonzero(self.is_open)[peaks.col]
        np.maximum.at(floors, column, np.maximum(self.plan[column], is_past[peaks.row] * over[peaks.row] / -peaks.data))
        return floors


def _row_positions(matrix: Matrix, line: Timeline) -> Ints:
    """Return the position of the step that each row is written for, or -1."""
    system, found = matrix.model.system, np.full(matrix.problem.matrix.shape[0], -1)
    sizes = [system.inputs.sizes[dim] for dim in ("year", "season")]
    steps = np.arange(np.prod(sizes) * line.cycle).reshape(*sizes, line.cycle)
    for name in system.rows:
        if system.lp.constraints[name].labels.dims[-3:] == ("year", "season", "hour"):
            rows = matrix.rows(name)
            found[rows[rows >= 0]] = np.broadcast_to(steps, rows.shape)[rows >= 0]
    return found


def _open_columns(matrix: Matrix) -> Flags:
    """Return the columns that belong to no step and yet follow from the operation, such as a peak.

    They are those that no chain of rows ties to the design, or to a level that is carried from season to season.
    """
    problem, system = matrix.problem, matrix.model.system
    is_given = problem.group == STATE
    for name in {*DECISIONS, "capacity"} & set(system.decisions):
        is_given[matrix.columns(system[name])] = True
    alone = problem.design_alone()
    is_free = alone.lower < alone.upper
    ties = abs(alone.matrix[:, is_free | is_given[problem.design]])
    columns = np.flatnonzero(problem.design)[is_free | is_given[problem.design]]
    component = connected_components(ties.T @ ties, directed=False)[1]
    is_open = np.zeros(problem.size, dtype=bool)
    is_open[columns] = ~np.isin(component, component[is_given[columns]])
    return is_open
