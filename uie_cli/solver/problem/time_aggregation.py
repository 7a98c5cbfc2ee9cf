"""Time aggregation: the problem in longer steps. It is no relaxation, so it only suggests a design."""

from dataclasses import dataclass

import numpy as np

from uie_cli.solver.problem import NEGLIGIBLE, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.block_aggregation import Groups, averaged
from uie_cli.solver.problem.partition import CROSSING_ROW, block_range


@dataclass(frozen=True)
class _Labels:
    """What decides which columns, or which rows, merge. Each array has a value for each of them."""

    stays_alone: Flags
    kind: Floats | Ints
    block: Ints
    step: Ints


@dataclass(frozen=True)
class RowSeries:
    """The rows that state one rule in different steps. Each array has a value for each row."""

    of_row: Ints
    """The number of its series, or -1 for a row of the design and for a limit over many steps."""
    block: Ints
    step: Ints

    @classmethod
    def of(cls, problem: Problem) -> "RowSeries":
        labels = _row_labels(problem)
        is_alone = labels.stays_alone
        _, kind = np.unique(labels.kind, return_inverse=True)
        rank = _rank_in_step(np.where(is_alone, -1, kind), labels)
        _, series = np.unique(np.where(is_alone, -1, kind * (rank.max() + 1) + rank), return_inverse=True)
        return cls(np.where(is_alone, -1, series), labels.block.clip(min=0), labels.step)


def aggregated_steps(problem: Problem, steps: int) -> tuple[Problem, Ints]:
    """Return the problem with so many `steps` taken as one, and the column there that stands for each of its own.

    Those steps share their columns, and their rows are averaged.
    """
    columns = _groups_in_long_steps(_Labels(problem.design, problem.family, problem.block, problem.step), steps)
    small = averaged(problem, columns, rows_in_long_steps(problem, steps))
    small.matrix.data[abs(small.matrix.data) < NEGLIGIBLE] = 0
    small.matrix.eliminate_zeros()
    return small, columns.of_member


def rows_in_long_steps(problem: Problem, steps: int) -> Groups:
    """Return the groups of rows that state the same rule in each run of so many `steps`."""
    return _groups_in_long_steps(_row_labels(problem), steps)


def _row_labels(problem: Problem) -> _Labels:
    """Return the rows' labels. Rows of a kind have the same sense, and the same families with the same signs.

    A row of the design stays alone, and so does a limit over many blocks or steps.
    """
    operation = problem.matrix[:, ~problem.design]
    lengths = np.diff(operation.indptr)
    # Each family gets a random integer, so that a signed sum of those tells the kinds apart. The sense is a fraction.
    family_hash = np.random.default_rng(0).integers(2**30, size=problem.family.max() + 2).astype(float)
    kind = operation.sign() @ family_hash[problem.family[~problem.design]]
    kind += np.isfinite(problem.row_lower) / 2 + np.isfinite(problem.row_upper) / 4

    entry_step = problem.step[~problem.design][operation.indices]
    entry_row = np.repeat(np.arange(len(lengths)), lengths)
    sorted_steps = np.r_[entry_step[np.lexsort((entry_step, entry_row))], 0]  # The last entry serves empty rows.
    starts = operation.indptr[:-1]
    first_step = sorted_steps[starts]
    last_step = sorted_steps[starts + lengths - 1]
    # A row that looks one step back belongs to the step of most of its columns.
    median_step = sorted_steps[starts + lengths // 2]

    lowest_block, highest_block = block_range(problem)
    is_limit = (lowest_block < highest_block) | ((first_step < last_step) & (lengths > CROSSING_ROW))
    return _Labels((lengths == 0) | is_limit, kind, highest_block, median_step)


def _groups_in_long_steps(labels: _Labels, steps: int) -> Groups:
    """Group the members of one kind and block within each run of so many `steps`, with equal shares.

    Members that are alike within one step are told apart by their rank there.
    """
    positions = np.arange(len(labels.step))
    alone_key = np.where(labels.stays_alone, positions, -1)
    rank = _rank_in_step(alone_key, labels)
    order, begins_run = _sorted_runs(alone_key, labels.kind, labels.block, labels.step // steps, rank)
    first_of_run = np.empty_like(order)
    first_of_run[order] = order[begins_run][np.cumsum(begins_run) - 1]
    representatives, group = np.unique(first_of_run, return_inverse=True)
    return Groups(representatives, group, share=1 / np.bincount(group)[group])


def _rank_in_step(key: Ints, labels: _Labels) -> Ints:
    """Return how many members with the same key, kind, block and step come before each."""
    order, begins_run = _sorted_runs(key, labels.kind, labels.block, labels.step)
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.flatnonzero(begins_run)[np.cumsum(begins_run) - 1]
    return rank


def _sorted_runs(*keys: np.ndarray) -> tuple[Ints, Flags]:
    """Return the order that sorts by the keys, and where each run of equal keys begins in that order.

    `np.unique` on rows would be far slower.
    """
    order = np.lexsort(keys)
    return order, np.any([np.diff(key[order], prepend=np.nan) != 0 for key in keys], axis=0)
