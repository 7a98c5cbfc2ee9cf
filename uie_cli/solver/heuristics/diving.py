"""Diving: round a relaxation in steps, the columns of highest priority first, and solve it again after each step.

Every other heuristic calls it, for designs, for the commitment and for exclusions.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uie_cli.solver.backends.highs import End, Relaxed
from uie_cli.solver.heuristics.probing import Probing
from uie_cli.solver.problem import NEGLIGIBLE, TOLERANCE, Flags, Floats, Ints, Problem

TIER = 3
"""Columns whose priorities are within this factor are rounded together."""
HIGH_COST = 20
HIGH_COST_TIER = 1.2
"""Units that cost HIGH_COST times the tolerance of a step go in tiers of this narrower factor."""
NEARLY_A_UNIT = 0.98
"""A column that lacks this much of the next integer is never rounded up just because that is cheap."""
BACK_OFFS = 6
"""How often a dive on the design may undo its downward roundings to get out of a dead end."""
WORST_STEP = 0.02
"""The share of the objective that a step may cost before other steps are tried first."""


def dive(
    lp: Relaxed,
    problem: Problem,
    wanted: Flags,
    tolerance: Callable[[], float],
    guide: Floats | None = None,
    *,
    strict: bool = True,
    pin: bool = False,
    probing: Probing | None = None,
) -> Floats | None:
    """Return a solution with integer `wanted` columns and no broken exclusion, or None.

    Args:
        lp: The solved relaxation of `problem`. Its bounds stay changed.
        tolerance: It returns what rounding a batch at once may cost. A single column is tried both ways.
        guide: A point that shows which side of an exclusive pair should stay open.
        strict: Without it, exclusions that break on the way are left to the caller.
        pin: Whether a rounded column is fixed, which an inexact `lp` needs to come to an end.
        probing: A move that it refuses is made the other way.
    """
    # Exclusions come first as well as last, so that no design is rounded on the strength of a broken one.
    # Where building costs nothing, though, most overlaps are idle and closing them is slow.
    exclusions_first = strict or bool(problem.cost[problem.design].any())
    upper_after_back_off = lp.upper.copy()
    share_of_tier = 1.0
    back_offs = 0
    while True:
        x = lp.x
        step = _Step(lp, pin=pin)
        rounded = _round_for_free(problem, lp, x, wanted)
        fractional = np.flatnonzero(problem.fractional(rounded) & wanted)
        broken_pairs = problem.exclusive[problem.overlaps(x)]
        if len(broken_pairs) and (exclusions_first or (strict and not len(fractional))):
            moves, opposites = _closings(broken_pairs, x, guide)
            if step.take(moves, opposites, len(moves.columns), np.inf) is not End.OPTIMAL:
                return None
            exclusions_first = False
            continue
        if not len(fractional):
            return rounded
        moves, opposites = _roundings(problem, x, fractional, np.inf if back_offs else tolerance())
        column = moves.columns[0]
        if probing and np.isfinite(problem.priority[column]):
            refused = probing.refused(moves.columns, moves.goal, moves.up, lp)
            moves, opposites = moves.mixed(opposites, refused), opposites.mixed(moves, refused)
        is_connection_point = np.isinf(problem.priority[column])
        cutoff = np.inf if is_connection_point else lp.value + tolerance()
        batch_size = max(1, round(len(moves.columns) * share_of_tier))
        end = step.take(moves, opposites, batch_size, cutoff)
        # The next batch may be three times the share that went through.
        share_of_tier = min(1.0, 3 * step.count / len(moves.columns))
        exclusions_first = False
        if end is End.INFEASIBLE and back_offs < (BACK_OFFS if problem.design[column] else 1):
            # There is no room above and too little below, so what was rounded down must make up for this column.
            back_offs += 1
            upper_after_back_off[column] = np.floor(x[column])
            lp.reset_bounds(step.lower, upper_after_back_off)
            end = lp.run()
        if end is not End.OPTIMAL:
            return None


@dataclass(frozen=True)
class _Moves:
    """New bounds for some columns, the safest first. A `goal` is a lower bound where `up` holds, and else an upper one.

    Only the side that cuts off the present solution is set, so a column may move on.
    """

    columns: Ints
    goal: Floats
    up: Flags

    def mixed(self, other: "_Moves", where: Flags) -> "_Moves":
        """Return these moves, with the `other` moves of the same columns in their place `where` that is True."""
        return _Moves(self.columns, np.where(where, other.goal, self.goal), np.where(where, other.up, self.up))


def _closings(pairs: Ints, x: Floats, guide: Floats | None) -> tuple[_Moves, _Moves]:
    """Return the moves that close one column of each exclusive pair, and those that close the other.

    The first close the side that the guide uses less, or else the smaller one in `x`, which nets out what cancels.
    """
    use = x[pairs]
    if guide is not None:
        guide_uses_pair = guide[pairs].max(axis=1, keepdims=True) > TOLERANCE
        use = np.where(guide_uses_pair, guide[pairs], use)
    clearest_first = np.argsort(use.min(axis=1) / use.max(axis=1))
    less_used, more_used = np.take_along_axis(pairs, use.argsort(axis=1), axis=1)[clearest_first].T
    goal = np.zeros(len(pairs))
    up = np.zeros(len(pairs), dtype=bool)
    return _Moves(less_used, goal, up), _Moves(more_used, goal, up)


def _roundings(problem: Problem, x: Floats, fractional: Ints, tolerance: float) -> tuple[_Moves, _Moves]:
    """Return the moves that round the next tier of the `fractional` columns, and those that round it the other way."""
    if np.isinf(problem.priority[fractional].max()):
        tier = _connection_points_to_open(problem, x, fractional)
        goal = np.ceil(x[tier])
    else:
        tier, goal = _next_tier(problem, x, fractional, tolerance)
    up = goal > x[tier]
    return _Moves(tier, goal, up), _Moves(tier, np.where(up, goal - 1, goal + 1), ~up)


def _connection_points_to_open(problem: Problem, x: Floats, fractional: Ints) -> Ints:
    """Return the most used of the fractional connection points. Each quota opens as many as its points add up to."""
    points = fractional[np.isinf(problem.priority[fractional])]
    points = points[np.argsort(-x[points], kind="stable")]
    quota_row = np.ravel(problem.matrix[:, points].argmax(axis=0))  # That row limits how many may open.
    rank_in_quota = np.tril(quota_row[:, None] == quota_row, -1).sum(axis=1)
    count_to_open = np.round(np.bincount(quota_row, x[points])[quota_row]).clip(min=1)
    return points[rank_in_quota < count_to_open]


def _next_tier(problem: Problem, x: Floats, fractional: Ints, tolerance: float) -> tuple[Ints, Floats]:
    """Return the fractional columns of the highest priorities, nearest to their goals first, and those goals."""
    priority = problem.priority[fractional]
    # High-cost units go strictly by rank, so that low-cost ones are still free to make up for it.
    factor = TIER if priority.max() < HIGH_COST * tolerance else HIGH_COST_TIER
    tier = fractional[priority >= priority.max() / factor]
    goal = np.round(x[tier])
    if problem.design[fractional[priority.argmax()]]:
        # More capacity never hurts operation, so what costs little is rounded up. Many columns share the tolerance.
        little = tolerance / max(4, len(fractional) / 30)
        missing = np.ceil(x[tier]) - x[tier]
        is_cheap = (problem.priority[tier] * missing <= little) & (missing < NEARLY_A_UNIT)
        goal = np.where(is_cheap, np.ceil(x[tier]), goal)
    nearest_first = np.argsort(abs(x[tier] - goal), kind="stable")
    return tier[nearest_first], goal[nearest_first]


class _Step:
    """Attempts at one step of a dive, each starting from the same bounds and basis."""

    def __init__(self, lp: Relaxed, *, pin: bool) -> None:
        self.lp = lp
        self.pin = pin
        """Whether a move fixes its column at the goal."""
        self.lower = lp.lower.copy()
        self.upper = lp.upper.copy()
        self.basis = lp.save()
        self.count = 0
        """How many moves the last attempt made."""

    def take(self, moves: _Moves, opposites: _Moves, count: int, cutoff: float) -> End:
        """Make as many of the first `count` moves as stay within `cutoff`, and at least the first or its opposite."""
        value = self.lp.value
        # Proving a move infeasible can take far longer than seeing that it is expensive.
        first_limit = value + (min(cutoff - value, WORST_STEP * abs(value)) + NEGLIGIBLE)
        while count > 1:
            end = self._attempt(moves, count, first_limit)
            if end in (End.OPTIMAL, End.STOPPED):
                return end
            count = (count + 2) // 3
        growing_limits = [value + WORST_STEP * abs(value) * 3.0**power for power in range(5)]
        open_sides = [moves, opposites]
        for limit in (first_limit, *growing_limits, np.inf):
            for side in list(open_sides):
                end = self._attempt(side, 1, limit)
                if end is End.OPTIMAL and self.lp.value > cutoff and side is not open_sides[-1]:
                    return self._take_cheaper(side, open_sides[-1])
                if end is End.INFEASIBLE:
                    open_sides = [other for other in open_sides if other is not side]
                elif end is not End.CUT_OFF:
                    return end
        return End.INFEASIBLE

    def _take_cheaper(self, solved: _Moves, other: _Moves) -> End:
        """Make the first of the `other` moves if it costs no more than the one just `solved`, and else that again."""
        solved_basis = self.lp.save()
        if self._attempt(other, 1, self.lp.value) is End.OPTIMAL:
            return End.OPTIMAL
        self.basis = solved_basis
        return self._attempt(solved, 1, np.inf)

    def _attempt(self, moves: _Moves, count: int, cutoff: float) -> End:
        """Solve the LP with the first `count` moves in place of any earlier attempt. Above `cutoff` it is cut off."""
        columns = moves.columns[:count]
        goal = moves.goal[:count]
        sets_lower = moves.up[:count] | self.pin
        sets_upper = ~moves.up[:count] | self.pin
        lower = self.lower.copy()
        upper = self.upper.copy()
        lower[columns[sets_lower]] = goal[sets_lower]
        upper[columns[sets_upper]] = goal[sets_upper]
        self.lp.reset_bounds(lower, upper)
        if self.count:
            self.lp.restore(self.basis)
        self.count = count
        end = self.lp.run(cutoff=cutoff)
        return End.CUT_OFF if end is End.OPTIMAL and self.lp.value > cutoff else end


def _round_for_free(problem: Problem, lp: Relaxed, x: Floats, wanted: Flags) -> Floats:
    """Round the `wanted` operation columns of `x` that cost nothing and break no row when all else stays."""
    is_candidate = problem.fractional(x) & wanted & ~problem.design & (problem.cost == 0)
    if not is_candidate.any():
        return x
    matrix = problem.matrix
    lengths = np.diff(matrix.indptr)

    def is_at_fault(point: Floats) -> Flags:
        """Return the columns that are outside their bounds at a point, or are in a row that it breaks."""
        activity = matrix @ point
        is_broken = np.maximum(problem.row_lower - activity, activity - problem.row_upper) > TOLERANCE / 2
        at_fault = (point < lp.lower) | (point > lp.upper)
        at_fault[matrix.indices[np.repeat(is_broken, lengths)]] = True
        return at_fault

    for direction in (np.ceil, np.floor):
        moves = is_candidate.copy()
        while True:
            moved_x = np.where(moves, direction(x), x)
            must_stay = moves & is_at_fault(moved_x)
            if not must_stay.any():
                break
            moves &= ~must_stay
        x = moved_x
        is_candidate &= ~moves
    return x
