"""A point from the problem in long steps. It sees the stores that last months, which a sample of the steps misses.

- LONG_COLUMNS, LONGEST_STEP: the size of the model for a long block, and the most steps that it takes as one.
- DAY_COLUMNS, FEWEST_STEPS: its size for short blocks such as days, and how many steps it leaves of each at least.
- SHORTEST_STEP: how many steps of a short block it takes as one at least, since a draft must come soon.
"""

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.partition import PIECE_STEPS
from uie_cli.solver.problem.time_aggregation import aggregated_steps

LONG_COLUMNS, LONGEST_STEP = 12_000, 40
DAY_COLUMNS, FEWEST_STEPS = 25_000, 4
SHORTEST_STEP = 4


def point_in_long_steps(problem: Problem, stop: Stop) -> Floats | None:
    """Return the solution in long steps as a point of the problem, or None where that would show nothing."""
    if not (length := _step_length(problem)):
        return None
    small, stand_ins = aggregated_steps(problem, length)
    lp = Highs(small, stop, interior_once=True)
    return lp.x[stand_ins] if lp.run() is End.OPTIMAL else None


def has_long_blocks(problem: Problem) -> bool:
    return problem.steps >= 2 * PIECE_STEPS


def _step_length(problem: Problem) -> int | None:
    """Return how many steps are taken as one, or None if so many would mislead."""
    if has_long_blocks(problem):
        length, longest = 1 + problem.size // LONG_COLUMNS, LONGEST_STEP
    else:
        longest = max(1, problem.steps // FEWEST_STEPS)
        length = max(1 + problem.size // DAY_COLUMNS, min(SHORTEST_STEP, longest))
    return length if length <= longest else None
