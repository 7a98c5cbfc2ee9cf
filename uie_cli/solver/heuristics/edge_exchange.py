"""A tree heuristic for networks with fixed charges: anneal a spanning tree by edge exchanges, and build within it.

An edge costs its fixed charge if a user lies beyond it, and a share of that charge for each unit of flow. The model
then decides which edges of the tree to build, so this rough cost only has to find a good shape.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from uie_cli.solver.problem import Flags, Floats, Ints
from uie_cli.solver.problem.graph import Graph

SWEEPS = 100
"""How often each edge outside the tree is tried while the temperature falls."""
WARMTH = 0.15
"""The first temperature, as a share of the mean fixed charge."""
UNUSED = 0.1
"""The share of its charge that an edge to no user costs, which keeps such branches short."""


class SpanningTree:
    """A tree over each component of the links, which hangs from the node that supplies most.

    Args:
        charge: The fixed charge of each edge.
        weight: The first tree is the one of least weight. An edge of infinite weight is never used.
        load: What each node takes from the links, or gives to them if it is below 0.
    """

    def __init__(self, graph: Graph, charge: Floats, weight: Floats, load: Floats) -> None:
        self.ends = graph.ends
        self.charge = charge
        count = graph.count
        links = graph.links[np.isfinite(weight[graph.links])]
        links = links[np.argsort(weight[links], kind="stable")]
        forest, chosen = _lightest_forest(graph, links)

        # Each tree of the forest is hung from the root, which is node 0.
        _, component = connected_components(forest, directed=False)
        by_load = np.argsort(load, kind="stable")
        _, first_of_component = np.unique(component[by_load], return_index=True)
        suppliers = by_load[first_of_component]
        from_root = sp.csr_array((np.ones(len(suppliers)), (np.zeros_like(suppliers), suppliers)), shape=(count, count))
        order, parent = breadth_first_order(forest + from_root, 0, directed=False)
        self.parent = parent.tolist()
        self.edge = np.full(count, -1)
        """The link from each node to its parent, or -1."""
        start, end = graph.ends[chosen].T
        self.edge[np.where(parent[start] == end, start, end)] = chosen
        self.outside = np.setdiff1d(links, chosen)
        """The usable links that are not in the tree."""
        self.beyond = np.c_[load, load != 0]
        """The load and the number of users at and beyond each node, shaped (node, 2)."""
        for node in reversed(order[1:]):
            self.beyond[parent[node]] += self.beyond[node]

    @property
    def edges(self) -> Flags:
        """Return which of the graph's edges are in the tree."""
        return np.isin(np.arange(len(self.ends)), self.edge)

    @property
    def edges_to_users(self) -> Flags:
        """Return which of the graph's edges are in the tree and have a user beyond them."""
        _, users = self.beyond.T
        return np.isin(np.arange(len(self.ends)), self.edge[users > 0])

    def anneal(self, share: float, rng: np.random.Generator, stop: Callable[[], bool]) -> None:
        """Improve the tree by simulated annealing. The flows of the present one cost this `share` of its charges."""
        charge = np.where(self.edge >= 0, self.charge[self.edge], 0)
        flow, users = self.beyond.T
        charged_flow = charge @ abs(flow)
        if not len(self.outside) or not charged_flow:
            return
        flow_rate = share * (charge @ (users > 0)) / charged_flow
        mean_charge = charge[charge > 0].mean()
        for temperature in np.linspace(WARMTH * mean_charge, 0, SWEEPS):
            if stop():
                return
            for position in rng.permutation(len(self.outside)):
                self.outside[position] = self._exchange(self.outside[position], flow_rate, temperature, rng)

    def _exchange(self, entering: int, flow_rate: float, temperature: float, rng: np.random.Generator) -> int:
        """Add an edge, and return the one that leaves its cycle, as in a pivot of the network simplex method.

        A unit of flow on an edge costs `flow_rate` times its charge. The cheapest choice wins, with noise that grows
        with the `temperature`. The entering edge itself may be the one that leaves.
        """
        first_end, second_end = self.ends[entering]
        first_path, second_path = self._paths_to_common_ancestor(first_end, second_end)
        # Each node of the cycle stands for the edge to its parent, and the entering edge comes last.
        nodes = np.array(first_path + second_path)
        direction = np.repeat([1, -1], [len(first_path), len(second_path)])[:, None]
        along_cycle = np.vstack([self.beyond[nodes] * direction, [0, 0]])
        # If an edge leaves, what it carried goes the other way round. Both arrays are by leaving edge and edge.
        flow, users = abs(along_cycle[:, None] - along_cycle).T
        charges = self.charge[np.append(self.edge[nodes], entering)]
        cost = (flow_rate * flow + np.where(users > 0, 1, UNUSED)) @ charges
        leaving = int(np.argmin(cost - temperature * rng.gumbel(size=len(cost))))
        if leaving == len(nodes):
            return entering

        leaving_edge = int(self.edge[nodes[leaving]])
        self.beyond[nodes] -= direction * along_cycle[leaving]
        # The nodes between the entering and the leaving edge turn round, and hang from the entering edge's other end.
        if leaving < len(first_path):
            turned = first_path[: leaving + 1]
            new_parent = second_end
        else:
            turned = second_path[: leaving + 1 - len(first_path)]
            new_parent = first_end
        self.beyond[turned] = np.vstack([direction[leaving] * along_cycle[leaving], -self.beyond[turned[:-1]]])
        self.edge[turned] = np.append(entering, self.edge[turned[:-1]])
        for node in turned:
            self.parent[node] = int(new_parent)
            new_parent = node
        return leaving_edge

    def _paths_to_common_ancestor(self, first: int, second: int) -> tuple[list[int], list[int]]:
        """Return the nodes from each of two up to their first common ancestor, which is left out."""
        first_path = [int(first)]
        second_path = [int(second)]
        for path in (first_path, second_path):
            while path[-1] != 0:
                path.append(self.parent[path[-1]])
        shared = len(set(first_path).intersection(second_path))
        return first_path[:-shared], second_path[:-shared]


def _lightest_forest(graph: Graph, links: Ints) -> tuple[sp.csr_array, Ints]:
    """Return the minimum spanning forest of `links`, which are sorted by weight, as a matrix of nodes and as links."""
    count = graph.count
    low, high = np.sort(graph.ends[links]).T
    _, lightest_parallel = np.unique(low * count + high, return_index=True)
    # A link's rank from 1 up serves as its weight, so that the forest's entries tell which links it has.
    ranks = sp.csr_array(
        (lightest_parallel + 1, (low[lightest_parallel], high[lightest_parallel])), shape=(count, count)
    )
    forest = minimum_spanning_tree(ranks)
    return forest, links[forest.data.astype(int) - 1]
