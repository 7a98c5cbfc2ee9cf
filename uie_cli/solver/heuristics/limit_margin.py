"""A margin on the binding limits before a design is rounded, since committed units emit more than fractions of them.

It runs in each dive on the design of a problem with committed units. The bound is always for the limits as written.

- MARGIN: the largest share of a limit that is set aside.
"""

from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.problem import DESIGN, Flags, Problem
from uie_cli.solver.problem.partition import block_range

MARGIN = 0.0017


def is_limit(problem: Problem) -> Flags:
    """Return the rows that cap a sum over several steps."""
    steps = np.where(problem.design, DESIGN, problem.block * (int(problem.step.max()) + 1) + problem.step)
    lowest, highest = block_range(replace(problem, block=steps))
    return (lowest < highest) & np.isneginf(problem.row_lower)


def tighten_limits(lp: Highs, problem: Problem, tolerance: float) -> None:
    """Tighten the binding limits of a solved `lp` as far as `tolerance` pays for."""
    duals, value, basis = lp.duals, lp.value, lp.save()
    rows = np.flatnonzero(is_limit(problem) & (duals < 0))
    lower, upper = problem.row_lower[rows], problem.row_upper[rows]
    if not (price := float(-duals[rows] @ abs(upper))):
        return
    lp.set_row_bounds(rows, lower, upper - min(MARGIN, tolerance / price / 2) * abs(upper))
    if lp.run(cutoff=value + tolerance) is not End.OPTIMAL:
        lp.set_row_bounds(rows, lower, upper)
        lp.restore(basis)
        lp.run()
