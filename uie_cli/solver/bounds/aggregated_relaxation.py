"""A quick bound for a wide problem, from the LP of its aggregated rows and from branching on that LP.

It runs before the full relaxation, which it often spares. It is a bound because whatever obeys the rows obeys their
sums, at the same cost; see problem/row_aggregation.py.

- WORTHWHILE: the largest share of the columns that the aggregated problem may keep.
- PATIENCE, LEAST_RISE: branching ends when so many nodes have raised the bound by less than this share.
"""

from collections import deque

from uie_cli.solver.backends.highs import DEVEX, End, Highs
from uie_cli.solver.bounds.branch_and_bound import branch
from uie_cli.solver.problem import TOLERANCE, Problem
from uie_cli.solver.problem.row_aggregation import RowAggregation
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

WORTHWHILE = 0.5
PATIENCE, LEAST_RISE = 20, 2e-4
NAME = "row aggregation"


class AggregatedRelaxation:
    def __init__(self, search: Search, problem: Problem) -> None:
        """Solve the root, if the aggregated problem is small enough."""
        self.search, self.lp, self.used = search, None, None
        """`used` holds the families of the assets that the root builds."""
        with search.timing(NAME):
            if (rows := RowAggregation(problem)).size < WORTHWHILE * problem.size:
                self.small = rows.aggregated()
                lp = Highs(self.small, search.is_over, interior_once=True, **DEVEX)
                if lp.run() is End.OPTIMAL:
                    self.lp, self.used = lp, self.small.family[self.small.integer & (lp.x > TOLERANCE)]
                search.prove(Bound(lp.bound, NAME))

    def branch(self) -> None:
        """Branch for as long as that pays."""
        recent = deque[float](maxlen=PATIENCE)
        for _ in branch(self.lp, self.small, self.search, NAME) if self.lp else ():
            recent.append(self.search.bound)
            if len(recent) == PATIENCE and recent[-1] - recent[0] <= LEAST_RISE * abs(recent[0]):
                return
