"""Step aggregation: the rows of steps that are alike are summed. Unlike longer steps, that is a relaxation.

Whatever obeys the rows obeys their sums. The columns of a family that then stand in the same rows become one, which is
their sum. Where their coefficients differ along a line, as those of a heat pump do with its COP, the two outermost
stay, since each of the others is a mixture of these. So the classes of steps change how tight it is, and nothing else.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import COLUMN_FIELDS, ROW_FIELDS, Floats, Ints, Problem
from uie_cli.solver.problem.time_aggregation import RowSeries

SAME = 1e-10
"""Coefficients of a scaled problem that differ by less are the same."""
CANCELLED = 1e-12


@dataclass(frozen=True)
class Aggregated:
    """A problem with summed rows. Each of its operation columns is the mean of those that it stands for."""

    problem: Problem
    """Its first columns are the design, in their order."""
    column: Ints
    """For each column of the whole problem, one here that stands for it."""
    row: Ints
    """For each row of the whole problem, the one here that holds it."""
    group: Ints
    """A number for each column here, which the two outermost of one merger share."""

    def point(self, x: Floats) -> Floats:
        """Return a point of this problem as one of the whole, in which each column has the mean of its class."""
        return np.bincount(self.group, x).astype(float)[self.group][self.column]


def aggregated_classes(problem: Problem, series: RowSeries, classes: Ints) -> Aggregated:
    """Return the relaxation that averages each series of rows over each class. `classes` is by block and step."""
    is_operation = ~problem.design
    alone = -1 - np.arange(len(series.of_row))
    class_of_row = np.where(series.of_row < 0, alone, classes[series.block, series.step])

    # A cap on one column, such as on a store's level, is summed only as far as the other rows merge that column.
    operation = problem.matrix[:, is_operation]
    is_cap = (np.diff(operation.indptr) == 1) & (series.of_row >= 0)
    pattern = _patterns(problem, _summation(_labels(series.of_row, class_of_row), ~is_cap))
    class_of_row[is_cap] = pattern[is_operation][operation.indices[operation.indptr[:-1][is_cap]]]
    del operation
    row_group = _labels(series.of_row, class_of_row)
    summation = _summation(row_group, np.ones(len(row_group), dtype=bool))

    summed = sp.csc_array(sp.vstack([summation @ problem.matrix, problem.cost[None]]))
    summed.sort_indices()
    group = _patterns(problem, summation)
    kept, kept_group, column = _outermost(summed, group, problem.lower)
    members = np.bincount(group)[kept_group]
    is_one_of_two = np.bincount(kept_group)[kept_group] > 1
    small = sp.csr_array(summed[:, kept] @ sp.diags_array(members.astype(float)))
    small.data[abs(small.data) < CANCELLED] = 0
    small.eliminate_zeros()
    _, first_row = np.unique(row_group, return_index=True)
    fields = {name: getattr(problem, name)[kept] for name in COLUMN_FIELDS}
    fields |= {name: getattr(problem, name)[first_row] for name in ROW_FIELDS}
    fields |= {
        "cost": small[[-1]].toarray().ravel(),
        "lower": np.where(is_one_of_two, 0, np.bincount(group, problem.lower)[kept_group] / members),
        "upper": np.bincount(group, problem.upper)[kept_group] / members,
        "integer": (problem.integer & problem.design)[kept],
        "row_lower": summation @ problem.row_lower,
        "row_upper": summation @ problem.row_upper,
    }
    return Aggregated(
        replace(problem.without_exclusions(), matrix=small[:-1], graph=None, **fields), column, row_group, kept_group
    )


def _labels(first: Ints, second: Ints) -> Ints:
    """Return a number from 0 for each distinct pair of two integers."""
    first, second = (part.astype(np.int64) - part.min() for part in (first, second))
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _summation(group: Ints, is_counted: Ints) -> sp.csr_array:
    """Return the matrix that takes the mean of the counted rows of each group."""
    rows = np.flatnonzero(is_counted)
    weights = 1 / np.bincount(group)[group[rows]]
    return sp.csr_array((weights, (group[rows], rows)), shape=(group.max() + 1, len(group)))


def _patterns(problem: Problem, summation: sp.csr_array) -> Ints:
    """Return a number for each column, which those of a family share that stand in the same sums with the same signs.

    The design columns come first, each with a number of its own.
    """
    rng = np.random.default_rng(0)
    row_hash = rng.integers(2**36, size=summation.shape[0]).astype(float) @ summation.sign()
    signs = problem.matrix.sign()
    # A level that stands twice in one sum differs from one that stands there once, so the signs must not cancel.
    column_hash = np.unique(row_hash @ (2 * abs(signs) + signs), return_inverse=True)[1]
    family = np.where(problem.design, np.arange(problem.size) - problem.size, problem.family)
    return _labels(family, column_hash)


def _outermost(summed: sp.csc_array, group: Ints, lower: Floats) -> tuple[Ints, Ints, Ints]:
    """Return the columns that stay, the group of each, and for every column the position of one that stays.

    `group` is changed in place where its columns cannot be merged: each of those becomes a group of its own.
    """
    count = group.max() + 1
    rng = np.random.default_rng(1)
    _, first = np.unique(group, return_index=True)
    position = rng.uniform(1, 2, summed.shape[0]) @ summed
    order = np.lexsort((position, group))
    ends = np.cumsum(np.bincount(group))
    lowest, highest = order[ends - np.bincount(group)], order[ends - 1]
    span = position[highest] - position[lowest]
    varies = span > SAME * np.maximum(1, abs(position[first]))
    share = np.where(varies[group], (position - position[lowest][group]) / np.where(varies, span, 1)[group], 0)

    # Each column is checked against its mixture, so that no bound rests on a hash.
    is_off = np.zeros(len(group), dtype=bool)
    for part in np.array_split(np.arange(len(group)), 1 + len(group) // 200_000):
        mixture = summed[:, lowest[group[part]]] @ sp.diags_array(1 - share[part])
        mixture += summed[:, highest[group[part]]] @ sp.diags_array(share[part])
        is_off[part] = abs(mixture - summed[:, part]).sum(axis=0) > 10 * SAME * np.maximum(1, abs(position[part]))
    is_off |= varies[group] & (lower < 0)
    stays_apart = np.bincount(group, is_off, count) > 0
    apart = np.flatnonzero(stays_apart[group])
    kept = np.r_[lowest[~stays_apart], highest[~stays_apart & varies], apart]
    nearest = np.where(share > 0.5, highest[group], lowest[group])
    nearest[apart] = apart
    group[apart] = count + np.arange(len(apart))
    place = np.zeros(len(group), dtype=int)
    place[kept] = np.arange(len(kept))
    return kept, group[kept], place[nearest]
