"""The streets of a graph as sections, each from one crossing or end to the next, and the buildings on each."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from uie_cli.case.maps.graph import Graph, Node, Street
from uie_cli.case.maps.projection import Points

Neighbours = dict[Node, list[Street]]
"""The streets at each node, without the service pipes."""


@dataclass(frozen=True, eq=False)
class Section:
    """A street from one crossing or end to the next. It also ends where the street's name changes."""

    name: str
    nodes: list[Node]
    length: float
    """In m."""
    path: Points | None


def sections_of(graph: Graph, places: set[str], names: list[str]) -> list[Section]:
    """Return the sections of a graph that is not yet reduced, in the order of the streets' file.

    `places` are the buildings and sites, and `names` has the name of each feature of the streets' layer.
    """
    streets = [street for street in graph.streets if not _is_service_pipe(graph, street, places)]
    streets.sort(key=lambda street: street.feature or 0)
    name_of = {street: names[street.feature or 0] for street in streets}
    at: Neighbours = defaultdict(list)
    for street in streets:
        at[street.start].append(street)
        at[street.end].append(street)
    passed_through = {
        node: pair for node, pair in at.items() if len(pair) == 2 and name_of[pair[0]] == name_of[pair[1]]
    }
    taken: set[Street] = set()
    sections = []
    for street in streets:
        if street not in taken:
            taken.add(street)
            ahead = _followed(street.end, passed_through, taken)
            behind = _followed(street.start, passed_through, taken)
            chain = [*(part.leaving(part.end) for part in reversed(behind)), street, *ahead]
            sections.append(_section(name_of[street], chain))
    return sections


def _is_service_pipe(graph: Graph, street: Street, places: set[str]) -> bool:
    """Tell whether a street only joins a place to the streets. In a table, it is one that ends in a place."""
    if street.feature is None:
        return True
    return any(end in places and len(graph.at[end]) == 1 for end in (street.start, street.end))


def _followed(node: Node, passed_through: Neighbours, taken: set[Street]) -> list[Street]:
    """Return the streets that lead on from a node to the section's end, each turned that way, and mark them taken."""
    chain = []
    while onward := [street for street in passed_through.get(node, ()) if street not in taken]:
        taken.add(onward[0])
        chain.append(onward[0].leaving(node))
        node = chain[-1].end
    return chain


def _section(name: str, chain: list[Street]) -> Section:
    """Return streets of which each starts where the one before it ends as one section."""
    paths = [street.path for street in chain if street.path is not None]
    path = None
    if len(paths) == len(chain):
        path = np.concatenate([paths[0], *(part[1:] for part in paths[1:])])
    nodes = [chain[0].start, *(street.end for street in chain)]
    return Section(name, nodes, sum(street.length for street in chain), path)


def labelled(sections: list[Section]) -> dict[str, Section]:
    """Return the sections by labels such as 'Mill Lane', 'High Street (2)' or, without a name, 'street 17'."""
    total = Counter(section.name for section in sections)
    so_far: Counter[str] = Counter()
    by_label: dict[str, Section] = {}
    for section in sections:
        name = section.name
        so_far[name] += 1
        if not name:
            label = f"street {so_far[name]}"
        elif total[name] > 1:
            label = f"{name} ({so_far[name]})"
        else:
            label = name
        while label in by_label:  # a street may have a name that looks like one of these labels
            label += "'"
        by_label[label] = section
    return by_label


def sections_of_buildings(graph: Graph, sections: dict[str, Section], buildings: list[str]) -> dict[str, str]:
    """Return the label of the section that each building stands on, or that its service pipe starts from.

    At a crossing it is the section that is nearest to the building, or the first if the map has no positions.
    """
    labels_at: dict[Node, list[str]] = defaultdict(list)
    for label, section in sections.items():
        for node in dict.fromkeys(section.nodes):
            labels_at[node].append(label)
    label_of = {}
    for building in buildings:
        node = building if building in labels_at else next(iter(graph.at.get(building, ())), building)
        labels = labels_at.get(node, [])
        if len(labels) > 1 and building in graph.positions:
            distances = [_distance(graph.positions[building], sections[label].path) for label in labels]
            label_of[building] = labels[int(np.argmin(distances))]
        elif labels:
            label_of[building] = labels[0]
    return label_of


def _distance(point: Points, path: Points | None) -> float:
    """Return how far a point is from a path, to the millimetre, so that rounding settles no tie."""
    if path is None:
        return np.inf
    starts = path[:-1]
    steps = np.diff(path, axis=0)
    squares = np.maximum((steps**2).sum(axis=1), 1e-12)
    shares = np.clip(((point - starts) * steps).sum(axis=1) / squares, 0, 1)
    return round(float(np.hypot(*(starts + shares[:, None] * steps - point).T).min()), 3)
