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
        path = None if self.path is None else self.path[::-1]
        return self if node == self.start else replace(self, start=self.end, end=self.start, path=path)


@dataclass
class Graph:
    positions: dict[Node, Points] = field(default_factory=dict)
    at: dict[Node, dict[Node, Street]] = field(default_factory=lambda: defaultdict(dict))
    """For each node, the street to each neighbour."""

    def add(self, street: Street) -> None:
        self.at[street.start][street.end] = self.at[street.end][street.start] = street

    @property
    def streets(self) -> list[Street]:
        return list(dict.fromkeys(street for own in self.at.values() for street in own.values()))

    def reached_from(self, nodes: Iterable[Node]) -> set[Node]:
        reached, waiting = set(nodes), list(nodes)
        while waiting:
            new = self.at[waiting.pop()].keys() - reached
            reached |= new
            waiting += new
        return reached

    def reduce(self, kept: set[Node], kind_of: Callable[[Street], object]) -> None:
        """Take away what leads to none of the `kept` nodes, and join streets of one kind that only meet each other."""
        reached = self.reached_from(kept)
        self.at = defaultdict(dict, {node: own for node, own in self.at.items() if node in reached})
        waiting = list(self.at)
        while waiting:
            if (node := waiting.pop()) in kept or not 0 < len(self.at.get(node, ())) <= 2:
                continue
            first, *rest = (street.leaving(node) for street in self.at[node].values())
            if rest and (rest[0].end in self.at[first.end] or kind_of(first) != kind_of(rest[0])):
                continue
            for neighbour in self.at.pop(node):
                del self.at[neighbour][node]
                waiting.append(neighbour)
            for other in rest:
                has_paths = first.path is not None and other.path is not None
                path = np.r_[first.path[::-1], other.path[1:]] if has_paths else None  # type: ignore[index]
                feature = other.feature if first.feature is None else first.feature
                length = first.length + other.length
                self.add(Street(first.end, other.end, length, path, feature, first.service + other.service))
