"""A map's layers on one plane, as named places and a graph of streets."""

from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from uie_cli.case.axes.places import JUNCTIONS
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import file_error, listed
from uie_cli.case.maps.buildings import buildings_of
from uie_cli.case.maps.extract_rules import only_streets
from uie_cli.case.maps.features import Features, check_count, read_layer
from uie_cli.case.maps.formats.osm.elements import Bounds
from uie_cli.case.maps.graph import Graph
from uie_cli.case.maps.islands import without_islands
from uie_cli.case.maps.parts import note_of_parts
from uie_cli.case.maps.positions import Named, named_places
from uie_cli.case.maps.projection import CRS_FIX, Plane, Points
from uie_cli.case.maps.sources import check_typed_sites, typed_sites
from uie_cli.case.maps.streets import Ground, Streets, drawn_streets, listed_streets
from uie_cli.case.maps.within import Surroundings, bounds_of
from uie_cli.case.schema.map import Layer, Lines, TownMap
from uie_cli.case.tables.formats.files import Files


class Town:
    """The layers that the case's `map` names. Reading them raises InputError, and warnings go to the document."""

    def __init__(self, document: Document, section: TownMap) -> None:
        self.document = document
        self.section = section
        self.files = Files()
        self.layers = {name: self._places(name) for name in ("buildings", "sites", JUNCTIONS) if getattr(section, name)}
        buildings = self.layers["buildings"]
        self.sites = self.layers["sites"].names if "sites" in self.layers else []
        both = sorted(set(self.sites).intersection(buildings.names))
        if both:
            fix = "Rename the site, or list the building under a plant's 'regions'."
            message = f"a site and a building are both named {listed(both)}"
            raise file_error(self.layers["sites"].features.file, message, fix)
        self.buildings_and_sites = [*buildings.names, *self.sites]
        self.crs = buildings.features.crs
        self.plane = None if buildings.points is None else Plane(buildings.features.file, self.crs, buildings.points)
        if section.sites and section.sites.at:
            check_typed_sites(document, section.sites, self.plane)
        self.positions = self._positions()
        self.footprints = self._footprints()
        self._warn_of_buildings()
        self.streets = self._streets(section.streets) if section.streets else None
        self.graph = self.streets.graph if self.streets else Graph(dict(self.positions.items()))

    def features(self, name: str, bounds: Bounds | None = None) -> Features:
        """Read the layer under one key of `map`. Its path starts at the case file that names it.

        With `bounds`, only a part of it is wanted, and the caller limits the number of features.
        """
        layer: Layer = getattr(self.section, name)
        file = self.document.mark(("map", name, "file")).file.parent / layer.file
        return read_layer(file, layer, self.files, self.document.warnings, is_limited=bounds is None, bounds=bounds)

    def _places(self, name: str) -> Named:
        """Read the layer `buildings`, `sites` or `junctions` with its names and positions."""
        if name == "buildings":
            part = self.section.within
            return buildings_of(self.features(name, bounds_of(part) if part else None), self.section.buildings, part)
        if name == "sites" and self.section.sites and self.section.sites.at:
            return typed_sites(self.document, self.section.sites)
        return named_places(self.features(name), getattr(self.section, name), name.removesuffix("s"))

    def _positions(self) -> dict[str, Points]:
        """Return each place in metres. A building or site that is also among the junctions keeps its own position."""
        positions: dict[str, Points] = {}
        for layer in reversed(self.layers.values()):
            if layer.points is not None and self.plane:
                metres = self.plane.metres(layer.features.file, layer.features.crs, layer.points)
                positions |= zip(layer.names, metres, strict=True)
            elif layer.points is not None:
                fix = "Give the buildings positions too, under 'x' and 'y'."
                layer.features.attributes.warn(("has positions, which are not used since the buildings have none", fix))
        return positions

    def _warn_of_buildings(self) -> None:
        """Warn of buildings without a coordinate system, and of two that stand within 10 cm of each other."""
        layer = self.layers["buildings"]
        attributes = layer.features.attributes
        if layer.points is not None and not self.crs and not layer.features.is_local:
            fix = f"To export GeoJSON, it needs one. {CRS_FIX}"
            attributes.warn(("lacks a coordinate system, so its positions are taken as metres", fix))
        first_at: dict[tuple[float, ...], str] = {}
        pairs = []
        for name in layer.names:
            if name in self.positions:
                first = first_at.setdefault(tuple(self.positions[name].round(1)), name)
                if first != name:
                    pairs.append(f"{first} and {name}")
        if pairs:
            fix = "Each counts with its whole demand: delete any that is doubled."
            attributes.warn((f"has buildings in the same place: {listed(pairs, 5)}", fix))

    def _streets(self, layer: Lines) -> Streets:
        """Read the streets from drawn lines or from a table of their ends, and warn of parts that do not meet."""
        features = self._street_features(layer)
        has_junctions = JUNCTIONS in self.layers
        names = {name for places in self.layers.values() for name in places.names}
        ground = Ground(self.plane, names, self.positions, self.footprints)
        if features.shapes is None:
            streets = listed_streets(features, layer, ground, has_junctions)
        elif has_junctions:
            raise file_error(features.file, "has its own geometry", "Remove 'junctions' from the map.")
        else:
            streets = drawn_streets(features, layer, ground, self.section.tolerance)
        streets = replace(streets, left_out=features.facts, is_extract=features.is_extract)
        streets.attributes.warn(*note_of_parts(streets, self.layers["buildings"].names, self.sites))
        return streets

    def _street_features(self, layer: Lines) -> Features:
        """Return the features that count as streets."""
        if self.section.within and self.plane:
            surroundings = Surroundings.of(self.plane, np.array(list(self.positions.values())))
            features = surroundings.streets(self.features("streets", surroundings.bounds))
            check_count(features)
        else:
            features = self.features("streets")
        features = only_streets(features, layer)
        if features.shapes is not None and self.plane:
            return without_islands(features, layer, self.plane, self.section.tolerance)
        if layer.min_part is not None:
            raise file_error(features.file, "is not drawn, which 'min_part' needs", "Remove 'min_part'.")
        return features

    def _footprints(self) -> dict[str, Any]:
        """Return the places that are drawn as areas, in metres."""
        footprints: dict[str, Any] = {}
        for layer in self.layers.values():
            features = layer.features
            if features.shapes is not None and self.plane:
                import shapely

                shapes = shapely.transform(features.shapes, partial(self.plane.metres, features.file, features.crs))
                footprints |= compress(zip(layer.names, shapes, strict=True), shapely.area(shapes) > 0)
        return footprints
