"""The points at which Benders decomposition starts. They only save rounds, and no bound rests on them.

A sample of the pieces sees the daily cycles but no store that lasts months. A model in long steps sees the reverse.

- SAMPLE_COLUMNS, LONG_COLUMNS: the size of each model. A smaller sample misses a season, which costs many rounds.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.problem import DESIGN, Floats, Ints, Problem
from uie_cli.solver.problem.partition import PIECE_STEPS, Partition
from uie_cli.solver.problem.time_aggregation import aggregated_steps

SAMPLE_COLUMNS, LONG_COLUMNS = 16_000, 12_000


def first_points(partition: Partition, stop: Stop, cores: int) -> list[Floats]:
    """Return points of the master. They need not obey its rows."""
    original = partition.original
    has_levels = (partition.problem.design[: original.size] & ~original.design).any()
    ways = (
        [from_sample, from_long_steps] if has_levels and original.size <= PIECE_STEPS * LONG_COLUMNS else [from_sample]
    )
    return on_all_cores(lambda way: way(partition, stop), ways, cores)


def from_long_steps(partition: Partition, stop: Stop) -> Floats:
    """Return the design, the levels and the budgets of the problem in long steps."""
    small, stand_ins = aggregated_steps(partition.original, 1 + partition.original.size // LONG_COLUMNS)
    return partition.extend(_solved(small, stop)[stand_ins])[partition.master]


def from_sample(partition: Partition, stop: Stop) -> Floats:
    """Return the design for a sample of the pieces, each standing for others of its period, with empty stores."""
    problem = partition.problem
    alike = defaultdict(list)
    for piece in partition.pieces:
        used = np.unique(piece.ties.indices)
        alike[np.unique(problem.step[partition.master[used[partition.is_design[used]]]]).tobytes()].append(piece)
    weight = problem.design.astype(float)
    rows: list[Ints] = [np.flatnonzero(partition.row_piece == DESIGN)]
    counted = partition.is_design.astype(float)
    for pieces in alike.values():
        count = min(len(pieces), max(2, round(len(pieces) * SAMPLE_COLUMNS / problem.size)))
        # The costlier a piece, the likelier it is drawn.
        sizes = np.array([abs(piece.problem.cost).sum() for piece in pieces]) + 1e-12
        drawn = np.searchsorted(np.cumsum(sizes), (np.arange(count) + 0.1) * sizes.sum() / count)
        for position, times in zip(*np.unique(drawn, return_counts=True), strict=True):
            piece, stands_for = pieces[position], times * sizes.sum() / count / sizes[position]
            weight[piece.columns] = stands_for
            counted[piece.ties.indices[~partition.is_design[piece.ties.indices]]] = stands_for
            rows.append(piece.rows)
    is_budget = partition.master >= partition.original.size
    sample = replace(problem, cost=problem.cost * weight, matrix=problem.matrix.copy())
    # A sampled piece's budget counts for those that it stands for.
    factor = np.ones(problem.size)
    factor[partition.master[is_budget]] = counted[is_budget]
    in_master = np.repeat(partition.row_piece == DESIGN, np.diff(problem.matrix.indptr))
    sample.matrix.data[in_master] *= factor[problem.matrix.indices[in_master]]
    sample = sample.with_bounds(partition.master[~partition.is_design & ~is_budget], 0, 0)
    columns = np.r_[partition.master, np.flatnonzero((weight > 0) & ~problem.design)]
    point = _solved(sample.select(columns, np.concatenate(rows)), stop)[: len(partition.master)]
    if (known := is_budget & (counted > 0)).any():
        point[is_budget & ~known] = point[known].mean()
    return point


def _solved(problem: Problem, stop: Stop) -> Floats:
    lp = Highs(problem, stop, solver="ipx", run_crossover="off")
    return lp.x if lp.run() is End.OPTIMAL else np.zeros(problem.size)
