"""The master problem of Benders decomposition, with a cut for each piece, stabilised by a trust region.

It runs in the `decompose` strategy. It is a bound because each cut lies below its piece's cost, which is convex in
the master's columns, and because the bound is taken without the trust region and before any column is rounded.
A piece may violate its rows at a penalty. That is a relaxation, so the bound holds at any penalty.

- PATIENCE, AMPLE: a master that is still unbounded after so many runs gets the cuts of so many times its design.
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
from uie_cli.solver.problem import DESIGN, TOLERANCE, Floats, Problem
from uie_cli.solver.problem.partition import Partition
from uie_cli.solver.problem.scaling import TYPICAL_FLOW
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

PATIENCE, AMPLE = 4, 20
NAME = "Benders decomposition"


class Benders:
    """Solves a partition of the search's relaxation to within `tolerance`. Its columns are the master's."""

    def __init__(self, partition: Partition, search: Search, cores: int, remote: Remote | None = None) -> None:
        self.partition, self.search, self.tolerance, stop = partition, search, 0.0, search.is_over
        self.master = partition.problem.select(partition.master, partition.row_piece == DESIGN)
        self.lower, self.upper = self.master.lower.copy(), self.master.upper.copy()
        self.subproblems = Subproblems(partition, stop, cores, remote)
        empty = sp.csr_array((self.master.matrix.shape[0], len(partition.pieces)))
        both = self.master.with_columns(empty, cost=1, lower=[_least_cost(piece.problem) for piece in partition.pieces])
        self.outer, self.trusted = Highs(both, stop), Highs(both, stop)
        """The master over all designs, which gives the bound; and near the best one, which gives the next point."""
        self.x, self.value, self.bound = np.zeros(self.master.size), math.inf, -math.inf
        self.solutions: list[SubproblemSolution] = []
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
        self.lower, self.upper, self.value = lower.copy(), upper.copy(), math.inf
        self.outer.set_bounds(np.arange(len(lower)), lower, upper)

    def save(self) -> Any:
        return self.x

    def restore(self, saved: Any) -> None:
        self.x = saved

    def raise_penalties(self, of_all: bool = False) -> bool:
        """Raise the penalty of each piece that misses a row at the best point, or then of all. Return if any does."""
        short = [k for k, solution in enumerate(self.solutions) if solution.missed > TOLERANCE]
        for k in range(len(self.solutions)) if of_all and short else short:
            self.subproblems.raised[k] += 1
            self.value = math.inf
        return bool(short)

    def run(self, *, cutoff: float = math.inf) -> End:
        if not self.solutions and not self._start():
            return End.STOPPED
        # HiGHS can fail on a master that is still unbounded. That proves nothing, and more cuts mend it.
        while (end := self.outer.run()) is not End.STOPPED or not self.search.is_over():
            self.bound = self.outer.bound
            self.unbounded_runs += self.bound == -math.inf
            if self.unbounded_runs == PATIENCE and self.bound == -math.inf:
                self._add_cuts(self._ample_point())
                continue
            if (self.lower <= self.master.lower).all() and (self.upper >= self.master.upper).all():
                self.search.prove(Bound(self.bound, NAME))
            if end is End.INFEASIBLE:
                return end
            if self.bound > cutoff:
                return End.CUT_OFF
            allowed = self.tolerance * abs(self.value) + 1e-9 if self.value < math.inf else 0
            if self.value - self.bound <= allowed:
                return End.OPTIMAL
            if (end := self._solve_trusted()) is not End.OPTIMAL:
                return end
            before, hoped = self.value, self.value - self.trusted.value
            if self.is_local and hoped <= allowed:
                return End.OPTIMAL
            if not self._evaluate(self.trusted.x[: self.master.size]):
                return End.STOPPED
            if hoped <= allowed / 8 or before - self.value > 0.8 * hoped:
                self.region.widen()
            elif self.value >= before:
                self.region.narrow()
        return end

    def _start(self) -> bool:
        """Add the cuts of the first points, and centre on the cheapest. One that breaks a row has no value."""
        cores = self.subproblems.cores
        points = self.hints or first_points(self.partition, self.search, cores)
        is_done = all(self._evaluate(x.clip(self.lower, self.upper)) for x in points)
        if replace(self.master, integer=np.zeros_like(self.master.integer)).violation(self.x) > TOLERANCE:
            self.value = math.inf
        return is_done

    def _solve_trusted(self) -> End:
        centre = self.x.clip(self.lower, self.upper)
        self.region.move_to(centre)
        while not self.region.is_boundless:
            reach = self.region.reach()
            reach[self.master.integer & self.trusted.is_mip] = math.inf
            lower, upper = np.maximum(self.lower, centre - reach), np.minimum(self.upper, centre + reach)
            self.trusted.set_bounds(np.arange(len(centre)), lower, upper)
            if (end := self.trusted.run()) is not End.INFEASIBLE:
                return end
            self.region.widen(2)
        return End.UNBOUNDED

    def _ample_point(self) -> Floats:
        """Return a design so large that more would save nothing. Its cuts are flat, and so they bound the master."""
        is_capacity = self.partition.is_design & self.partition.is_used
        return np.where(is_capacity, AMPLE * np.maximum(self.x, TYPICAL_FLOW), self.x).clip(self.lower, self.upper)

    def _evaluate(self, point: Floats) -> bool:
        """Add the cuts at a point of the master, and move there if it is the best."""
        if (solutions := self._add_cuts(point)) is None:
            return False
        value = self.master.value(point) + sum(solution.value for solution in solutions)
        if value < self.value:
            self.x, self.value, self.solutions = point, value, solutions
        return True

    def _add_cuts(self, point: Floats) -> list[SubproblemSolution] | None:
        """Solve every piece at a point of the master, and add the cuts. Return None if that was stopped."""
        found = self.subproblems.solve(point)
        solutions = [solution for solution in found if solution is not None]
        if len(solutions) < len(found):
            return None
        values, slopes = (
            np.array([solution.value for solution in solutions]),
            sp.vstack([solution.slope for solution in solutions]),
        )
        cuts, least = sp.hstack([-slopes, sp.eye_array(len(solutions))], format="csr"), values - slopes @ point
        for master in (self.outer, self.trusted):
            master.add_rows(cuts, least, np.full(len(least), np.inf))
        return solutions


def _least_cost(problem: Problem) -> float:
    paid = problem.cost != 0
    return float(problem.cost[paid] @ np.where(problem.cost > 0, problem.lower, problem.upper)[paid])
