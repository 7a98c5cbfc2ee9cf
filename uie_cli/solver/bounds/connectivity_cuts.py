"""Directed connectivity cuts for networks with fixed charges, separated by maximum flow.

The tree of problem/orientation.py leads from the root to each of its nodes, so it enters every set that holds one.

- VIOLATION: by how much a cut must be broken to be added, as a share of what it asks for.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from uie_cli.solver.problem import Flags, Floats
from uie_cli.solver.problem.graph import Graph
from uie_cli.solver.problem.orientation import tree_at

VIOLATION = 0.01
WHOLE = 100_000
"""scipy's maximum flow takes whole numbers; this stands for all that is asked for."""


def connectivity_cuts(graph: Graph, x: Floats) -> Iterator[tuple[sp.csr_array, float]]:
    """Yield the rows that `x` breaks, each with its lower side: arcs into a set without the root >= a node in it"""
    (nodes, arcs), (tail, head) = tree_at(graph, x), graph.arcs
    capacity = graph.weighted(np.round(arcs * WHOLE).astype(np.int32))
    _, component = connected_components(capacity, connection="strong")
    is_open = (nodes > VIOLATION) & (np.bincount(component)[component] > 2)  # only a cycle can feed itself
    for node in np.argsort(-nodes, kind="stable"):
        if is_open[node] and (is_inside := cut_off(capacity, int(node), nodes[node] - VIOLATION)) is not None:
            is_open &= ~is_inside
            row = np.r_[np.zeros(len(x) - len(arcs)), is_inside[head] & ~is_inside[tail]]
            row[len(x) - len(arcs) - graph.count + node] = -1
            yield sp.csr_array(row[None]), 0.0


def cut_off(capacity: sp.csr_array, node: int, wanted: float) -> Flags | None:
    """Return the smallest set around a node that less than `wanted` can enter from the root, if there is one."""
    found = maximum_flow(capacity, 0, node)
    if found.flow_value >= wanted * WHOLE:
        return None
    inside = breadth_first_order(sp.csr_array((capacity - found.flow).T > 0), node, return_predecessors=False)
    return np.bincount(inside, minlength=capacity.shape[0]) > 0
