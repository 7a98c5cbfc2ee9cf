"""The graph of a network with fixed charges: its edges and their switches, and who needs what it carries."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

FEWEST_LINKS = 12
"""With fewer switched links, plain branching does as well as the `network` strategy."""
LARGE_NETWORK = 30_000
"""From so many columns on, the search for trees is too slow to give the first design."""


@dataclass(frozen=True)
class Graph:
    """A network whose node 0 is the root. Each carrier and period has nodes of its own.

    An edge is a source, which leads from the root, or a link. The arcs are the edges as they stand, and then the links
    in reverse. Each sparse matrix has a column for each column of the problem.
    """

    ends: NDArray[Any]
    """The two nodes of each edge."""
    switches: sp.csr_array
    """Each row is a switch, which is a sum of binary columns. An edge can carry only if all its switches reach 1."""
    switched: NDArray[Any]
    """The edge of each switch."""
    carried: sp.csr_array
    """What is sent along an arc, with a row for each arc and step. No more than that arrives."""
    demand: NDArray[np.float64]
    """The fixed demand by node and step."""
    used: sp.csr_array
    """What further users take, such as plants, with a row for each user and step."""
    user_node: NDArray[Any]
    most_used: NDArray[np.float64]
    """The most that can be taken, by user and step."""

    @property
    def count(self) -> int:
        """Return the number of nodes."""
        return len(self.demand)

    @cached_property
    def links(self) -> NDArray[Any]:
        """Return the edges that do not start at the root."""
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
        """Return the graph for a problem with other columns, and with its flows measured in multiples of `unit`.

        `columns` maps a point of the other problem to one of the present problem: x = columns @ other_x.
        """
        return replace(
            self,
            switches=sp.csr_array(self.switches @ columns),
            carried=sp.csr_array(self.carried @ columns) / unit,
            used=sp.csr_array(self.used @ columns) / unit,
            demand=self.demand / unit,
            most_used=self.most_used / unit,
        )

    def sent(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return what is sent at a point, by arc and step."""
        return (self.carried @ x).reshape(len(self.edge), -1)

    def use(self, x: NDArray[np.float64] | None = None) -> NDArray[np.float64]:
        """Return what each node uses in each step at a point, or without one the most that it can."""
        used = self.most_used if x is None else (self.used @ x).reshape(self.most_used.shape)
        return self.demand + sp.eye_array(self.count, format="csc")[:, self.user_node] @ used

    def openness(self, x: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[Any]]:
        """Return the value of each edge's lowest switch at a point, and which switch that is.

        An edge without a switch has infinity and -1.
        """
        values = self.switches @ x
        lowest_value = np.full(len(self.ends), np.inf)
        lowest_switch = np.full(len(self.ends), -1)
        # The last value that is written to an edge stays, so the lowest goes last.
        falling = np.argsort(-values, kind="stable")
        lowest_value[self.switched[falling]] = values[falling]
        lowest_switch[self.switched[falling]] = falling
        return lowest_value, lowest_switch

    def weighted(self, values: NDArray[Any]) -> sp.csr_array:
        """Return the matrix by tail and head of a value for each arc, without the zeros. Parallel arcs add up."""
        is_positive = values > 0
        return sp.csr_array((values[is_positive], tuple(self.arcs[:, is_positive])), shape=(self.count, self.count))
