"""Which kind of extract a file is, and one of its two layers. Nothing is ever fetched."""

import math
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from uie_cli.case.errors import counted, file_error
from uie_cli.case.maps.formats.geojson import parsed_json
from uie_cli.case.maps.formats.layer import DEGREES, RawLayer, require, table_of_records, which_layer
from uie_cli.case.maps.formats.osm.elements import FETCH, TAG_OF, Bounds, Element, Elements
from uie_cli.case.maps.formats.osm.from_json import drawn_in_geojson, elements_in_json
from uie_cli.case.maps.formats.osm.from_pbf import drawn_in_pbf, is_pbf
from uie_cli.case.maps.formats.osm.from_xml import elements_in_xml
from uie_cli.case.maps.formats.osm.tags import KEY, record_of
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import Source
from uie_cli.case.text import describe

SUFFIXES = (".osm", ".pbf")
NO_EXTRACT = "is no extract of OpenStreetMap"
FORMATS_FIX = "Name an .osm, an .osm.pbf or the GeoJSON of Overpass. Unpack a .zip or a .bz2 first."


def is_extract(source: Source, data: bytes) -> bool:
    """Tell whether a file is read as an extract. GeoJSON is one only if its buildings or its streets are asked for."""
    start = _start(data)
    if is_pbf(data) or source.file.suffix.lower() in SUFFIXES:
        return True
    if start.startswith(b"{") or source.file.suffix.lower() in (".json", ".geojson"):
        return source.sheet in TAG_OF or b'"osm3s"' in start
    return start.startswith(b"<") and re.search(rb"<osm[\s>]", start) is not None


def _start(data: bytes) -> bytes:
    """Return the first letters of a file, also of one in UTF-16."""
    return data[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def read_extract(source: Source, data: bytes, holds: str, bounds: Bounds | None) -> RawLayer:
    """Return all buildings or all highways, as `holds` says. Those beyond the `bounds` may be left out.

    Raises InputError.
    """
    file = source.file
    if holds not in TAG_OF:
        fix = "Give sites under 'at', with their longitude and latitude, and draw areas in a GIS."
        raise file_error(file, "is an extract of OpenStreetMap, which gives only buildings and streets", fix)
    if source.sheet not in (None, holds):
        raise which_layer(file, source.sheet, [holds])
    require(file, "shapely", "pyproj")
    elements, notes = _elements(source, data, holds, bounds)
    # A square is a highway too, but its outline is no street.
    elements = [
        element
        for element in elements
        if element.tags.get(TAG_OF[holds], "no") != "no" and (holds == "buildings" or element.tags.get("area") != "yes")
    ]
    # In one order for all formats, since the first of two equal footprints has the ground.
    elements.sort(key=lambda element: (len(element.key), element.key))
    drawn = [element for element in elements if element.shape is not None]
    if not drawn:
        raise _nothing_drawn(file, holds, has_tags=bool(elements), is_part=bounds is not None and is_pbf(data))
    records = [record_of(element, holds) for element in drawn]
    table = table_of_records(file, records, "OpenStreetMap")
    table.sheet.warnings.extend(notes)
    facts = _facts_of_unread_tags(drawn, records)
    if lacking := len(elements) - len(drawn):
        what = "outline" if holds == "buildings" else "line"
        facts.insert(0, f"Left out, with no whole {what} in the extract: {counted(lacking, holds[:-1])}.")
    shapes = [element.shape for element in drawn]
    return RawLayer(replace(table, key=KEY), shapes, DEGREES, is_extract=True, facts=tuple(facts))


def _elements(source: Source, data: bytes, holds: str, bounds: Bounds | None) -> tuple[list[Element], list[Note]]:
    """Return the tagged elements in a file of any of the formats, and the warnings about it."""
    file = source.file
    if is_pbf(data):
        return drawn_in_pbf(file, data, holds, bounds), []
    start = _start(data)
    listed: Elements
    notes: list[Note] = []
    if start.startswith(b"{"):
        root, notes = parsed_json(source, data)
        if "elements" not in root:
            return drawn_in_geojson(file, root, holds), notes
        listed = elements_in_json(file, root)
    elif start.startswith(b"<") and b"<osm" in start:
        listed = elements_in_xml(source, data)
    else:
        raise file_error(file, NO_EXTRACT, FORMATS_FIX)
    if "error" in listed.remark:
        message = f"may be cut short, since its server says {describe(listed.remark.strip())}"
        notes.append((message, f"{FETCH} Take a smaller area, or allow more time."))
    return list(listed.drawn(holds)), notes


def _nothing_drawn(file: Path, holds: str, has_tags: bool, is_part: bool) -> Exception:
    """Return the error for an extract without buildings, or without streets."""
    if has_tags:
        return file_error(file, f"lacks the nodes of its {holds}", "In Overpass, end the query with 'out geom;'.")
    if is_part:
        return file_error(file, f"has no {holds} in the part that 'within' takes", "Check its longitude and latitude.")
    fix = f"Download the ways with the tag '{TAG_OF[holds]}' too, or give '{holds}' a 'file' of its own."
    if holds == "streets":
        fix += " For a map without streets, write 'buildings: {file: .., layer: buildings}' in place of 'osm'."
    return file_error(file, f"has no {holds}", fix)


def _facts_of_unread_tags(elements: list[Element], records: list[dict[str, Any]]) -> list[str]:
    """Count the tags that should hold a number and do not."""
    unread: Counter[str] = Counter()
    example = {}
    for element, record in zip(elements, records, strict=True):
        for name, value in record.items():
            if isinstance(value, float) and math.isnan(value):
                tag = "start_date" if name == "built" else name
                unread[tag] += 1
                example[tag] = f"{describe(element.tags.get(tag))} in {element.key}"
    return [f"'{tag}' cannot be read in {counted(n, 'feature')}, as with {example[tag]}." for tag, n in unread.items()]
