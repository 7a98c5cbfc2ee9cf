"""Early commitment: fix how the large units run while the low-cost design, still fractional, can make up for it.

It runs in the dives of wide problems with start costs. Their designs then keep the limits more often.
"""

from collections.abc import Callable

import numpy as np

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.probing import Probing
from uie_cli.solver.problem import Problem
from uie_cli.solver.problem.relaxation import is_total


def fix_commitment(lp: Highs, problem: Problem, tolerance: Callable[[], float], probing: Probing | None) -> bool:
    """Round the high-cost design and fix the commitment. Return whether that worked; `lp` is solved either way."""
    runs, start = np.flatnonzero(problem.integer & ~problem.design), (lp.lower.copy(), lp.upper.copy())
    high_cost, basis = problem.design & ~is_total(problem) & (problem.priority >= tolerance() / 2), lp.save()
    x = dive(lp, problem, high_cost, lambda: tolerance() / 2, strict=False, probing=probing)
    if x is not None and (x := dive(lp, problem, ~problem.design, lambda: tolerance() / 8, strict=False)) is not None:
        lp.set_bounds(runs, np.round(x[runs]), np.round(x[runs]))
        if lp.run() is End.OPTIMAL:
            return True
    lp.reset_bounds(*start)
    lp.restore(basis)
    lp.run()
    return False
