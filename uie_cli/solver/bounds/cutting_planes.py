"""The cutting-plane loop of the `network` strategy. Each cut holds for every design, so each round's LP is a bound.

- WORTHWHILE: the loop ends when three rounds together close less than this share of the gap that is still open.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.bounds.connectivity_cuts import connectivity_cuts
from uie_cli.solver.bounds.flow_cover_cuts import flow_cover_cuts
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.graph import Graph
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

WORTHWHILE = 0.1
NAME = "cutting planes"


class CuttingPlanes:
    def __init__(self, search: Search, oriented: Problem, graph: Graph) -> None:
        self.search, self.graph, self.lp = search, graph, Highs(oriented, search.is_over, interior_once=True)
        self.problem, self.first = oriented, len(oriented.row_lower)
        """The problem that the LP holds, and the row of its first cut."""

    def rounds(self) -> Iterator[Floats]:
        """Yield the LP's solution in each round."""
        search, lp, values, first_seconds = self.search, self.lp, [-np.inf] * 3, 0.0
        while True:
            started = search.age
            with search.timing(NAME):
                end = lp.run()
            first_seconds = first_seconds or search.age - started
            if search.age - started > 2 * first_seconds:  # a warm start no longer pays
                lp.set(solver="ipx")
            search.prove(Bound(lp.bound, NAME))
            if end is not End.OPTIMAL:
                return
            yield (x := lp.x)
            values.append(lp.value)
            if values[-1] - values[-4] < WORTHWHILE * min(search.cutoff - lp.value, 0.01 * abs(lp.value)):
                return
            with search.timing(NAME):
                cuts = [*connectivity_cuts(self.graph, x), *flow_cover_cuts(self.graph, x, search.is_over)]
            if not cuts:
                return
            self._replace_idle(sp.vstack([row for row, _ in cuts]), np.array([side for _, side in cuts]))

    def _replace_idle(self, rows: sp.sparray, lower: Floats) -> None:
        is_idle = (abs(self.lp.duals) < 1e-9) & (np.arange(len(self.problem.row_lower)) >= self.first)
        self.lp.delete_rows(np.flatnonzero(is_idle))
        self.lp.add_rows(rows, lower, np.full(len(lower), np.inf))
        self.problem = self.problem.select(np.arange(self.problem.size), ~is_idle).with_rows(rows, lower, np.inf)
