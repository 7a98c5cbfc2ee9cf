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
"""What is left of a row's bound counts as 0 if it is below this share of the terms that were taken off it."""


@dataclass(frozen=True)
class HeldModel:
    """A model, and its problem with the design held."""

    matrix: Matrix
    problem: Problem


@dataclass(frozen=True)
class WindowProblem:
    """The problem of one window, and where its parts stand in the whole model."""

    problem: Problem
    columns: Ints
    """The position of each of its columns in the whole model."""
    rows: Ints
    """The position of each of its rows in the whole model."""
    positions: Ints
    """The position of each of its columns on the timeline, or -1."""
    limits: Ints
    """Its rows that cap a sum over many steps."""
    closing: Ints
    """Its rows that close the cycle."""

    def in_isolation(self) -> Problem:
        """Return the problem without the limits on the year, and without the need to close the cycle."""
        is_free = np.isin(np.arange(len(self.rows)), np.r_[self.limits, self.closing])
        lower = np.where(is_free, -np.inf, self.problem.row_lower)
        upper = np.where(is_free, np.inf, self.problem.row_upper)
        return replace(self.problem, row_lower=lower, row_upper=upper)


class Cutter:
    """Cuts windows out of a held model, and out of the same model for a forecast if there is one.

    `plan` is the solution for the whole year, as it is forecast. A meter is a column that belongs to no step and yet
    follows from the operation, such as a peak. Each window may move the meters.
    """

    def __init__(self, timeline: Timeline, true: HeldModel, forecast: HeldModel | None, plan: Floats) -> None:
        self.timeline = timeline
        self.has_forecast = forecast is not None
        self.forecast = (forecast or true).problem
        self.column_position = timeline.positions(true.problem)
        self.is_meter = _meter_columns(true.matrix)
        self.problem = true.problem
        """The true problem. With a forecast, that one's rows for single steps follow the true rows."""
        self.row_position = _row_positions(true.matrix, timeline)
        self.is_forecast_row = np.zeros(len(self.row_position), dtype=bool)
        if forecast is not None:
            self._append_rows_of(forecast)

        entries = self.problem.matrix
        self._last_read = _last_position_read(entries, self.column_position)
        self._reads_meter = abs(entries) @ self.is_meter.astype(float) > 0
        self._meter_rows = np.flatnonzero(self._reads_meter & (self.row_position >= 0) & ~self.is_forecast_row)
        self._meter_entries = entries[self._meter_rows]
        system = true.matrix.model.system
        self._counts = [
            (true.matrix.columns(system[name]).ravel(), entries[true.matrix.rows(name).ravel()])
            for name in constraint_names(Role.CHANGE_COUNT)
            if name in system.decisions
        ]
        """The columns that count starts or stops, with the rows that hold them from below."""
        self.plan = self.without_spare_starts(plan)

    def _append_rows_of(self, forecast: HeldModel) -> None:
        """Add the forecast's rows that belong to a step. A window takes each step's rows from one of the two models."""
        positions = _row_positions(forecast.matrix, self.timeline)
        has_step = positions >= 0
        fields = {
            name: np.r_[getattr(self.problem, name), getattr(forecast.problem, name)[has_step]] for name in ROW_FIELDS
        }
        stacked = sp.vstack([self.problem.matrix, forecast.problem.matrix[has_step]], format="csr")
        self.problem = replace(self.problem, matrix=stacked, **fields)
        self.row_position = np.r_[self.row_position, positions[has_step]]
        self.is_forecast_row = np.r_[self.is_forecast_row, np.ones(has_step.sum(), dtype=bool)]

    def without_spare_starts(self, x: Floats) -> Floats:
        """Return `x` with no more starts and stops than its units make. A spare one would bind the next window."""
        x = x.copy()
        for columns, rows in self._counts:
            x[columns] = np.round(x[columns] - rows @ x).clip(min=0)
        return x

    def cut(self, window: Window, x: Floats, *, known_until: int) -> WindowProblem:
        """Return a window's problem, given the solution `x` outside it.

        The steps before the position `known_until` have their true values, and the others those of the forecast.
        """
        is_inside = (self.column_position >= window.start) & (self.column_position < window.end)
        columns = np.flatnonzero(self.is_meter | is_inside)
        rows, closes_cycle = self._rows_of(window, known_until)
        problem = self.problem.select(columns, rows)

        # Take the terms of the fixed columns off the bounds of the rows.
        outside = x.copy()
        outside[columns] = 0
        entries = self.problem.matrix[rows]
        used = entries @ outside
        has_columns = np.diff(problem.matrix.indptr) > 0
        noise = np.where(has_columns, NOISE, TOLERANCE) * (abs(entries) @ abs(outside))
        row_lower = problem.row_lower - used
        row_upper = problem.row_upper - used
        row_lower[abs(row_lower) <= noise] = 0
        row_upper[abs(row_upper) <= noise] = 0

        positions = self.column_position[columns]
        is_forecast = positions >= known_until
        lower = np.where(is_forecast, self.forecast.lower[columns], problem.lower)
        problem = replace(
            problem,
            row_lower=row_lower,
            row_upper=row_upper,
            lower=np.maximum(lower, self._least_peaks(x, window.start)[columns]),
            upper=np.where(is_forecast, self.forecast.upper[columns], problem.upper),
            block=problem.block.clip(max=0),
            step=np.where(positions < 0, 0, positions - window.start),
        )
        limits = np.flatnonzero((self.row_position[rows] < 0) & np.isneginf(row_lower))
        return WindowProblem(problem, columns, rows, positions, limits, closing=np.flatnonzero(closes_cycle))

    def _rows_of(self, window: Window, known_until: int) -> tuple[Ints, Flags]:
        """Return a window's rows, and for each of them whether it closes the cycle.

        They are the rows of its steps, the earlier rows that look back around the cycle into it, and the sums.
        """
        position = self.row_position
        cycle_start = self.timeline.cycle_start(window.start)
        is_inside = (position >= window.start) & (position < window.end)
        is_earlier = (position >= cycle_start) & (position < window.start)
        reads_window = (self._last_read >= window.start) & (self._last_read < window.end)
        closes_cycle = is_earlier & reads_window
        is_sum = (position < 0) & ((self._last_read >= cycle_start) | self._reads_meter)
        is_from_right_model = self.is_forecast_row == ((position >= known_until) & self.has_forecast)
        rows = np.flatnonzero(((is_inside | closes_cycle) & is_from_right_model) | is_sum)
        return rows, closes_cycle[rows]

    def _least_peaks(self, x: Floats, start: int) -> Floats:
        """Return a lower bound for each column. That of a peak is the highest flow in `x` before the position `start`.

        It is at least the plan's peak, which is paid for anyway. Without that, a window would weigh a year's charge
        against two days of savings, and never raise the peak.
        """
        flows = self._meter_entries @ np.where(self.is_meter, 0, x) - self.problem.row_upper[self._meter_rows]
        is_past = self.row_position[self._meter_rows] < start
        peak_entries = sp.coo_array(self._meter_entries[:, self.is_meter])
        peak_columns = np.flatnonzero(self.is_meter)[peak_entries.col]
        reached = is_past[peak_entries.row] * flows[peak_entries.row] / -peak_entries.data
        least = np.full(len(x), -np.inf)
        np.maximum.at(least, peak_columns, np.maximum(self.plan[peak_columns], reached))
        return least


def _last_position_read(entries: sp.csr_array, column_position: Ints) -> Ints:
    """Return for each row the latest position on the timeline among its columns, or -1 if none has one."""
    # The positions count from 1 here, since a sparse matrix stands for no entry by 0.
    shifted = column_position[entries.indices] + 1
    positions = sp.csr_array((shifted, entries.indices, entries.indptr), shape=entries.shape)
    return positions.max(axis=1).toarray().ravel() - 1


def _row_positions(matrix: Matrix, timeline: Timeline) -> Ints:
    """Return the position of the step that each row is written for, or -1."""
    system = matrix.model.system
    shape = (system.inputs.sizes["year"], system.inputs.sizes["season"], timeline.cycle)
    steps = np.arange(np.prod(shape)).reshape(shape)
    positions = np.full(matrix.problem.matrix.shape[0], -1)
    for name in system.rows:
        if system.lp.constraints[name].labels.dims[-3:] == ("year", "season", "hour"):
            rows = matrix.rows(name)
            positions[rows[rows >= 0]] = np.broadcast_to(steps, rows.shape)[rows >= 0]
    return positions


def _meter_columns(matrix: Matrix) -> Flags:
    """Return which columns belong to no step and yet follow from the operation, such as a peak.

    They are those that no chain of rows ties to the design, or to a level that is carried from season to season.
    """
    problem = matrix.problem
    system = matrix.model.system
    is_given = problem.group == STATE
    for name in {*DECISIONS, "capacity"} & set(system.decisions):
        is_given[matrix.columns(system[name])] = True
    without_steps = problem.design_alone()
    is_free = without_steps.lower < without_steps.upper
    is_node = is_free | is_given[problem.design]
    columns = np.flatnonzero(problem.design)[is_node]
    incidence = abs(without_steps.matrix[:, is_node])
    _, component = connected_components(incidence.T @ incidence, directed=False)
    is_meter = np.zeros(problem.size, dtype=bool)
    is_meter[columns] = ~np.isin(component, component[is_given[columns]])
    return is_meter
