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
from uie_cli.solver.bounds.connectivity_cuts import FLOW_SCALE, VIOLATION, starved_set
from uie_cli.solver.problem import TOLERANCE, Flags, Floats
from uie_cli.solver.problem.graph import Graph
from uie_cli.solver.problem.orientation import tree_at

ALWAYS_OPEN = 1e6
"""The openness of an edge without a switch. It is finite, so that it gives 0 when it is multiplied by 0."""


def flow_cover_cuts(graph: Graph, x: Floats, stop: Stop) -> Iterator[tuple[sp.csr_array, float]]:
    """Yield the cuts that `x`, a point of the oriented problem, breaks. Each is a row and its lower side.

    For some served nodes, a set around them and a step, a cut says: what the arcs into the set bring - what the
    served users take >= the served demand. An arc counts with its flow or with switch * most use, whichever is less.
    """
    steps = graph.demand.shape[1]
    tail, head = graph.arcs
    sent = graph.sent(x)
    use = graph.use(x)
    most_use = graph.use()
    total_use = use.sum(axis=1)
    edge_openness, edge_switch = graph.openness(x)
    openness = np.minimum(edge_openness, ALWAYS_OPEN)[graph.edge]
    switch = edge_switch[graph.edge]
    for is_in_branch in _branches(graph, x, is_user=total_use > 0):
        if stop():
            return
        brought = np.minimum(sent, openness[:, None] * most_use[is_in_branch].sum(axis=0))
        is_inside = _undersupplied_set(graph, brought.sum(axis=1), total_use * is_in_branch)
        if is_inside is None:
            continue
        entering = np.flatnonzero(is_inside[head] & ~is_inside[tail])
        is_served = is_in_branch & is_inside[:-1]
        served_use = use[is_served].sum(axis=0)
        served_limit = most_use[is_served].sum(axis=0)
        allowed_by_switch = openness[entering, None] * served_limit
        counts_by_switch = (allowed_by_switch < sent[entering]) | (openness[entering, None] == 0)
        shortfall = served_use - np.minimum(sent[entering], allowed_by_switch).sum(axis=0)
        users = np.flatnonzero(is_served[graph.user_node])
        for step in np.flatnonzero(shortfall > VIOLATION * served_use + TOLERANCE):
            flow_terms = graph.carried[entering[~counts_by_switch[:, step]] * steps + step]
            switch_terms = graph.switches[switch[entering[counts_by_switch[:, step]]]] * served_limit[step]
            use_terms = -graph.used[users * steps + step]
            terms = sp.vstack((flow_terms, switch_terms, use_terms), format="csr")
            row = sp.csr_array(np.ones((1, terms.shape[0]))) @ terms
            yield row, graph.demand[is_served, step].sum()


def _branches(graph: Graph, x: Floats, is_user: Flags) -> Iterator[Flags]:
    """Yield the users at and beyond each node of the tree in which each node hangs on its strongest entering arc."""
    _, arcs = tree_at(graph, x)
    tail, head = graph.arcs
    weakest_first = np.argsort(arcs, kind="stable")
    parent = np.zeros(graph.count, dtype=int)
    parent[head[weakest_first]] = tail[weakest_first]
    # All users climb at once. Each stops at the root, or where it has been before.
    is_beyond = np.zeros((graph.count, graph.count), dtype=bool)
    users = np.flatnonzero(is_user)
    ancestors = users
    while len(ancestors):
        is_beyond[ancestors, users] = True
        ancestors = parent[ancestors]
        climbs_on = (ancestors > 0) & ~is_beyond[ancestors, users]
        ancestors = ancestors[climbs_on]
        users = users[climbs_on]
    yield from np.unique(is_beyond[is_beyond.any(axis=1)], axis=0)


def _undersupplied_set(graph: Graph, capacity: Floats, wanted: Floats) -> Flags | None:
    """Return a set of nodes that the arcs' `capacity` cannot supply with what is `wanted` at each node, or None.

    The answer has one more entry than there are nodes, for a sink that gathers all that is wanted.
    """
    users = np.flatnonzero(wanted)
    total = wanted.sum()
    sink = graph.count
    arcs_to_sink = np.array([users, np.full_like(users, sink)], dtype=np.int32)
    ends = np.c_[graph.arcs, arcs_to_sink]
    shares = np.r_[capacity, wanted[users]].clip(0, total) / total
    scaled = np.ceil(shares * FLOW_SCALE).astype(np.int32)
    network = sp.csr_array((scaled, tuple(ends)), shape=(sink + 1, sink + 1))
    return starved_set(network, sink, 1 - VIOLATION)
