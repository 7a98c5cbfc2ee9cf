"""A problem cut at a sketch's numbers of its weightiest plants, so that the relaxations in between need no solve."""

import numpy as np

from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.relaxation import is_total

MOST_CUTS = 3
WEIGHTY = 2
"""A plant is cut on if its stake is so many times the gap. One more or fewer of a lighter one costs too little."""


def parts_of(problem: Problem, loose: Floats, x: Floats, gap: float) -> list[Problem]:
    """Parts that hold each whole solution exactly once. `x` is `loose` rounded, and lies in the last.

    If that rounding cost little of the `gap`, the one part is the problem itself.
    """
    gap *= abs(problem.value(x))
    if problem.value(x) - problem.value(loose) < gap / 2:
        return [problem]
    total = is_total(problem)
    is_member = ~total & np.isin(problem.group, problem.group[total])
    is_count = problem.integer & problem.design & ~is_member & ~problem.fractional(x) & np.isfinite(problem.priority)
    priority = np.where(is_count & (problem.priority >= WEIGHTY * gap), problem.priority, 0)
    columns = np.flatnonzero(priority * abs(x - loose) > gap / 2)
    parts = []
    for k in columns[np.argsort(-priority[columns])][:MOST_CUTS, None]:
        below = np.round(x[k]) - (x[k] > loose[k])
        fewer, more = problem.with_bounds(k, upper=below), problem.with_bounds(k, lower=below + 1)
        other, problem = (fewer, more) if x[k] > loose[k] else (more, fewer)
        parts.append(other)
    return [*parts, problem]
