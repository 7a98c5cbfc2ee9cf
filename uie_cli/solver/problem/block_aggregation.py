"""Block aggregation: blocks that differ only in their right-hand sides and their ties to the design become one.

The weighted mean of their solutions obeys the weighted mean of their rows, at the same cost. So the aggregated
problem is a relaxation (Jensen's inequality).

- WORTHWHILE: the largest share of the columns that the aggregated problem may keep.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import DESIGN, Floats, Ints, Problem
from uie_cli.solver.problem.partition import block_range

Groups = tuple[Ints, Ints, Floats]
"""The member that stands for each group; and each member's group, and its share in it."""
WORTHWHILE = 0.6


def aggregated_blocks(problem: Problem) -> tuple[Problem, Ints]:
    """Return the aggregated problem, or the problem itself if that saves little, and each column's stand-in."""
    lowest, highest = block_range(problem)
    is_shared = lowest < highest
    columns, rows = _by_label(problem.block), _by_label(np.where(is_shared, DESIGN, highest))
    weight = {block: float(abs(problem.cost[own]).sum()) for block, own in columns.items()}
    counted = sp.vstack([problem.cost[None], problem.matrix[is_shared]], format="csc")
    alike = defaultdict(list)
    for block in (block for block in rows if weight[block]):
        # Alike are those with the same matrix, and the same costs and shares in limits per weight.
        parts = problem.matrix[rows[block]][:, columns[block]], counted[:, columns[block]] / weight[block]
        arrays = [array for part in parts for array in (part.indptr, part.indices, rounded(part.data))]
        arrays += [np.isfinite(side[rows[block]]) for side in (problem.row_lower, problem.row_upper)]
        alike[tuple(array.tobytes() for array in arrays)].append(block)

    source, row_source = np.arange(problem.size), np.arange(len(is_shared))
    share, row_share = np.ones(len(source)), np.ones(len(row_source))
    for blocks in alike.values():
        total = sum(weight[block] for block in blocks)
        for block in blocks:
            source[columns[block]], row_source[rows[block]] = columns[blocks[0]], rows[blocks[0]]
            share[columns[block]] = row_share[rows[block]] = weight[block] / total
    kept, source = np.unique(source, return_inverse=True)
    kept_rows, row_source = np.unique(row_source, return_inverse=True)
    if len(kept) > WORTHWHILE * problem.size:
        return problem, np.arange(problem.size)
    return averaged(problem, (kept, source, share), (kept_rows, row_source, row_share)), source


def averaged(problem: Problem, columns: Groups, rows: Groups) -> Problem:
    """Return the problem with one column for each group of columns, and the weighted mean of each group of rows."""
    (kept, source, share), (kept_rows, row_source, row_share) = columns, rows
    copy = sp.csr_array((np.ones(len(source)), (np.arange(len(source)), source)))
    mean = sp.csr_array((row_share, (row_source, np.arange(len(row_source)))))
    small = problem.select(kept, kept_rows).without_exclusions()
    return replace(
        small,
        cost=problem.cost @ copy,
        matrix=sp.csr_array(mean @ problem.matrix @ copy),
        row_lower=mean @ problem.row_lower,
        row_upper=mean @ problem.row_upper,
        lower=(share * problem.lower) @ copy,
        upper=(share * problem.upper) @ copy,
        integer=small.integer & small.design,
    )


def _by_label(labels: Ints) -> dict[int, Ints]:
    order = np.argsort(labels, kind="stable")
    names, starts = np.unique(labels[order], return_index=True)
    return {name: own for name, own in zip(names.tolist(), np.split(order, starts[1:]), strict=True) if name != DESIGN}


def rounded(values: Floats) -> Floats:
    """Round to 30 bits, far below the solver's tolerance, since a weight divides out only up to rounding."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2**30), exponent - 30)
