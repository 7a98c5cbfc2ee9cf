"""A point from the problem in long steps. It sees the stores that last months, which a sample of the steps misses."""

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.partition import PIECE_STEPS
from uie_cli.solver.problem.time_aggregation import aggregated_steps

LONG_COLUMNS = 12_000
LONGEST_STEP = 40
"""The model of a long block has about LONG_COLUMNS columns, and takes at most so many steps as one."""
DAY_COLUMNS = 25_000
FEWEST_STEPS = 4
"""The model of short blocks, such as days, has about DAY_COLUMNS columns, and leaves so many steps of each at least."""
SHORTEST_STEP = 4
"""How many steps of a short block are taken as one at least, since a draft must come soon."""


def point_in_long_steps(problem: Problem, stop: Stop) -> Floats | None:
    """Return the LP's solution in long steps as a point of the problem, or None where that would show nothing."""
    length = _step_length(problem)
    if length is None:
        return None
    coarse, column_in_coarse = aggregated_steps(problem, length)
    lp = Highs(coarse, stop, interior_once=True)
    return lp.x[column_in_coarse] if lp.run() is End.OPTIMAL else None


def has_long_blocks(problem: Problem) -> bool:
    """Return whether the blocks are long enough to be cut into pieces."""
    return problem.steps >= 2 * PIECE_STEPS


def _step_length(problem: Problem) -> int | None:
    """Return how many steps are taken as one, or None if so many would mislead."""
    if has_long_blocks(problem):
        longest = LONGEST_STEP
        length = 1 + problem.size // LONG_COLUMNS
    else:
        longest = max(1, problem.steps // FEWEST_STEPS)
        length = max(1 + problem.size // DAY_COLUMNS, min(SHORTEST_STEP, longest))
    return length if length <= longest else None
