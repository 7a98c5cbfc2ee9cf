"""Which format a layer's file has."""

import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath

from uie_cli.case.errors import InputError, file_error
from uie_cli.case.maps.formats.gdal import GEOPACKAGE, SHAPEFILE_PARTS, read_geopackage, read_shapefile
from uie_cli.case.maps.formats.geojson import EXPORT, read_geojson
from uie_cli.case.maps.formats.kml import read_kml
from uie_cli.case.maps.formats.layer import RawLayer, which_layer
from uie_cli.case.maps.formats.osm.elements import Bounds
from uie_cli.case.maps.formats.osm.extract import FORMATS_FIX, SUFFIXES, is_extract, read_extract
from uie_cli.case.maps.formats.table import read_table
from uie_cli.case.tables.formats.archives import is_zip, unpacked
from uie_cli.case.tables.formats.files import Files
from uie_cli.case.tables.sheet import MOST_BYTES
from uie_cli.case.tables.source import Source
from uie_cli.case.text import read_bytes

DRAWN = (".geojson", ".gpkg", ".shp", ".kml")
NOT_READ = {
    ".gml": "GML",
    ".gpx": "a GPS track",
    ".dxf": "a CAD drawing",
    ".dwg": "a CAD drawing",
    ".fgb": "FlatGeobuf",
    ".mif": "a MapInfo file",
    ".gdb": "a file geodatabase",
    ".gdbtable": "a file geodatabase",
    ".sqlite": "an SQLite database",
    ".parquet": "a Parquet file",
    ".geoparquet": "a Parquet file",
    ".qgz": "a QGIS project",
    ".qgs": "a QGIS project",
}


def read_raw_layer(source: Source, files: Files, holds: str = "", bounds: Bounds | None = None) -> RawLayer:
    """Return the layer that a source names. Its `sheet` is the layer within the file. Raises InputError.

    `holds` says whether an extract is to give its buildings or its streets, and `bounds` where they are wanted.
    """
    file = source.file
    suffix = file.suffix.lower()
    if suffix in NOT_READ and file.exists():
        raise file_error(file, f"is {NOT_READ[suffix]}, which is not read", EXPORT)
    data = read_bytes(file, MOST_BYTES)
    if suffix in SHAPEFILE_PARTS[1:]:
        raise file_error(file, "is only a part of a shapefile", "Name its .shp.")
    if suffix == ".shp":
        return _shapefile_on_disk(source, data)
    if is_zip(data):
        layer = _layer_in_zip(source, data)
        if layer:
            return layer
    if suffix == ".gz":
        data = unpacked(file, data)[0]
    if suffix == ".bz2":
        raise file_error(file, "is packed with bzip2, which is not read", "Unpack it first.")
    if is_extract(source, data):
        return read_extract(source, data, holds, bounds)
    return _by_content(source, data, suffix, is_unpacked=suffix == ".gz") or _table(source, data, files)


def _by_content(source: Source, data: bytes, suffix: str, is_unpacked: bool) -> RawLayer | None:
    """Return the drawn layer that a file's suffix or first bytes announce, or None if they announce none.

    `is_unpacked` says that `data` came out of an archive, and so differs from the file on disk.
    """
    start = data[:2000].removeprefix(b"\xef\xbb\xbf").lstrip()
    if suffix == ".gpkg" or start.startswith(GEOPACKAGE):
        return read_geopackage(source, data, is_unpacked)
    if suffix in (".geojson", ".json") or re.match(rb'\{\s*"', start):
        return read_geojson(source, data)
    if suffix == ".kml" or (start.startswith(b"<") and b"<kml" in start):
        return read_kml(source, data)
    if start.startswith(b"<?xml") and b"spreadsheet" not in start:
        raise file_error(source.file, "is XML, but no KML", EXPORT)
    return None


def _table(source: Source, data: bytes, files: Files) -> RawLayer:
    """Read a file that holds no drawn layer as a table."""
    if source.file.suffix.lower() == ".kmz":
        raise file_error(source.file, "holds no KML", EXPORT)
    return read_table(source, data, files)


def _shapefile_on_disk(source: Source, data: bytes) -> RawLayer:
    """Read a .shp, whose bytes are `data`, with the other parts that lie beside it."""
    file = source.file
    if source.sheet not in (None, file.stem):
        raise which_layer(file, source.sheet, [])
    parts = {".shp": data}
    for suffix in SHAPEFILE_PARTS[1:]:
        for part in (file.with_suffix(suffix.upper()), file.with_suffix(suffix)):
            if part.is_file():
                parts[suffix] = read_bytes(part, MOST_BYTES)
    return read_shapefile(source, parts)


def drawn_members(archive: zipfile.ZipFile) -> list[PurePosixPath]:
    """Return the drawn layers in an archive, without the copies that macOS adds."""
    paths = map(PurePosixPath, archive.namelist())
    return [path for path in paths if path.suffix.lower() in DRAWN and not path.name.startswith("._")]


def _layer_in_zip(source: Source, data: bytes) -> RawLayer | None:
    """Return the drawn layer in an archive, or None if it has none. No name in it is ever used as a path."""
    file = source.file
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = drawn_members(archive)
        if not members:
            for name in archive.namelist():
                if PurePosixPath(name).suffix.lower() in SUFFIXES:
                    raise file_error(file, "holds an extract of OpenStreetMap", FORMATS_FIX)
                if kind := NOT_READ.get(PurePosixPath(name).suffix.lower()):
                    raise file_error(file, f"holds {kind}, which is not read", EXPORT)
            return None
        chosen = _chosen(source, members)
        suffix = chosen.suffix.lower()
        suffixes = SHAPEFILE_PARTS if suffix == ".shp" else [suffix]
        parts = {}
        for name in archive.namelist():
            path = PurePosixPath(name)
            if path.parent == chosen.parent and path.stem == chosen.stem and path.suffix.lower() in suffixes:
                parts[path.suffix.lower()] = _member(file, archive, name)
    except InputError:
        raise
    except Exception as error:  # a damaged or locked archive fails in many ways
        fix = "Fetch or save it again. If it has a password, unpack it yourself."
        raise file_error(file, f"is damaged, and cannot be unpacked ({error})", fix) from None
    if len(members) > 1 or source.sheet == chosen.stem:
        source = replace(source, sheet=None)
    layer: RawLayer | None
    if suffix == ".shp":
        layer = read_shapefile(source, parts)
    else:
        layer = _by_content(source, parts[suffix], suffix, is_unpacked=True)
    assert layer is not None
    layer.table.sheet.facts.insert(0, f"unpacked {chosen}")
    return layer


def _chosen(source: Source, members: list[PurePosixPath]) -> PurePosixPath:
    """Return the member that `layer` names. If there is only one, that key may name a layer within it."""
    stems = [path.stem for path in members]
    names = stems if len(set(stems)) == len(stems) else [str(path) for path in members]
    if source.sheet in names:
        return members[names.index(source.sheet)]
    if len(members) == 1 and (not source.sheet or members[0].suffix.lower() != ".shp"):
        return members[0]
    raise which_layer(source.file, source.sheet, names)


def _member(file: Path, archive: zipfile.ZipFile, name: str) -> bytes:
    """Return the bytes of one member of an archive. One that is too large is refused before it is unpacked whole."""
    with archive.open(name) as member:
        data = member.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        message = f"is larger than {MOST_BYTES // 10**6} MB when unpacked"
        raise file_error(file, message, "Cut it down to the area of the plan.")
    return data
