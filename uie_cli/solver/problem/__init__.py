"""A mixed-integer problem as plain arrays, with the structure that the strategies use."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from uie_cli.solver.problem.graph import Graph

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

DESIGN = -1
"""The block of a column that is decided once, for all operation."""
STATE = -2
"""The group of a design column that only hands a level from one block to another."""
TOLERANCE = 1e-6
"""What counts as zero or as integer, in a scaled problem."""
HUGE = 120_000
"""Above so many columns, one LP over all operation is quick only with the design fixed."""


@dataclass(frozen=True)
class Problem:
    """Minimise cost x + offset, with row_lower <= matrix x <= row_upper and lower <= x <= upper."""

    cost: Floats
    matrix: sp.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    sized: Flags
    """Columns that share one physical unit, and so one scale."""
    block: Ints
    """Each column's operation block, or DESIGN."""
    step: Ints
    """An operation column's step in its block; a design column's period."""
    family: Ints
    """Columns that differ in block and step alone share a family."""
    group: Ints
    """Integer design columns of one kind in different places share a group; else -1, or STATE."""
    detail: Ints
    """A relaxation may leave out the columns above some detail, with their rows. They cost nothing or more."""
    priority: Floats
    """The branching priority: the cost of a design unit, the size of a running one, infinity for a connection point."""
    implied_at: Ints
    """The detail from which on each row is implied by others."""
    row_kind: Ints
    """Rows that differ in place alone share a kind; else -1."""
    row_size: Floats
    """What scaling has divided each row by."""
    exclusive: Ints
    """Pairs of columns of which at most one may be above zero."""
    offset: float = 0.0
    graph: Graph | None = None
    """It holds only as long as every balance does, and is dropped with any column or row."""

    @property
    def size(self) -> int:
        return len(self.cost)

    @property
    def is_huge(self) -> bool:
        return self.size > HUGE

    @property
    def steps(self) -> int:
        return int(self.step[~self.design].max(initial=0)) + 1

    @cached_property
    def design(self) -> Flags:
        return self.block == DESIGN

    def value(self, x: Floats) -> float:
        return float(self.cost @ x) + self.offset

    def overlaps(self, x: Floats) -> Ints:
        """Return the exclusive pairs of which `x` uses both columns."""
        return np.flatnonzero(x[self.exclusive].min(axis=1) > TOLERANCE)

    def violation(self, x: Floats) -> float:
        """Return the largest violation by `x` of a row, a bound, integrality or an exclusion."""
        rows = self.matrix @ x
        size = 1 + 1e-1 * (abs(self.matrix) @ abs(x))
        misses = (
            np.maximum(self.row_lower - rows, rows - self.row_upper) / size,
            np.maximum(self.lower - x, x - self.upper),
            abs(x - np.round(x))[self.integer],
            x[self.exclusive].min(axis=1),
        )
        return float(max(miss.max(initial=0) for miss in misses))

    def select(self, columns: Flags | Ints, rows: Flags | Ints) -> "Problem":
        """Return the problem with only these columns and rows."""
        position = np.full(self.size, -1)
        position[columns] = np.arange(len(self.cost[columns]))
        pairs = position[self.exclusive]
        return replace(
            self,
            matrix=self.matrix[rows][:, columns],
            graph=None,
            exclusive=pairs[(pairs >= 0).all(axis=1)],
            **{name: getattr(self, name)[columns] for name in COLUMN_FIELDS},
            **{name: getattr(self, name)[rows] for name in ROW_FIELDS},
        )

    def design_alone(self) -> "Problem":
        """Return the problem of the design columns, and the rows that hold nothing else."""
        return self.select(self.design, abs(self.matrix) @ (~self.design).astype(float) == 0)

    def with_bounds(self, columns: Flags | Ints, lower: Any = None, upper: Any = None) -> "Problem":
        """Return the problem with new bounds on some columns. None leaves a side as it is."""
        sides = {"lower": self.lower.copy(), "upper": self.upper.copy()}
        for side, values in zip(sides.values(), (lower, upper), strict=True):
            if values is not None:
                side[columns] = values
        return replace(self, lower=sides["lower"], upper=sides["upper"])

    def fixed_at(self, columns: Flags | Ints, x: Floats) -> "Problem":
        values = np.where(self.integer, np.round(x), x)[columns]
        return self.with_bounds(columns, values, values)

    def without_exclusions(self) -> "Problem":
        return replace(self, exclusive=self.exclusive[:0])

    def fractional(self, x: Floats) -> Flags:
        return self.integer & (abs(x - np.round(x)) > TOLERANCE)

    def with_rows(self, matrix: Any, lower: Any, upper: Any) -> "Problem":
        matrix = sp.csr_array(matrix)
        count = matrix.shape[0]
        return replace(
            self,
            matrix=sp.vstack([self.matrix, matrix], format="csr"),
            row_lower=np.r_[self.row_lower, np.broadcast_to(lower, count)],
            row_upper=np.r_[self.row_upper, np.broadcast_to(upper, count)],
            implied_at=np.r_[self.implied_at, np.full(count, NEVER, dtype=self.implied_at.dtype)],
            row_kind=np.r_[self.row_kind, np.full(count, -1, dtype=self.row_kind.dtype)],
            row_size=np.r_[self.row_size, np.ones(count)],
        )

    def with_columns(self, matrix: Any, **fields: Any) -> "Problem":
        """Return the problem with more columns, by default continuous design columns from 0 up at no cost."""
        count = matrix.shape[1]
        fields = NEW_COLUMN | fields
        added = {name: np.broadcast_to(fields[name], count).astype(getattr(self, name).dtype) for name in NEW_COLUMN}
        grown = {name: np.r_[getattr(self, name), added[name]] for name in NEW_COLUMN}
        graph = self.graph and self.graph.over(sp.eye_array(self.size, self.size + count))
        return replace(self, matrix=sp.hstack([self.matrix, sp.csr_array(matrix)], format="csr"), graph=graph, **grown)

    def with_slacks(self, short: Flags, over: Flags, **fields: Any) -> "Problem":
        """Return the problem with a column for each row that may fall `short`, then for each that may go `over`."""
        identity = sp.eye_array(len(short), format="csc")
        return replace(self, graph=None).with_columns(sp.hstack([identity[:, short], -identity[:, over]]), **fields)


NEVER = 100
NEW_COLUMN = {"cost": 0, "lower": 0, "upper": np.inf, "integer": False, "sized": False, "block": DESIGN}
NEW_COLUMN |= {"step": 0, "family": -1, "group": -1, "detail": 0, "priority": 0}
COLUMN_FIELDS = tuple(NEW_COLUMN)
ROW_FIELDS = ("row_lower", "row_upper", "implied_at", "row_kind", "row_size")
