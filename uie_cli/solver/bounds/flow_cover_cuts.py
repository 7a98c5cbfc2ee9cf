"""Flow cover cuts on a network's cut sets, against short cuts through barely opened links.

Take some users, and a set of nodes that holds them but not the root. All that they use enters the set by some arc. An
arc brings them no more than is sent along it, and no more than the most that they can use times its switch. So the
sum of either figure over the entering arcs is at least their use, in every design and step, and a bound stays one.
The users tried are the branches of the relaxation's tree, and the set comes from a maximum flow.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import Stop
from uie_cli.solver.bounds.connectivity_cuts import VIOLATION, WHOLE, cut_off
from uie_cli.solver.problem import Flags, Floats
from uie_cli.solver.problem.graph import Graph
from uie_cli.solver.problem.orientation import tree_at


def flow_cover_cuts(graph: Graph, x: Floats, stop: Stop) -> Iterator[tuple[sp.csr_array, float]]:
    """Yield the rows that `x` breaks, each with its lower side."""
    steps, (tail, head) = graph.demand.shape[1], graph.arcs
    sent, use, most, (opened, switch) = graph.sent(x), graph.use(x), graph.use(), graph.openness(x)
    opened, switch = np.minimum(opened, 1e6)[graph.edge], switch[graph.edge]
    for is_served in _branches(graph, x, use.sum(axis=1) > 0):
        if stop():
            return
        brought = np.minimum(sent, opened[:, None] * most[is_served].sum(axis=0))
        if (is_inside := _short_set(graph, brought.sum(axis=1), use.sum(axis=1) * is_served)) is None:
            continue
        entering = np.flatnonzero(is_inside[head] & ~is_inside[tail])
        is_served = is_served & is_inside[:-1]
        wanted, limit = use[is_served].sum(axis=0), most[is_served].sum(axis=0)
        by_switch = (opened[entering, None] * limit < sent[entering]) | (opened[entering, None] == 0)
        short = wanted - np.minimum(sent[entering], opened[entering, None] * limit).sum(axis=0)
        users = np.flatnonzero(is_served[graph.user_node])
        for step in np.flatnonzero(short > VIOLATION * wanted + 1e-6):
            parts = (
                graph.carried[entering[~by_switch[:, step]] * steps + step],
                graph.switches[switch[entering[by_switch[:, step]]]] * limit[step],
                -graph.used[users * steps + step],
            )
            rows = sp.vstack(parts, format="csr")
            yield sp.csr_array(np.ones((1, rows.shape[0]))) @ rows, graph.demand[is_served, step].sum()


def _branches(graph: Graph, x: Floats, is_user: Flags) -> Iterator[Flags]:
    """Yield the users at and beyond each node, where each node hangs on the arc that enters it most."""
    (_, arcs), (tail, head) = tree_at(graph, x), graph.arcs
    order, parent = np.argsort(arcs, kind="stable"), np.zeros(graph.count, dtype=int)
    parent[head[order]] = tail[order]
    beyond, node = np.zeros((graph.count, graph.count), dtype=bool), np.flatnonzero(is_user)
    users = node
    while len(node):
        beyond[node, users] = True
        node = parent[node]
        is_new = (node > 0) & ~beyond[node, users]
        node, users = node[is_new], users[is_new]
    yield from np.unique(beyond[beyond.any(axis=1)], axis=0)


def _short_set(graph: Graph, capacity: Floats, wanted: Floats) -> Flags | None:
    """Return a set that too little enters for what its nodes want, with one more node that gathers all of that."""
    users, total = np.flatnonzero(wanted), wanted.sum()
    values = np.ceil(np.r_[capacity, wanted[users]].clip(0, total) / total * WHOLE).astype(np.int32)
    ends = np.c_[graph.arcs, np.array([users, 0 * users + graph.count], dtype=np.int32)]
    return cut_off(sp.csr_array((values, tuple(ends)), shape=(graph.count + 1,) * 2), graph.count, 1 - VIOLATION)
