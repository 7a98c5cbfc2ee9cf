"""Between the linopy model and the solver's arrays, in both directions."""

from typing import Any

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.model.build import Model
from uie_cli.model.core.expressions import Labels, Product, bare, expression
from uie_cli.model.core.system import System
from uie_cli.planning.formulation.graph import graph_of
from uie_cli.solver.problem import DESIGN, NEVER, STATE, Floats, Ints, Problem


class Matrix:
    """A model's rows and columns. The objective is left to the study."""

    def __init__(self, model: Model) -> None:
        self.model = model
        system, lp = model.system, model.system.lp
        arrays = lp.matrices
        self._column = _positions(arrays.vlabels)
        self._row = _positions(arrays.clabels)
        matrix = sp.csr_array(arrays.A)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        size = len(arrays.vlabels)
        hints = self._hints(system, size)
        implied_at = np.full(matrix.shape[0], NEVER, dtype=np.int8)
        for name, detail in system.stand_ins.items():
            labels = lp.constraints[name].labels
            implied_at[self._row[labels.values]] = _over(detail.clip(max=NEVER), labels)
        pairs = [np.c_[self.columns(a).ravel(), self.columns(b).ravel()] for a, b in system.one_way]
        self.problem = Problem(
            cost=np.zeros(size),
            matrix=matrix,
            row_lower=np.where(arrays.sense == "<", -np.inf, arrays.b),
            row_upper=np.where(arrays.sense == ">", np.inf, arrays.b),
            lower=arrays.lb,
            upper=arrays.ub,
            integer=arrays.vtypes != "C",
            implied_at=implied_at,
            row_kind=self._row_kinds(system, matrix.shape[0]),
            row_size=np.ones(matrix.shape[0]),
            exclusive=np.concatenate([np.empty((0, 2), dtype=np.int32), *pairs]),
            graph=graph_of(system, lambda labels: self._column[labels], size),
            **hints,
        )

    def _row_kinds(self, system: System, count: int) -> Ints:
        kinds, known = np.full(count, -1, dtype=np.int32), 0
        for name, pairs in system.rows.items():
            if pairs is not None and len(pairs.labels) == 2:  # a thing and a place
                things, rows = np.unique(pairs.at[next(iter(pairs.labels))], return_inverse=True)[1], self.rows(name)
                rows = rows.reshape(len(things), -1)
                own = known + things[:, None] * rows.shape[1] + np.arange(rows.shape[1])
                kinds[rows[rows >= 0]], known = own[rows >= 0], known + rows.size
        return kinds

    def _hints(self, system: System, size: int) -> dict[str, Any]:
        inputs = system.inputs
        hints: dict[str, Any] = {
            name: np.full(size, DESIGN, dtype=np.int32) for name in ("block", "step", "family", "group")
        }
        hints |= {
            "detail": np.zeros(size, dtype=np.int8),
            "priority": np.zeros(size),
            "sized": np.zeros(size, dtype=bool),
        }
        year, season, hour = (xr.Variable(dim, np.arange(inputs.sizes[dim])) for dim in ("year", "season", "hour"))
        families = 0
        for decision in system.decisions.values():
            labels = decision.variable
            values = {"detail": decision.detail, "priority": decision.stake, "sized": decision.is_power}
            values["group"] = STATE if decision.is_state else decision.group
            values["family"] = xr.Variable(decision.pairs.dim, families + np.arange(len(decision.pairs)))
            families += len(decision.pairs)
            if "hour" in labels.dims:
                values |= {"block": year * season.size + season, "step": hour}
            elif "year" in labels.dims:
                values["step"] = year
            columns = self.columns(labels)
            for name, value in values.items():
                hints[name][columns] = _over(value, labels)
        return hints

    def columns(self, labels: Labels) -> Ints:
        return self._column[labels.values]

    def coefficients(self, products: list[Product]) -> Floats:
        """Return a sum as a weight for each column."""
        total = expression(self.model.system.lp, [], products)
        labels, weights = total.vars.values, total.coeffs.values
        present = labels >= 0
        return np.bincount(self._column[labels[present]], weights[present], self.problem.size).astype(float)

    def rows(self, name: str) -> Ints:
        """Return the positions of a constraint's rows, with -1 for those that it leaves out."""
        labels = self.model.system.lp.constraints[name].labels.values
        return np.where(labels < 0, -1, self._row[labels])

    def by_scenario(self, products: list[Product]) -> sp.csr_array:
        """Return a sum in each scenario, as a row of weights for each."""
        system = self.model.system
        totals = expression(system.lp, system.coords("scenario"), products)
        labels, weights = totals.vars.values, totals.coeffs.values
        present = (labels >= 0) & (weights != 0)
        positions = np.nonzero(present)[0], self._column[labels[present]]
        return sp.csr_array((weights[present], positions), shape=(len(labels), self.problem.size))

    def values(self, name: str, x: Floats) -> xr.DataArray:
        labels = self.model.system.lp.variables[name].labels
        return xr.DataArray(x[self.columns(labels.variable)], labels.coords, labels.dims)

    def duals(self, name: str, duals: Floats) -> xr.DataArray:
        labels = self.model.system.lp.constraints[name].labels
        return xr.DataArray(np.where(labels < 0, 0, duals[self._row[labels.values]]), labels.coords, labels.dims)


def _positions(labels: Ints) -> Ints:
    positions = np.full(labels.max(initial=-1) + 1, -1, dtype=np.int32)
    positions[labels] = np.arange(len(labels))
    return positions


def _over(value: Any, labels: xr.DataArray | Labels) -> Any:
    return bare(value).set_dims(labels.sizes).values
