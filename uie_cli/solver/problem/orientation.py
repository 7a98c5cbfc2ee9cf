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
    """Return the problem with a column for each node and each arc after its own.

    arcs into a node = node, both arcs of an edge <= its switches and each of its ends, and use <= most_used node
    """
    nodes, arcs, steps = sp.eye_array(graph.count, format="csr"), np.arange(len(graph.edge)), graph.demand.shape[1]
    entering = sp.csr_array((np.ones(len(arcs)), (graph.arcs[1], arcs)), shape=(graph.count, len(arcs)))
    both = sp.csr_array((np.ones(len(arcs)), (graph.edge, arcs)))
    most = graph.most_used.ravel()
    rows = sp.block_array(
        [
            [None, -nodes[1:], entering[1:]],
            [-graph.switches, None, both[graph.switched]],
            *([None, -nodes[graph.ends[graph.links, end]], both[graph.links]] for end in (0, 1)),
            [graph.used[most > 0], -nodes[np.repeat(graph.user_node, steps)[most > 0]] * most[most > 0, None], None],
        ]
    )
    is_needed = np.r_[graph.demand.max(axis=1) > 0, 0 * arcs]
    grown = problem.with_columns(sp.csr_array((problem.matrix.shape[0], len(is_needed))), lower=is_needed, upper=1)
    return grown.with_rows(rows, np.where(np.arange(rows.shape[0]) < graph.count - 1, 0, -np.inf), 0)


def tree_at(graph: Graph, x: Floats) -> tuple[Floats, Floats]:
    """Return how far each node and each arc is in the tree, at a point of the `oriented` problem."""
    return x[-len(graph.edge) - graph.count : -len(graph.edge)], x[-len(graph.edge) :]
