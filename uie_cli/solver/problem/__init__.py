"""A mixed-integer problem as plain arrays, with the structure that the strategies use.

A design column is decided once, such as a capacity. An operation column belongs to one step of one block, and a block
is a season of a model year. A point `x` has a value for each column.
"""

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
NEVER = 100
"""The `implied_at` of a row that no other rows imply. It is above every detail."""
TOLERANCE = 1e-6
"""What counts as zero or as integer, in a scaled problem."""
NEGLIGIBLE = 1e-9
"""What is no more than the noise of arithmetic, in a scaled problem."""
HUGE = 120_000
"""Above so many columns, one LP over all operation is quick only with the design fixed."""
ACTIVITY_SHARE = 0.1
"""A row's violation is measured against 1 plus this share of the sizes of its terms."""

NEW_COLUMN = {
    "cost": 0,
    "lower": 0,
    "upper": np.inf,
    "integer": False,
    "sized": False,
    "block": DESIGN,
    "step": 0,
    "family": -1,
    "group": -1,
    "detail": 0,
    "priority": 0,
}
"""Each field of a problem that has a value for each column, with the default for a column that is added."""
COLUMN_FIELDS = tuple(NEW_COLUMN)
ROW_FIELDS = ("row_lower", "row_upper", "implied_at", "row_kind", "row_size")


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
    """The columns that are flows, levels or capacities. They share one physical unit, and so one scale."""
    block: Ints
    """Each column's operation block, or DESIGN."""
    step: Ints
    """An operation column's step in its block, or a design column's period."""
    family: Ints
    """Columns that differ only in block and step share a family."""
    group: Ints
    """Integer design columns of one kind in different places share a group. Other columns have -1 or STATE."""
    detail: Ints
    """A relaxation may leave out the columns above some detail, with their rows. They cost nothing or more."""
    priority: Floats
    """The branching priority: the cost of a design unit, the size of a running one, infinity for a connection point."""
    implied_at: Ints
    """The detail from which on each row is implied by others, or NEVER."""
    row_kind: Ints
    """Rows that differ only in their place share a kind. Other rows have -1."""
    row_size: Floats
    """What scaling has divided each row by."""
    exclusive: Ints
    """The exclusions, shaped (pair, 2): pairs of columns of which at most one may be above zero."""
    offset: float = 0.0
    graph: Graph | None = None
    """The network's graph. It is valid only while every balance holds, so it is dropped with any column or row."""

    @property
    def size(self) -> int:
        """Return the number of columns."""
        return len(self.cost)

    @property
    def is_huge(self) -> bool:
        return self.size > HUGE

    @property
    def steps(self) -> int:
        """Return the number of steps in a block."""
        return int(self.step[~self.design].max(initial=0)) + 1

    @cached_property
    def design(self) -> Flags:
        """Return which columns are design columns."""
        return self.block == DESIGN

    def value(self, x: Floats) -> float:
        """Return the objective at `x`."""
        return float(self.cost @ x) + self.offset

    def overlaps(self, x: Floats) -> Ints:
        """Return the positions of the exclusive pairs of which `x` uses both columns."""
        return np.flatnonzero(x[self.exclusive].min(axis=1) > TOLERANCE)

    def violation(self, x: Floats) -> float:
        """Return the largest violation by `x` of a row, a bound, integrality or an exclusion."""
        activity = self.matrix @ x
        row_scale = 1 + ACTIVITY_SHARE * (abs(self.matrix) @ abs(x))
        violations = (
            np.maximum(self.row_lower - activity, activity - self.row_upper) / row_scale,
            np.maximum(self.lower - x, x - self.upper),
            abs(x - np.round(x))[self.integer],
            x[self.exclusive].min(axis=1),
        )
        return float(max(violation.max(initial=0) for violation in violations))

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

    def select_rows(self, rows: Flags | Ints) -> "Problem":
        """Return the problem with all its columns and only these rows."""
        return self.select(np.arange(self.size), rows)

    def design_alone(self) -> "Problem":
        """Return the problem of the design columns, and the rows that hold nothing else."""
        return self.select(self.design, abs(self.matrix) @ (~self.design).astype(float) == 0)

    def with_bounds(self, columns: Flags | Ints, lower: Any = None, upper: Any = None) -> "Problem":
        """Return the problem with new bounds on some columns. None leaves a side as it is."""
        new_lower = self.lower.copy()
        new_upper = self.upper.copy()
        if lower is not None:
            new_lower[columns] = lower
        if upper is not None:
            new_upper[columns] = upper
        return replace(self, lower=new_lower, upper=new_upper)

    def fixed_at(self, columns: Flags | Ints, x: Floats) -> "Problem":
        """Return the problem with some columns fixed at their values in the point `x`. Integers are rounded."""
        values = np.where(self.integer, np.round(x), x)[columns]
        return self.with_bounds(columns, values, values)

    def without_exclusions(self) -> "Problem":
        """Return the problem in which both columns of each exclusive pair may be above zero."""
        return replace(self, exclusive=self.exclusive[:0])

    def fractional(self, x: Floats) -> Flags:
        """Return the integer columns that have a fractional value in `x`."""
        return self.integer & (abs(x - np.round(x)) > TOLERANCE)

    def with_rows(self, matrix: Any, lower: Any, upper: Any) -> "Problem":
        """Return the problem with the rows lower <= matrix x <= upper after its own. A side may be one number."""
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
        """Return the problem with more columns after its own. `matrix` holds their coefficients in the rows.

        `fields` gives their cost, bounds and so on. By default they are continuous design columns from 0 up at no cost.
        """
        count = matrix.shape[1]
        fields = NEW_COLUMN | fields
        grown = {}
        for name in COLUMN_FIELDS:
            present = getattr(self, name)
            grown[name] = np.r_[present, np.broadcast_to(fields[name], count).astype(present.dtype)]
        graph = None if self.graph is None else self.graph.over(sp.eye_array(self.size, self.size + count))
        return replace(self, matrix=sp.hstack([self.matrix, sp.csr_array(matrix)], format="csr"), graph=graph, **grown)

    def with_slacks(self, short: Flags, over: Flags, **fields: Any) -> "Problem":
        """Return the problem with a slack column for each row that may fall `short`, then for each that may go `over`.

        `fields` gives the cost and the other fields of the new columns.
        """
        identity = sp.eye_array(len(short), format="csc")
        return replace(self, graph=None).with_columns(sp.hstack([identity[:, short], -identity[:, over]]), **fields)
