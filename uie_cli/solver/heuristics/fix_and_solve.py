"""Whole-number operation for a given design, piece by piece on all cores."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import DEVEX, End, Highs, Stop
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.limit_margin import MARGIN, is_limit
from uie_cli.solver.heuristics.polishing import is_huge, polish
from uie_cli.solver.heuristics.seams import Seams
from uie_cli.solver.problem import DESIGN, TOLERANCE, Flags, Floats, Problem
from uie_cli.solver.problem.partition import Piece, Split, joined, without_counts_across_cuts
from uie_cli.solver.problem.presolve import restrict
from uie_cli.solver.problem.relaxation import PRICED, relaxation, without_implied_rows
from uie_cli.solver.search import Search

LARGEST_PIECE = 40_000
"""Up to so many columns, blocks under one limit are solved together, which needs no budgets."""
MARGINS = 3
"""How often the margin on a missed limit is widened."""
RESCUE_SECONDS = 5
SHARE_OF_GAP = 0.01
"""Of the gap asked for, what one rounding step may use."""
AMPLE = 8
"""So many times as much, for a design that leaves most of the gap unused."""


class Operator:
    def __init__(self, search: Search, cores: int) -> None:
        self.search, self.cores = search, cores

    @cached_property
    def seams(self) -> Seams:
        return Seams(without_implied_rows(self.search.problem))

    @cached_property
    def split(self) -> Split:
        problem, across = self.seams.problem, self.seams.rows
        problem = problem.select(np.arange(problem.size), ~across) if across.any() else problem
        return Split(joined(without_counts_across_cuts(problem), LARGEST_PIECE))

    def complete(self, guide: Floats, seconds: float = 0.0, keep_runs: bool = False) -> bool:
        """Offer a valid solution with the design of `guide`, or a little more. Returns whether it is the best.

        Limits, budgets and levels are kept loosely at first, since the final solve can trade between pieces.
        If that fails they are kept exactly. `seconds` of exact search are shared among the pieces.
        With `keep_runs` the guide's large units run whole already, and a first try leaves them so.
        """
        search, problem = self.search, self.search.problem
        held = problem.design if is_huge(problem) else None
        has_units = (problem.integer & ~problem.design).any()

        def finish(x: Floats | None) -> tuple[Floats, Floats] | None:
            return None if x is None else polish(problem, x, search.is_over, held)

        if keep_runs and (found := finish(self._run_pieces(guide, True, seconds, keep_runs))):
            return search.offer(*found)
        margin = np.zeros(1)
        for _ in range(MARGINS):
            x = self._run_pieces(guide, True, seconds) if has_units else guide
            if found := finish(x):
                return search.offer(*found)
            if x is None or held is not None or not (missed := self._missed(x)).any():
                break
            # Whole units emit more than fractions, so a design that only just keeps a limit needs a margin.
            margin = 3 * margin + np.where(missed > 0, 2 * missed + MARGIN * abs(problem.row_upper), 0)
            if (larger := self._enlarged(guide, margin)) is None:
                break
            guide = larger
        found = finish(self._run_pieces(guide, False, seconds))
        return found is not None and search.offer(*found)

    def _missed(self, x: Floats) -> Floats:
        """By how much each limit is exceeded; 0 for all other rows."""
        problem = self.search.problem
        excess = problem.matrix @ x - problem.row_upper
        return np.where(is_limit(problem) & (excess > TOLERANCE), excess, 0)

    def _enlarged(self, guide: Floats, margin: Floats) -> Floats | None:
        """The design with more of what it has, so that its relaxation keeps the limits by a margin."""
        problem = self.search.problem
        choices = problem.integer & problem.design
        most = np.where(np.isin(problem.family, problem.family[choices & (guide > 0.5)]), problem.upper, 0)
        problem = replace(problem, row_upper=problem.row_upper - margin).with_bounds(
            choices, np.round(guide[choices]), most[choices]
        )
        relaxed, kept = relaxation(problem, PRICED)
        if not (small := restrict(relaxed)):
            return None
        lp = Highs(small.problem, self.search.is_over, interior_once=True)
        if lp.run() is not End.OPTIMAL:
            return None
        tolerance = 10 * SHARE_OF_GAP * self.search.target * abs(lp.value)
        if (found := dive(lp, small.problem, small.problem.design, lambda: tolerance, strict=False)) is None:
            return None
        larger = np.zeros(problem.size)
        larger[kept] = small.lift(found)
        return larger

    def _run_pieces(self, guide: Floats, loose: bool, seconds: float, keep_runs: bool = False) -> Floats | None:
        split = self.split
        x = split.extend(guide)
        x = np.where(split.problem.integer & split.problem.design, np.ceil(x - 0.2), x)
        master = x[split.master]
        value = split.original.value(guide)
        gap = self.search.target * abs(value)
        is_ample = not seconds and value - self.search.bound < gap / 3
        tolerance = (AMPLE if is_ample else 1) * SHARE_OF_GAP * gap / max(1, len(split.pieces))
        each = seconds * self.cores / max(1, len(split.pieces))

        limits = is_limit(split.problem)

        def run(piece: Piece) -> Floats | None:
            problem = piece.given(master)
            if keep_runs:
                problem = problem.fixed_at(problem.integer & (problem.detail <= PRICED), guide[piece.columns])
            if loose:
                problem = _loosened(problem, split.is_soft(piece) | limits[piece.rows], guide[piece.columns])
            found = _whole(problem, guide[piece.columns], tolerance, each, self.search.is_over)
            return None if found is None else found[: len(piece.columns)]

        for piece, found in zip(split.pieces, on_all_cores(run, split.pieces, self.cores), strict=True):
            if found is not None:
                x[piece.columns] = found
            elif not repair(split, piece, x, self.search):
                return None
        x = x[: split.original.size]
        for columns, window, is_soft in self.seams.windows(x):
            window = _loosened(window, is_soft, x[columns])
            if (found := _whole(window, x[columns], tolerance, each / 2, self.search.is_over)) is not None:
                x[columns] = found[: len(columns)]
        return x


def _whole(problem: Problem, guide: Floats, tolerance: float, seconds: float, stop: Stop) -> Floats | None:
    """A whole solution by rounding; by exact search too if that fails, or loses much and `seconds` allow."""
    if stop() or not (small := restrict(problem)):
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
    return None if x is None else small.lift(x)


def repair(split: Split, piece: Piece, x: Floats, search: Search) -> bool:
    """Add the least to the design in `x` that lets the piece run. More capacity harms no other piece."""
    used, columns = split.master[split.is_used], np.r_[split.master, piece.columns]
    grown = split.problem.with_bounds(used, lower=x[used]).fixed_at(split.master[~split.is_design], x)
    problem = grown.select(columns, np.r_[np.flatnonzero(split.row_piece == DESIGN), piece.rows])
    found = _whole(problem, x[columns], np.inf, 0, search.is_over)
    if found is not None:
        x[columns] = found
    return found is not None


def _loosened(problem: Problem, rows: Flags, guide: Floats) -> Problem:
    """The rows may be missed at a price well above that of any flow."""
    count = int(rows.sum())
    if not count:
        return problem
    slack = sp.csr_array((np.ones(count), (np.flatnonzero(rows), np.arange(count))), shape=(len(rows), count))
    used = problem.sized & (guide > 0)
    price = 20 * (abs(problem.cost[used]).max(initial=0) or abs(problem.cost).max(initial=0) or 1)
    return problem.with_columns(sp.hstack([slack, -slack]), cost=price, block=0)
