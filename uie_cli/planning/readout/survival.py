"""For how long a design rides through a blackout that starts in any step of its first year.

Each start is one small LP, solved warm from the one before. It serves the critical load as early as it can.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import highspy
import numpy as np
import scipy.sparse as sp
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.reading.island import Island, island
from uie_cli.results.reading.view import View
from uie_cli.solver.backends.threads import available_cores, on_all_cores

BEYOND = 1.5
"""The longest blackout that is tried is this many times as long as the one that was designed for."""
EARLIER = 20.0
"""Shed load costs this many times as much in the first step of a blackout as in the last."""
PARTS_PER_SEASON = 4
"""The starts of a season are solved in so many parts, which can run on different cores."""
SHED_TOLERANCE = 1e-5
"""Load counts as served if less than this share of a typical flow is shed."""


def with_survival(result: xr.Dataset, stop: Callable[[], bool]) -> xr.Dataset:
    """Return the result with `survival`: for each length of blackout, the share of starts that it rides through.

    A blackout starts in each hour of the first model year. The result is returned as it is if its case has no
    blackout, or if `stop` returns True before all starts are solved.
    """
    if not uses(result).blackout or stop():
        return result
    view = View(result.isel(year=[0]))
    step_hours = float(result["step_hours"])
    with np.errstate(all="ignore"):
        rules = island(view)
    length = math.ceil(BEYOND * result.sizes["dark"])
    all_starts = np.arange(0, result.sizes["hour"], max(1, round(1 / step_hours)))
    parts = [starts for starts in np.array_split(all_starts, PARTS_PER_SEASON) if len(starts)]
    jobs = [(season, starts) for season in range(result.sizes["season"]) for starts in parts]

    def run(job: tuple[int, NDArray]) -> NDArray:
        season, starts = job
        return _BlackoutProgram(rules, season, length, view.power).steps_served_from(starts, stop)

    steps_served = on_all_cores(run, jobs, available_cores())
    if stop():
        return result
    repeats = view("repeats", "year season")[0]
    weights = np.concatenate([np.full(len(starts), repeats[season]) for season, starts in jobs])
    lengths = np.arange(1, length + 1)
    survives = np.concatenate(steps_served)[:, None] >= lengths  # by start and length
    shares = weights @ survives / weights.sum()
    return extended(result, survival=xr.DataArray(shares, {"blackout_hours": lengths * step_hours}))


@dataclass(frozen=True)
class _Coefficient:
    """The factor of one kind of column in one kind of row, over the steps of a season."""

    row: int
    column: int
    factor: NDArray
    lag: int
    """The row of a step reads the column of so many steps before."""


class _BlackoutProgram:
    """The linear program of a blackout of `length` steps in one season, which minimises the load that is shed.

    Each kind of row and of column comes once in each step. The first kinds of column are the load that is shed in each
    balance. Flows are measured in `unit`, the size of a typical one.
    """

    def __init__(self, rules: Island, season: int, length: int, unit: float) -> None:
        self.season = season
        self.length = length
        self.unit = unit
        self.stores = rules.stores
        self.balance_count = len(rules.balances)
        self.load_count = sum(bool(balance.bound[0, season].any()) for balance in rules.balances)
        self.season_steps = rules.balances[0].bound.shape[-1] if rules.balances else 1
        self.columns: dict[object, int] = {("shed", node): node for node in range(self.balance_count)}
        """The position of each kind of column, under the name and the place of its flow."""
        self.coefficients: list[_Coefficient] = []
        self.lower: list[NDArray] = []
        self.upper: list[NDArray] = []
        """The bounds of each kind of row, over the steps of the season."""
        self.stored_before: dict[int, NDArray] = {}
        """For the row of each store's level, the energy that it brings into a blackout that starts in each step."""
        self._add_balances(rules)
        self._add_capacities(rules)
        self._add_stores()
        self.fuel_stocks = [
            (self.columns["imported", stock.at], stock.most / unit) for stock in rules.fuel if stock.most < np.inf
        ]
        """The column of each import that has a limited stock, with that stock."""

    def _add_row(self, lower: NDArray | float, upper: NDArray | float) -> int:
        """Add a kind of row with these bounds, and return its position."""
        self.lower.append(np.broadcast_to(lower / self.unit, self.season_steps))
        self.upper.append(np.broadcast_to(upper / self.unit, self.season_steps))
        return len(self.lower) - 1

    def _add_term(self, row: int, flow: object, factor: NDArray | float, lag: int = 0) -> None:
        """Add a flow, as it was `lag` steps before, to a kind of row. A new flow becomes a new kind of column."""
        column = self.columns.setdefault(flow, len(self.columns))
        self.coefficients.append(_Coefficient(row, column, np.broadcast_to(factor, self.season_steps), lag))

    def _add_balances(self, rules: Island) -> None:
        """Require that the flows into each node, with the load that is shed there, cover its critical load."""
        for node, balance in enumerate(rules.balances):
            load = balance.bound
            row = self._add_row(load[0, self.season], np.inf)
            self._add_term(row, ("shed", node), float(load.any()))
            for term in balance.terms:
                self._add_term(row, (term.name, term.at), term.factor[0, self.season])

    def _add_capacities(self, rules: Island) -> None:
        """Require that the flows of each plant, store, link and import stay within its capacity."""
        for capacity in rules.capacities:
            row = self._add_row(-np.inf, capacity.bound[0, self.season])
            for term in capacity.terms:
                self._add_term(row, (term.name, term.at), 1.0)

    def _add_stores(self) -> None:
        """Require that each store holds at most what it kept, plus its charge, less its discharge, and what fits."""
        season = self.season
        for store in self.stores:
            level = ("level", store.at)
            retention = store.kept[0, season]
            row = self._add_row(-np.inf, 0.0)
            self._add_term(row, level, 1.0)
            self._add_term(row, level, -retention, lag=1)
            self._add_term(row, ("charge", store.at), -store.gained[0, season])
            self._add_term(row, ("discharge", store.at), store.spent[0, season])
            self.stored_before[row] = np.roll(store.level[0, season], 1) * retention / self.unit
            self._add_term(self._add_row(0.0, store.most[0, season]), level, 1.0)

    def steps_served_from(self, starts: NDArray, stop: Callable[[], bool]) -> NDArray:
        """Return for how many steps the critical load is met from each start, which is a step of the season."""
        if not self.balance_count:
            return np.full(len(starts), self.length)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        all_lower = np.array(self.lower)
        all_upper = np.array(self.upper)
        varying = [entry.factor for entry in self.coefficients if np.ptp(entry.factor)]
        varying_factors = np.array(varying).reshape(-1, self.season_steps)
        may_save_up = self.load_count > 1 or len(varying) > 0
        loaded_factors = None
        served = np.zeros(len(starts), dtype=int)
        for position, start in enumerate(starts):
            if stop():
                break
            steps = (start + np.arange(self.length)) % self.season_steps
            lower = all_lower[:, steps]
            upper = all_upper[:, steps]
            for row, stored in self.stored_before.items():
                upper[row, 0] = stored[start]
            if loaded_factors is None or (varying_factors[:, steps] != loaded_factors).any():
                self._load_model(highs, steps)
                loaded_factors = varying_factors[:, steps]
            highs.changeRowsBounds(lower.size, np.arange(lower.size, dtype=np.int32), lower.ravel(), upper.ravel())
            served[position] = self._steps_served(highs)
            if may_save_up:
                served[position] = self._without_saving_up(highs, served[position])
        return served

    def _steps_served(self, highs: highspy.Highs) -> int:
        """Solve, and return the number of steps before the first in which some load is shed."""
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return 0
        shed_columns = highs.getSolution().col_value[: self.balance_count * self.length]
        shed = np.reshape(shed_columns, (self.balance_count, -1))
        is_shed = shed.max(axis=0) > SHED_TOLERANCE
        return int(is_shed.argmax()) if is_shed.any() else self.length

    def _without_saving_up(self, highs: highspy.Highs, served: int) -> int:
        """Return the most steps that can be served, given that `served` steps can.

        Where fuel goes further later on, the first solve sheds load that it could serve. Each solve here weighs only
        the steps up to the first one with shedding, so it serves that step if any operation does.
        """
        columns = np.arange(self.balance_count * self.length, dtype=np.int32)
        step = columns % self.length
        while served < self.length:
            highs.changeColsCost(len(columns), columns, np.where(step <= served, 1.0, 0.0))
            longer = self._steps_served(highs)
            if longer <= served:
                break
            served = longer
        highs.changeColsCost(len(columns), columns, EARLIER ** (-step / self.length))
        return served

    def _matrix(self, steps: NDArray) -> sp.csr_array:
        """Return the matrix for a blackout in these steps of the season. Its last rows sum the use of each fuel."""
        length = self.length
        offsets = np.arange(length)
        values = []
        rows = []
        columns = []
        for entry in self.coefficients:
            values.append(entry.factor[steps][entry.lag :])
            rows.append(entry.row * length + offsets[entry.lag :])
            columns.append(entry.column * length + offsets[: length - entry.lag])
        step_rows = len(self.lower) * length
        for row, (column, _) in enumerate(self.fuel_stocks, step_rows):
            values.append(np.ones(length))
            rows.append(np.full(length, row))
            columns.append(column * length + offsets)
        shape = (step_rows + len(self.fuel_stocks), len(self.columns) * length)
        return sp.csr_array((np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))), shape=shape)

    def _load_model(self, highs: highspy.Highs, steps: NDArray) -> None:
        """Hand HiGHS the program for these steps, and keep its basis. The caller sets the bounds of the steps' rows."""
        matrix = self._matrix(steps)
        row_count, column_count = matrix.shape
        cost = np.zeros((len(self.columns), self.length))
        cost[: self.balance_count] = EARLIER ** (-np.arange(self.length) / self.length)
        column_lower = np.zeros_like(cost)
        for store in self.stores:
            # A store at its least level may still lose some by standing.
            retained = store.kept[0, self.season, steps].cumprod()
            column_lower[self.columns["level", store.at]] = store.least[0, self.season, steps] / self.unit * retained
        column_upper = np.full(column_count, np.inf)
        row_lower = np.full(row_count, -np.inf)
        row_upper = np.r_[np.zeros(len(self.lower) * self.length), [stock for _, stock in self.fuel_stocks]]
        is_integer = np.zeros(column_count, dtype=np.int32)
        offset = 0.0
        basis = highs.getBasis()
        highs.passModel(
            column_count, row_count, matrix.nnz, int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize),
            offset, cost.ravel(), column_lower.ravel(), column_upper, row_lower, row_upper,
            matrix.indptr, matrix.indices, matrix.data, is_integer,
        )  # fmt: skip
        if basis.valid:
            highs.setBasis(basis)
