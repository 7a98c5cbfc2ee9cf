"""The graph of a network with fixed charges: its edges and their switches, and who needs what it carries."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

FEWEST_LINKS = 12
"""With fewer switched links, plain branching does as well."""
LARGE_NETWORK = 30_000
"""From so many columns on, the search for trees is too slow to give the first design."""


@dataclass(frozen=True)
class Graph:
    """Node 0 is the root, and each source is an edge from it. Each carrier and period has nodes of its own.

    The arcs are the edges as they stand, and then the links among them in reverse.
    """

    ends: NDArray[Any]
    """The two nodes of each edge."""
    switches: sp.csr_array
    """Sums of binary columns. An edge can carry only if each of its sums is 1 or more."""
    switched: NDArray[Any]
    """The edge of each sum."""
    carried: sp.csr_array
    """What is sent along an arc, with a row for each arc and step. No more than that arrives."""
    demand: NDArray[np.float64]
    """By node and step."""
    used: sp.csr_array
    """Further uses, with a row for each user and step."""
    user_node: NDArray[Any]
    most_used: NDArray[np.float64]
    """By user and step."""

    @property
    def count(self) -> int:
        return len(self.demand)

    @cached_property
    def links(self) -> NDArray[Any]:
        """Return the edges that are no sources."""
        return np.flatnonzero(self.ends[:, 0] > 0)

    @cached_property
    def edge(self) -> NDArray[Any]:
        """Return the edge of each arc."""
        return np.r_[np.arange(len(self.ends)), self.links]

    @cached_property
    def arcs(self) -> NDArray[Any]:
        """Return the tails of the arcs, and their heads."""
        return np.r_[self.ends, self.ends[self.links, ::-1]].T.astype(np.int32)

    def over(self, columns: sp.sparray, unit: float = 1.0) -> "Graph":
        """Return the graph for other columns, of which the present ones are these sums, with flows in `unit`s."""
        return replace(
            self,
            switches=sp.csr_array(self.switches @ columns),
            **{name: sp.csr_array(getattr(self, name) @ columns) / unit for name in ("carried", "used")},
            **{name: getattr(self, name) / unit for name in ("demand", "most_used")},
        )

    def sent(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return what is sent at a point, by arc and step."""
        return (self.carried @ x).reshape(len(self.edge), -1)

    def use(self, x: NDArray[np.float64] | None = None) -> NDArray[np.float64]:
        """Return what each node uses in each step at a point, or without one the most that it can."""
        used = self.most_used if x is None else (self.used @ x).reshape(self.most_used.shape)
        return self.demand + sp.eye_array(self.count, format="csc")[:, self.user_node] @ used

    def openness(self, x: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[Any]]:
        """Return each edge's lowest switch at a point, or infinity without one, and which sum that is."""
        values = self.switches @ x
        order = np.argsort(-values, kind="stable")
        lowest, which = np.full(len(self.ends), np.inf), np.full(len(self.ends), -1)
        lowest[self.switched[order]], which[self.switched[order]] = values[order], order
        return lowest, which

    def weighted(self, values: NDArray[Any]) -> sp.csr_array:
        """Return the matrix from tail to head of a value for each arc, without the zeros. Parallel arcs add up."""
        used = values > 0
        return sp.csr_array((values[used], tuple(self.arcs[:, used])), shape=(self.count, self.count))
