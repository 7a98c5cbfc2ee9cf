"""Diving: round a relaxation in steps, the columns of highest priority first, and solve it again after each step.

Every other heuristic calls it, for designs, for the commitment and for exclusions.

- TIER: columns whose priorities are within this factor are rounded together.
- BACK_OFFS: how often a dive on the design may undo its downward roundings to get out of a dead end.
- WORST_STEP: the share of the objective that a step may cost before other steps are tried first.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uie_cli.solver.backends.highs import End, Relaxed
from uie_cli.solver.heuristics.probing import Probing
from uie_cli.solver.problem import TOLERANCE, Flags, Floats, Ints, Problem

TIER = 3
BACK_OFFS = 6
WORST_STEP = 0.02


def dive(
    lp: Relaxed,
    problem: Problem,
    wanted: Flags,
    tolerance: Callable[[], float],
    guide: Floats | None = None,
    strict: bool = True,
    pin: bool = False,
    probing: Probing | None = None,
) -> Floats | None:
    """Return a solution of the solved `lp` with integer `wanted` columns and no broken exclusion, or None.

    A batch is rounded at once while that costs less than `tolerance`; a single column is tried both ways.
    `guide` says which side of an exclusive pair should stay open. With `pin` a rounded column is fixed, which
    an inexact `lp` needs to come to an end. Without `strict`, exclusions that break on the way are left
    to the caller. A move that `probing` refuses is made the other way. The bounds of `lp` stay changed.
    """
    # Exclusions come first as well as last, so that no design is rounded on the strength of a broken one.
    # Where building costs nothing, though, most overlaps are idle and closing them is slow.
    exclusions_first = strict or bool(problem.cost[problem.design].any())
    original_upper, share, back_offs = lp.upper.copy(), 1.0, 0
    while True:
        x, step = lp.x, _Step(lp, pin)
        rounded = _round_for_free(problem, lp, x, wanted)
        loose = np.flatnonzero(problem.fractional(rounded) & wanted)
        pairs = problem.exclusive[problem.overlaps(x)]
        if len(pairs) and (exclusions_first or (strict and not len(loose))):
            first, other = _closings(pairs, x, guide)
            end, exclusions_first = step.take(first, other, len(first.columns), np.inf), False
            if end is not End.OPTIMAL:
                return None
            continue
        if not len(loose):
            return rounded
        first, other = _roundings(problem, x, loose, tolerance() if not back_offs else np.inf)
        column = first.columns[0]
        if probing and np.isfinite(problem.priority[column]):
            refused = probing.refused(first.columns, first.goal, first.up, lp)
            first, other = first.mixed(other, refused), other.mixed(first, refused)
        cutoff = np.inf if np.isinf(problem.priority[column]) else lp.value + tolerance()
        end = step.take(first, other, max(1, round(len(first.columns) * share)), cutoff)
        share, exclusions_first = min(1.0, 3 * step.count / len(first.columns)), False
        if end is End.INFEASIBLE and back_offs < (BACK_OFFS if problem.design[column] else 1):
            # No room above and too little below: what was rounded down must make up for this one.
            back_offs += 1
            original_upper[column] = np.floor(x[column])
            lp.reset_bounds(step.lower, original_upper)
            end = lp.run()
        if end is not End.OPTIMAL:
            return None


@dataclass(frozen=True)
class _Moves:
    """New bounds, the safest first. Only the side that cuts off the solution is set, so a column may move on."""

    columns: Ints
    goal: Floats
    up: Flags

    def mixed(self, other: "_Moves", where: Flags) -> "_Moves":
        return _Moves(self.columns, np.where(where, other.goal, self.goal), np.where(where, other.up, self.up))


def _closings(pairs: Ints, x: Floats, guide: Floats | None) -> tuple[_Moves, _Moves]:
    """Close the side that the guide uses less, or else the smaller one, which nets out what cancels."""
    use = x[pairs]
    if guide is not None:
        use = np.where(guide[pairs].max(axis=1, keepdims=True) > TOLERANCE, guide[pairs], use)
    sides = np.take_along_axis(pairs, use.argsort(axis=1), axis=1)[np.argsort(use.min(axis=1) / use.max(axis=1))]
    zeros = np.zeros(len(pairs))
    return _Moves(sides[:, 0], zeros, zeros > 0), _Moves(sides[:, 1], zeros, zeros > 0)


def _roundings(problem: Problem, x: Floats, loose: Ints, tolerance: float) -> tuple[_Moves, _Moves]:
    tier, goal = _next_tier(problem, x, loose, tolerance)
    goal, up = goal[tier], goal[tier] > x[tier]
    return _Moves(tier, goal, up), _Moves(tier, np.where(up, goal - 1, goal + 1), ~up)


def _next_tier(problem: Problem, x: Floats, loose: Ints, tolerance: float) -> tuple[Ints, Floats]:
    """Return the columns to round next, the safest first, and where each column should go."""
    priority = problem.priority[loose]
    top = loose[priority.argmax()]
    if np.isinf(priority.max()):  # the most used connection points are opened
        tier = loose[np.isinf(priority)]
        tier = tier[np.argsort(-x[tier], kind="stable")]
        quota = np.ravel(problem.matrix[:, tier].argmax(axis=0))  # the row that limits how many may open
        rank = np.tril(quota[:, None] == quota, -1).sum(axis=1)
        return tier[rank < np.round(np.bincount(quota, x[tier])[quota]).clip(min=1)], np.ceil(x)
    # High-cost units go strictly by rank, so that low-cost ones are still free to make up for it.
    tier = loose[priority >= priority.max() / (TIER if priority.max() < 20 * tolerance else 1.2)]
    goal = np.round(x)
    if problem.design[top]:
        # More capacity never hurts operation, so what costs little is rounded up.
        missing = np.ceil(x[tier]) - x[tier]
        cheap = tier[(problem.priority[tier] * missing <= tolerance / max(4, len(loose) / 30)) & (missing < 0.98)]
        goal[cheap] = np.ceil(x[cheap])
    return tier[np.argsort(abs(x - goal)[tier], kind="stable")], goal


class _Step:
    """Attempts at one step of a dive, each starting from the same bounds and basis."""

    def __init__(self, lp: Relaxed, pin: bool) -> None:
        self.pin = pin
        self.lp, self.lower, self.upper, self.basis = lp, lp.lower.copy(), lp.upper.copy(), lp.save()
        self.count = 0
        """How many moves the last attempt made."""

    def take(self, moves: _Moves, others: _Moves, count: int, cutoff: float) -> End:
        """Make as many of the first `count` moves as stay within `cutoff`, and at least one or its opposite."""
        lp, value = self.lp, self.lp.value
        # Proving a move infeasible can take far longer than seeing that it is expensive.
        room = min(cutoff - value, WORST_STEP * abs(value)) + 1e-9
        while count > 1:
            if (end := self._attempt(moves, count, value + room)) in (End.OPTIMAL, End.STOPPED):
                return end
            count = (count + 2) // 3
        sides = [moves, others]
        for limit in (value + room, *(value + WORST_STEP * abs(value) * 3.0**k for k in range(5)), np.inf):
            for side in list(sides):
                end = self._attempt(side, 1, limit)
                if end is End.OPTIMAL and lp.value > cutoff and side is not sides[-1]:
                    return self._cheaper(side, sides[-1])
                if end is End.INFEASIBLE:
                    sides = [other for other in sides if other is not side]
                elif end is not End.CUT_OFF:
                    return end
        return End.INFEASIBLE

    def _cheaper(self, solved: _Moves, other: _Moves) -> End:
        reached = self.lp.save()
        if self._attempt(other, 1, self.lp.value) is End.OPTIMAL:
            return End.OPTIMAL
        self.basis = reached
        return self._attempt(solved, 1, np.inf)

    def _attempt(self, moves: _Moves, count: int, cutoff: float) -> End:
        lower, upper = self.lower.copy(), self.upper.copy()
        columns, goal, up = moves.columns[:count], moves.goal[:count], moves.up[:count]
        for side, moves_it in ((lower, up | self.pin), (upper, ~up | self.pin)):
            side[columns[moves_it]] = goal[moves_it]
        self.lp.reset_bounds(lower, upper)
        if self.count:
            self.lp.restore(self.basis)
        self.count = count
        end = self.lp.run(cutoff=cutoff)
        return End.CUT_OFF if end is End.OPTIMAL and self.lp.value > cutoff else end


def _round_for_free(problem: Problem, lp: Relaxed, x: Floats, wanted: Flags) -> Floats:
    """Round the operation columns that cost nothing and break no row when all else stays."""
    loose = problem.fractional(x) & wanted & ~problem.design & (problem.cost == 0)
    if not loose.any():
        return x
    matrix = problem.matrix
    lengths = np.diff(matrix.indptr)

    def breaks(y: Floats) -> Flags:
        rows = matrix @ y
        broken = np.maximum(problem.row_lower - rows, rows - problem.row_upper) > TOLERANCE / 2
        is_bad = (y < lp.lower) | (y > lp.upper)
        is_bad[matrix.indices[np.repeat(broken, lengths)]] = True
        return is_bad

    for direction in (np.ceil, np.floor):
        moved = loose.copy()
        while (bad := moved & breaks(np.where(moved, direction(x), x))).any():
            moved &= ~bad
        x, loose = np.where(moved, direction(x), x), loose & ~moved
    return x
