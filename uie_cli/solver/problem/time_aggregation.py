"""Time aggregation: the problem in longer steps. It is no relaxation, so it only suggests a design."""

import numpy as np

from uie_cli.solver.problem import Flags, Floats, Ints, Problem
from uie_cli.solver.problem.block_aggregation import Groups, averaged
from uie_cli.solver.problem.partition import CROSSING_ROW, block_range


def aggregated_steps(problem: Problem, steps: int) -> tuple[Problem, Ints]:
    """Return the problem in which so many steps share their columns and average their rows, and the stand-ins."""
    columns = _stand_ins(problem.design, problem.family, problem.block, problem.step, steps)
    small = averaged(problem, columns, rows_in_long_steps(problem, steps))
    small.matrix.data[abs(small.matrix.data) < 1e-9] = 0
    small.matrix.eliminate_zeros()
    return small, columns[1]


def rows_in_long_steps(problem: Problem, steps: int) -> Groups:
    return _stand_ins(*_row_labels(problem), steps)


def _row_labels(problem: Problem) -> tuple[Flags, Floats, Ints, Ints]:
    """Return which rows stay alone, and each row's kind, block and step. Rows of a kind hold the same families."""
    own = problem.matrix[:, ~problem.design]
    lengths, step = np.diff(own.indptr), problem.step[~problem.design][own.indices]
    marks = np.random.default_rng(0).integers(2**30, size=problem.family.max() + 2).astype(float)
    kind = own.sign() @ marks[problem.family[~problem.design]]
    kind += np.isfinite(problem.row_lower) / 2 + np.isfinite(problem.row_upper) / 4
    # A row that looks one step back belongs to the step of most of its columns.
    step = np.r_[step[np.lexsort((step, np.repeat(np.arange(len(lengths)), lengths)))], 0]
    first, middle, last = (step[own.indptr[:-1] + offset] for offset in (0, lengths // 2, lengths - 1))
    lowest, highest = block_range(problem)
    return (lengths == 0) | (lowest < highest) | ((first < last) & (lengths > CROSSING_ROW)), kind, highest, middle


def _stand_ins(is_alone: Flags, kind: np.ndarray, block: Ints, step: Ints, steps: int) -> Groups:
    """Group by these labels, with the first as stand-in. Those alike within one step are told apart by their order."""
    alone = np.where(is_alone, np.arange(len(step)), -1)
    order, begins = _runs(alone, kind, block, step)
    rank = np.empty_like(order)
    rank[order] = np.arange(len(step)) - np.flatnonzero(begins)[np.cumsum(begins) - 1]
    order, begins = _runs(alone, kind, block, step // steps, rank)
    first = np.empty_like(order)
    first[order] = order[begins][np.cumsum(begins) - 1]
    kept, source = np.unique(first, return_inverse=True)
    return kept, source, 1 / np.bincount(source)[source]


def _runs(*keys: np.ndarray) -> tuple[Ints, Flags]:
    """Sort by the keys, and mark where each run of equal keys begins. `np.unique` on rows is far slower."""
    order = np.lexsort(keys)
    return order, np.any([np.diff(key[order], prepend=np.nan) != 0 for key in keys], axis=0)
