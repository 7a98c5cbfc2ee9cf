"""KML. Not every build of GDAL reads its attributes, and the one that does may follow links to other files."""

import html
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from uie_cli.case.errors import file_error, listed
from uie_cli.case.maps.formats.layer import DEGREES, RawLayer, table_of_records, which_layer
from uie_cli.case.tables.source import Source
from uie_cli.case.text import decode

EXPORT = "Export the layer again, as KML, GeoJSON or a GeoPackage."
MOST_OUTER_FOLDERS = 20
"""Only so many are remembered around a folder, so that deep nesting takes no more than linear time."""
ROW = re.compile(r"(?i)<tr[^<>]*>\s*<t[dh][^<>]*>([^<>]*)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr>")
"""A name and a value in the table that ArcGIS writes into each description, in place of attributes."""


def read_kml(source: Source, data: bytes) -> RawLayer:
    """Return the placemarks of a file, or those of the folder that `layer` names."""
    file = source.file
    placemarks = list(_placemarks(_parsed(source, data)))
    if not placemarks:
        raise file_error(file, "has no placemarks, and links to other files are not followed", EXPORT)
    folders = list(dict.fromkeys(name for path, _ in placemarks for name in path))
    if source.sheet and source.sheet not in folders:
        raise which_layer(file, source.sheet, folders)
    placemarks = [(path, mark) for path, mark in placemarks if not source.sheet or source.sheet in path]
    table = table_of_records(file, [_attributes(mark) for _, mark in placemarks], "KML")
    innermost = list(dict.fromkeys(path[-1] for path, _ in placemarks if path))
    if len(innermost) > 1 and not source.sheet:
        message = f"has the folders {listed(innermost, 6)}, which are read as one layer"
        table.sheet.warnings.append((message, "To read only one, name it with 'layer'."))
    return RawLayer(table, [_geometry(mark) for _, mark in placemarks], DEGREES)


def _parsed(source: Source, data: bytes) -> Element:
    """Return the root of a KML file, with the namespaces taken off its tags. Raises InputError."""
    declared = re.match(rb"<\?xml[^<>]*encoding=[\"']((?!utf)[\w-]+)", data[:200], re.IGNORECASE)
    text = decode(source.file, data, source.encoding or (declared[1].decode() if declared else None)).text
    if "<!ENTITY" in text:
        raise file_error(source.file, "defines entities, which KML does not have", EXPORT)
    # ArcGIS uses a prefix here that it does not declare.
    text = re.sub(r'\sxsi:schemaLocation="[^"]*"', "", text).lstrip()
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise file_error(source.file, f"is not valid KML ({error})", EXPORT) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _placemarks(root: Element) -> Iterator[tuple[tuple[str, ...], Element]]:
    """Yield each placemark in the order of the file, with the names of the folders around it."""
    waiting: list[tuple[tuple[str, ...], Element]] = [((), root)]
    while waiting:
        path, element = waiting.pop()
        if element.tag == "Placemark":
            yield path, element
            continue
        name = element.findtext("name", "").strip()
        if element.tag in ("Folder", "Document") and name:
            path = (*path[-MOST_OUTER_FOLDERS:], name)
        waiting += [(path, child) for child in reversed(element)]


def _attributes(placemark: Element) -> dict[str, str]:
    """Return a placemark's name, its description or the table in it, and its extended data, without empty ones."""
    attributes = {"name": placemark.findtext("name", "")}
    description = placemark.findtext("description", "")
    if rows := ROW.findall(description):
        attributes |= {html.unescape(name).strip(): html.unescape(value).replace("<Null>", "") for name, value in rows}
    elif description:
        attributes["description"] = description
    attributes |= {data.get("name", ""): data.findtext("value", "") for data in placemark.iter("Data")}
    attributes |= {data.get("name", ""): data.text or "" for data in placemark.iter("SimpleData")}
    return {name: value.strip() for name, value in attributes.items() if value.strip()}


def _geometry(placemark: Element) -> dict[str, Any]:
    """Return a placemark's geometry as GeoJSON. A point beside an area or a line only places its label."""
    polygons = [list(map(_points, _rings(polygon))) for polygon in placemark.iter("Polygon")]
    if polygons:
        return {"type": "MultiPolygon", "coordinates": polygons}
    lines = [_points(line) for tag in ("LineString", "LinearRing") for line in placemark.iter(tag)]
    if lines:
        return {"type": "MultiLineString", "coordinates": lines}
    points = [point for element in placemark.iter("Point") for point in _points(element)]
    return {"type": "MultiPoint", "coordinates": points} if points else {}


def _rings(polygon: Element) -> list[Element]:
    return [*polygon.findall("outerBoundaryIs/LinearRing"), *polygon.findall("innerBoundaryIs/LinearRing")]


def _points(element: Element) -> list[list[float]]:
    """Return an element's coordinates without their heights, or none if any is no number."""
    text = re.sub(r" ?, ?", ",", " ".join(element.findtext("coordinates", "").split()))
    try:
        return [[float(number) for number in point.split(",")[:2]] for point in text.split()]
    except ValueError:
        return []
