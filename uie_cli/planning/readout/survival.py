"""For how long a design rides through a blackout that starts in any step of its first year.

Each start is one small LP, solved warm from the one before. It serves the critical load as early as it can.
"""

import math
from collections.abc import Callable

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
"""Times the blackout that was designed for, the longest that is tried."""
EARLIER = 20.0
"""By this factor, demand counts more in the first step than in the last."""


def with_survival(result: xr.Dataset, stop: Callable[[], bool]) -> xr.Dataset:
    """Return the result with the share of starts that it survives for each length, unless it is stopped before."""
    if not uses(result).blackout or stop():
        return result
    view, hours = View(result.isel(year=[0])), float(result["step_hours"])
    with np.errstate(all="ignore"):
        rules, length = island(view), math.ceil(BEYOND * result.sizes["dark"])
    starts = np.arange(0, result.sizes["hour"], max(1, round(1 / hours)))
    jobs = [
        (season, some) for season in range(result.sizes["season"]) for some in np.array_split(starts, 4) if len(some)
    ]
    lasted = on_all_cores(
        lambda job: _Runs(rules, job[0], length, view.power).from_each(job[1], stop), jobs, available_cores()
    )
    if stop():
        return result
    weights = np.concatenate([np.full(len(some), view("repeats", "year season")[0, season]) for season, some in jobs])
    lengths = np.arange(1, length + 1)
    shares = weights @ (np.concatenate(lasted)[:, None] >= lengths) / weights.sum()
    return extended(result, survival=xr.DataArray(shares, {"blackout_hours": lengths * hours}))


class _Runs:
    """Each kind of row and of column comes once in each step. Flows are in the `unit` of a typical one."""

    def __init__(self, rules: Island, season: int, length: int, unit: float) -> None:
        self.length, self.unit, self.short = length, unit, len(rules.balances)
        columns: dict[object, int] = {("short", k): k for k in range(self.short)}
        entries: list[tuple[int, int, int, NDArray]] = []
        sides: list[tuple[NDArray, NDArray]] = []
        ones = np.ones(rules.balances[0][1].shape[-1]) if rules.balances else np.ones(1)

        def row(lower: NDArray, upper: NDArray, *terms: tuple[object, NDArray, int]) -> None:
            entries.extend(
                (len(sides), columns.setdefault(key, len(columns)), lag, factor) for key, factor, lag in terms
            )
            sides.append((lower / unit, upper / unit))

        for k, (terms, load) in enumerate(rules.balances):
            flows = (((term.name, term.at), term.factor[0, season], 0) for term in terms)
            row(load[0, season], np.inf * ones, (("short", k), ones * load.any(), 0), *flows)
        for terms, most in rules.capacities:
            row(-np.inf * ones, most[0, season], *(((term.name, term.at), ones, 0) for term in terms))
        self.levels = [
            (len(sides) + 2 * k, np.roll(t.level[0, season], 1) * t.kept[0, season] / unit)
            for k, t in enumerate(rules.tanks)
        ]
        for tank in rules.tanks:
            level, flows_in = (("level", tank.at), ones, 0), (("charge", tank.at), -tank.gained[0, season], 0)
            row(
                -np.inf * ones,
                0 * ones,
                level,
                (level[0], -tank.kept[0, season], 1),
                flows_in,
                (("discharge", tank.at), tank.spent[0, season], 0),
            )
            row(0 * ones, tank.most[0, season], level)
        self.floors = [(columns["level", tank.at], tank) for tank in rules.tanks]
        self.entries, self.sides, self.count = entries, np.array(sides).reshape(len(sides), 2, -1), len(columns)
        self.fuel = [(columns["imported", at], amount / unit) for at, amount in rules.fuel if amount < np.inf]
        self.season = season
        self.load_count = sum(bool(load[0, season].any()) for _, load in rules.balances)

    def from_each(self, starts: NDArray, stop: Callable[[], bool]) -> NDArray:
        """Return for how many steps the critical load is met from each start."""
        lasted, highs, known = np.zeros(len(starts), dtype=int), highspy.Highs(), None
        highs.setOptionValue("output_flag", False)
        varying = np.array([factor for *_, factor in self.entries if np.ptp(factor)]).reshape(-1, self.sides.shape[2])
        may_save_up = self.load_count > 1 or len(varying) > 0
        for k, start in enumerate(starts if self.short else ()):
            if stop():
                break
            steps = (start + np.arange(self.length)) % self.sides.shape[2]
            lower, upper = (self.sides[:, side, steps] for side in (0, 1))
            for row, held in self.levels:
                upper[row, 0] = held[start]
            if known is None or (varying[:, steps] != known).any():
                self._pass(highs, steps)
                known = varying[:, steps]
            highs.changeRowsBounds(lower.size, np.arange(lower.size, dtype=np.int32), lower.ravel(), upper.ravel())
            lasted[k] = self._steps_served(highs)
            if may_save_up:
                lasted[k] = self._without_saving_up(highs, lasted[k])
        return lasted if self.short else lasted + self.length

    def _steps_served(self, highs: highspy.Highs) -> int:
        """Solve, and return the number of steps before the first in which some load is shed."""
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return 0
        shed = np.reshape(highs.getSolution().col_value[: self.short * self.length], (self.short, -1))
        return int(np.append(shed.max(axis=0) > 1e-5, True).argmax())

    def _without_saving_up(self, highs: highspy.Highs, served: int) -> int:
        """Return the most steps that can be served, given that so many can.

        Where fuel goes further later on, the first solve sheds load that it could serve. Each solve here weighs only
        the steps up to the first one with shedding, so it serves that step if any operation does.
        """
        columns = np.arange(self.short * self.length, dtype=np.int32)
        step = columns % self.length
        while served < self.length:
            highs.changeColsCost(len(columns), columns, 1.0 * (step <= served))
            longer = self._steps_served(highs)
            if longer <= served:
                break
            served = longer
        highs.changeColsCost(len(columns), columns, EARLIER ** (-step / self.length))
        return served

    def _pass(self, highs: highspy.Highs, steps: NDArray) -> None:
        length, each = self.length, np.arange(self.length)
        parts = [
            (factor[steps][lag:], row * length + each[lag:], column * length + each[: length - lag])
            for row, column, lag, factor in self.entries
        ]
        first = len(self.sides) * length
        parts += [
            (np.ones(length), np.full(length, first + k), column * length + each)
            for k, (column, _) in enumerate(self.fuel)
        ]
        values, rows, columns = (np.concatenate(own) for own in zip(*parts, strict=True))
        matrix = sp.csr_array((values, (rows, columns)), shape=(first + len(self.fuel), self.count * length))
        cost, floor = np.zeros((2, self.count, length))
        cost[: self.short] = EARLIER ** (-each / length)
        for column, tank in self.floors:  # a store at its least may still lose some by standing
            floor[column] = tank.least[0, self.season, steps] / self.unit * tank.kept[0, self.season, steps].cumprod()
        upper = np.r_[np.zeros(first), [amount for _, amount in self.fuel]]
        basis = highs.getBasis()
        highs.passModel(
            matrix.shape[1], matrix.shape[0], matrix.nnz, int(highspy.MatrixFormat.kRowwise), 1, 0.0, cost.ravel(),
            floor.ravel(), np.full(floor.size, np.inf), np.full(len(upper), -np.inf), upper,
            matrix.indptr, matrix.indices, matrix.data, np.zeros(matrix.shape[1], dtype=np.int32),
        )  # fmt: skip
        if basis.valid:
            highs.setBasis(basis)
