"""Fix and solve: with the design fixed, the pieces fall apart, and their commitment is rounded on all cores.

It completes each design of the `round` and `decompose` strategies. A piece that cannot run gets more capacity.

- SHARE_OF_GAP: the share of the gap asked for that one rounding step may cost, over all pieces.
- REPAIR_SHARE: the same for a step of a repair. A dearer unit is added only if doing without it costs more.
- LARGEST_PIECE: up to so many columns, blocks under one limit are solved together, which needs no budgets.
- RESCUE_SECONDS: the time for a mixed-integer search of a piece whose dive has failed.
"""

from functools import cached_property

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, End, Highs, Stop
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.fix_and_optimise import Seams
from uie_cli.solver.heuristics.limit_margin import is_limit
from uie_cli.solver.heuristics.polishing import polish, trimmed
from uie_cli.solver.problem import DESIGN, Flags, Floats, Problem
from uie_cli.solver.problem.partition import Partition, Piece, joined, without_counts_across_cuts
from uie_cli.solver.problem.presolve import presolve
from uie_cli.solver.problem.relaxation import PRICED, with_integer_bounds, without_implied_rows
from uie_cli.solver.search import Search

LARGEST_PIECE = 40_000
RESCUE_SECONDS = 5
SHARE_OF_GAP = 0.01
REPAIR_SHARE = 0.05


class FixAndSolve:
    def __init__(self, search: Search, cores: int) -> None:
        self.search, self.cores = search, cores

    @cached_property
    def seams(self) -> Seams:
        return Seams(without_implied_rows(self.search.problem))

    @cached_property
    def partition(self) -> Partition:
        return Partition(joined(without_counts_across_cuts(self.seams.without()), LARGEST_PIECE))

    def complete(self, guide: Floats, by: str, is_committed: bool = False) -> bool:
        """Offer a valid solution with the design of `guide`, or a little more. Return whether it is the best.

        Limits, budgets and levels are kept loosely at first, since the final solve can trade between pieces.
        If that fails they are kept exactly.
        With `is_committed` the guide's large units have an integer commitment, which a first try keeps.
        """
        with self.search.timing("fix and solve"):
            search, found = self.search, self._solved(guide, is_committed)
            if found is None:
                return False
            x = trimmed(search.problem, found[0], search.is_over) if search.problem.is_huge else found[0]
            return search.offer(x, found[1], by=by) or search.offer(*found, by=by)

    def _solved(self, guide: Floats, is_committed: bool) -> tuple[Floats, Floats] | None:
        search, problem = self.search, self.search.problem
        held = problem.design if problem.is_huge else None
        has_units = (problem.integer & ~problem.design).any()

        def finish(x: Floats | None) -> tuple[Floats, Floats] | None:
            return None if x is None else polish(problem, x, search.is_over, held, self.cores)

        if is_committed and (found := finish(self._run_pieces(guide, True, is_committed))):
            return found
        return finish(self._run_pieces(guide, True) if has_units else guide) or finish(self._run_pieces(guide, False))

    def _run_pieces(self, guide: Floats, loose: bool, is_committed: bool = False) -> Floats | None:
        partition = self.partition
        x = partition.extend(guide)
        x = np.where(partition.problem.integer & partition.problem.design, np.ceil(x - 0.2), x)
        master = x[partition.master]
        gap = self.search.target * abs(partition.original.value(guide))
        tolerance = SHARE_OF_GAP * gap / max(1, len(partition.pieces))
        limits = is_limit(partition.problem)

        def run(piece: Piece) -> Floats | None:
            problem = piece.given(master)
            if is_committed:
                problem = problem.fixed_at(problem.integer & (problem.detail <= PRICED), guide[piece.columns])
            if loose:
                problem = _loosened(problem, partition.is_soft(piece) | limits[piece.rows], guide[piece.columns])
            found = integer_solution(problem, guide[piece.columns], tolerance, self.search.is_over)
            return None if found is None else found[: len(piece.columns)]

        for piece, found in zip(partition.pieces, on_all_cores(run, partition.pieces, self.cores), strict=True):
            if found is not None:
                x[piece.columns] = found
            elif not repair(partition, piece, x, self.search):
                return None
        x = x[: partition.original.size]
        for columns, window, is_soft in self.seams.windows(x):
            window = _loosened(window, is_soft, x[columns])
            if (found := integer_solution(window, x[columns], tolerance, self.search.is_over)) is not None:
                x[columns] = found[: len(columns)]
        return x


def integer_solution(problem: Problem, guide: Floats, tolerance: float, stop: Stop) -> Floats | None:
    """Dive for a solution, and search for one if that fails."""
    if stop() or not (small := presolve(with_integer_bounds(problem))):
        return None
    problem, lp = small.problem, Highs(small.problem, stop, **DEVEX)
    if lp.run() is not End.OPTIMAL:
        return None
    least, guide = lp.value, np.pad(guide, (0, len(small.fixed) - len(guide)))[small.columns]
    x = dive(lp, problem, problem.integer, lambda: tolerance, guide)
    if x is None and problem.integer.any():
        mip = Highs(problem, stop, problem.integer, mip_rel_gap=0, mip_abs_gap=min(tolerance, 0.01 * abs(least)))
        mip.run(RESCUE_SECONDS)
        x = mip.x if mip.has_solution else x
    return None if x is None else small.postsolve(x)


def repair(partition: Partition, piece: Piece, x: Floats, search: Search) -> bool:
    """Add the least to the design in `x` that lets the piece run. More capacity harms no other piece."""
    used, columns = partition.master[partition.is_used], np.r_[partition.master, piece.columns]
    grown = partition.problem.with_bounds(used, lower=x[used]).fixed_at(partition.master[~partition.is_design], x)
    problem = grown.select(columns, np.r_[np.flatnonzero(partition.row_piece == DESIGN), piece.rows])
    tolerance = REPAIR_SHARE * search.target * abs(partition.problem.value(x))
    found = integer_solution(problem, x[columns], tolerance, search.is_over)
    if found is not None:
        x[columns] = found
    return found is not None


def _loosened(problem: Problem, rows: Flags, guide: Floats) -> Problem:
    """Let the rows be violated, at a penalty well above the cost of any flow."""
    if not rows.any():
        return problem
    used = problem.sized & (guide > 0)
    penalty = 20 * (abs(problem.cost[used]).max(initial=0) or abs(problem.cost).max(initial=0) or 1)
    return problem.with_slacks(rows, rows, cost=penalty, block=0)
