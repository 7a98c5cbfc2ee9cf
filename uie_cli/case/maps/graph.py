"""The streets as a graph, and the reductions that lose no route: dead ends go, and chains become one link."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from uie_cli.case.maps.projection import Points

Node = str | int
"""A name of the user's, or the number of a junction that has none."""


@dataclass(frozen=True, eq=False)
class Street:
    """A stretch of street between two nodes, or the service pipe from a street to a building."""

    start: Node
    end: Node
    length: float
    """In m."""
    path: Points | None
    feature: int | None
    """Its position in the layer of streets. A building's service pipe has none."""
    service: float = 0.0
    """How much of its length is service pipe."""

    def leaving(self, node: Node) -> "Street":
        """Return this street turned so that it starts at `node`, which is one of its ends."""
        if node == self.start:
            return self
        path = None if self.path is None else self.path[::-1]
        return replace(self, start=self.end, end=self.start, path=path)


@dataclass
class Graph:
    """Nodes with their positions in metres, and at most one street between any two."""

    positions: dict[Node, Points] = field(default_factory=dict)
    at: dict[Node, dict[Node, Street]] = field(default_factory=lambda: defaultdict(dict))
    """For each node, the street to each neighbour."""

    def add(self, street: Street) -> None:
        """Add a street, in place of any other between the same nodes."""
        self.at[street.start][street.end] = street
        self.at[street.end][street.start] = street

    @property
    def streets(self) -> list[Street]:
        return list(dict.fromkeys(street for by_neighbour in self.at.values() for street in by_neighbour.values()))

    def reached_from(self, nodes: Iterable[Node]) -> set[Node]:
        """Return these nodes and all that streets join to them."""
        reached = set(nodes)
        waiting = list(nodes)
        while waiting:
            new = self.at[waiting.pop()].keys() - reached
            reached |= new
            waiting += new
        return reached

    def reduce(self, kept: set[Node], kind_of: Callable[[Street], object]) -> None:
        """Remove the streets that lead to none of the `kept` nodes, and join two streets that only meet each other.

        Two streets stay apart if `kind_of` differs for them, or if their far ends already have a street between them.
        """
        reached = self.reached_from(kept)
        self.at = defaultdict(dict, {node: streets for node, streets in self.at.items() if node in reached})
        waiting = list(self.at)
        while waiting:
            node = waiting.pop()
            degree = len(self.at.get(node, ()))
            if node in kept or degree not in (1, 2):
                continue
            joined = None
            if degree == 2:
                first, second = (street.leaving(node) for street in self.at[node].values())
                if second.end in self.at[first.end] or kind_of(first) != kind_of(second):
                    continue
                joined = _joined(first, second)
            for neighbour in self.at.pop(node):
                del self.at[neighbour][node]
                waiting.append(neighbour)
            if joined is not None:
                self.add(joined)


def _joined(first: Street, second: Street) -> Street:
    """Return two streets that start at the same node as one street between their far ends."""
    path = None
    if first.path is not None and second.path is not None:
        path = np.concatenate([first.path[::-1], second.path[1:]])
    feature = second.feature if first.feature is None else first.feature
    return Street(first.end, second.end, first.length + second.length, path, feature, first.service + second.service)
