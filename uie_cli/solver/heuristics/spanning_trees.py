"""The designs of the `network` strategy: choose a spanning tree, close all other links, and dive in what is left.

The users come in turn from the relaxation, cut off at a random share, and from the best tree so far.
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
"""What the flows are taken to cost, as a share of the fixed charges. The trials go through them in turn."""
THRESHOLDS = (0.2, 0.8)
"""The range from which a trial draws how far a node must be connected to count as a user."""
PATIENCE = 18
"""After so many trees in a row without a gain, the search gives up."""
LEAST_CHARGE = 1e-6
"""The charge of an edge that is free, so that shorter paths still win."""
CLOSED_WEIGHT = 1.05
"""A link weighs its charge times this number less its openness, so that one which is open still weighs a little."""
NAME = "tree search"


class TreeSearch:
    """The search for trees in a `graph`, whose columns are those of the `oriented` relaxation."""

    def __init__(self, rounder: RelaxAndFix, oriented: Problem, graph: Graph) -> None:
        self.rounder = rounder
        self.problem = oriented
        self.graph = graph
        switch_costs = graph.switches @ oriented.cost
        self.charge = np.bincount(graph.switched, switch_costs, len(graph.ends)).clip(min=LEAST_CHARGE)
        """The fixed charge of each edge."""
        self.relaxed: Floats | None = None
        """The relaxation's latest solution, once there is one."""

    def connect_all(self) -> None:
        """Offer the design in which the cheapest tree reaches all that may use or supply the carrier.

        With its links open no fixed charge is left to round, so it is quick however large the network.
        """
        search = self.rounder.search
        graph = self.graph
        with search.timing(NAME):
            most_open, _ = graph.openness(self.problem.upper)
            may_stand = most_open > 0
            source_nodes = graph.ends[(graph.ends[:, 0] == 0) & may_stand, 1]
            load = np.where(np.isin(np.arange(graph.count), source_nodes), -1, graph.use().sum(axis=1))
            tree = SpanningTree(graph, self.charge, np.where(may_stand, self.charge, np.inf), load)
            is_open = tree.edges_to_users
            opened = self._within(is_open).with_rows(graph.switches[is_open[graph.switched]], 1, np.inf)
            if presolved := presolve(opened):
                lp = Highs(presolved.problem, search.is_over, **DEVEX)
                if lp.run() is End.OPTIMAL:
                    self.rounder.dive(lp, presolved.problem, NAME, presolved.postsolve, is_rough=True)

    def trials(self) -> Iterator[None]:
        """Anneal one tree after the other, offer the design within each, and yield after each."""
        search = self.rounder.search
        rng = np.random.default_rng(0)
        best = None
        failures = 0
        for trial in itertools.count():
            if failures >= PATIENCE or search.is_over():
                return
            guides = [guide for guide in (self.relaxed, best) if guide is not None]
            guide = guides[trial % len(guides)] if guides else self.problem.lower
            with search.timing(NAME):
                tree = self._first_tree(guide, rng.uniform(*THRESHOLDS))
                tree.anneal(SHARES[trial % len(SHARES)], rng, search.is_over)
                improved = self._design_in(tree)
            if improved is None:
                failures += 1
            else:
                best = improved
                failures = 0
            yield

    def _first_tree(self, x: Floats, threshold: float) -> SpanningTree:
        """Return a tree of the links that `x` opens most.

        A node that `x` connects by more than `threshold` counts with the load that it would have if fully connected.
        """
        graph = self.graph
        tail, head = graph.arcs
        connected_share, _ = tree_at(graph, x)
        full_use = graph.use(x).sum(axis=1) * (connected_share > threshold) / connected_share.clip(threshold)
        sent_by_sources = graph.sent(x).sum(axis=1) * (tail == 0)
        load = full_use - np.bincount(head, sent_by_sources, graph.count)
        openness, _ = graph.openness(x)
        most_open, _ = graph.openness(self.problem.upper)
        weight = self.charge * (CLOSED_WEIGHT - openness.clip(max=1))
        return SpanningTree(graph, self.charge, np.where(most_open != 0, weight, np.inf), load)

    def _within(self, edges: Flags) -> Problem:
        """Return the problem with all links closed but these. A binary that a kept edge needs too stays free."""
        graph = self.graph
        is_source = graph.ends[:, 0] == 0
        is_kept_switch = (edges | is_source)[graph.switched]
        serves_dropped_edge = ~is_kept_switch @ graph.switches > 0
        serves_kept_edge = is_kept_switch @ graph.switches != 0
        return self.problem.with_bounds(serves_dropped_edge & ~serves_kept_edge & (self.problem.lower == 0), upper=0)

    def _design_in(self, tree: SpanningTree) -> Floats | None:
        """Dive for a design within the tree and offer it. Return the dive's solution if it became the incumbent."""
        search = self.rounder.search
        presolved = presolve(self._within(tree.edges))
        if presolved is None:
            return None
        lp = Highs(presolved.problem, search.is_over, interior_once=True, **DEVEX)
        is_hopeful = lp.run() is End.OPTIMAL and lp.value < search.value
        # A careful dive can take minutes, which is too long to wait for the first design with a network.
        is_rough = not search.has_searched_design
        is_best = is_hopeful and self.rounder.dive(lp, presolved.problem, NAME, presolved.postsolve, is_rough=is_rough)
        return presolved.postsolve(lp.x) if is_best else None
