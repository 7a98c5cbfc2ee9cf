"""The designs of the `network` strategy: choose a spanning tree, close all other links, and dive in what is left.

The users come in turn from the relaxation, cut off at a random share, and from the best tree so far.

- SHARES: what the flows are taken to cost, beside the fixed charges. The trials go through them in turn.
- PATIENCE: after so many trees in a row without a gain, the search gives up.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from uie_cli.solver.backends.highs import DEVEX, End, Highs
from uie_cli.solver.heuristics.edge_exchange import SpanningTree
from uie_cli.solver.heuristics.relax_and_fix import RelaxAndFix
from uie_cli.solver.problem import Flags, Floats, Problem
from uie_cli.solver.problem.graph import Graph
from uie_cli.solver.problem.orientation import tree_at
from uie_cli.solver.problem.presolve import presolve

SHARES = (0.2, 0.1, 0.4)
PATIENCE = 18
NAME = "tree search"


class TreeSearch:
    def __init__(self, rounder: RelaxAndFix, oriented: Problem, graph: Graph) -> None:
        self.rounder, self.problem, self.graph = rounder, oriented, graph
        self.charge = np.bincount(graph.switched, graph.switches @ oriented.cost, len(graph.ends)).clip(min=1e-6)
        self.relaxed: Floats | None = None
        """The relaxation's latest solution, once there is one."""

    def connect_all(self) -> None:
        """Offer the design in which the cheapest tree reaches all that may use or supply the carrier.

        With its links open no fixed charge is left to round, so it is quick however large the network.
        """
        search, graph, problem = self.rounder.search, self.graph, self.problem
        with search.timing(NAME):
            may_stand = graph.openness(problem.upper)[0] > 0
            is_source = np.isin(np.arange(graph.count), graph.ends[(graph.ends[:, 0] == 0) & may_stand, 1])
            load = np.where(is_source, -1, graph.use().sum(axis=1))
            tree = SpanningTree(graph, self.charge, np.where(may_stand, self.charge, np.inf), load)
            is_open = np.isin(np.arange(len(graph.ends)), tree.edge[tree.beyond[:, 1] > 0])
            opened = self._within(is_open).with_rows(graph.switches[is_open[graph.switched]], 1, np.inf)
            if small := presolve(opened):
                lp = Highs(small.problem, search.is_over, **DEVEX)
                if lp.run() is End.OPTIMAL:
                    self.rounder.dive(lp, small.problem, NAME, small.postsolve, is_rough=True)

    def trials(self) -> Iterator[None]:
        """Offer a design for each tree, and yield after each."""
        search, rng, best, failures = self.rounder.search, np.random.default_rng(0), None, 0
        for trial in itertools.count():
            if failures >= PATIENCE or search.is_over():
                return
            guides = [guide for guide in (self.relaxed, best) if guide is not None] or [self.problem.lower]
            with search.timing(NAME):
                tree = self._tree(guides[trial % len(guides)], rng.uniform(0.2, 0.8))
                tree.anneal(SHARES[trial % len(SHARES)], rng, search.is_over)
                found = self._design_in(tree)
            best, failures = (best, failures + 1) if found is None else (found, 0)
            yield

    def _tree(self, x: Floats, threshold: float) -> SpanningTree:
        """Return a tree of the links that `x` uses most, with the load of the nodes that it connects so far."""
        graph, share = self.graph, tree_at(self.graph, x)[0]
        use, supply = graph.use(x).sum(axis=1), graph.sent(x).sum(axis=1) * (graph.arcs[0] == 0)
        load = use * (share > threshold) / share.clip(threshold) - np.bincount(graph.arcs[1], supply, graph.count)
        weight = self.charge * (1.05 - graph.openness(x)[0].clip(max=1))
        return SpanningTree(graph, self.charge, np.where(graph.openness(self.problem.upper)[0], weight, np.inf), load)

    def _within(self, edges: Flags) -> Problem:
        """Return the problem with all links closed but these."""
        graph, problem = self.graph, self.problem
        is_kept = (edges | (graph.ends[:, 0] == 0))[graph.switched]
        is_closed = (~is_kept @ graph.switches > 0) & (is_kept @ graph.switches == 0) & (problem.lower == 0)
        return problem.with_bounds(is_closed, upper=0)

    def _design_in(self, tree: SpanningTree) -> Floats | None:
        """Return the solution within the tree, if it is the best so far."""
        search = self.rounder.search
        if not (small := presolve(self._within(tree.edges))):
            return None
        lp = Highs(small.problem, search.is_over, interior_once=True, **DEVEX)
        is_hopeful = lp.run() is End.OPTIMAL and lp.value < search.value
        is_best = is_hopeful and self.rounder.dive(lp, small.problem, NAME, small.postsolve)
        return small.postsolve(lp.x) if is_best else None
