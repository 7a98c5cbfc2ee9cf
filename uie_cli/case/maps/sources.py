"""Where the layers of a map come from: their own files, an extract, or the case itself."""

import numpy as np

from uie_cli.case.document.tree import Document, marked
from uie_cli.case.document.validate import validate_part
from uie_cli.case.maps.features import Features
from uie_cli.case.maps.formats.layer import DEGREES, table_of_records
from uie_cli.case.maps.formats.osm.elements import TAG_OF
from uie_cli.case.maps.formats.osm.extract import FORMATS_FIX, NO_EXTRACT
from uie_cli.case.maps.positions import Named
from uie_cli.case.maps.projection import CRS_FIX, Plane
from uie_cli.case.maps.within import check_within
from uie_cli.case.schema.map import Sites, TownMap
from uie_cli.case.tables.source import Source
from uie_cli.case.values.attributes import Attributes

LAYERS = ("buildings", "streets", "sites", "junctions", "areas")
OTHER_FORMATS = (".gpkg", ".shp", ".kml", ".kmz", ".csv", ".xlsx", ".zip")
FARTHEST_DEGREES = 1.5
"""A site that is farther from the town has its longitude and latitude swapped, or a wrong sign."""


def map_section(document: Document) -> TownMap:
    """Return the case's `map`, with `osm` written out as the file of its buildings and streets. Raises InputError."""
    section = validate_part(document, ("map",), TownMap)
    if section.osm:
        _write_out_extract(document, section, section.osm)
        section = validate_part(document, ("map",), TownMap)
    if not section.buildings:
        document.error(("map", "buildings"), "is missing", "Add the file of the buildings, or an extract under 'osm'.")
    for name in LAYERS:
        layer = getattr(section, name)
        if isinstance(layer, Sites) and layer.at:
            for other in sorted(layer.model_fields_set - {"at"}):
                document.error(("map", name, other), "cannot stand beside 'at'", "Keep either the file or 'at'.")
        elif layer and not layer.file:
            document.error(("map", name, "file"), "is missing", "Add the path of the layer's file.")
    document.raise_errors()
    if section.within:
        check_within(document, section.within)
    return section


def _write_out_extract(document: Document, section: TownMap, extract: str) -> None:
    key = ("map", "osm")
    names = [name for name in TAG_OF if not getattr(getattr(section, name), "file", "")]
    if not names:
        document.error(key, "has no effect, since the buildings and the streets have their own files", "Remove it.")
    if extract.lower().endswith(OTHER_FORMATS):
        document.error(key, NO_EXTRACT, FORMATS_FIX)
    mark = document.mark(key)
    for name in names:
        if getattr(section, name) is None or not isinstance(document.root["map"][name], dict):
            document.put(("map", name), marked({}, mark), mark)
        document.put(("map", name, "file"), extract, mark)
        if "layer" not in document.root["map"][name]:
            document.put(("map", name, "layer"), name, mark)


def typed_sites(document: Document, sites: Sites) -> Named:
    """Return the sites that the case gives under `at`."""
    file = document.mark(("map", "sites", "at")).file
    names = list(sites.at)
    table = table_of_records(file, [{"name": name} for name in names], "typed into the case")
    attributes = Attributes(table, Source(file), list(range(len(names))), document.warnings)
    points = np.array([(site.longitude, site.latitude) for site in sites.at.values()])
    return Named(Features(attributes, None, DEGREES), names, points)


def check_typed_sites(document: Document, sites: Sites, plane: Plane | None) -> None:
    """Refuse sites under `at` that cannot be placed on the buildings' plane. Raises InputError."""
    key = ("map", "sites", "at")
    if plane is None or not plane.crs:
        document.error(key, "needs buildings with positions in a coordinate system", CRS_FIX)
    else:
        longitude, latitude = plane.outward(np.zeros((1, 2)))[0]
        fix = f"The buildings lie around longitude {longitude:.3f}, latitude {latitude:.3f}."
        for name, site in sites.at.items():
            if max(abs(site.longitude - longitude), abs(site.latitude - latitude)) > FARTHEST_DEGREES:
                document.error((*key, name), "is far from the town", fix)
    document.raise_errors()
