"""A margin on the binding limits before a design is rounded, since committed units emit more than fractions of them.

It runs in each dive on the design of a problem with committed units. The bound is always for the limits as written.
"""

from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.problem import DESIGN, Flags, Problem
from uie_cli.solver.problem.partition import block_range

MARGIN = 0.0017
"""The largest share of a limit that is set aside."""


def is_limit(problem: Problem) -> Flags:
    """Return the rows that cap a sum over several steps."""
    # Each step of each block counts as a block of its own here.
    steps = int(problem.step.max()) + 1
    moment = np.where(problem.design, DESIGN, problem.block * steps + problem.step)
    earliest, latest = block_range(replace(problem, block=moment))
    return (earliest < latest) & np.isneginf(problem.row_lower)


def tighten_limits(lp: Highs, problem: Problem, tolerance: float) -> None:
    """Tighten the binding limits of a solved `lp`, unless that raises its value by more than `tolerance`."""
    duals = lp.duals
    value = lp.value
    basis = lp.save()
    binding = np.flatnonzero(is_limit(problem) & (duals < 0))
    lower = problem.row_lower[binding]
    upper = problem.row_upper[binding]
    worth_of_limits = float(-duals[binding] @ abs(upper))
    if not worth_of_limits:
        return
    # At the present duals, the margin costs at most half the tolerance.
    margin = min(MARGIN, tolerance / worth_of_limits / 2)
    lp.set_row_bounds(binding, lower, upper - margin * abs(upper))
    if lp.run(cutoff=value + tolerance) is not End.OPTIMAL:
        lp.set_row_bounds(binding, lower, upper)
        lp.restore(basis)
        lp.run()
