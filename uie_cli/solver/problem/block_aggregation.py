"""Block aggregation: blocks that differ only in their right-hand sides and their ties to the design become one.

The weighted mean of their solutions obeys the weighted mean of their rows, at the same cost. So the aggregated
problem is a relaxation (Jensen's inequality).
"""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import DESIGN, Floats, Ints, Problem
from uie_cli.solver.problem.partition import block_range

WORTHWHILE = 0.6
"""The largest share of the columns that the aggregated problem may keep."""
COMPARED_BITS = 30
"""The bits in which coefficients must agree to count as equal. That is far finer than the solver's tolerance."""


@dataclass(frozen=True)
class Groups:
    """A grouping of a problem's columns, or of its rows."""

    representatives: Ints
    """For each group, the member that stands for it."""
    of_member: Ints
    """Each member's group."""
    share: Floats
    """Each member's weight in its group. The weights of a group add up to 1."""

    @classmethod
    def by_representative(cls, representative: Ints, share: Floats) -> "Groups":
        """Return the groups of the members that have the same representative."""
        representatives, of_member = np.unique(representative, return_inverse=True)
        return cls(representatives, of_member, share)


def aggregated_blocks(problem: Problem) -> tuple[Problem, Ints]:
    """Return the problem with its like blocks averaged, and the column there that stands for each of its own.

    If that saves little, the problem itself is returned. A block's weight is the size of its costs.
    """
    lowest, highest = block_range(problem)
    is_shared = lowest < highest
    columns = _positions_by_block(problem.block)
    rows = _positions_by_block(np.where(is_shared, DESIGN, highest))
    weight = {block: float(abs(problem.cost[members]).sum()) for block, members in columns.items()}
    costs_and_limits = sp.vstack([problem.cost[None], problem.matrix[is_shared]], format="csc")
    like_blocks = defaultdict(list)
    for block in rows:
        if weight[block]:
            per_weight = costs_and_limits[:, columns[block]] / weight[block]
            like_blocks[_fingerprint(problem, columns[block], rows[block], per_weight)].append(block)

    column_representative = np.arange(problem.size)
    row_representative = np.arange(len(is_shared))
    column_share = np.ones(problem.size)
    row_share = np.ones(len(is_shared))
    for blocks in like_blocks.values():
        total_weight = sum(weight[block] for block in blocks)
        for block in blocks:
            column_representative[columns[block]] = columns[blocks[0]]
            row_representative[rows[block]] = rows[blocks[0]]
            column_share[columns[block]] = weight[block] / total_weight
            row_share[rows[block]] = weight[block] / total_weight
    column_groups = Groups.by_representative(column_representative, column_share)
    if len(column_groups.representatives) > WORTHWHILE * problem.size:
        return problem, np.arange(problem.size)
    row_groups = Groups.by_representative(row_representative, row_share)
    return averaged(problem, column_groups, row_groups), column_groups.of_member


def _fingerprint(problem: Problem, columns: Ints, rows: Ints, per_weight: sp.csc_array) -> tuple[bytes, ...]:
    """Return a key that two blocks share if they have the same matrix, senses of rows, and `per_weight`.

    `per_weight` holds the block's costs and its coefficients in the shared rows, divided by the block's weight.
    """
    arrays = []
    for matrix in (problem.matrix[rows][:, columns], per_weight):
        arrays += [matrix.indptr, matrix.indices, rounded(matrix.data)]
    arrays += [np.isfinite(problem.row_lower[rows]), np.isfinite(problem.row_upper[rows])]
    return tuple(array.tobytes() for array in arrays)


def averaged(problem: Problem, columns: Groups, rows: Groups) -> Problem:
    """Return the problem with one column for each group of columns, and the weighted mean of each group of rows.

    It has no exclusions, and only its design columns stay integers.
    """
    count = len(columns.of_member)
    merge_columns = sp.csr_array((np.ones(count), (np.arange(count), columns.of_member)))
    mean_of_rows = sp.csr_array((rows.share, (rows.of_member, np.arange(len(rows.of_member)))))
    small = problem.select(columns.representatives, rows.representatives).without_exclusions()
    return replace(
        small,
        cost=problem.cost @ merge_columns,
        matrix=sp.csr_array(mean_of_rows @ problem.matrix @ merge_columns),
        row_lower=mean_of_rows @ problem.row_lower,
        row_upper=mean_of_rows @ problem.row_upper,
        lower=(columns.share * problem.lower) @ merge_columns,
        upper=(columns.share * problem.upper) @ merge_columns,
        integer=small.integer & small.design,
    )


def _positions_by_block(block: Ints) -> dict[int, Ints]:
    """Return the positions at which each operation block occurs in an array of blocks."""
    order = np.argsort(block, kind="stable")
    labels, starts = np.unique(block[order], return_index=True)
    positions: dict[int, Ints] = dict(zip(labels.tolist(), np.split(order, starts[1:]), strict=True))
    positions.pop(DESIGN, None)
    return positions


def rounded(values: Floats) -> Floats:
    """Round to COMPARED_BITS, so that values which differ only by the noise of a division compare as equal."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2**COMPARED_BITS), exponent - COMPARED_BITS)
