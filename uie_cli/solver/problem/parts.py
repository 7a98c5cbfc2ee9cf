"""The parts of a problem that nothing joins, such as buildings without a network or the years of a held design.

- BATCH_COLUMNS, BATCH_INTEGERS: small parts are solved in batches of about so many columns or integers.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from uie_cli.solver.problem import TOLERANCE, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.presolve import presolve

BATCH_COLUMNS, BATCH_INTEGERS = 20_000, 100


@dataclass(frozen=True)
class Part:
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
        return max(len(part.columns) for part in self.parts)

    def problem_of(self, part: Part) -> Problem:
        return replace(self.rest.select(part.columns, part.rows), offset=0.0)


def split(problem: Problem) -> Split | None:
    """Return the independent parts of a problem, or None if it has but one or its fixed columns contradict it."""
    if (settled := _settled(problem)) is None:
        return None
    is_free, fixed = settled
    column_part, row_part = _components(problem, is_free)
    batch = _batches(column_part[is_free], problem.integer[is_free])
    if batch.max(initial=0) == 0:
        return None
    used = problem.matrix @ fixed
    rest = replace(
        problem, row_lower=problem.row_lower - used, row_upper=problem.row_upper - used, offset=problem.value(fixed)
    )
    is_empty = row_part < 0
    if (rest.row_lower[is_empty] > TOLERANCE).any() or (rest.row_upper[is_empty] < -TOLERANCE).any():
        return None
    columns = _grouped(np.flatnonzero(is_free), batch[column_part[is_free]], batch.max() + 1)
    rows = _grouped(np.flatnonzero(~is_empty), batch[row_part[~is_empty]], batch.max() + 1)
    return Split([Part(*both) for both in zip(columns, rows, strict=True)], fixed, rest)


def part_of_each_column(problem: Problem) -> Ints | None:
    """Return each free column's part, however small, and -1 for the others. None if the fixed ones contradict it."""
    settled = _settled(problem)
    return None if settled is None else _components(problem, settled[0])[0]


def _settled(problem: Problem) -> tuple[Flags, Floats] | None:
    """Return which columns are free, and the values of the others. What is built settles the capacities."""
    is_free = problem.upper > problem.lower
    fixed = np.where(is_free, 0, problem.lower)
    if problem.design.any():
        if (design := presolve(problem.design_alone())) is None:
            return None
        is_open = np.zeros(len(design.fixed), dtype=bool)
        is_open[design.columns] = True
        is_free[problem.design], fixed[problem.design] = is_open, design.fixed
    return is_free, fixed


def _components(problem: Problem, is_free: Flags) -> tuple[Ints, Ints]:
    """Return the component of each free column and of each row, numbered from 0. The others have -1."""
    pairs, matrix, size = problem.exclusive, problem.matrix, problem.size
    indices = np.r_[matrix.indices, pairs.ravel()]
    ends = np.r_[matrix.indptr, matrix.nnz + 2 * np.arange(1, len(pairs) + 1)]
    is_kept = is_free[indices]
    ends = np.r_[np.zeros(size, dtype=int), np.r_[0, np.cumsum(is_kept)][ends]]
    # The nodes are the columns, then the rows, then the exclusions. Each of the last two points at its columns.
    graph = sp.csr_array((np.ones(ends[-1]), indices[is_kept], ends), shape=(len(ends) - 1,) * 2)
    count, component = connected_components(graph, connection="weak")
    has_column = np.bincount(component[:size][is_free], minlength=count) > 0
    number = np.where(has_column, np.cumsum(has_column) - 1, -1)
    return number[component[:size]], number[component[size : size + matrix.shape[0]]]


def _batches(component: Ints, is_integer: Flags) -> Ints:
    """Return the batch of each component. One that fills a batch has it to itself."""
    load = np.bincount(component) / BATCH_COLUMNS + np.bincount(component, is_integer) / BATCH_INTEGERS
    is_large = load >= 1
    shared = (np.cumsum(load * ~is_large) - load * ~is_large).astype(int)
    return np.unique(np.where(is_large, -1 - np.arange(len(load)), shared), return_inverse=True)[1]


def _grouped(members: Ints, labels: Ints, count: int) -> list[Ints]:
    order = np.argsort(labels, kind="stable")
    return np.split(members[order], np.cumsum(np.bincount(labels, minlength=count))[:-1])
