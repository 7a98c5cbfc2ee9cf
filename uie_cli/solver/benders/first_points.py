"""The points at which Benders decomposition starts. They only save rounds, and no bound rests on them.

A sample of the steps sees the daily cycles but no store that lasts months. A model in long steps sees the reverse.
"""

from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.heuristics.long_steps import has_long_blocks, point_in_long_steps
from uie_cli.solver.heuristics.rolling_completion import roll_draft
from uie_cli.solver.heuristics.sampled_design import sampled_design
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.partition import Partition
from uie_cli.solver.search import Search


def first_points(partition: Partition, search: Search, cores: int) -> list[Floats]:
    """Return one or two points of the master at which to take the first cuts. They need not obey its rows."""
    original = partition.original
    relaxed = replace(original, integer=np.zeros_like(original.integer)).without_exclusions()
    heuristics = [sampled_design, point_in_long_steps] if has_long_blocks(original) else [sampled_design]
    draft, *others = on_all_cores(lambda heuristic: heuristic(relaxed, search.is_over), heuristics, cores)
    points = [_point_from_draft(relaxed, draft, search, cores)]
    points += [x for x in others if x is not None]
    return [partition.extend(x)[partition.master] for x in points]


def _point_from_draft(relaxed: Problem, draft: Floats | None, search: Search, cores: int) -> Floats:
    """Return a draft's run through all steps, which gives its levels and budgets. What cannot be found is 0."""
    if draft is None:
        return np.zeros(relaxed.size)
    x = roll_draft(search, relaxed, draft, cores)
    return np.nan_to_num(draft) if x is None else x
