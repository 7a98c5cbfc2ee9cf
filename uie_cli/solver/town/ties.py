"""The links that are offered as ties between the trees of a forest, so that one hub can help another."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import minimum_spanning_tree

from uie_cli.solver.problem import Floats, Ints
from uie_cli.solver.town.forest import NONE, Forest
from uie_cli.solver.town.layouts import Layout
from uie_cli.solver.town.problem import Town
from uie_cli.solver.town.routes import laying_by_year, sizing_by_year


def cheapest_ties(town: Town, forest: Forest, layout: Layout, draw: float) -> Ints:
    """Return the links that join all trees at the least cost. `draw` is the most that the town could draw."""
    costs = _costs_between_roots(town, forest, layout, draw / max(town.hubs, 1) ** 2)
    trees = np.sort(forest.root[town.pipes.ends], axis=1)
    links = np.flatnonzero((trees[:, 0] != trees[:, 1]) & (trees[:, 0] != NONE) & np.isfinite(costs))
    if not len(links):
        return links
    links = links[np.argsort(costs[links])]
    _, cheapest = np.unique(trees[links], axis=0, return_index=True)
    # The ranks stand for the costs, since a spanning tree depends on their order alone.
    ranks = sp.csr_array((cheapest + 1.0, tuple(trees[links[cheapest]].T)), shape=(town.hubs, town.hubs))
    return links[minimum_spanning_tree(ranks).data.astype(np.intp) - 1]


def _costs_between_roots(town: Town, forest: Forest, layout: Layout, flow: float) -> Floats:
    """Return for each link what a flow through it from root to root costs, beyond what a layout lays anyway."""
    laying = laying_by_year(town.pipes)[:, :-1]
    laying = np.where(np.isfinite(laying), laying, -np.inf).max(axis=1)
    laying[laying < 0] = np.inf
    is_laid = np.zeros(len(laying), dtype=bool)
    is_laid[forest.link[(forest.link != NONE) & (layout.node_years < town.years)]] = True
    costs = np.where(is_laid, 0, laying) + flow * sizing_by_year(town.pipes).sum(axis=1)
    return costs + forest.from_root(costs)[town.pipes.ends].sum(axis=1)
