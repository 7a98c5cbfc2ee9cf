"""GeoJSON."""

import json
import re
from typing import Any

from uie_cli.case.errors import file_error
from uie_cli.case.maps.formats.layer import DEGREES, RawLayer, table_of_records
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import Source
from uie_cli.case.text import decode

EXPORT = "Open it in a GIS, and export the layer as GeoJSON or as a GeoPackage."


def read_geojson(source: Source, data: bytes) -> RawLayer:
    """Return the features in the bytes of a GeoJSON file. Raises InputError."""
    file = source.file
    if source.sheet:
        raise file_error(file, "has no layers", "Remove 'layer'.")
    root, notes = parsed_json(source, data)
    if isinstance(root, dict) and (root.get("type") == "Topology" or "geometryType" in root):
        kind = "Esri's JSON" if "geometryType" in root else "TopoJSON"
        raise file_error(file, f"is {kind}, which is not read", EXPORT)
    try:
        features = [root] if root["type"] == "Feature" else list(root["features"])
        records = [dict(feature.get("properties") or {}) for feature in features]
        shapes = [dict(feature.get("geometry") or {}) for feature in features]
        crs = _crs(root)
    except (AttributeError, LookupError, TypeError, ValueError):
        raise file_error(file, "is no collection of GeoJSON features", EXPORT) from None
    table = table_of_records(file, records, "GeoJSON")
    table.sheet.warnings += notes
    if root.get("exceededTransferLimit") or _properties(root).get("exceededTransferLimit"):
        message = f"holds only the first {len(features):,} features, since its server cut it short"
        table.sheet.warnings.append((message, "Download the whole layer."))
    return RawLayer(table, shapes, crs, [feature.get("id") for feature in features])


def parsed_json(source: Source, data: bytes) -> tuple[Any, list[Note]]:
    """Return the JSON in a file's bytes, and a warning if its encoding was guessed. Raises InputError."""
    file = source.file
    decoded = decode(file, data, source.encoding)
    try:
        root = json.loads(decoded.text)
        if isinstance(root, str):  # the text of a response, saved as JSON once more
            root = json.loads(root)
    except json.JSONDecodeError as error:
        raise file_error(file, f"is not valid JSON ({error.msg})", EXPORT, error.lineno) from None
    except (RecursionError, ValueError):
        raise file_error(file, "is not valid JSON", EXPORT) from None
    if not decoded.is_guess:
        return root, []
    fix = f"Settle it with 'encoding: {decoded.encoding}', or save it as UTF-8."
    return root, [(f"is not UTF-8, and was read as {decoded.encoding}", fix)]


def _properties(entry: Any) -> dict[str, Any]:
    """Return the `properties` of a JSON object, or nothing if it has none."""
    properties = entry.get("properties") if isinstance(entry, dict) else None
    return properties if isinstance(properties, dict) else {}


def _crs(root: dict[str, Any]) -> str:
    """Return the coordinate system under a file's `crs`, as GeoJSON of 2008 states it, or else degrees."""
    stated = _properties(root.get("crs"))
    name = f"EPSG:{stated['code']}" if "code" in stated else str(stated.get("name", ""))
    code = re.search(r"(?i)(EPSG|ESRI)\D+(?:.*\D)?(\d+)$", name)
    return f"{code[1].upper()}:{code[2]}" if code else DEGREES
