"""The master problem of Benders decomposition, with a cut for each piece, stabilised by a trust region.

It runs in the `decompose` strategy. It is a bound because each cut lies below its piece's cost, which is convex in
the master's columns, and because the bound is taken without the trust region and before any column is rounded.
A piece may violate its rows at a penalty. That is a relaxation, so the bound holds at any penalty.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import LEAN_MIP, End, Highs
from uie_cli.solver.benders.elastic_subproblem import SubproblemSolution
from uie_cli.solver.benders.first_points import first_points
from uie_cli.solver.benders.subproblems import Remote, Subproblems
from uie_cli.solver.benders.trust_region import TrustRegion
from uie_cli.solver.problem import DESIGN, NEGLIGIBLE, TOLERANCE, Floats, Problem
from uie_cli.solver.problem.partition import Partition
from uie_cli.solver.problem.scaling import TYPICAL_FLOW
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

PATIENCE = 4
AMPLE = 20
"""A master that is still unbounded after PATIENCE runs gets the cuts of a design that is so many times as large."""
GOOD_STEP = 0.8
"""The trust region widens after a step that gains this share of what the cuts predicted."""
NAME = "Benders decomposition"


class Benders:
    """It solves a partition of the search's relaxation to within the relative `tolerance`.

    To a dive it looks like an LP over the master's columns. `x` is the best point so far, and `value` its cost.
    """

    def __init__(self, partition: Partition, search: Search, cores: int, remote: Remote | None = None) -> None:
        self.partition = partition
        self.search = search
        self.tolerance = 0.0
        self.master = partition.problem.select(partition.master, partition.row_piece == DESIGN)
        self.lower = self.master.lower.copy()
        self.upper = self.master.upper.copy()
        self.subproblems = Subproblems(partition, search.is_over, cores, remote)
        empty = sp.csr_array((self.master.matrix.shape[0], len(partition.pieces)))
        least_costs = [_least_cost(piece.problem) for piece in partition.pieces]
        with_piece_costs = self.master.with_columns(empty, cost=1, lower=least_costs)
        self.outer = Highs(with_piece_costs, search.is_over)
        """The master over all designs, which gives the bound."""
        self.trusted = Highs(with_piece_costs, search.is_over)
        """The master within the trust region, which gives the next point."""
        self.x = np.zeros(self.master.size)
        self.value = math.inf
        self.bound = -math.inf
        self.solutions: list[SubproblemSolution] = []
        """The solutions of the pieces at `x`."""
        self.region = TrustRegion(partition)
        self.unbounded_runs = 0
        self.is_local = False
        """Whether a run may end once nothing better is near. That is enough for rounding."""
        self.hints: list[Floats] = []
        """The first points, if any are known."""

    def enforce_integrality(self) -> None:
        """Make the master a mixed-integer problem, and keep its cuts."""
        integer = np.pad(self.master.integer & self.partition.is_design, (0, len(self.partition.pieces)))
        for master in (self.outer, self.trusted):
            master.set_integer(integer)
            master.set(mip_rel_gap=self.tolerance / 2, **LEAN_MIP)
        self.value = math.inf

    def reset_bounds(self, lower: Floats, upper: Floats) -> None:
        """Give the master's columns new bounds. The best point may lie outside them, so its value is forgotten."""
        self.lower = lower.copy()
        self.upper = upper.copy()
        self.value = math.inf
        self.outer.set_bounds(np.arange(len(lower)), lower, upper)

    def save(self) -> Any:
        """Return the best point, which serves a dive as the basis serves an LP."""
        return self.x

    def restore(self, saved: Any) -> None:
        """Start the next run from a saved point."""
        self.x = saved

    def raise_penalties(self, *, of_all: bool = False) -> bool:
        """Raise the penalty of each piece that violates a row at the best point, and return whether any does.

        With `of_all`, one such piece raises the penalties of all.
        """
        is_violated = [solution.missed > TOLERANCE for solution in self.solutions]
        if not any(is_violated):
            return False
        for number, violates in enumerate(is_violated):
            if violates or of_all:
                self.subproblems.raised[number] += 1
        self.value = math.inf
        return True

    def run(self, *, cutoff: float = math.inf) -> End:
        """Add cuts until the best point is within the tolerance of the bound, or the bound passes `cutoff`."""
        if not self.solutions and not self._start():
            return End.STOPPED
        while True:
            end = self.outer.run()
            # HiGHS can also fail on a master that is still unbounded. That proves nothing, and more cuts mend it.
            if end is End.STOPPED and self.search.is_over():
                return end
            self.bound = self.outer.bound
            if self.bound == -math.inf:
                self.unbounded_runs += 1
                if self.unbounded_runs == PATIENCE:
                    self._add_cuts(self._ample_point())
                    continue
            is_unrestricted = (self.lower <= self.master.lower).all() and (self.upper >= self.master.upper).all()
            if is_unrestricted:
                self.search.prove(Bound(self.bound, NAME))
            if end is End.INFEASIBLE:
                return end
            if self.bound > cutoff:
                return End.CUT_OFF
            allowed_gap = self.tolerance * abs(self.value) + NEGLIGIBLE if self.value < math.inf else 0
            if self.value - self.bound <= allowed_gap:
                return End.OPTIMAL
            last_end = self._step(allowed_gap)
            if last_end is not None:
                return last_end

    def _step(self, allowed_gap: float) -> End | None:
        """Evaluate the best point of the trust region, and resize the region. Return an end if the run is over."""
        end = self._solve_trusted()
        if end is not End.OPTIMAL:
            return end
        value_before = self.value
        predicted_gain = self.value - self.trusted.value
        if self.is_local and predicted_gain <= allowed_gap:
            return End.OPTIMAL
        if not self._evaluate(self.trusted.x[: self.master.size]):
            return End.STOPPED
        is_region_exhausted = predicted_gain <= allowed_gap / 8
        if is_region_exhausted or value_before - self.value > GOOD_STEP * predicted_gain:
            self.region.widen()
        elif self.value >= value_before:
            self.region.narrow()
        return None

    def _start(self) -> bool:
        """Add the cuts of the first points, and move to the cheapest. Return False if that was stopped."""
        points = self.hints or first_points(self.partition, self.search, self.subproblems.cores)
        is_done = all(self._evaluate(x) for x in points)
        continuous_master = replace(self.master, integer=np.zeros_like(self.master.integer))
        if continuous_master.violation(self.x) > TOLERANCE:
            self.value = math.inf  # The point can be the centre of the trust region, but it is no solution.
        return is_done

    def _solve_trusted(self) -> End:
        """Solve the master within the trust region around the best point. The region widens until it is feasible."""
        centre = self.x.clip(self.lower, self.upper)
        self.region.move_to(centre)
        while not self.region.is_boundless:
            reach = self.region.reach()
            if self.trusted.is_mip:
                reach[self.master.integer] = math.inf
            lower = np.maximum(self.lower, centre - reach)
            upper = np.minimum(self.upper, centre + reach)
            self.trusted.set_bounds(np.arange(len(centre)), lower, upper)
            end = self.trusted.run()
            if end is not End.INFEASIBLE:
                return end
            self.region.widen(2)
        return End.UNBOUNDED

    def _ample_point(self) -> Floats:
        """Return a design so large that more would save nothing. Its cuts are flat, and so they bound the master."""
        is_capacity = self.partition.is_design & self.partition.is_used
        return np.where(is_capacity, AMPLE * np.maximum(self.x, TYPICAL_FLOW), self.x).clip(self.lower, self.upper)

    def _evaluate(self, point: Floats) -> bool:
        """Add the cuts at a point of the master, and move there if it is the best. Return False if that was stopped."""
        # Within its tolerance HiGHS may give a capacity just below 0, for which a piece has no solution.
        point = point.clip(self.lower, self.upper)
        solutions = self._add_cuts(point)
        if solutions is None:
            return False
        value = self.master.value(point) + sum(solution.value for solution in solutions)
        if value < self.value:
            self.x = point
            self.value = value
            self.solutions = solutions
        return True

    def _add_cuts(self, point: Floats) -> list[SubproblemSolution] | None:
        """Solve every piece at a point of the master, and add its cut. Return the solutions, or None if one failed.

        A cut says that the piece's cost at x is at least value + slope (x - point).
        """
        outcomes = self.subproblems.solve(point)
        solutions = [solution for solution in outcomes if solution is not None]
        if len(solutions) < len(outcomes):
            return None
        values = np.array([solution.value for solution in solutions])
        slopes = sp.vstack([solution.slope for solution in solutions])
        cuts = sp.hstack([-slopes, sp.eye_array(len(solutions))], format="csr")
        intercepts = values - slopes @ point
        for master in (self.outer, self.trusted):
            master.add_rows(cuts, intercepts, np.full(len(intercepts), np.inf))
        return solutions


def _least_cost(problem: Problem) -> float:
    """Return the lowest cost that the columns' bounds allow, whatever the rows say."""
    has_cost = problem.cost != 0
    cheapest_bound = np.where(problem.cost > 0, problem.lower, problem.upper)
    return float(problem.cost[has_cost] @ cheapest_bound[has_cost])
