"""The duals of the final design: those that a strategy left, if they are optimal, or else from one more LP.

GRACE is the time that this LP still gets after a limit or an interrupt.
"""

import time
from enum import Enum

import numpy as np

from uie_cli.solver.backends.threads import Task
from uie_cli.solver.heuristics.polishing import polish
from uie_cli.solver.problem import STATE, TOLERANCE, Flags, Floats, Problem
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search

GRACE = 2.0


class Fixed(Enum):
    """What is fixed in the LP that the duals are optimal for."""

    INTEGERS = "integers"
    DESIGN = "design"
    """The integers and all of the design."""
    SEAMS = "seams"
    """Also what joins the pieces of a decomposition. Such duals must not be shown as prices."""


def settle_duals(search: Search, may_be_slow: bool, is_small: bool) -> Fixed:
    """Give the search its duals. A huge problem with the duals of pieces is solved again only if it `may_be_slow`."""
    assert search.x is not None
    problem, holds_design = search.problem, search.problem.is_huge
    capacities = problem.design & (problem.group != STATE)
    if search.duals is not None:
        if (is_off := _not_optimal(problem, search.x, search.duals)) is not None and not (is_off & ~capacities).any():
            return Fixed.DESIGN if is_off.any() else Fixed.INTEGERS
        if holds_design and not may_be_slow:
            return Fixed.SEAMS
        search.duals, holds_design = None, not is_small
    _solve_again(search, capacities if holds_design else None)
    return Fixed.DESIGN if holds_design else Fixed.INTEGERS


def _not_optimal(problem: Problem, x: Floats, duals: Floats) -> Flags | None:
    """Return the continuous columns whose reduced cost has the wrong sign, or None if a slack row has a dual."""
    sizes, activity = abs(problem.matrix), problem.matrix @ x
    room = np.where(duals > 0, activity - problem.row_lower, problem.row_upper - activity)
    is_operated = sizes @ ~problem.design > 0
    if (is_operated & (abs(duals) > TOLERANCE) & (room > 10 * TOLERANCE * (1 + sizes @ abs(x)))).any():
        return None
    reduced = (problem.cost - duals @ problem.matrix) / (1 + abs(problem.cost) + abs(duals) @ sizes)
    may_rise, may_fall = x < problem.upper - TOLERANCE, x > problem.lower + TOLERANCE
    may_rise[problem.exclusive[x[problem.exclusive] <= TOLERANCE]] = False  # its direction may be closed
    return ~problem.integer & ((may_rise & (reduced < -10 * TOLERANCE)) | (may_fall & (reduced > 10 * TOLERANCE)))


def _solve_again(search: Search, held: Flags | None) -> None:
    """Solve the LP with the integers and the `held` columns fixed, and take its duals if it is no worse."""
    assert search.x is not None
    problem, x, progress = search.problem, search.x, search.progress
    progress.begin("marginal prices")
    late = Search(problem, 0, max(search.deadline, time.monotonic() + GRACE), Progress())

    def solve() -> None:
        # Closing one pair at a time can lead away from the best directions, so the second try takes those of `x`.
        against = problem.exclusive[x[problem.exclusive[:, ::-1]] > TOLERANCE]
        for each in (problem, problem.with_bounds(against, upper=0)):
            if found := polish(each, x, late.is_over, held):
                late.offer(*found, by=search.found_by)
            if not len(against) or late.is_over() or late.value <= search.value + TOLERANCE * (abs(search.value) + 1):
                break

    task = Task(solve)
    while not task.wait(0.02) and late.remaining > 0:
        if progress.stop.is_set():
            late.deadline = min(late.deadline, time.monotonic() + GRACE)
    late.close()
    if late.x is not None and late.value <= search.value + 1e-9 * abs(search.value):
        search.x, search.duals, search.value = late.x, late.duals, late.value
    elif late.x is not None and late.value <= search.value + TOLERANCE * (abs(search.value) + 1):
        search.duals = late.duals  # the incumbent is lower only by what the feasibility tolerance allows
