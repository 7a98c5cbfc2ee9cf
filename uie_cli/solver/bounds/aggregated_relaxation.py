"""A quick bound for a wide problem, from the LP of its aggregated rows and from branching on that LP.

It runs before the full relaxation, which it often spares. It is a bound because whatever obeys the rows obeys their
sums, at the same cost; see problem/row_aggregation.py.
"""

from collections import deque

from uie_cli.solver.backends.highs import DEVEX, End, Highs
from uie_cli.solver.bounds.branch_and_bound import branch
from uie_cli.solver.problem import TOLERANCE, Ints, Problem
from uie_cli.solver.problem.row_aggregation import RowAggregation
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

WORTHWHILE = 0.5
"""The largest share of the columns that the aggregated problem may keep."""
PATIENCE = 20
LEAST_RISE = 2e-4
"""Branching ends when PATIENCE nodes together have raised the bound by less than this share."""
NAME = "row aggregation"


class AggregatedRelaxation:
    """The LP of a problem's aggregated rows. If it is small enough, it is solved at once, and its bound is proven."""

    def __init__(self, search: Search, problem: Problem) -> None:
        self.search = search
        self.lp: Highs | None = None
        """The solved LP, if it was worth solving and has an optimum."""
        self.used: Ints | None = None
        """The families of the assets that its optimum builds."""
        with search.timing(NAME):
            aggregation = RowAggregation(problem)
            if aggregation.size < WORTHWHILE * problem.size:
                self.aggregated = aggregation.aggregated()
                lp = Highs(self.aggregated, search.is_over, interior_once=True, **DEVEX)
                if lp.run() is End.OPTIMAL:
                    self.lp = lp
                    self.used = self.aggregated.family[self.aggregated.integer & (lp.x > TOLERANCE)]
                search.prove(Bound(lp.bound, NAME))

    def branch(self) -> None:
        """Branch on the aggregated problem for as long as that raises the bound."""
        if self.lp is None:
            return
        recent_bounds = deque[float](maxlen=PATIENCE)
        for _ in branch(self.lp, self.aggregated, self.search, NAME):
            recent_bounds.append(self.search.bound)
            rise = recent_bounds[-1] - recent_bounds[0]
            if len(recent_bounds) == PATIENCE and rise <= LEAST_RISE * abs(recent_bounds[0]):
                return
