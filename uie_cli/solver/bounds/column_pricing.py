"""A wide relaxation, solved first among the assets that are likely to be built. The others are then priced in."""

import numpy as np

from uie_cli.solver.backends.highs import PRIMAL, End, Highs, Stop
from uie_cli.solver.backends.warm_start import WarmStart
from uie_cli.solver.problem import Flags, Problem
from uie_cli.solver.problem.big_m import implied_upper

WORTHWHILE = 0.7
"""Of the columns, the most that a narrowed problem may keep."""


def narrowed(problem: Problem, is_used: Flags) -> Problem:
    """Without the kinds of asset that are used nowhere, and the links that are not used. Unless it pays, as it is."""
    assets = problem.design & problem.integer & (problem.family >= 0) & np.isfinite(problem.priority)
    used = assets & is_used
    likely = np.isin(problem.family, problem.family[used]) | np.isin(
        problem.group, problem.group[used & (problem.group >= 0)]
    )
    kept = implied_upper(problem.with_bounds(assets & ~likely & (problem.lower == 0), upper=0)) > 0
    kept |= problem.lower != 0
    if kept.sum() > WORTHWHILE * problem.size:
        return problem
    return problem.select(kept, abs(problem.matrix) @ kept.astype(float) > 0)


def solved_narrowly(problem: Problem, is_used: Flags, stop: Stop) -> Highs | None:
    """The whole problem at its optimum, so a wrong guess only costs time. None if this way leads nowhere."""
    if (narrow := narrowed(problem, is_used)) is problem:
        return None
    first = Highs(narrow, stop, interior_once=True)
    if first.run() is not End.OPTIMAL:
        return None
    # The narrow optimum is feasible in the whole, which is what the primal simplex method needs.
    lp = Highs(problem, stop, **PRIMAL)
    lp.restore(WarmStart.of(narrow, first).basis(problem))
    return lp if lp.run() is End.OPTIMAL else None
