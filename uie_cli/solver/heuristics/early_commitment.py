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

DESIGN_SHARE = 0.5
COMMITMENT_SHARE = 0.125
"""The shares of a dive's usual tolerance that a step on the high-cost design and one on the commitment may cost."""


def fix_commitment(lp: Highs, problem: Problem, tolerance: Callable[[], float], probing: Probing | None) -> bool:
    """Round the high-cost design in the solved `lp`, and fix its running units at integers. Return whether that worked.

    If it did not, `lp` is put back as it was. `tolerance` returns what a step of a dive may usually cost.
    """
    lower = lp.lower.copy()
    upper = lp.upper.copy()
    basis = lp.save()
    is_high_cost = problem.design & ~is_total(problem) & (problem.priority >= DESIGN_SHARE * tolerance())
    x = dive(lp, problem, is_high_cost, lambda: DESIGN_SHARE * tolerance(), strict=False, probing=probing)
    if x is not None:
        x = dive(lp, problem, ~problem.design, lambda: COMMITMENT_SHARE * tolerance(), strict=False)
    if x is not None:
        running_units = np.flatnonzero(problem.integer & ~problem.design)
        commitment = np.round(x[running_units])
        lp.set_bounds(running_units, commitment, commitment)
        if lp.run() is End.OPTIMAL:
            return True
    lp.reset_bounds(lower, upper)
    lp.restore(basis)
    lp.run()
    return False
