"""Polishing: the best continuous values for given integers, with their duals. It is the last step of most designs.

- TRIM_SECONDS: the time for taking idle capacity out of the design of a decomposition.
"""

from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.problem import TOLERANCE, Flags, Floats, Problem
from uie_cli.solver.problem.parts import split
from uie_cli.solver.problem.presolve import presolve

TRIM_SECONDS = 2.0


def polish(
    problem: Problem, x: Floats, stop: Stop, held: Flags | None = None, cores: int = 1
) -> tuple[Floats, Floats] | None:
    """Return the best solution and its duals, with the integers of `x` and any further `held` columns fixed.

    A huge problem whose design is held often falls into parts, such as years, which are much quicker one by one.
    """
    fixed = problem.fixed_at(problem.integer if held is None else problem.integer | held, x)
    if held is None or not problem.is_huge or (parts := split(fixed)) is None:
        return _solved(fixed, x, stop)
    solutions = on_all_cores(lambda part: _solved(parts.problem_of(part), x[part.columns], stop), parts.parts, cores)
    polished, duals = parts.fixed.copy(), np.zeros(problem.matrix.shape[0])
    for part, solution in zip(parts.parts, solutions, strict=True):
        if solution is None:
            return None
        polished[part.columns], duals[part.rows] = solution
    return polished, duals


def _solved(problem: Problem, guide: Floats, stop: Stop) -> tuple[Floats, Floats] | None:
    lp = Highs(problem, stop)
    if lp.run() is not End.OPTIMAL or dive(lp, problem, problem.integer, lambda: np.inf, guide) is None:
        return None
    return lp.x, lp.duals


def trimmed(problem: Problem, x: Floats, stop: Stop) -> Floats:
    """Return the same operation with the cheapest design that allows it. A wide gap may leave idle capacity."""
    design, used = problem.design, problem.matrix @ np.where(problem.design, 0, x)
    rows = abs(problem.matrix) @ design > 0
    # What `x` misses a row by, within the tolerance, stays allowed.
    now = problem.matrix @ x
    room = TOLERANCE * (1 + abs(now))
    sides = {
        "row_lower": np.where(problem.row_lower - now <= room, np.minimum(problem.row_lower, now), problem.row_lower),
        "row_upper": np.where(now - problem.row_upper <= room, np.maximum(problem.row_upper, now), problem.row_upper),
    }
    own = replace(problem, **{name: side - used for name, side in sides.items()}).select(design, rows)
    own = replace(own, cost=own.cost + 1e-5 * (own.sized & (own.cost == 0)))  # or free capacity could be of any size
    if (small := presolve(own)) is None:
        return x
    lp = Highs(small.problem, stop, small.problem.integer)
    if lp.run(TRIM_SECONDS) is not End.OPTIMAL:
        return x
    x = x.copy()
    x[design] = small.postsolve(lp.x)
    return x
