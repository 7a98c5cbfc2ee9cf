"""The parts of a problem that nothing joins, such as buildings without a network or the years of a held design."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from uie_cli.solver.problem import TOLERANCE, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.presolve import presolve

BATCH_COLUMNS = 20_000
BATCH_INTEGERS = 100
"""Small parts are solved in batches of about so many columns or integers."""


@dataclass(frozen=True)
class Part:
    """The positions of a part's columns and rows in the problem."""

    columns: Ints
    rows: Ints


@dataclass(frozen=True)
class Split:
    """A problem's free columns, in parts that share no row and no exclusion."""

    parts: list[Part]
    fixed: Floats
    """A point that holds the values of the columns that are in no part, and 0 for the others."""
    rest: Problem
    """The problem with those values moved into its rows' bounds and its offset."""

    @property
    def largest(self) -> int:
        """Return the number of columns in the largest part."""
        return max(len(part.columns) for part in self.parts)

    def problem_of(self, part: Part) -> Problem:
        """Return a part as a problem of its own, without the cost of the fixed columns."""
        return replace(self.rest.select(part.columns, part.rows), offset=0.0)


def split(problem: Problem) -> Split | None:
    """Return the independent parts of a problem, or None if it has only one or its fixed columns contradict it."""
    settled = _free_and_fixed(problem)
    if settled is None:
        return None
    is_free, fixed = settled
    column_component, row_component = _components(problem, is_free)
    batch = _batches(column_component[is_free], problem.integer[is_free])
    if batch.max(initial=0) == 0:
        return None
    used = problem.matrix @ fixed
    rest = replace(
        problem, row_lower=problem.row_lower - used, row_upper=problem.row_upper - used, offset=problem.value(fixed)
    )
    is_empty = row_component < 0
    if (rest.row_lower[is_empty] > TOLERANCE).any() or (rest.row_upper[is_empty] < -TOLERANCE).any():
        return None
    count = batch.max() + 1
    columns_by_batch = _grouped(np.flatnonzero(is_free), batch[column_component[is_free]], count)
    rows_by_batch = _grouped(np.flatnonzero(~is_empty), batch[row_component[~is_empty]], count)
    parts = [Part(columns, rows) for columns, rows in zip(columns_by_batch, rows_by_batch, strict=True)]
    return Split(parts, fixed, rest)


def part_of_each_column(problem: Problem) -> Ints | None:
    """Return each free column's part, however small, and -1 for a fixed column.

    Return None if the fixed columns contradict the problem.
    """
    settled = _free_and_fixed(problem)
    if settled is None:
        return None
    is_free, _ = settled
    column_component, _ = _components(problem, is_free)
    return column_component


def _free_and_fixed(problem: Problem) -> tuple[Flags, Floats] | None:
    """Return which columns are free, and a point with the values of the others, or None if those are contradictory.

    The design is presolved on its own, since fixing what is built also fixes the capacities.
    """
    is_free = problem.upper > problem.lower
    fixed = np.where(is_free, 0, problem.lower)
    if problem.design.any():
        design = presolve(problem.design_alone())
        if design is None:
            return None
        is_free_design = np.zeros(len(design.fixed), dtype=bool)
        is_free_design[design.columns] = True
        is_free[problem.design] = is_free_design
        fixed[problem.design] = design.fixed
    return is_free, fixed


def _components(problem: Problem, is_free: Flags) -> tuple[Ints, Ints]:
    """Return the connected component of each column and of each row, numbered from 0.

    A fixed column has -1, and so has a row without a free column.
    """
    pairs = problem.exclusive
    matrix = problem.matrix
    size = problem.size
    # The graph's nodes are the columns, then the rows, then the exclusions. The last two point at their free columns.
    # It is written straight in the compressed format, which is quick on a huge matrix.
    indices = np.r_[matrix.indices, pairs.ravel()]
    indptr = np.r_[matrix.indptr, matrix.nnz + 2 * np.arange(1, len(pairs) + 1)]
    is_kept = is_free[indices]
    kept_before = np.r_[0, np.cumsum(is_kept)]
    indptr = np.r_[np.zeros(size, dtype=int), kept_before[indptr]]
    nodes = len(indptr) - 1
    graph = sp.csr_array((np.ones(indptr[-1]), indices[is_kept], indptr), shape=(nodes, nodes))
    count, component = connected_components(graph, connection="weak")
    has_column = np.bincount(component[:size][is_free], minlength=count) > 0
    number = np.where(has_column, np.cumsum(has_column) - 1, -1)
    return number[component[:size]], number[component[size : size + matrix.shape[0]]]


def _batches(component: Ints, is_integer: Flags) -> Ints:
    """Return the batch of each component, given each free column's component and whether it is an integer.

    A component that fills a batch has it to itself. The others fill batches in their order.
    """
    load = np.bincount(component) / BATCH_COLUMNS + np.bincount(component, is_integer) / BATCH_INTEGERS
    is_large = load >= 1
    small_load = np.where(is_large, 0, load)
    shared_label = (np.cumsum(small_load) - small_load).astype(int)
    separate_label = -1 - np.arange(len(load))
    _, batch = np.unique(np.where(is_large, separate_label, shared_label), return_inverse=True)
    return batch


def _grouped(members: Ints, labels: Ints, count: int) -> list[Ints]:
    """Return the members with each of the labels from 0 to `count` - 1."""
    order = np.argsort(labels, kind="stable")
    return np.split(members[order], np.cumsum(np.bincount(labels, minlength=count))[:-1])
