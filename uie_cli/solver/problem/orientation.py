"""The directed formulation of a network with fixed charges, as for the Steiner tree problem.

In any design, the nodes that use a carrier are linked to a source, so its links hold a tree that leads from the root
to each of them. New columns say which nodes and which arcs are in that tree. Every design has such values, whichever
way its energy flows and even if its links form loops. So rows on them remove no design.
"""

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.problem.graph import Graph


def oriented(problem: Problem, graph: Graph) -> Problem:
    """Return the problem with a column for each node, and then for each arc, that says whether it is in the tree.

    The new rows are, in this order:

        the arcs into a node = that node, for all nodes but the root
        both arcs of an edge <= each of its switches
        both arcs of a link <= its first end, and <= its second end
        what a user takes <= the most that it can take * its node
    """
    nodes = sp.eye_array(graph.count, format="csr")
    arcs = np.arange(len(graph.edge))
    steps = graph.demand.shape[1]
    arcs_into_node = sp.csr_array((np.ones(len(arcs)), (graph.arcs[1], arcs)), shape=(graph.count, len(arcs)))
    arcs_of_edge = sp.csr_array((np.ones(len(arcs)), (graph.edge, arcs)))
    most_used = graph.most_used.ravel()
    can_use = most_used > 0
    user_nodes = nodes[np.repeat(graph.user_node, steps)[can_use]]
    rows = sp.block_array(
        [
            [None, -nodes[1:], arcs_into_node[1:]],
            [-graph.switches, None, arcs_of_edge[graph.switched]],
            [None, -nodes[graph.ends[graph.links, 0]], arcs_of_edge[graph.links]],
            [None, -nodes[graph.ends[graph.links, 1]], arcs_of_edge[graph.links]],
            [graph.used[can_use], -user_nodes * most_used[can_use, None], None],
        ]
    )
    must_be_in_tree = np.r_[graph.demand.max(axis=1) > 0, np.zeros_like(arcs)]
    empty = sp.csr_array((problem.matrix.shape[0], len(must_be_in_tree)))
    grown = problem.with_columns(empty, lower=must_be_in_tree, upper=1)
    is_equation = np.arange(rows.shape[0]) < graph.count - 1
    return grown.with_rows(rows, np.where(is_equation, 0, -np.inf), 0)


def tree_at(graph: Graph, x: Floats) -> tuple[Floats, Floats]:
    """Return how far each node and each arc is in the tree, at a point of the `oriented` problem."""
    arc_count = len(graph.edge)
    return x[-arc_count - graph.count : -arc_count], x[-arc_count:]
