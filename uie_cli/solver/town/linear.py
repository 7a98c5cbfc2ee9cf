"""A problem that is written down in blocks of columns and rows, each held as an array of their positions."""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import NEW_COLUMN, Ints, Problem


class Linear:
    """The columns, rows and coefficients that are added to a `base` problem, or to none."""

    def __init__(self, base: Problem | None = None) -> None:
        self.base = base or _empty()
        self.row_count, self.column_count = self.base.matrix.shape
        self._columns: dict[str, list[Any]] = {name: [] for name in ("cost", "lower", "upper", "integer")}
        self._row_lower: list[Any] = []
        self._row_upper: list[Any] = []
        self._entries: list[tuple[Any, Any, Any]] = []

    def columns(
        self, shape: tuple[int, ...], *, cost: Any = 0.0, lower: Any = 0.0, upper: Any = np.inf, integer: Any = False
    ) -> Ints:
        """Add columns, and return their positions in this shape."""
        for name, value in (("cost", cost), ("lower", lower), ("upper", upper), ("integer", integer)):
            self._columns[name].append(np.broadcast_to(value, shape).ravel())
        positions = self.column_count + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self.column_count += positions.size
        return positions

    def rows(self, shape: tuple[int, ...], lower: Any = -np.inf, upper: Any = np.inf) -> Ints:
        """Add rows, and return their positions in this shape."""
        self._row_lower.append(np.broadcast_to(lower, shape).ravel())
        self._row_upper.append(np.broadcast_to(upper, shape).ravel())
        positions = self.row_count + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self.row_count += positions.size
        return positions

    def add(self, rows: Any, columns: Any, factors: Any) -> None:
        """Add `factors` times the columns to the rows. The three are broadcast against each other."""
        rows, columns, factors = (array.ravel() for array in np.broadcast_arrays(rows, columns, factors))
        is_there = factors != 0
        self._entries.append((rows[is_there], columns[is_there], factors[is_there].astype(float)))

    def add_matrix(self, rows: Ints, columns: Ints, matrix: Any) -> None:
        """Add a sparse matrix whose rows and columns stand at these positions."""
        entries = sp.coo_array(matrix)
        self.add(rows[entries.row], columns[entries.col], entries.data)

    def problem(self) -> Problem:
        """Return the base with all that was added."""
        base = self.base
        base_rows = base.matrix.shape[0]
        none = (np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))
        rows, columns, factors = map(np.concatenate, zip(none, *self._entries, strict=True))
        added = sp.csr_array((factors, (rows, columns)), shape=(self.row_count, self.column_count))
        fields = {name: np.concatenate([[], *parts]) for name, parts in self._columns.items()}
        grown = base.with_columns(sp.csr_array((base_rows, self.column_count - base.size)), **fields)
        lower = np.concatenate([[], *self._row_lower])
        upper = np.concatenate([[], *self._row_upper])
        grown = grown.with_rows(sp.csr_array((len(lower), self.column_count)), lower, upper)
        return replace(grown, matrix=sp.csr_array(grown.matrix + added))


def _empty() -> Problem:
    """Return the problem without a column or a row."""
    floats = ("cost", "lower", "upper", "priority", "row_lower", "row_upper", "row_size")
    fields: dict[str, Any] = {name: np.zeros(0, dtype=type(value)) for name, value in NEW_COLUMN.items()}
    fields |= {name: np.zeros(0) for name in floats}
    fields |= {name: np.zeros(0, dtype=int) for name in ("implied_at", "row_kind")}
    return Problem(matrix=sp.csr_array((0, 0)), exclusive=np.zeros((0, 2), dtype=int), **fields)
