"""Energy as a graph, in which each node passes on what it gets in proportion to its outflows."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import spsolve

NODE_TYPE = np.int32
LEAK = 1e-12
"""The share that each edge loses, so that a loop without an exit has a solution."""
MOST_ROUNDS = 20
"""Chains of edges up to this length are followed one edge at a time, which is far quicker than solving equations."""


@dataclass(frozen=True)
class Edges:
    """Directed edges. For each, `tail` is the node that it leaves, and `head` the node that it enters."""

    tail: NDArray
    head: NDArray
    weight: NDArray

    @classmethod
    def between(cls, tail: ArrayLike, head: ArrayLike, weight: ArrayLike) -> "Edges":
        """Return the edges with a weight above 0, from arrays that broadcast together."""
        tails, heads, weights = np.broadcast_arrays(tail, head, weight)
        is_kept = weights > 0
        return cls(tails[is_kept], heads[is_kept], weights[is_kept])

    @classmethod
    def joined(cls, parts: list["Edges"]) -> "Edges":
        """Return the edges of all the parts, of which there may be none."""
        no_nodes = np.zeros(0, dtype=NODE_TYPE)
        return cls(
            tail=np.concatenate([no_nodes, *(part.tail for part in parts)]),
            head=np.concatenate([no_nodes, *(part.head for part in parts)]),
            weight=np.concatenate([np.zeros(0), *(part.weight for part in parts)]),
        )

    def where(self, is_kept: NDArray[np.bool_]) -> "Edges":
        """Return some of the edges."""
        return Edges(self.tail[is_kept], self.head[is_kept], self.weight[is_kept])

    def renumbered(self, numbers: NDArray) -> "Edges":
        """Return the edges between the same nodes under their new numbers."""
        return Edges(numbers[self.tail], numbers[self.head], self.weight)

    def weighted(self, factor: NDArray) -> "Edges":
        """Return the edges with each weight multiplied by its factor."""
        return Edges(self.tail, self.head, self.weight * factor)

    def reversed(self) -> "Edges":
        """Return the edges, each pointing the other way."""
        return Edges(self.head, self.tail, self.weight)

    def outflows(self, count: int) -> NDArray:
        """Return the sum of the weights that leave each of so many nodes."""
        return np.bincount(self.tail, self.weight, count).astype(float)


def propagated(edges: Edges, start: NDArray) -> NDArray:
    """Return each node's value: its `start`, plus the values at the heads of its edges times their weights.

    With W as the matrix of the weights over (tail, head), that is the solution x of (I - W) x = start.
    """
    values = start.astype(float)
    for _ in range(MOST_ROUNDS):
        # A node that no edge leaves any more has its final value, which it hands back along the edges that enter it.
        is_waiting = np.zeros(len(values), dtype=bool)
        is_waiting[edges.tail] = True
        is_left = is_waiting[edges.head]
        if is_left.all():
            break
        ready = edges.where(~is_left)
        values += ready.weighted((1 - LEAK) * values[ready.head]).outflows(len(values))
        edges = edges.where(is_left)
    # Only the nodes that have an edge enter the equations.
    nodes, renumbered = np.unique(np.r_[edges.tail, edges.head], return_inverse=True)
    if len(nodes):
        tails, heads = renumbered.reshape(2, -1)
        weights = sp.csc_array(((1 - LEAK) * edges.weight, (tails, heads)), (len(nodes), len(nodes)))
        values[nodes] = spsolve(sp.eye_array(len(nodes), format="csc") - weights, values[nodes])
    return values


def ratio(part: ArrayLike, total: NDArray) -> NDArray:
    """Return `part` divided by `total`, or 0 where the total is not above 0."""
    return np.where(total > 0, part / np.where(total > 0, total, 1), 0)
