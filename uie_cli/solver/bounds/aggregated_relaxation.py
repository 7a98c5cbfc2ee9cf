"""Quick bounds for a wide problem, from its pool: at the root, by branching, and for any part of the problem."""

import math
from collections import deque

from uie_cli.solver.backends.highs import DEVEX, End, Highs
from uie_cli.solver.backends.warm_start import WarmStart
from uie_cli.solver.bounds.branch_and_bound import branch
from uie_cli.solver.problem import TOLERANCE, Problem
from uie_cli.solver.problem.row_aggregation import Pool
from uie_cli.solver.search import Search

PATIENCE, LEAST_RISE = 20, 2e-4
"""Branching ends when so many nodes have raised the bound by less than this share."""
COLUMNS_A_SECOND = 2000
"""A slower warm run is given up. Where nothing is feasible, the simplex method can go on for minutes."""
FAR = 0.05
"""Of the root's value, the rise at which a part is dear enough."""


class QuickBounds:
    def __init__(self, search: Search, pool: Pool) -> None:
        """Solves the root, from the basis of the nearest related problem if there is one."""
        self.search, self.pool, pooled = search, pool, pool.pooled
        self.seconds = 1 + pooled.size / COLUMNS_A_SECOND
        self.lp = lp = self._root()
        self.least, self.is_solved, self.root = lp.bound, math.isfinite(lp.bound), lp.save()
        self.used = pooled.family[:0]
        """The families of the assets that the root builds."""
        if self.is_solved:
            search.warm_start, self.used = WarmStart.of(pooled, lp), pooled.family[pooled.integer & (lp.x > TOLERANCE)]
        search.prove(lp.bound)

    def rise(self) -> None:
        """Branch for as long as that pays."""
        search, recent = self.search, deque[float](maxlen=PATIENCE)
        for _ in branch(self.lp, self.pool.pooled, search) if self.is_solved else ():
            recent.append(search.bound)
            if len(recent) == PATIENCE and recent[-1] - recent[0] <= LEAST_RISE * abs(recent[0]):
                return

    def of_part(self, part: Problem) -> float:
        """`part` is the problem, with any limits on its columns."""
        self.lp.reset_bounds(self.pool.summed(part.lower), self.pool.summed(part.upper))
        self.lp.restore(self.root)
        limit = self.least + FAR * abs(self.least)
        end = self.lp.run(self.seconds, cutoff=limit if self.is_solved else math.inf)
        return limit if end is End.CUT_OFF else -math.inf if end is End.STOPPED else self.lp.bound

    def _root(self) -> Highs:
        search, pooled = self.search, self.pool.pooled
        if warm_start := next((warm_start for warm_start in search.warm_starts if warm_start.covers(pooled)), None):
            lp = Highs(pooled, search.is_over, **DEVEX)
            lp.restore(warm_start.basis(pooled))
            if lp.run(self.seconds) is End.OPTIMAL:
                return lp
        lp = Highs(pooled, search.is_over, interior_once=True, **DEVEX)
        lp.run()
        return lp
