"""Fix and solve: with the design fixed, the pieces fall apart, and their commitment is rounded on all cores.

It completes each design of the `round` and `decompose` strategies. A piece that cannot run gets more capacity.
"""

from functools import cached_property

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, End, Highs, Stop
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.fix_and_optimise import Seams
from uie_cli.solver.heuristics.limit_margin import is_limit
from uie_cli.solver.heuristics.polishing import Polished, polish, trimmed
from uie_cli.solver.problem import DESIGN, Flags, Floats, Problem
from uie_cli.solver.problem.partition import Partition, Piece, with_joined_blocks, without_counts_across_cuts
from uie_cli.solver.problem.presolve import presolve
from uie_cli.solver.problem.relaxation import PRICED, with_integer_bounds, without_implied_rows
from uie_cli.solver.search import Search

LARGEST_PIECE = 40_000
"""Up to so many columns, blocks under one limit are solved together, which needs no budgets."""
RESCUE_SECONDS = 5
RESCUE_GAP = 0.01
"""The time and the widest relative gap for a mixed-integer search of a piece whose dive has failed."""
SHARE_OF_GAP = 0.01
"""The share of the target gap that one rounding step may cost, over all pieces."""
REPAIR_SHARE = 0.05
"""The same for a step of a repair. A dearer unit is added only if doing without it costs more."""
ROUND_UP_ABOVE = 0.2
"""An integer design column that is still fractional is rounded up if its fraction is above this."""
PENALTY = 20
"""The cost of violating a soft row, in multiples of the cost of the most expensive flow in use."""


class FixAndSolve:
    """It completes designs for one search, on so many cores."""

    def __init__(self, search: Search, cores: int) -> None:
        self.search = search
        self.cores = cores

    @cached_property
    def seams(self) -> Seams:
        return Seams(without_implied_rows(self.search.problem))

    @cached_property
    def partition(self) -> Partition:
        """Return the search's problem in pieces, each of which may choose its running units alone."""
        separable = without_counts_across_cuts(self.seams.without_breakable_rules())
        return Partition(with_joined_blocks(separable, LARGEST_PIECE))

    def complete(self, guide: Floats, by: str, *, is_committed: bool = False) -> bool:
        """Offer a valid solution with the design of the point `guide`, or a little more. Return whether it is the best.

        `by` names the technique that gets the credit. With `is_committed`, the guide's large units have an integer
        commitment, which a first try keeps.
        """
        search = self.search
        with search.timing("fix and solve"):
            solution = self._solve(guide, is_committed=is_committed)
            if solution is None:
                return False
            x = trimmed(search.problem, solution.x, search.is_over) if search.problem.is_huge else solution.x
            return search.offer(x, solution.duals, by=by) or search.offer(solution.x, solution.duals, by=by)

    def _solve(self, guide: Floats, *, is_committed: bool) -> Polished | None:
        """Return the first valid solution that the pieces give, after one more LP over all of them.

        Limits, budgets and levels are kept loosely at first, since that LP can trade between pieces.
        If that fails they are kept exactly.
        """
        problem = self.search.problem
        held = problem.design if problem.is_huge else None

        def polished(x: Floats | None) -> Polished | None:
            return None if x is None else polish(problem, x, self.search.is_over, held, self.cores)

        solution = None
        if is_committed:
            solution = polished(self._run_pieces(guide, is_loose=True, is_committed=True))
        if solution is None:
            has_commitment = (problem.integer & ~problem.design).any()
            solution = polished(self._run_pieces(guide, is_loose=True) if has_commitment else guide)
        if solution is None:
            solution = polished(self._run_pieces(guide, is_loose=False))
        return solution

    def _run_pieces(self, guide: Floats, *, is_loose: bool, is_committed: bool = False) -> Floats | None:
        """Return a point with the guide's design and an integer operation of each piece, or None.

        With `is_loose`, a piece may miss its limits, budgets and levels at a penalty. With `is_committed`, it keeps
        the guide's commitment of the large units.
        """
        partition = self.partition
        x = partition.extend(guide)
        x = np.where(partition.problem.integer & partition.problem.design, np.ceil(x - ROUND_UP_ABOVE), x)
        master = x[partition.master]
        absolute_gap = self.search.target * abs(partition.original.value(guide))
        tolerance = SHARE_OF_GAP * absolute_gap / max(1, len(partition.pieces))
        is_limit_row = is_limit(partition.problem)

        def run(piece: Piece) -> Floats | None:
            problem = piece.given(master)
            piece_guide = guide[piece.columns]
            if is_committed:
                problem = problem.fixed_at(problem.integer & (problem.detail <= PRICED), piece_guide)
            if is_loose:
                problem = _loosened(problem, partition.is_soft(piece) | is_limit_row[piece.rows], piece_guide)
            solution = integer_solution(problem, piece_guide, tolerance, self.search.is_over)
            return None if solution is None else solution[: len(piece.columns)]

        solutions = on_all_cores(run, partition.pieces, self.cores)
        for piece, solution in zip(partition.pieces, solutions, strict=True):
            if solution is not None:
                x[piece.columns] = solution
            elif not repair(partition, piece, x, self.search):
                return None
        x = x[: partition.original.size]
        self._mend_seams(x, tolerance)
        return x

    def _mend_seams(self, x: Floats, tolerance: float) -> None:
        """Solve the steps around each cut again where `x` breaks a rule across it, and write the result into `x`."""
        for columns, window, is_soft in self.seams.windows(x):
            loosened = _loosened(window, is_soft, x[columns])
            solution = integer_solution(loosened, x[columns], tolerance, self.search.is_over)
            if solution is not None:
                x[columns] = solution[: len(columns)]


def integer_solution(problem: Problem, guide: Floats, tolerance: float, stop: Stop) -> Floats | None:
    """Return an integer solution from a dive, or from a short mixed-integer search if that fails, or None.

    `guide` shows which side of each exclusive pair should stay open, and may lack the last columns.
    `tolerance` is what one step of the dive may cost.
    """
    if stop():
        return None
    presolved = presolve(with_integer_bounds(problem))
    if presolved is None:
        return None
    reduced = presolved.problem
    lp = Highs(reduced, stop, **DEVEX)
    if lp.run() is not End.OPTIMAL:
        return None
    lp_value = lp.value
    reduced_guide = np.pad(guide, (0, problem.size - len(guide)))[presolved.columns]
    x = dive(lp, reduced, reduced.integer, lambda: tolerance, reduced_guide)
    if x is None and reduced.integer.any():
        absolute_gap = min(tolerance, RESCUE_GAP * abs(lp_value))
        mip = Highs(reduced, stop, reduced.integer, mip_rel_gap=0, mip_abs_gap=absolute_gap)
        mip.run(RESCUE_SECONDS)
        if mip.has_solution:
            x = mip.x
    return None if x is None else presolved.postsolve(x)


def repair(partition: Partition, piece: Piece, x: Floats, search: Search) -> bool:
    """Add the least capacity that lets the piece run, and return whether that worked.

    `x` is a point of the partitioned problem, and gets the new design and the piece's operation. Capacities may only
    grow, and levels and budgets stay, so no other piece is harmed.
    """
    capacities = partition.master[partition.is_used]
    levels_and_budgets = partition.master[~partition.is_design]
    may_only_grow = partition.problem.with_bounds(capacities, lower=x[capacities]).fixed_at(levels_and_budgets, x)
    columns = np.r_[partition.master, piece.columns]
    rows = np.r_[np.flatnonzero(partition.row_piece == DESIGN), piece.rows]
    tolerance = REPAIR_SHARE * search.target * abs(partition.problem.value(x))
    solution = integer_solution(may_only_grow.select(columns, rows), x[columns], tolerance, search.is_over)
    if solution is None:
        return False
    x[columns] = solution
    return True


def _loosened(problem: Problem, rows: Flags, guide: Floats) -> Problem:
    """Return the problem in which the `rows` may be violated, at a penalty well above the cost of the guide's flows."""
    if not rows.any():
        return problem
    is_used_flow = problem.sized & (guide > 0)
    highest_cost = abs(problem.cost[is_used_flow]).max(initial=0) or abs(problem.cost).max(initial=0) or 1
    return problem.with_slacks(rows, rows, cost=PENALTY * highest_cost, block=0)
