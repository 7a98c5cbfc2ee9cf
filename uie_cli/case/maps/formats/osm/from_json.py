"""What Overpass gives as GeoJSON, and as its own JSON."""

from pathlib import Path
from typing import Any

from uie_cli.case.errors import file_error
from uie_cli.case.maps.formats.osm.elements import FETCH, TAG_OF, Course, Element, Elements, position

KEYS = ("@id", "id", "osm_id", "osm_way_id")
GEOMETRY_OF = {"buildings": "Polygon", "streets": "LineString"}


def drawn_in_geojson(file: Path, root: Any, holds: str) -> list[Element]:
    """Return the buildings or the streets among the features of GeoJSON. Raises InputError."""
    elements = []
    try:
        for number, feature in enumerate(root["features"], start=1):
            properties = feature.get("properties") or {}
            written = properties["tags"] if isinstance(properties.get("tags"), dict) else properties
            tags = {name: str(value) for name, value in written.items() if value is not None}
            if TAG_OF[holds] not in tags:
                continue
            shape = feature.get("geometry") or {}
            is_of_kind = GEOMETRY_OF[holds] in shape.get("type", "")
            keys = (feature.get("id"), *map(properties.get, KEYS))
            key = next((str(key) for key in keys if key is not None), str(number))
            # Bus stops and traffic lights are highways too.
            if is_of_kind or holds == "buildings":
                elements.append(Element(key, tags, shape if is_of_kind else None))
    except (AttributeError, LookupError, TypeError):
        raise file_error(file, "is no collection of GeoJSON features", FETCH) from None
    return elements


def elements_in_json(file: Path, root: dict[str, Any]) -> Elements:
    """Return the elements of an answer to a query with `[out:json]`. Raises InputError."""
    elements = Elements(remark=str(root.get("remark", "")))
    try:
        for entry in root["elements"]:
            _add(elements, entry)
    except (AttributeError, LookupError, TypeError, ValueError):
        raise file_error(file, "has an element that cannot be read", FETCH) from None
    return elements


def _add(elements: Elements, entry: dict[str, Any]) -> None:
    number = str(entry["id"])
    if entry["type"] == "node":
        if "lon" in entry:
            elements.nodes[number] = position(entry["lon"], entry["lat"])
        return
    if entry.get("tags"):
        elements.tags[f"{entry['type']}/{number}"] = {name: str(value) for name, value in entry["tags"].items()}
    if entry["type"] == "way":
        elements.ways[number] = _course(entry)
    elif entry["type"] == "relation":
        ways = [member for member in entry.get("members", []) if member["type"] == "way"]
        elements.members[number] = [str(way["ref"]) for way in ways]
        elements.ways |= {str(way["ref"]): _course(way) for way in ways if "geometry" in way}


def _course(way: dict[str, Any]) -> Course:
    if "geometry" in way:
        return [position(point["lon"], point["lat"]) if point else "" for point in way["geometry"]]
    return [str(node) for node in way.get("nodes", [])]
