"""A map's layers as named points and a graph of streets, with a warning for all that looks wrong in them."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from uie_cli.case.axes.places import JUNCTIONS, Attributes
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Finding, Mark, file_error, listed, suggest
from uie_cli.case.maps.features import DEGREES, Features, read_layer
from uie_cli.case.maps.graph import Graph, Street
from uie_cli.case.maps.projection import CRS_FIX, Plane, Points, check_crs
from uie_cli.case.schema.map import Layer, TownMap
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.text import describe, to_number

FAR = 500.0
"""In m. A longer way to the nearest street hints at a gap in the streets, or at another coordinate system."""
AXES = ((("x", "easting"), ("y", "northing")), (("longitude", "lon", "lng"), ("latitude", "lat")))


@dataclass(frozen=True)
class Named:
    """A layer of points."""

    features: Features
    names: list[str]
    points: Points | None
    """In the file's own coordinates."""


class Town:
    def __init__(self, document: Document, section: TownMap) -> None:
        self.document, self.section, self.files = document, section, Files()
        self.layers = {name: self._points(name) for name in ("buildings", "sites", JUNCTIONS) if getattr(section, name)}
        buildings = self.layers["buildings"]
        self.crs = buildings.features.crs
        self.plane = (
            Plane(buildings.features.file, self.crs, buildings.points) if buildings.points is not None else None
        )
        self.positions: dict[str, Points] = {}
        for layer in reversed(self.layers.values()):
            if layer.points is not None and self.plane:
                found = self.plane.metres(layer.features.file, layer.features.crs, layer.points)
                self.positions |= dict(zip(layer.names, found, strict=True))
        self.attributes: dict[str, Attributes] = {}
        for layer in (self.layers[name] for name in ("buildings", "sites") if name in self.layers):
            if both := [name for name in layer.names if name in self.attributes]:
                fix = "Rename the site, or list the building under a plant's 'regions'."
                raise file_error(layer.features.file, f"a site and a building are both named {listed(both)}", fix)
            self.attributes |= dict(zip(layer.names, layer.features.attributes, strict=True))
        self._warn_of_doubles()
        self.graph = self._streets() if section.streets else Graph(dict(self.positions.items()))

    def warn(self, features: Features, message: str, fix: str) -> None:
        self.document.warnings.append(Finding(Mark(features.file), (), message, fix))

    def _features(self, name: str) -> Features:
        layer: Layer = getattr(self.section, name)
        file = self.document.mark(("map", name, "file")).file.parent / layer.file
        if layer.crs:
            check_crs(file, layer.crs)
        features = read_layer(file, layer, self.files)
        if empty := [k for k, shape in enumerate(features.shapes or ()) if shape is None]:
            if len(empty) == len(features.numbers):
                raise file_error(file, "has no geometry", "Export the layer again, with its geometry.")
            self.warn(features, f"has no geometry in {features.which(empty)}, which is left out", "Draw or delete it.")
            features = features.only(sorted(set(range(len(features.numbers))).difference(empty)))
        return features

    def _points(self, name: str) -> Named:
        features, written, points = self._features(name), getattr(self.section, name).name, None
        if features.shapes:
            points = np.array([shape.centroid.coords[0] for shape in features.shapes])
        for is_round, axes in enumerate(() if features.shapes else AXES):
            if points is None and all(columns := [features.find(*names) for names in axes]):
                points = np.column_stack([_numbers(features, str(column)) for column in columns])
                features = replace(features, crs=features.crs or DEGREES * is_round)
        if points is not None and not features.crs:
            if not features.is_table or ((abs(points) <= 180).all() and 0 < np.ptp(points, axis=0).max() < 1):
                raise file_error(features.file, "lacks a coordinate system", CRS_FIX)
            if name == "buildings":
                fix = f"To export GeoJSON, it needs one. {CRS_FIX}"
                self.warn(features, "lacks a coordinate system, so its positions are taken as metres", fix)
        return Named(features, self._names(features, written, name.removesuffix("s")), points)

    def _names(self, features: Features, written: str | None, word: str) -> list[str]:
        attribute = features.attribute(written) if written else features.find("name", "id", "node")
        numbers = range(1, len(features.numbers) + 1) if features.is_table else features.numbers
        own = [each[attribute] if attribute else "" for each in features.attributes]
        names = [name if name.strip() else f"{word} {k}" for name, k in zip(own, numbers, strict=True)]
        if not (repeated := [name for name, count in Counter(names).items() if count > 1]):
            return names
        problem, fix = f"has the {attribute} {listed(repeated, 5)} more than once", "Give 'name' another attribute."
        if written or features.is_table:
            raise features.refuse(len(names) - 1 - names[::-1].index(repeated[0]), problem, fix)
        self.warn(features, f"{problem}, so its features are numbered", fix)
        return [f"{word} {k}" for k in numbers]

    def _warn_of_doubles(self) -> None:
        layer, first = self.layers["buildings"], dict[Any, str]()
        spots = [(name, tuple(self.positions[name].round(1))) for name in layer.names if name in self.positions]
        if pairs := [f"{first[spot]} and {name}" for name, spot in spots if first.setdefault(spot, name) != name]:
            fix = "Each counts with its whole demand: delete any that is doubled."
            self.warn(layer.features, f"has buildings in the same place: {listed(pairs, 5)}", fix)

    def _streets(self) -> Graph:
        features, section = self._features("streets"), self.section
        if features.shapes and (section.junctions or getattr(section.streets, "length", None)):
            raise file_error(features.file, "has its own geometry", "Remove 'junctions' and 'length' from the map.")
        graph, doubled = self._drawn(features) if features.shapes else self._listed(features)
        if doubled:
            self.warn(features, f"repeats a street in {features.which(sorted(doubled))}", "It counts once.")
        sites = self.layers["sites"].names if "sites" in self.layers else []
        reached = graph.reached_from(sites or self.layers["buildings"].names[:1])
        if apart := [name for name in self.layers["buildings"].names if name not in reached]:
            fix = "If the streets should meet there, join them, or raise the map's 'tolerance'."
            source = "every site" if sites else "the first building"
            self.warn(features, f"leaves {len(apart)} buildings cut off from {source}: {listed(apart)}", fix)
        return graph

    def _drawn(self, features: Features) -> tuple[Graph, set[int]]:
        import shapely

        from uie_cli.case.maps.noding import noded

        if (plane := self.plane) is None or self.attributes.keys() - self.positions.keys():
            raise file_error(features.file, "is drawn, but a building or site has no position", "Add 'x' and 'y'.")
        parts, owner = shapely.get_parts(features.shapes, return_index=True)
        if len(others := np.unique(owner[shapely.get_type_id(parts) != 1])):
            raise features.refuse(others[0], "is no line", "Give the streets' centre lines, or pick them with 'where'.")
        lines = shapely.transform(parts, lambda points: plane.metres(features.file, features.crs, points))
        lines, owner = (part[shapely.length(lines) > 0] for part in (lines, owner))
        if not len(lines):
            raise file_error(features.file, "has no line of any length", "Give the streets' centre lines.")
        attributes = [features.attributes[k] for k in owner]
        graph, doubled = noded(lines, attributes, self.positions, self._footprints(plane), self.section.tolerance)
        if far := [name for name in self.positions if next(iter(graph.at[name].values())).length > FAR]:
            fix = "Check that the streets cover the whole area, and both coordinate systems."
            self.warn(features, f"has no street within {FAR:g} m of {listed(far)}", fix)
        return graph, {int(owner[k]) for k in doubled}

    def _footprints(self, plane: Plane) -> dict[str, Any]:
        """Return the buildings and sites that are drawn as areas, in metres."""
        import shapely

        footprints = {}
        for layer in self.layers.values():
            features = layer.features
            if features.shapes:
                shapes = shapely.transform(features.shapes, partial(plane.metres, features.file, features.crs))
                footprints |= {name: shape for name, shape in zip(layer.names, shapes, strict=True) if shape.area}
        return footprints

    def _listed(self, features: Features) -> tuple[Graph, set[int]]:
        graph, doubled, written = (
            Graph(dict(self.positions.items())),
            set(),
            getattr(self.section.streets, "length", ""),
        )
        ends = [features.find(name) or features.attribute(name) for name in ("from", "to")]
        column = features.attribute(written) if written else features.find("length", "length_m", "length (m)")
        lengths = _numbers(features, column) if column else None
        known = {name for layer in self.layers.values() for name in layer.names}
        for k, attributes in enumerate(features.attributes):
            start, end = (attributes[name] for name in ends)
            is_placed = {start, end} <= self.positions.keys()
            for name in {start, end} - known if self.section.junctions or not (start and end) else ():
                raise features.refuse(k, f"{describe(name)} is no junction, building or site", suggest(name, known))
            if lengths is None and not is_placed:
                raise features.refuse(k, "has no length", "Add a column 'length' in m, or 'junctions' with positions.")
            path = np.array([self.positions[start], self.positions[end]]) if is_placed else None
            length = float(np.hypot(*np.diff(np.asarray(path), axis=0)[0]) if lengths is None else lengths[k])
            if start == end or length <= 0:
                raise features.refuse(k, "has no length, or leads from a place to itself", "Mend or delete the row.")
            if other := graph.at[start].get(end):
                doubled.add(k)
            if not other or length < other.length:
                graph.add(Street(start, end, length, path, attributes))
        return graph, doubled


def _numbers(features: Features, name: str) -> Points:
    found = [to_number(own[name]) for own in features.attributes]
    if None in found:
        cell = describe(features.attributes[k := found.index(None)][name])
        raise features.refuse(k, f"'{name}' has {cell} for a number", "Write a plain number.")
    return np.array(found)
