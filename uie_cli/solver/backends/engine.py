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
SHARE_OF_GAP = 0.999
"""HiGHS aims at this share of the gap, so that rounding cannot leave the search just short of it."""


@dataclass(frozen=True)
class Run:
    """How a solver's run ended, its best solution if it has one, and the bound that it proved."""

    end: End
    x: Floats | None
    bound: float


Engine = Callable[[Problem, Search, Callable[[Floats], object], Callable[[float], object]], Run]
"""It solves a problem without its exclusions. If it can, it passes each solution and bound to the two callbacks."""


def highs_engine(threads: int) -> Engine:
    """Return an engine that runs HiGHS on so many threads, with the search's incumbent as its start."""

    def run(problem: Problem, search: Search, on_design: Callable, on_bound: Callable) -> Run:
        gap = search.finest_gap * SHARE_OF_GAP
        settings: dict[str, Any] = {"mip_rel_gap": gap, "mip_abs_gap": 1e-10, "threads": threads}
        if not problem.integer.any() and problem.size > LARGE_LP:
            settings["solver"] = "ipx"
        highs = Highs(problem, search.is_over, problem.integer, **settings)
        if highs.is_mip:
            highs.watch(on_design, on_bound)
            start = None if search.x is None else _completed_start(problem, search.x, search)
            if start is not None:
                highs.start_from(start)
        end = highs.run(search.remaining)
        # The duals of an LP fit the search's problem only if no row or column was added or left out.
        if end is End.OPTIMAL and not highs.is_mip and problem.matrix.shape == search.problem.matrix.shape:
            search.offer(highs.x, highs.duals, by="branch and cut")
        return Run(end, highs.x if highs.has_solution else None, highs.bound)

    return run


def _completed_start(problem: Problem, x: Floats, search: Search) -> Floats | None:
    """Return `x` with integer values for the further columns that `problem` has, if a short search finds some.

    HiGHS would search for those itself, and report that search's bounds as if they held for the whole problem.
    """
    if len(x) < problem.size:
        is_known_integer = problem.integer & (np.arange(problem.size) < len(x))
        restricted = problem.fixed_at(is_known_integer, np.pad(x, (0, problem.size - len(x))))
        mip = Highs(restricted, search.is_over, problem.integer, mip_max_nodes=START_NODES)
        mip.run(search.remaining)
        if not mip.has_solution:
            return None
        x = mip.x
    return np.where(problem.integer, np.round(x), x)
