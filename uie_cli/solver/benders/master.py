"""Benders decomposition of a linear problem, with a cut per piece, stabilised by a trust region.

Each piece may miss its rows at a price, so it always has a solution and a cut. That is a relaxation,
which makes the bound valid at any price.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.benders.elastic_subproblem import Answer
from uie_cli.solver.benders.subproblems import Farm, Remote
from uie_cli.solver.heuristics.neighbourhood_search import QUICK
from uie_cli.solver.problem import DESIGN, TOLERANCE, Floats, Ints, Problem
from uie_cli.solver.problem.partition import Split
from uie_cli.solver.problem.scaling import TYPICAL_FLOW

FIRST_RADIUS = 0.3
"""Of the trust region, as a share of each column's value."""
WIDEST_RADIUS = 1e4
SAMPLE_COLUMNS = 16_000


class Benders:
    """Solves a split problem's relaxation to within `tolerance`. Its columns are those of the master."""

    def __init__(self, split: Split, stop: Stop, cores: int, tolerance: float, remote: Remote | None = None) -> None:
        self.split, self.stop, self.tolerance = split, stop, tolerance
        self.master = split.problem.select(split.master, split.row_piece == DESIGN)
        self.lower, self.upper = self.master.lower.copy(), self.master.upper.copy()
        self.farm = Farm(split, stop, cores, remote)
        empty = sp.csr_array((self.master.matrix.shape[0], len(split.pieces)))
        outer = self.master.with_columns(empty, cost=1, lower=[_least_cost(piece.problem) for piece in split.pieces])
        self.wide, self.near = Highs(outer, stop), Highs(outer, stop)
        """The master over all designs, which gives the bound; and near the best one, which gives the next point."""
        self.x, self.value, self.bound = np.zeros(self.master.size), math.inf, -math.inf
        self.answers: list[Answer] = []
        self.radius = FIRST_RADIUS
        self.is_local = False
        """Whether a run may end once nothing better is near. That is enough for rounding."""
        self.on_bound: Callable[[float], object] = lambda bound: None
        self.hint: Floats | None = None
        """A first point."""

    def insist_on_whole_numbers(self) -> None:
        """From here on the master is a mixed-integer problem. The cuts stay."""
        integer = np.pad(self.master.integer & self.split.is_design, (0, len(self.split.pieces)))
        for master in (self.wide, self.near):
            master.set_integer(integer)
            master.set(mip_rel_gap=self.tolerance / 20, **QUICK)
        self.value = math.inf

    def reset_bounds(self, lower: Floats, upper: Floats) -> None:
        self.lower, self.upper, self.value = lower.copy(), upper.copy(), math.inf
        self.wide.set_bounds(np.arange(len(lower)), lower, upper)

    def save(self) -> Any:
        return self.x

    def restore(self, saved: Any) -> None:
        self.x = saved

    def raise_prices(self) -> None:
        for k, answer in enumerate(self.answers):
            if answer.missed > TOLERANCE:
                self.farm.raised[k] += 1
                self.value = math.inf

    def run(self, *, cutoff: float = math.inf) -> End:
        if not self.answers and not self._evaluate(self._first_point() if self.hint is None else self.hint):
            return End.STOPPED
        while (end := self.wide.run()) not in (End.INFEASIBLE, End.STOPPED):
            self.bound = self.wide.bound
            self.on_bound(self.bound)
            if self.bound > cutoff:
                return End.CUT_OFF
            allowed = self.tolerance * abs(self.value) + 1e-9 if self.value < math.inf else 0
            if self.value - self.bound <= allowed:
                return End.OPTIMAL
            if (end := self._solve_near()) is not End.OPTIMAL:
                return end
            before, hoped = self.value, self.value - self.near.value
            if self.is_local and hoped <= allowed:
                return End.OPTIMAL
            if not self._evaluate(self.near.x[: self.master.size]):
                return End.STOPPED
            if hoped <= allowed / 8 or before - self.value > 0.8 * hoped:
                self.radius *= 1.6
            elif self.value >= before:
                self.radius = max(0.7 * self.radius, 0.02)
        return end

    def _solve_near(self) -> End:
        centre, split = self.x.clip(self.lower, self.upper), self.split
        typical = np.where(split.is_design, 0.5, 2) * TYPICAL_FLOW
        while self.radius < WIDEST_RADIUS:
            reach = np.where(split.is_used, self.radius * np.maximum(abs(centre), typical), math.inf)
            reach[self.master.integer & self.near.is_mip] = math.inf
            lower, upper = np.maximum(self.lower, centre - reach), np.minimum(self.upper, centre + reach)
            self.near.set_bounds(np.arange(len(centre)), lower, upper)
            if (end := self.near.run()) is not End.INFEASIBLE:
                return end
            self.radius *= 2
        return End.UNBOUNDED

    def _evaluate(self, point: Floats) -> bool:
        """Solve every piece at a point of the master, and add the cuts."""
        found = self.farm.solve(point)
        answers = [answer for answer in found if answer is not None]
        if len(answers) < len(found):
            return False
        values, slopes = np.array([answer.value for answer in answers]), sp.vstack([answer.slope for answer in answers])
        cuts, least = sp.hstack([-slopes, sp.eye_array(len(answers))], format="csr"), values - slopes @ point
        for master in (self.wide, self.near):
            master.add_rows(cuts, least, np.full(len(least), np.inf))
        value = self.master.value(point) + values.sum()
        if not self.answers:  # the first point need not obey the master's rows
            self.x, self.answers = point, answers
        elif value < self.value:
            self.x, self.value, self.answers = point, value, answers
        return True

    def _first_point(self) -> Floats:
        """The design for a sample of the pieces, each standing for others of its period. No store crosses a cut."""
        split, problem = self.split, self.split.problem
        alike = defaultdict(list)
        for piece in split.pieces:
            used = np.unique(piece.ties.indices)
            alike[np.unique(self.master.step[used[split.is_design[used]]]).tobytes()].append(piece)
        weight = problem.design.astype(float)
        rows: list[Ints] = [np.flatnonzero(split.row_piece == DESIGN)]
        counted = split.is_design.astype(float)
        for pieces in alike.values():
            count = min(len(pieces), max(2, round(len(pieces) * SAMPLE_COLUMNS / problem.size)))
            # The weightier a piece, the likelier it is drawn.
            sizes = np.array([abs(piece.problem.cost).sum() for piece in pieces]) + 1e-12
            drawn = np.searchsorted(np.cumsum(sizes), (np.arange(count) + 0.1) * sizes.sum() / count)
            for position, times in zip(*np.unique(drawn, return_counts=True), strict=True):
                piece, stands_for = pieces[position], times * sizes.sum() / count / sizes[position]
                weight[piece.columns] = stands_for
                counted[piece.ties.indices[~split.is_design[piece.ties.indices]]] = stands_for
                rows.append(piece.rows)
        is_budget = split.master >= split.original.size
        sample = replace(problem, cost=problem.cost * weight, matrix=problem.matrix.copy())
        # A sampled piece's budget counts for those that it stands for.
        factor = np.ones(problem.size)
        factor[split.master[is_budget]] = counted[is_budget]
        in_master = np.repeat(split.row_piece == DESIGN, np.diff(problem.matrix.indptr))
        sample.matrix.data[in_master] *= factor[problem.matrix.indices[in_master]]
        sample = sample.with_bounds(split.master[~split.is_design & ~is_budget], 0, 0)
        columns = np.r_[split.master, np.flatnonzero((weight > 0) & ~problem.design)]
        lp = Highs(sample.select(columns, np.concatenate(rows)), self.stop, solver="ipx", run_crossover="off")
        point = lp.x[: self.master.size] if lp.run() is End.OPTIMAL else np.zeros(self.master.size)
        if (known := is_budget & (counted > 0)).any():
            point[is_budget & ~known] = point[known].mean()
        return point.clip(self.lower, self.upper)


def _least_cost(problem: Problem) -> float:
    paid = problem.cost != 0
    return float(problem.cost[paid] @ np.where(problem.cost > 0, problem.lower, problem.upper)[paid])
