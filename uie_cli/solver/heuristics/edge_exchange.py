"""A tree heuristic for networks with fixed charges: anneal a spanning tree by edge exchanges, and build within it.

An edge costs its fixed charge if a user lies beyond it, and a share of that charge for each unit of flow. The model
then decides which edges of the tree to build, so this rough cost only has to find a good shape.

- SWEEPS: how often each edge outside the tree is tried while the temperature falls.
- WARMTH: the first temperature, as a share of the mean fixed charge.
- UNUSED: the share of its charge that an edge to no user costs, which keeps such branches short.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from uie_cli.solver.problem import Flags, Floats
from uie_cli.solver.problem.graph import Graph

SWEEPS = 100
WARMTH = 0.15
UNUSED = 0.1


class SpanningTree:
    """A tree over each component of the links, which hangs from the node that supplies most."""

    def __init__(self, graph: Graph, charge: Floats, weight: Floats, load: Floats) -> None:
        """Start from the tree of least `weight`. `load` is what each node takes from the links, or gives if below 0."""
        self.ends, self.charge, count = graph.ends, charge, graph.count
        links = graph.links[np.isfinite(weight[graph.links])]
        links = links[np.argsort(weight[links], kind="stable")]
        low, high = np.sort(graph.ends[links]).T
        first = np.unique(low * count + high, return_index=True)[1]
        ranks = minimum_spanning_tree(sp.csr_array((first + 1, (low[first], high[first])), shape=(count, count)))
        chosen = links[ranks.data.astype(int) - 1]
        component, order = connected_components(ranks, directed=False)[1], np.argsort(load, kind="stable")
        roots = order[np.unique(component[order], return_index=True)[1]]
        ranks = ranks + sp.csr_array((np.ones(len(roots)), (0 * roots, roots)), shape=(count, count))
        order, parent = breadth_first_order(ranks, 0, directed=False)
        self.edge = np.full(count, -1)
        start, end = graph.ends[chosen].T
        self.edge[np.where(parent[start] == end, start, end)] = chosen
        self.parent, self.outside = parent.tolist(), np.setdiff1d(links, chosen)
        self.beyond = np.c_[load, load != 0]
        """The load and the number of users at and beyond each node."""
        for node in order[:0:-1]:
            self.beyond[parent[node]] += self.beyond[node]

    @property
    def edges(self) -> Flags:
        return np.isin(np.arange(len(self.ends)), self.edge)

    def anneal(self, share: float, rng: np.random.Generator, stop: Callable[[], bool]) -> None:
        """Improve the tree, where the flows of the present one cost this `share` of its fixed charges."""
        charge, (flow, users) = np.where(self.edge >= 0, self.charge[self.edge], 0), self.beyond.T
        if not len(self.outside) or not charge @ abs(flow):
            return
        rate, unit = share * (charge @ (users > 0)) / (charge @ abs(flow)), charge[charge > 0].mean()
        for temperature in np.linspace(WARMTH * unit, 0, SWEEPS):
            if stop():
                return
            for position in rng.permutation(len(self.outside)):
                self.outside[position] = self._exchange(self.outside[position], rate, temperature, rng)

    def _exchange(self, entering: int, rate: float, temperature: float, rng: np.random.Generator) -> int:
        """Add an edge, and return the one that leaves its cycle, as in a pivot of the network simplex method."""
        sides = self._paths(*self.ends[entering])
        nodes, sign = np.array(sides[0] + sides[1]), np.repeat([1, -1], [len(sides[0]), len(sides[1])])[:, None]
        around = np.vstack([self.beyond[nodes] * sign, [0, 0]])
        flow, users = abs(around[:, None] - around).T
        cost = (rate * flow + np.where(users > 0, 1, UNUSED)) @ self.charge[np.append(self.edge[nodes], entering)]
        leaving = int(np.argmin(cost - temperature * rng.gumbel(size=len(cost))))
        if leaving == len(nodes):
            return entering
        self.beyond[nodes] -= sign * around[leaving]
        side, left = int(leaving >= len(sides[0])), int(self.edge[nodes[leaving]])
        turned = sides[side][: leaving + 1 - side * len(sides[0])]
        self.beyond[turned] = np.vstack([sign[leaving] * around[leaving], -self.beyond[turned[:-1]]])
        self.edge[turned] = np.append(entering, self.edge[turned[:-1]])
        for node, parent in zip(turned, [self.ends[entering, 1 - side], *turned], strict=False):
            self.parent[node] = int(parent)
        return left

    def _paths(self, *ends: int) -> list[list[int]]:
        """Return the nodes from each of two up to their first common ancestor, which is left out."""
        paths = [[int(end)] for end in ends]
        for path in paths:
            while path[-1]:
                path.append(self.parent[path[-1]])
        shared = len(set(paths[0]).intersection(paths[1]))
        return [path[:-shared] for path in paths]
