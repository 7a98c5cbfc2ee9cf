"""The duals of the final design: those that a strategy left, if they are optimal, or else those of one more LP."""

import time
from enum import Enum

import numpy as np

from uie_cli.solver.backends.threads import POLL_SECONDS, Task
from uie_cli.solver.heuristics.polishing import polish
from uie_cli.solver.problem import NEGLIGIBLE, STATE, TOLERANCE, Flags, Floats, Problem
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search

GRACE = 2.0
"""The seconds that the last LP still gets after the time limit or an interrupt."""
OPTIMALITY_TOLERANCE = 10 * TOLERANCE
"""The relative slack or reduced cost that still counts as zero when duals are checked."""


class Fixed(Enum):
    """What is fixed in the LP that the duals are optimal for."""

    INTEGERS = "integers"
    DESIGN = "design"
    """The integers and all of the design are fixed."""
    SEAMS = "seams"
    """What joins the pieces of a decomposition is fixed too. Such duals must not be shown as prices."""


def settle_duals(search: Search, *, may_be_slow: bool, is_small: bool) -> Fixed:
    """Give the search duals that are optimal at its incumbent, and return what is fixed for them.

    A huge problem that has only the duals of its pieces is solved again only if that `may_be_slow`.
    Where a problem that `is_small` is solved again, its capacities stay free.
    """
    assert search.x is not None
    problem = search.problem
    is_capacity = problem.design & (problem.group != STATE)
    fixes_design = problem.is_huge
    if search.duals is not None:
        is_improvable = _improvable_columns(problem, search.x, search.duals)
        if is_improvable is not None and not (is_improvable & ~is_capacity).any():
            return Fixed.DESIGN if is_improvable.any() else Fixed.INTEGERS
        if problem.is_huge and not may_be_slow:
            return Fixed.SEAMS
        search.duals = None
        fixes_design = not is_small
    _solve_again(search, is_capacity if fixes_design else None)
    return Fixed.DESIGN if fixes_design else Fixed.INTEGERS


def _improvable_columns(problem: Problem, x: Floats, duals: Floats) -> Flags | None:
    """Return the continuous columns whose reduced cost says that moving them from `x` would lower the objective.

    Return None if the duals do not fit `x` at all, because an operating row that is not binding has a dual.
    """
    magnitudes = abs(problem.matrix)
    activity = problem.matrix @ x
    slack = np.where(duals > 0, activity - problem.row_lower, problem.row_upper - activity)
    has_slack = slack > OPTIMALITY_TOLERANCE * (1 + magnitudes @ abs(x))
    is_operating_row = magnitudes @ ~problem.design > 0
    if (is_operating_row & (abs(duals) > TOLERANCE) & has_slack).any():
        return None
    reduced_cost = (problem.cost - duals @ problem.matrix) / (1 + abs(problem.cost) + abs(duals) @ magnitudes)
    may_rise = x < problem.upper - TOLERANCE
    may_fall = x > problem.lower + TOLERANCE
    # The idle side of an exclusive pair may have been closed.
    may_rise[problem.exclusive[x[problem.exclusive] <= TOLERANCE]] = False
    gains_by_rising = may_rise & (reduced_cost < -OPTIMALITY_TOLERANCE)
    gains_by_falling = may_fall & (reduced_cost > OPTIMALITY_TOLERANCE)
    return ~problem.integer & (gains_by_rising | gains_by_falling)


def _solve_again(search: Search, held: Flags | None) -> None:
    """Solve the LP with the incumbent's integers and `held` columns fixed, and take its duals if it is no worse."""
    assert search.x is not None
    problem = search.problem
    incumbent = search.x
    search.progress.begin("marginal prices")
    pricing = Search(problem, 0, max(search.deadline, time.monotonic() + GRACE), Progress())

    def matches_incumbent() -> bool:
        return pricing.value <= search.value + TOLERANCE * (abs(search.value) + 1)

    def solve() -> None:
        # Closing one pair at a time can lead away from the best directions, so the second try takes the incumbent's.
        idle_sides = problem.exclusive[incumbent[problem.exclusive[:, ::-1]] > TOLERANCE]
        for attempt in (problem, problem.with_bounds(idle_sides, upper=0)):
            if polished := polish(attempt, incumbent, pricing.is_over, held):
                pricing.offer(polished.x, polished.duals, by=search.found_by)
            if not len(idle_sides) or pricing.is_over() or matches_incumbent():
                break

    task = Task(solve)
    while not task.wait(POLL_SECONDS) and pricing.remaining > 0:
        if search.progress.stop.is_set():
            pricing.deadline = min(pricing.deadline, time.monotonic() + GRACE)
    pricing.close()
    if pricing.x is None:
        return
    if pricing.value <= search.value + NEGLIGIBLE * abs(search.value):
        search.x = pricing.x
        search.duals = pricing.duals
        search.value = pricing.value
    elif matches_incumbent():
        search.duals = pricing.duals  # The incumbent is lower only by what the feasibility tolerance allows.
