"""Trees of links that grow from the hubs, and sums along them."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from uie_cli.solver.problem import Flags, Floats, Ints
from uie_cli.solver.town.problem import Pipes

NONE = -1
SHORTEST = 1e-12
"""A link counts as at least this long, since a sparse matrix has no entry for 0."""


@dataclass(frozen=True)
class Leaves:
    """Nodes that hang on the rest of a graph by one link each."""

    node: Ints
    parent: Ints
    link: Ints


def peeled(pipes: Pipes, links: Ints, stays: Flags) -> list[Leaves]:
    """Take the leaves off a graph of these links until it has none but the nodes that stay, and return each round."""
    nodes = pipes.ends[links].ravel()
    degree = np.bincount(nodes, minlength=pipes.node_count)
    # The sum of a node's links is the link itself once only one is left.
    link_sum = np.bincount(nodes, np.repeat(links, 2), pipes.node_count).astype(np.intp)
    rounds = []
    leaves = np.flatnonzero((degree == 1) & ~stays)
    while len(leaves):
        link = link_sum[leaves]
        parent = pipes.ends[link].sum(axis=1) - leaves
        rounds.append(Leaves(leaves, parent, link))
        degree[leaves] = 0
        np.subtract.at(degree, parent, 1)
        np.subtract.at(link_sum, parent, link)
        parent = np.unique(parent)
        leaves = parent[(degree[parent] == 1) & ~stays[parent]]
    return rounds


class Forest:
    """Links without a loop, in which each tree has one of the `roots`."""

    def __init__(self, pipes: Pipes, links: Ints, roots: Ints) -> None:
        self.pipes = pipes
        self.links = links
        self.roots = roots
        is_root = np.zeros(pipes.node_count, dtype=bool)
        is_root[roots] = True
        self.rounds = peeled(pipes, links, is_root)
        """The nodes from the leaves to the roots."""
        self.parent = np.full(pipes.node_count, NONE)
        self.link = np.full(pipes.node_count, NONE)
        """Each node's link to its parent."""
        self.root = np.full(pipes.node_count, NONE)
        """For each node, the position of its tree among the roots."""
        self.root[roots] = np.arange(len(roots))
        for leaves in reversed(self.rounds):
            self.parent[leaves.node] = leaves.parent
            self.link[leaves.node] = leaves.link
            self.root[leaves.node] = self.root[leaves.parent]

    def from_root(self, by_link: Floats) -> Floats:
        """Return, for each node, the sum of a figure over the links between it and its root."""
        sums = np.zeros((self.pipes.node_count, *by_link.shape[1:]))
        for leaves in reversed(self.rounds):
            sums[leaves.node] = sums[leaves.parent] + by_link[leaves.link]
        return sums

    def beyond(self, by_node: Floats, join: np.ufunc = np.add) -> Floats:
        """Return, for each node, a figure joined over that node and all that hangs on it."""
        sums = by_node.copy()
        for leaves in self.rounds:
            join.at(sums, leaves.parent, sums[leaves.node])
        return sums

    def path(self, node: int) -> Ints:
        """Return the nodes from one node up to its root, without the root."""
        nodes = []
        while self.parent[node] != NONE:
            nodes.append(node)
            node = self.parent[node]
        return np.array(nodes, dtype=np.intp)


def distances(pipes: Pipes, weights: Floats, sources: Ints) -> Floats:
    """Return the shortest distances over (source, node). A link with an infinite weight is left out."""
    if not len(sources):
        return np.zeros((0, pipes.node_count))
    graph, _ = _graph(pipes, weights)
    return dijkstra(graph, indices=sources)


def reached(pipes: Pipes, is_usable: Flags, sources: Ints) -> Flags:
    """Return which nodes the usable links join to any of the sources."""
    return distances(pipes, np.where(is_usable, 1, np.inf), sources).min(axis=0, initial=np.inf) < np.inf


def spanning_links(pipes: Pipes, weights: Floats, nodes: Ints) -> Ints:
    """Return the links of the lightest spanning forest, without its branches that lead to none of these nodes."""
    graph, link_between = _graph(pipes, weights)
    tree = minimum_spanning_tree(graph).nonzero()
    links = np.asarray(link_between[tree] - 1 if len(tree[0]) else [], dtype=np.intp)
    stays = np.zeros(pipes.node_count, dtype=bool)
    stays[nodes] = True
    return np.setdiff1d(links, np.concatenate([links[:0], *(leaves.link for leaves in peeled(pipes, links, stays))]))


def shortest_paths(pipes: Pipes, weights: Floats, roots: Ints, head_starts: Floats) -> Forest:
    """Return the forest in which each node hangs on the root that is nearest, counted from the `head_starts`.

    No path runs through another root, so each root keeps a tree of its own.
    """
    graph, link_between = _graph(pipes, weights)
    size = pipes.node_count
    leads_on = np.ones(size)
    leads_on[roots] = 0
    graph = sp.csr_array(graph @ sp.diags_array(leads_on))
    graph.eliminate_zeros()
    from_start = sp.csr_array((head_starts + SHORTEST, (np.zeros(len(roots), dtype=int), roots)), shape=(1, size))
    with_start = sp.hstack([sp.vstack([graph, from_start]), sp.csr_array((size + 1, 1))], format="csr")
    _, parent = dijkstra(with_start, indices=size, return_predecessors=True)
    nodes = np.flatnonzero((parent >= 0) & (parent < size))
    links = link_between[parent[nodes], nodes] - 1 if len(nodes) else nodes
    return Forest(pipes, np.asarray(links, dtype=np.intp), roots)


def _graph(pipes: Pipes, weights: Floats) -> tuple[sp.csr_array, sp.csr_array]:
    """Return the weight of the lightest link between any two nodes, both ways, and that link's position plus 1."""
    links = np.flatnonzero(np.isfinite(weights))
    links = links[np.argsort(weights[links], kind="stable")]
    ends = np.sort(pipes.ends[links], axis=1)
    _, lightest = np.unique(ends[:, 0] * pipes.node_count + ends[:, 1], return_index=True)
    links = np.tile(links[lightest], 2)
    where = (ends[lightest].T.ravel(), ends[lightest, ::-1].T.ravel())
    shape = (pipes.node_count, pipes.node_count)
    return sp.csr_array((weights[links] + SHORTEST, where), shape), sp.csr_array((links + 1, where), shape)
