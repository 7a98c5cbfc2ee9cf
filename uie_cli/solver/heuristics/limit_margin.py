"""Whole units emit more than fractions. What a design does so that it still keeps its limits once they run."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.probing import Screen
from uie_cli.solver.problem import DESIGN, Flags, Problem
from uie_cli.solver.problem.partition import block_range
from uie_cli.solver.problem.relaxation import is_total

MARGIN = 0.005
"""The first margin, as a share of the limit."""


def is_limit(problem: Problem) -> Flags:
    """The rows that cap a sum over several steps."""
    steps = np.where(problem.design, DESIGN, problem.block * (int(problem.step.max()) + 1) + problem.step)
    lowest, highest = block_range(replace(problem, block=steps))
    return (lowest < highest) & np.isneginf(problem.row_lower)


def leave_room(lp: Highs, problem: Problem, tolerance: float) -> None:
    """Tighten the binding limits of a solved `lp` as far as `tolerance` pays for."""
    duals, value, basis = lp.duals, lp.value, lp.save()
    rows = np.flatnonzero(is_limit(problem) & (duals < 0))
    lower, upper = problem.row_lower[rows], problem.row_upper[rows]
    if not (price := float(-duals[rows] @ abs(upper))):
        return
    lp.set_row_bounds(rows, lower, upper - min(MARGIN / 3, tolerance / price / 2) * abs(upper))
    if lp.run(cutoff=value + tolerance) is not End.OPTIMAL:
        lp.set_row_bounds(rows, lower, upper)
        lp.restore(basis)
        lp.run()


def settle_runs(lp: Highs, problem: Problem, tolerance: Callable[[], float], screen: Screen | None) -> bool:
    """Round the heavier design, then fix how its large units run, while the lighter design can still make up for it.

    Returns whether that worked. Either way `lp` is solved again.
    """
    runs, start = np.flatnonzero(problem.integer & ~problem.design), (lp.lower.copy(), lp.upper.copy())
    heavier, basis = problem.design & ~is_total(problem) & (problem.priority >= tolerance() / 2), lp.save()
    x = dive(lp, problem, heavier, lambda: tolerance() / 2, strict=False, screen=screen)
    if x is not None and (x := dive(lp, problem, ~problem.design, lambda: tolerance() / 8, strict=False)) is not None:
        lp.set_bounds(runs, np.round(x[runs]), np.round(x[runs]))
        if lp.run() is End.OPTIMAL:
            return True
    lp.reset_bounds(*start)
    lp.restore(basis)
    lp.run()
    return False
