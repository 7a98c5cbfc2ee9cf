"""Polishing: the best continuous values for given integers, with their duals. It is the last step of most designs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.problem import TOLERANCE, Flags, Floats, Problem
from uie_cli.solver.problem.parts import split
from uie_cli.solver.problem.presolve import presolve

TRIM_SECONDS = 2.0
"""The time for taking idle capacity out of a design."""
TOKEN_COST = 1e-5
"""The cost that a free capacity gets while a design is trimmed, since it could otherwise be of any size."""


class Polished(NamedTuple):
    """A solution, and the duals of the LP in which its integers are fixed."""

    x: Floats
    duals: Floats


def polish(problem: Problem, x: Floats, stop: Stop, held: Flags | None = None, cores: int = 1) -> Polished | None:
    """Return the best solution with the integers of `x` and any further `held` columns fixed, or None.

    A huge problem whose design is held often falls into parts, such as years, which are much quicker one by one.
    """
    fixed = problem.fixed_at(problem.integer if held is None else problem.integer | held, x)
    separated = split(fixed) if held is not None and problem.is_huge else None
    if separated is None:
        return _solve_fixed(fixed, x, stop)
    solutions = on_all_cores(
        lambda part: _solve_fixed(separated.problem_of(part), x[part.columns], stop), separated.parts, cores
    )
    joint = Polished(separated.fixed.copy(), np.zeros(problem.matrix.shape[0]))
    for part, solution in zip(separated.parts, solutions, strict=True):
        if solution is None:
            return None
        joint.x[part.columns] = solution.x
        joint.duals[part.rows] = solution.duals
    return joint


def _solve_fixed(problem: Problem, guide: Floats, stop: Stop) -> Polished | None:
    """Solve a problem whose integers are fixed, and close each broken exclusion the way that `guide` has it."""
    lp = Highs(problem, stop)
    if lp.run() is not End.OPTIMAL or dive(lp, problem, problem.integer, lambda: np.inf, guide) is None:
        return None
    return Polished(lp.x, lp.duals)


def trimmed(problem: Problem, x: Floats, stop: Stop) -> Floats:
    """Return the operation of `x` with the cheapest design that allows it. A wide gap may leave idle capacity."""
    # What `x` misses a row by, within the tolerance, stays allowed.
    activity = problem.matrix @ x
    allowance = TOLERANCE * (1 + abs(activity))
    lower = np.where(
        problem.row_lower - activity <= allowance, np.minimum(problem.row_lower, activity), problem.row_lower
    )
    upper = np.where(
        activity - problem.row_upper <= allowance, np.maximum(problem.row_upper, activity), problem.row_upper
    )

    operation_activity = problem.matrix @ np.where(problem.design, 0, x)
    given_operation = replace(problem, row_lower=lower - operation_activity, row_upper=upper - operation_activity)
    holds_design = abs(problem.matrix) @ problem.design > 0
    sizing = given_operation.select(problem.design, holds_design)
    is_free_capacity = sizing.sized & (sizing.cost == 0)
    presolved = presolve(replace(sizing, cost=np.where(is_free_capacity, TOKEN_COST, sizing.cost)))
    if presolved is None:
        return x
    mip = Highs(presolved.problem, stop, presolved.problem.integer)
    if mip.run(TRIM_SECONDS) is not End.OPTIMAL:
        return x
    x = x.copy()
    x[problem.design] = presolved.postsolve(mip.x)
    return x
