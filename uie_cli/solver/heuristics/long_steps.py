"""A point from the problem in long steps. It sees the stores that last months, which a sample of the steps misses.

- LONG_COLUMNS, LONGEST_STEP: the size of the model, and the most steps that it takes as one. Longer ones mislead.
"""

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.partition import PIECE_STEPS
from uie_cli.solver.problem.time_aggregation import aggregated_steps

LONG_COLUMNS, LONGEST_STEP = 12_000, 40


def point_in_long_steps(problem: Problem, stop: Stop) -> Floats | None:
    """Return the solution in long steps as a point of the problem, or None where that would show nothing."""
    length = 1 + problem.size // LONG_COLUMNS
    if not _is_telling(problem, length):
        return None
    small, stand_ins = aggregated_steps(problem, length)
    lp = Highs(small, stop, solver="ipx", run_crossover="off")
    return lp.x[stand_ins] if lp.run() is End.OPTIMAL else None


def _is_telling(problem: Problem, length: int) -> bool:
    """Return whether the blocks are long enough to be cut, and the long steps short enough to mean something."""
    return problem.steps >= 2 * PIECE_STEPS and length <= LONGEST_STEP
