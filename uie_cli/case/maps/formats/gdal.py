"""GeoPackages and shapefiles, which GDAL reads.

GDAL picks its driver by a file's content, and some of its drivers open further files or addresses. So it gets only
files that begin as these two formats do.
"""

import codecs
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from uie_cli.case.errors import file_error, listed
from uie_cli.case.maps.formats.layer import RawLayer, require, table_of_columns, which_layer
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import Source
from uie_cli.case.text import decode, describe

GEOPACKAGE = b"SQLite format 3\0"
SHAPEFILE = b"\0\0\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
BYTES = "ISO-8859-1"
"""The encoding in which each byte is one letter, so that a text can be decoded again."""
CODE_PAGE_AT = 29
"""The byte of a .dbf that may name its code page."""
DAMAGED = "\ufffd"
EXPORT = "Export the layer again."
Columns = dict[str, Sequence[Any]]


def read_geopackage(source: Source, data: bytes, is_unpacked: bool) -> RawLayer:
    """Return the layer that `source` names, or the only one. Raises InputError.

    `is_unpacked` says that `data` came out of an archive, so that GDAL needs a temporary copy.
    """
    file = source.file
    require(file, "shapely", "pyogrio")
    from pyogrio import list_layers

    if not data.startswith(GEOPACKAGE):
        raise file_error(file, "is no .gpkg file", EXPORT)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layers.gpkg") if is_unpacked else file.resolve()
        if is_unpacked:
            path.write_bytes(data)
        try:
            with warnings.catch_warnings(action="ignore"):
                names = [str(name) for name, kind in list_layers(path) if kind]
            if source.sheet not in names and (source.sheet or len(names) != 1):
                raise which_layer(file, source.sheet, names)
            layer = source.sheet or names[0]
            columns, shapes, crs, keys = _read(path, layer=layer)
        except (RuntimeError, ValueError, OSError):
            raise file_error(file, "cannot be read", EXPORT) from None
    return RawLayer(table_of_columns(file, columns, len(shapes), f"layer {layer}"), shapes, crs, keys)


def read_shapefile(source: Source, parts: dict[str, bytes]) -> RawLayer:
    """Read a shapefile from the bytes of its parts, by their suffixes."""
    file = source.file
    require(file, "shapely", "pyogrio")
    if not parts[".shp"].startswith(SHAPEFILE):
        raise file_error(file, "is no .shp file", EXPORT)
    if ".shx" not in parts:
        missing = listed(suffix for suffix in SHAPEFILE_PARTS[:4] if suffix not in parts)
        raise file_error(file, f"lacks its {missing}", "Put all files of the shapefile beside it, or name their zip.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layer.shp")
        for suffix, data in parts.items():
            path.with_suffix(suffix).write_bytes(data)
        try:
            columns, shapes, crs, _ = _read(path, encoding=BYTES)
            names_code_page = ".cpg" in parts or any(parts.get(".dbf", b"")[CODE_PAGE_AT:][:1])
            columns, notes = _decoded(source, columns, path if names_code_page else None)
        except (RuntimeError, ValueError, OSError):
            raise file_error(file, "cannot be read", EXPORT) from None
    table = table_of_columns(file, columns, len(shapes), "shapefile")
    table.sheet.warnings += notes
    if ".dbf" not in parts:
        table.sheet.warnings.append(("lacks its .dbf, and so has no attributes", "Put that file beside it."))
    return RawLayer(table, shapes, crs)


def _read(path: Path, **options: Any) -> tuple[Columns, list[Any], str, list[int]]:
    """Return a file's attributes, its geometries as WKB, its coordinate system and its ids. `options` go to pyogrio."""
    from pyogrio import raw

    with warnings.catch_warnings(action="ignore"):
        about, keys, shapes, columns = raw.read(path, return_fids=True, datetime_as_string=True, **options)
    return dict(zip(map(str, about["fields"]), columns, strict=True)), list(shapes), about["crs"] or "", keys.tolist()


def _decoded(source: Source, columns: Columns, declaring: Path | None) -> tuple[Columns, list[Note]]:
    """Decode a shapefile's texts. `declaring` is the file, if it names a code page.

    Text that is sound as UTF-8 is taken for that whatever the file declares, since other text hardly ever is.
    """
    texts = {*columns, *(value for column in columns.values() for value in column if isinstance(value, str))}
    written = {text: text.encode(BYTES) for text in sorted(texts) if not text.isascii()}
    if not written:
        return columns, []
    notes = []
    decoded = {} if source.encoding else _as_utf8(written)
    damaged = [describe(text) for text in decoded.values() if DAMAGED in text]
    if damaged:
        notes.append((f"has damaged letters in {listed(damaged, 3)}", "Mend them in a GIS, if the case uses them."))
    if not decoded:
        if declaring and not source.encoding:
            with suppress(UnicodeError):
                return _read(declaring)[0], []
        guess = decode(source.file, b"\n".join(_without_cut_letters(source, written)), source.encoding)
        if guess.is_guess:
            fix = f"Settle it with 'encoding: {guess.encoding}'."
            notes.append((f"is not UTF-8, and was read as {guess.encoding}", fix))
        decoded = {text: data.decode(guess.encoding, errors="ignore") for text, data in written.items()}
    decoded_columns: Columns = {}
    for name, column in columns.items():
        cells = [decoded.get(value, value) if isinstance(value, str) else value for value in column]
        decoded_columns[decoded.get(name, name)] = cells
    return decoded_columns, notes


def _without_cut_letters(source: Source, written: dict[str, bytes]) -> list[bytes]:
    """Return the texts without the half letters with which a full field may end in the encoding that is given."""
    with suppress(LookupError, ValueError, TypeError):
        if source.encoding:
            decoder = codecs.getincrementaldecoder(source.encoding)
            return [decoder().decode(data).encode(source.encoding) for data in written.values()]
    return list(written.values())


def _as_utf8(written: dict[str, bytes]) -> dict[str, str]:
    """Return the texts as UTF-8, or nothing unless most of their special letters are sound in it.

    A field has a fixed width, so its last letter may be cut in two. That half is dropped.
    """
    decoder = codecs.getincrementaldecoder("utf-8")
    decoded = {text: decoder("replace").decode(data) for text, data in written.items()}
    special = [letter for text in decoded.values() for letter in text if not letter.isascii()]
    return decoded if special.count(DAMAGED) < len(special) / 2 else {}
