"""Translates between the linopy model and the solver's arrays, in both directions."""

from typing import Any

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.model.build import Model
from uie_cli.model.core.expressions import Labels, Product, bare, expression
from uie_cli.planning.formulation.graph import graph_of
from uie_cli.solver.problem import DESIGN, NEVER, STATE, Floats, Ints, Problem

NO_ROW = -1
NO_KIND = -1


class Matrix:
    """A model's rows and columns as a `Problem` for the solver. The objective is left to the study."""

    def __init__(self, model: Model) -> None:
        self.model = model
        arrays = model.system.lp.matrices
        self._column_of_label = _positions_by_label(arrays.vlabels)
        self._row_of_label = _positions_by_label(arrays.clabels)
        matrix = sp.csr_array((0, len(arrays.vlabels)) if arrays.A is None else arrays.A)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        row_count = matrix.shape[0]
        column_count = len(arrays.vlabels)
        self.problem = Problem(
            cost=np.zeros(column_count),
            matrix=matrix,
            row_lower=np.where(arrays.sense == "<", -np.inf, arrays.b),
            row_upper=np.where(arrays.sense == ">", np.inf, arrays.b),
            lower=arrays.lb,
            upper=arrays.ub,
            integer=arrays.vtypes != "C",
            implied_at=self._implied_at(row_count),
            row_kind=self._row_kinds(row_count),
            row_size=np.ones(row_count),
            exclusive=self._exclusive_columns(),
            graph=graph_of(model.system, self._column_of_label, column_count),
            **self._column_structure(column_count),
        )

    def _implied_at(self, row_count: int) -> Ints:
        """Return, for each row, the detail from which on other rows imply it, or NEVER."""
        system = self.model.system
        implied_at = np.full(row_count, NEVER, dtype=np.int8)
        for name, detail in system.implied_at.items():
            labels = system.lp.constraints[name].labels
            implied_at[self.rows(name)] = _broadcast(detail.clip(max=NEVER), labels)
        return implied_at

    def _row_kinds(self, row_count: int) -> Ints:
        """Return a number for each row, which the rows share that differ in their place alone, or else NO_KIND."""
        kinds = np.full(row_count, NO_KIND, dtype=np.int32)
        first_kind = 0
        for name, pairs in self.model.system.rows.items():
            if pairs is None or len(pairs.labels) != 2:  # Only the rows of a thing in a place have a kind.
                continue
            thing_dim = next(iter(pairs.labels))
            _, thing_of = np.unique(pairs.at[thing_dim], return_inverse=True)
            if not len(pairs):
                continue
            rows = self.rows(name).reshape(len(pairs), -1)
            rows_per_pair = rows.shape[1]
            kind = first_kind + thing_of[:, None] * rows_per_pair + np.arange(rows_per_pair)
            kinds[rows[rows != NO_ROW]] = kind[rows != NO_ROW]
            first_kind += rows.size
        return kinds

    def _exclusive_columns(self) -> Ints:
        """Return a line for each two columns of which at most one may be above zero."""
        pairs = [np.empty((0, 2), dtype=np.int32)]
        for first, second in self.model.system.one_way:
            pairs.append(np.c_[self.columns(first).ravel(), self.columns(second).ravel()])
        return np.concatenate(pairs)

    def _column_structure(self, column_count: int) -> dict[str, Any]:
        """Return the fields of `Problem` that say what each column is, when it is decided, and how much it matters.

        A column of a step belongs to the block of its year and season. All others belong to the design.
        """
        system = self.model.system
        structure: dict[str, Any] = {
            "block": np.full(column_count, DESIGN, dtype=np.int32),
            "step": np.full(column_count, DESIGN, dtype=np.int32),
            "family": np.full(column_count, DESIGN, dtype=np.int32),
            "group": np.full(column_count, DESIGN, dtype=np.int32),
            "detail": np.zeros(column_count, dtype=np.int8),
            "priority": np.zeros(column_count),
            "sized": np.zeros(column_count, dtype=bool),
        }
        year = xr.Variable("year", np.arange(system.inputs.sizes["year"]))
        season = xr.Variable("season", np.arange(system.inputs.sizes["season"]))
        hour = xr.Variable("hour", np.arange(system.inputs.sizes["hour"]))
        first_family = 0
        for decision in system.decisions.values():
            labels = decision.variable
            values = {
                "family": xr.Variable(decision.pairs.dim, first_family + np.arange(len(decision.pairs))),
                "group": STATE if decision.is_state else decision.group,
                "detail": decision.detail,
                "priority": decision.priority,
                "sized": decision.is_power,
            }
            if "hour" in labels.dims:
                values["block"] = year * season.size + season
                values["step"] = hour
            elif "year" in labels.dims:
                values["step"] = year
            columns = self.columns(labels)
            for field, value in values.items():
                structure[field][columns] = _broadcast(value, labels)
            first_family += len(decision.pairs)
        return structure

    def columns(self, labels: Labels) -> Ints:
        """Return the positions of a variable's columns, in the shape of the variable."""
        return self._column_of_label[labels.values]

    def rows(self, name: str) -> Ints:
        """Return the positions of a constraint's rows, in the shape of the constraint, with -1 where it has none."""
        labels = self.model.system.lp.constraints[name].labels.values
        return np.where(labels < 0, NO_ROW, self._row_of_label[labels])

    def coefficients(self, products: list[Product]) -> Floats:
        """Return a sum of (factor, variable) products as a weight for each column."""
        total = expression(self.model.system.lp, [], products)
        labels = total.vars.values
        exists = labels >= 0
        columns = self._column_of_label[labels[exists]]
        return np.bincount(columns, total.coeffs.values[exists], self.problem.size).astype(float)

    def by_scenario(self, products: list[Product]) -> sp.csr_array:
        """Return a sum of (factor, variable) products as a row of weights for each scenario."""
        system = self.model.system
        totals = expression(system.lp, system.coords("scenario"), products)
        labels = totals.vars.values
        weights = totals.coeffs.values
        exists = (labels >= 0) & (weights != 0)
        scenarios, _ = np.nonzero(exists)
        columns = self._column_of_label[labels[exists]]
        return sp.csr_array((weights[exists], (scenarios, columns)), shape=(len(labels), self.problem.size))

    def values(self, name: str, x: Floats) -> xr.DataArray:
        """Return the values of a variable in the solution `x`, over the model's own dimensions."""
        labels = self.model.system.lp.variables[name].labels
        return xr.DataArray(x[self.columns(labels.variable)], labels.coords, labels.dims)

    def duals(self, name: str, duals: Floats) -> xr.DataArray:
        """Return a constraint's part of the `duals` of all rows, in its own shape, with 0 where it has no row."""
        labels = self.model.system.lp.constraints[name].labels
        rows = self.rows(name)
        return xr.DataArray(np.where(rows == NO_ROW, 0, duals[rows]), labels.coords, labels.dims)


def _positions_by_label(labels: Ints) -> Ints:
    """Return, for each of linopy's labels, where it stands in `labels`, or -1."""
    positions = np.full(labels.max(initial=-1) + 1, -1, dtype=np.int32)
    positions[labels] = np.arange(len(labels))
    return positions


def _broadcast(value: Any, labels: xr.DataArray | Labels) -> Any:
    """Return a number or an array with one value for each of the labels."""
    return bare(value).set_dims(labels.sizes).values
