"""Fix and solve: with the design fixed, the pieces fall apart, and their commitment is rounded on all cores.

It completes each design of the `round` and `decompose` strategies. A piece that cannot run gets more capacity.

- SHARE_OF_GAP: the share of the gap asked for that one rounding step may cost, over all pieces.
- AMPLE: a step may cost so many times as much where the design leaves most of the gap unused.
- LARGEST_PIECE: up to so many columns, blocks under one limit are solved together, which needs no budgets.
- MARGINS: how often a design that misses a limit is enlarged for a wider margin.
- RESCUE_SECONDS: the time for a mixed-integer search of a piece whose dive has failed.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, End, Highs, Stop
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.limit_margin import MARGIN, is_limit
from uie_cli.solver.heuristics.polishing import polish
from uie_cli.solver.heuristics.seams import Seams
from uie_cli.solver.problem import DESIGN, TOLERANCE, Flags, Floats, Problem
from uie_cli.solver.problem.partition import Partition, Piece, joined, without_counts_across_cuts
from uie_cli.solver.problem.presolve import presolve
from uie_cli.solver.problem.relaxation import PRICED, relaxation, without_implied_rows
from uie_cli.solver.search import Search

LARGEST_PIECE = 40_000
MARGINS = 3
RESCUE_SECONDS = 5
SHARE_OF_GAP, AMPLE = 0.01, 8


class FixAndSolve:
    def __init__(self, search: Search, cores: int) -> None:
        self.search, self.cores = search, cores

    @cached_property
    def seams(self) -> Seams:
        return Seams(without_implied_rows(self.search.problem))

    @cached_property
    def partition(self) -> Partition:
        return Partition(joined(without_counts_across_cuts(self.seams.without()), LARGEST_PIECE))

    def improve_incumbent(self) -> None:
        """Search for a better commitment of the incumbent's design, for a share of the time spent so far."""
        if self.search.x is not None:
            self.complete(self.search.x, "commitment search", seconds=max(2.0, 0.3 * self.search.age))

    def complete(self, guide: Floats, by: str, seconds: float = 0.0, is_committed: bool = False) -> bool:
        """Offer a valid solution with the design of `guide`, or a little more. Return whether it is the best.

        Limits, budgets and levels are kept loosely at first, since the final solve can trade between pieces.
        If that fails they are kept exactly. `seconds` of exact search are shared among the pieces.
        With `is_committed` the guide's large units have an integer commitment, which a first try keeps.
        """
        with self.search.timing("fix and solve"):
            found = self._solved(guide, seconds, is_committed)
            return found is not None and self.search.offer(*found, by=by)

    def _solved(self, guide: Floats, seconds: float, is_committed: bool) -> tuple[Floats, Floats] | None:
        search, problem = self.search, self.search.problem
        held = problem.design if problem.is_huge else None
        has_units = (problem.integer & ~problem.design).any()

        def finish(x: Floats | None) -> tuple[Floats, Floats] | None:
            return None if x is None else polish(problem, x, search.is_over, held)

        if is_committed and (found := finish(self._run_pieces(guide, True, seconds, is_committed))):
            return found
        margin = np.zeros(1)
        for _ in range(MARGINS):
            x = self._run_pieces(guide, True, seconds) if has_units else guide
            if found := finish(x):
                return found
            if x is None or held is not None or not (missed := self._missed(x)).any():
                break
            # Committed units emit more than fractions, so a design that only just keeps a limit needs a margin.
            margin = 3 * margin + np.where(missed > 0, 2 * missed + MARGIN * abs(problem.row_upper), 0)
            if (larger := self._enlarged(guide, margin)) is None:
                break
            guide = larger
        return finish(self._run_pieces(guide, False, seconds))

    def _missed(self, x: Floats) -> Floats:
        """Return by how much each limit is exceeded, and 0 for all other rows."""
        problem = self.search.problem
        excess = problem.matrix @ x - problem.row_upper
        return np.where(is_limit(problem) & (excess > TOLERANCE), excess, 0)

    def _enlarged(self, guide: Floats, margin: Floats) -> Floats | None:
        """Return the design with more of what it has, so that its relaxation keeps the limits by a margin."""
        problem = self.search.problem
        choices = problem.integer & problem.design
        most = np.where(np.isin(problem.family, problem.family[choices & (guide > 0.5)]), problem.upper, 0)
        problem = replace(problem, row_upper=problem.row_upper - margin).with_bounds(
            choices, np.round(guide[choices]), most[choices]
        )
        relaxed, kept = relaxation(problem, PRICED)
        if not (small := presolve(relaxed)):
            return None
        lp = Highs(small.problem, self.search.is_over, interior_once=True)
        if lp.run() is not End.OPTIMAL:
            return None
        tolerance = 10 * SHARE_OF_GAP * self.search.target * abs(lp.value)
        if (found := dive(lp, small.problem, small.problem.design, lambda: tolerance, strict=False)) is None:
            return None
        larger = np.zeros(problem.size)
        larger[kept] = small.postsolve(found)
        return larger

    def _run_pieces(self, guide: Floats, loose: bool, seconds: float, is_committed: bool = False) -> Floats | None:
        partition = self.partition
        x = partition.extend(guide)
        x = np.where(partition.problem.integer & partition.problem.design, np.ceil(x - 0.2), x)
        master = x[partition.master]
        gap = self.search.target * abs(partition.original.value(guide))
        share = SHARE_OF_GAP * (1 if seconds else _leeway(partition.original.value(guide) - self.search.bound, gap))
        tolerance = share * gap / max(1, len(partition.pieces))
        each = seconds * self.cores / max(1, len(partition.pieces))

        limits = is_limit(partition.problem)

        def run(piece: Piece) -> Floats | None:
            problem = piece.given(master)
            if is_committed:
                problem = problem.fixed_at(problem.integer & (problem.detail <= PRICED), guide[piece.columns])
            if loose:
                problem = _loosened(problem, partition.is_soft(piece) | limits[piece.rows], guide[piece.columns])
            found = _integer_solution(problem, guide[piece.columns], tolerance, each, self.search.is_over)
            return None if found is None else found[: len(piece.columns)]

        for piece, found in zip(partition.pieces, on_all_cores(run, partition.pieces, self.cores), strict=True):
            if found is not None:
                x[piece.columns] = found
            elif not repair(partition, piece, x, self.search):
                return None
        x = x[: partition.original.size]
        for columns, window, is_soft in self.seams.windows(x):
            window = _loosened(window, is_soft, x[columns])
            if (found := _integer_solution(window, x[columns], tolerance, each / 2, self.search.is_over)) is not None:
                x[columns] = found[: len(columns)]
        return x


def _leeway(used: float, gap: float) -> float:
    """Return the factor on the tolerance of a step, for a design that has `used` so much of the gap."""
    return AMPLE if used < gap / 3 else 1


def _integer_solution(problem: Problem, guide: Floats, tolerance: float, seconds: float, stop: Stop) -> Floats | None:
    """Dive for a solution. Search for one too if that fails, or if it loses much and `seconds` allow."""
    if stop() or not (small := presolve(problem)):
        return None
    problem, lp = small.problem, Highs(small.problem, stop, **DEVEX)
    if lp.run() is not End.OPTIMAL:
        return None
    least, guide = lp.value, np.pad(guide, (0, len(small.fixed) - len(guide)))[small.columns]
    x = dive(lp, problem, problem.integer, lambda: tolerance, guide)
    if problem.integer.any() and (x is None or (seconds and problem.value(x) - least > tolerance)):
        mip = Highs(problem, stop, problem.integer, mip_rel_gap=0, mip_abs_gap=min(tolerance, 0.01 * abs(least)))
        if x is not None:
            mip.start_from(x)
        mip.run(seconds or RESCUE_SECONDS)
        x = mip.x if mip.has_solution else x
    return None if x is None else small.postsolve(x)


def repair(partition: Partition, piece: Piece, x: Floats, search: Search) -> bool:
    """Add the least to the design in `x` that lets the piece run. More capacity harms no other piece."""
    used, columns = partition.master[partition.is_used], np.r_[partition.master, piece.columns]
    grown = partition.problem.with_bounds(used, lower=x[used]).fixed_at(partition.master[~partition.is_design], x)
    problem = grown.select(columns, np.r_[np.flatnonzero(partition.row_piece == DESIGN), piece.rows])
    found = _integer_solution(problem, x[columns], np.inf, 0, search.is_over)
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
