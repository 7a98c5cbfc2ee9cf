"""The binary format of OpenStreetMap, which GDAL reads. It gets only files that begin as that format does."""

import json
import tempfile
import warnings
from pathlib import Path

from uie_cli.case.errors import file_error
from uie_cli.case.maps.formats.layer import require
from uie_cli.case.maps.formats.osm.elements import FETCH, TAG_OF, Bounds, Element

LAYER_OF = {"buildings": "multipolygons", "streets": "lines"}
SETTINGS = """closed_ways_are_polygons=building
tags_format=json
[lines]
osm_id=yes
attributes=highway
all_tags=yes
[multipolygons]
osm_id=yes
attributes=building
all_tags=yes
"""
"""In place of GDAL's own, which differ between installations."""


def is_pbf(data: bytes) -> bool:
    return b"\n\tOSMHeader" in data[4:24] and data.startswith(b"\0\0")


def drawn_in_pbf(file: Path, data: bytes, holds: str, bounds: Bounds | None) -> list[Element]:
    """Return the buildings or the streets that touch the `bounds`, or all of them. Raises InputError."""
    require(file, "pyogrio")
    from pyogrio import raw

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "extract.osm.pbf")
        path.write_bytes(data)
        settings = Path(folder, "osmconf.ini")
        settings.write_text(SETTINGS, encoding="ascii")
        try:
            with warnings.catch_warnings(action="ignore"):
                where = f"{TAG_OF[holds]} IS NOT NULL"
                about, _, shapes, cells = raw.read(
                    path, layer=LAYER_OF[holds], where=where, bbox=bounds, CONFIG_FILE=str(settings)
                )
            columns = dict(zip(about["fields"], cells, strict=True))
            tags = [json.loads(text, strict=False) for text in columns["all_tags"]]
        except (RuntimeError, ValueError, OSError):
            raise file_error(file, "is damaged or cut short", FETCH) from None
    if holds == "streets":
        keys = [f"way/{way}" for way in columns["osm_id"]]
    else:
        pairs = zip(columns["osm_way_id"], columns["osm_id"], strict=True)
        keys = [f"way/{way}" if way else f"relation/{relation}" for way, relation in pairs]
    return list(map(Element, keys, tags, shapes))
