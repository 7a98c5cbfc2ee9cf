"""The points at which Benders decomposition starts. They only save rounds, and no bound rests on them.

A sample of the pieces sees the daily cycles but no store that lasts months. A model in long steps sees the reverse.

- SAMPLE_COLUMNS, LONG_COLUMNS: the size of each model. A smaller sample misses a season, which costs many rounds.
"""

from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.heuristics.rolling_completion import rolled
from uie_cli.solver.heuristics.sampled_design import sampled_design
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.partition import Partition
from uie_cli.solver.problem.time_aggregation import aggregated_steps
from uie_cli.solver.search import Search

SAMPLE_COLUMNS, LONG_COLUMNS = 16_000, 12_000


def first_points(partition: Partition, search: Search, cores: int) -> list[Floats]:
    """Return points of the master. They need not obey its rows."""
    return [from_sample(partition, search, cores)]


def from_sample(partition: Partition, search: Search, cores: int) -> Floats:
    """Return the design for a sample of the steps, with the levels and budgets of its run through all of them."""
    relaxed = replace(partition.original, integer=np.zeros_like(partition.original.integer)).without_exclusions()
    if (draft := sampled_design(relaxed, search.is_over)) is None:
        return np.zeros(len(partition.master))
    x = rolled(search, relaxed, draft, cores)
    return partition.extend(np.nan_to_num(draft) if x is None else x)[partition.master]


def from_long_steps(partition: Partition, stop: Stop) -> Floats:
    """Return the design, the levels and the budgets of the problem in long steps."""
    small, stand_ins = aggregated_steps(partition.original, 1 + partition.original.size // LONG_COLUMNS)
    return partition.extend(_solved(small, stop)[stand_ins])[partition.master]


def _solved(problem: Problem, stop: Stop) -> Floats:
    lp = Highs(problem, stop, solver="ipx", run_crossover="off")
    return lp.x if lp.run() is End.OPTIMAL else np.zeros(problem.size)
