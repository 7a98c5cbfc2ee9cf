"""Directed connectivity cuts for networks with fixed charges, separated by maximum flow.

The tree of problem/orientation.py leads from the root to each of its nodes, so it enters every set that holds one.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from uie_cli.solver.problem import Flags, Floats
from uie_cli.solver.problem.graph import Graph
from uie_cli.solver.problem.orientation import tree_at

VIOLATION = 0.01
"""By how much a cut must be broken to be added, as a share of what it asks for."""
FLOW_SCALE = 100_000
"""SciPy's maximum flow takes integers, so a capacity of 1 is written as this number."""


def connectivity_cuts(graph: Graph, x: Floats) -> Iterator[tuple[sp.csr_array, float]]:
    """Yield the cuts that `x`, a point of the oriented problem, breaks. Each is a row and its lower side.

    For a set of nodes without the root, a cut says: the arcs into the set - a node in the set >= 0.
    """
    nodes, arcs = tree_at(graph, x)
    tail, head = graph.arcs
    first_arc_column = len(x) - len(arcs)
    first_node_column = first_arc_column - graph.count
    capacity = graph.weighted(np.round(arcs * FLOW_SCALE).astype(np.int32))
    _, component = connected_components(capacity, connection="strong")
    is_on_cycle = np.bincount(component)[component] > 2
    is_candidate = (nodes > VIOLATION) & is_on_cycle  # Only a cycle can feed itself.
    for node in np.argsort(-nodes, kind="stable"):
        if not is_candidate[node]:
            continue
        is_inside = starved_set(capacity, int(node), nodes[node] - VIOLATION)
        if is_inside is None:
            continue
        is_candidate &= ~is_inside
        row = np.r_[np.zeros(first_arc_column), is_inside[head] & ~is_inside[tail]]
        row[first_node_column + node] = -1
        yield sp.csr_array(row[None]), 0.0


def starved_set(capacity: sp.csr_array, node: int, wanted: float) -> Flags | None:
    """Return the smallest set around a node that less than `wanted` can enter from the root, if there is one.

    `capacity` is by tail and head, and multiplied by FLOW_SCALE. The set is the node's side of a minimum cut.
    """
    maximum = maximum_flow(capacity, 0, node)
    if maximum.flow_value >= wanted * FLOW_SCALE:
        return None
    reversed_residual = sp.csr_array((capacity - maximum.flow).T > 0)
    inside = breadth_first_order(reversed_residual, node, return_predecessors=False)
    return np.bincount(inside, minlength=capacity.shape[0]) > 0
