"""A table inside a .gz or a .zip, unpacked in memory and within the limit on size."""

import gzip
import io
import re
import zipfile
from pathlib import Path
from typing import IO

from uie_cli.case.errors import InputError, file_error, listed
from uie_cli.case.tables.sheet import MOST_BYTES

MOST_LAYERS = 3
BESIDE_THE_TABLE = re.compile(
    r"(?i)(^|/)(__MACOSX/|\.[^./]|read_?me|lies_?mich|licen[cs]e|notice|metadat)"
    r"|\.(pdf|md|html?|xml|json|docx?|png|jpe?g|stat|ddy|clm|wea|rain|pvsyst)$"
)
"""What archives hold beside their table."""


def is_zip(data: bytes) -> bool:
    """Tell whether bytes begin like a zip archive, as a workbook's do too."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unpacked(file: Path, data: bytes) -> tuple[bytes, list[str]]:
    """Return the bytes of the table in a file, and what was unpacked to get them. A workbook stays as it is."""
    facts: list[str] = []
    try:
        while len(facts) <= MOST_LAYERS:
            if data.startswith(b"\x1f\x8b"):
                with gzip.open(io.BytesIO(data)) as stream:
                    data = _within_limit(file, stream)
                facts.append("unpacked")
            elif is_zip(data):
                archive = zipfile.ZipFile(io.BytesIO(data))
                name = _table_in(file, archive)
                if not name:
                    return data, facts
                with archive.open(name) as member:
                    data = _within_limit(file, member)
                facts.append(f"unpacked {name}")
            else:
                return data, facts
    except InputError:
        raise
    except Exception as error:  # a damaged or locked archive fails in many ways
        fix = "Fetch or save it again. If it has a password, unpack it yourself."
        raise file_error(file, f"is damaged, and cannot be unpacked ({error})", fix) from None
    raise file_error(file, "holds archives within archives", "Unpack it, and name the table itself.")


def _within_limit(file: Path, stream: IO[bytes] | gzip.GzipFile) -> bytes:
    """Read a stream to its end. Raises InputError as soon as it has more bytes than a table may."""
    data = stream.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        message = f"is larger than {MOST_BYTES // 10**6} MB when unpacked"
        raise file_error(file, message, "Cut it down to what the case needs.")
    return data


def _table_in(file: Path, archive: zipfile.ZipFile) -> str | None:
    """Return the name of an archive's one table, or None if the archive is a workbook."""
    names = [member.filename for member in archive.infolist() if not member.is_dir()]
    if "mimetype" in names or "xl/workbook.bin" in names:
        kind = "an OpenDocument file" if "mimetype" in names else "a binary Excel workbook"
        raise file_error(file, f"is {kind}, which is not read", "Save it as .xlsx or as CSV.")
    if "[Content_Types].xml" in names:
        return None
    tables = [name for name in names if not BESIDE_THE_TABLE.search(name)] or names
    if len(tables) != 1:
        raise file_error(file, f"holds {listed(tables, 6) or 'no file'}", "Unpack it, and name the table itself.")
    return tables[0]
