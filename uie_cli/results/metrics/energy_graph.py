"""Energy as a graph, in which each node passes on what it gets in proportion to its outflows."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import spsolve

LEAK = 1e-12
"""The share that each edge loses, so that a loop without an exit has a solution."""


@dataclass(frozen=True)
class Edges:
    """Each field has a value for every edge."""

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
        parts = [cls(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0)), *parts]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("tail", "head", "weight")))

    def weighted(self, factor: NDArray) -> "Edges":
        return Edges(self.tail, self.head, self.weight * factor)

    def reversed(self) -> "Edges":
        return Edges(self.head, self.tail, self.weight)

    def outflows(self, count: int) -> NDArray:
        """Return the sum of the weights that leave each of so many nodes."""
        return np.bincount(self.tail, self.weight, count).astype(float)


def propagated(edges: Edges, start: NDArray) -> NDArray:
    """Return each node's value: its `start`, plus the values at the heads of its edges times their weights."""
    values = start.astype(float)
    nodes, ends = np.unique(np.r_[edges.tail, edges.head], return_inverse=True)
    if len(nodes):
        onward = sp.csc_array(((1 - LEAK) * edges.weight, tuple(ends.reshape(2, -1))), (len(nodes), len(nodes)))
        values[nodes] = spsolve(sp.eye_array(len(nodes), format="csc") - onward, values[nodes])
    return values


def ratio(part: ArrayLike, whole: NDArray) -> NDArray:
    """Return `part` over `whole`, or 0 where that is nothing."""
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), 0)
