"""Nodes, ways and relations, and the outlines and lines that they make."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

TAG_OF = {"buildings": "building", "streets": "highway"}
"""The layers of an extract, and the tag that puts an element into each."""
FETCH = "Download the extract again."
Position = tuple[float, float]
Bounds = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""
Course = list[str | Position]
"""The nodes of a way, each by its id or, as Overpass writes them with `out geom`, by its position."""


class Element(NamedTuple):
    key: str
    """Such as way/123."""
    tags: dict[str, str]
    shape: Any
    """As GeoJSON or WKB, or None if the extract lacks its nodes."""


@dataclass
class Elements:
    """All that a file of XML or JSON lists, in any order."""

    nodes: dict[str, Position] = field(default_factory=dict)
    ways: dict[str, Course] = field(default_factory=dict)
    members: dict[str, list[str]] = field(default_factory=dict)
    """The ways of each relation."""
    tags: dict[str, dict[str, str]] = field(default_factory=dict)
    """By the key of each way and relation that has any."""
    remark: str = ""
    """What Overpass says when it gives up."""

    def drawn(self, holds: str) -> Iterator[Element]:
        """Yield the buildings or the streets with their geometry."""
        for key, tags in self.tags.items():
            kind, _, number = key.partition("/")
            if TAG_OF[holds] not in tags:
                continue
            if holds == "streets" and kind == "way":
                yield Element(key, tags, self._line(number))
            elif holds == "buildings" and kind == "way":
                yield Element(key, tags, self._outline(number))
            elif holds == "buildings" and tags.get("type") == "multipolygon":
                yield Element(key, tags, self._area(self.members.get(number, [])))

    def _positions(self, way: str) -> list[Position | None]:
        return [self.nodes.get(node) if isinstance(node, str) else node for node in self.ways.get(way, [])]

    def _line(self, way: str) -> Any:
        """Return the stretches of a way whose nodes are there. An extract may cut a street at its edge."""
        runs = [list(run) for is_there, run in groupby(self._positions(way), key=bool) if is_there]
        lines = [run for run in runs if len(run) > 1]
        return {"type": "MultiLineString", "coordinates": lines} if lines else None

    def _outline(self, way: str) -> Any:
        """Return a closed way as a polygon. One that lacks a node would give a wrong area."""
        ring = self._positions(way)
        if len(ring) < 4 or None in ring or ring[0] != ring[-1]:
            return None
        return {"type": "Polygon", "coordinates": [ring]}

    def _area(self, ways: list[str]) -> Any:
        """Return what the ways of a multipolygon enclose, without its courtyards."""
        import shapely

        lines = [self._positions(way) for way in dict.fromkeys(ways)]
        if not lines or any(len(line) < 2 or None in line for line in lines):
            return None
        area = shapely.build_area(shapely.union_all([shapely.LineString(line) for line in lines]))
        return None if area.is_empty else area.wkb


def position(longitude: Any, latitude: Any) -> Position:
    """Return a node's position. Raises ValueError or TypeError if it is none."""
    point = (float(longitude), float(latitude))
    if not (abs(point[0]) <= 180 and abs(point[1]) <= 90):
        raise ValueError(point)
    return point
