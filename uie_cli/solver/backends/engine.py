"""What branch and cut asks of a mixed-integer solver, and HiGHS in that role."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.search import Search

LARGE_LP = 20_000
"""From so many columns on, the interior-point method is the better choice for an LP."""
START_NODES = 500
"""The most nodes that are spent on completing a start."""


@dataclass(frozen=True)
class Run:
    end: End
    x: Floats | None
    bound: float


Engine = Callable[[Problem, Search, Callable[[Floats], object], Callable[[float], object]], Run]
"""Solves a problem without its exclusions, telling of each design and bound on the way if it can."""


def highs_engine(threads: int) -> Engine:
    def run(problem: Problem, search: Search, on_design: Callable, on_bound: Callable) -> Run:
        settings: dict[str, Any] = {"mip_rel_gap": search.finest_gap * 0.999, "mip_abs_gap": 1e-10, "threads": threads}
        if not problem.integer.any() and problem.size > LARGE_LP:
            settings["solver"] = "ipx"
        highs = Highs(problem, search.is_over, problem.integer, **settings)
        if highs.is_mip:
            highs.watch(on_design, on_bound)
            if search.x is not None and (start := _completed(problem, search.x, search)) is not None:
                highs.start_from(start)
        end = highs.run(search.remaining)
        if end is End.OPTIMAL and not highs.is_mip and problem.matrix.shape == search.problem.matrix.shape:
            search.offer(highs.x, highs.duals, by="branch and cut")
        return Run(end, highs.x if highs.has_solution else None, highs.bound)

    return run


def _completed(problem: Problem, x: Floats, search: Search) -> Floats | None:
    """Return `x` with integer values for the columns added since, if a short search finds some.

    HiGHS would search for those itself, and report that search's bounds as if they held for the whole problem.
    """
    if len(x) < problem.size:
        known = problem.integer & (np.arange(problem.size) < len(x))
        rest = problem.fixed_at(known, np.pad(x, (0, problem.size - len(x))))
        mip = Highs(rest, search.is_over, problem.integer, mip_max_nodes=START_NODES)
        mip.run(search.remaining)
        if not mip.has_solution:
            return None
        x = mip.x
    return np.where(problem.integer, np.round(x), x)
