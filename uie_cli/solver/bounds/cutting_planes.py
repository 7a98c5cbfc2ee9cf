"""The cutting-plane loop of the `network` strategy. Each cut holds for every design, so each round's LP is a bound."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.bounds.connectivity_cuts import connectivity_cuts
from uie_cli.solver.bounds.flow_cover_cuts import flow_cover_cuts
from uie_cli.solver.problem import NEGLIGIBLE, Floats, Problem
from uie_cli.solver.problem.graph import Graph
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

PATIENCE = 3
WORTHWHILE = 0.1
"""The loop ends when PATIENCE rounds together close less than this share of the gap that is still open."""
WIDEST_GAP = 0.01
"""For that test, the open gap counts as at most this share of the bound."""
NAME = "cutting planes"


class CuttingPlanes:
    """The LP of an `oriented` problem, with the cuts on its `graph` that are in force."""

    def __init__(self, search: Search, oriented: Problem, graph: Graph) -> None:
        self.search = search
        self.graph = graph
        self.lp = Highs(oriented, search.is_over, interior_once=True)
        self.problem = oriented
        """The problem that the LP holds."""
        self.first_cut = len(oriented.row_lower)
        """The row of the first cut."""

    def rounds(self) -> Iterator[Floats]:
        """Solve the LP, prove its bound and add the cuts that it breaks, while that pays. Yield each solution."""
        search = self.search
        lp = self.lp
        values = [-np.inf] * PATIENCE
        first_seconds = 0.0
        while True:
            started = search.age
            with search.timing(NAME):
                end = lp.run()
            seconds = search.age - started
            first_seconds = first_seconds or seconds
            if seconds > 2 * first_seconds:  # A warm start is slower here than a fresh interior-point run.
                lp.set(solver="ipx")
            search.prove(Bound(lp.bound, NAME))
            if end is not End.OPTIMAL:
                return
            x = lp.x
            yield x
            values.append(lp.value)
            recent_rise = values[-1] - values[-1 - PATIENCE]
            open_gap = min(search.cutoff - lp.value, WIDEST_GAP * abs(lp.value))
            if recent_rise < WORTHWHILE * open_gap:
                return
            with search.timing(NAME):
                cuts = [*connectivity_cuts(self.graph, x), *flow_cover_cuts(self.graph, x, search.is_over)]
            if not cuts:
                return
            self._replace_idle(sp.vstack([row for row, _ in cuts]), np.array([side for _, side in cuts]))

    def _replace_idle(self, rows: sp.sparray, lower: Floats) -> None:
        """Drop the cuts whose dual is 0, and add the cuts rows x >= lower."""
        is_cut = np.arange(len(self.problem.row_lower)) >= self.first_cut
        is_idle = is_cut & (abs(self.lp.duals) < NEGLIGIBLE)
        self.lp.delete_rows(np.flatnonzero(is_idle))
        self.lp.add_rows(rows, lower, np.full(len(lower), np.inf))
        self.problem = self.problem.select_rows(~is_idle).with_rows(rows, lower, np.inf)
