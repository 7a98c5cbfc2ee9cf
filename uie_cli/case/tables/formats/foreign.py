"""Formats that are not read, each named with what to do instead."""

import re
from pathlib import Path

from uie_cli.case.errors import file_error

UNPACK = "Unpack it, and name the table itself."
EXPORT = "Export the same data as CSV or .xlsx."
SIGNATURES = {
    rb"\xd0\xcf\x11\xe0": ("an old or a locked Excel file", "Save it as .xlsx without a password."),
    rb"%PDF-": ("a PDF document", "Type or paste its figures into a spreadsheet, and save that as CSV or .xlsx."),
    rb"PAR1\x15": ("a Parquet file", EXPORT),
    rb"ARROW1\0": ("an Arrow file", EXPORT),
    rb"SQLite format 3\0": ("an SQLite database", EXPORT),
    rb"GRIB...[\x01\x02]": ("a GRIB file", "Download the same data as NetCDF or CSV."),
    rb"7z\xbc\xaf": ("a 7z archive", UNPACK),
    rb"Rar!\x1a": ("a RAR archive", UNPACK),
    rb"BZh\d1AY": ("a bzip2 archive", UNPACK),
    rb"\xfd7zXZ": ("an xz archive", UNPACK),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard archive", UNPACK),
    rb".{257}ustar[\0 ][0 ]": ("a tar archive", UNPACK),
}
MARKUP = {
    r"(?is)(?=<).{0,2000}?<(!doctype html|html|table|body)[\s>]|MIME-Version:": (
        "a web page (HTML), whatever its name says",
        "Open it in a spreadsheet, and save it as CSV or .xlsx.",
    ),
    r"<\?xml|<[\w:]+(\s[^<>]*)?>\s*<": ("XML", f"{EXPORT} If a spreadsheet opens it, save it from there."),
    r'\{\s*"|\[\s*[{\[]': ("JSON", EXPORT),
    r"UNA.{6}\s*UNB|UNB\+UNO": ("an EDIFACT message, such as MSCONS", "Ask the sender for CSV or .xlsx."),
}


def refuse_foreign_bytes(file: Path, data: bytes) -> None:
    """Raise InputError if a file begins like a binary format that is not read."""
    for signature, (kind, fix) in SIGNATURES.items():
        if re.match(signature, data[:300], re.DOTALL):
            raise file_error(file, f"is {kind}, which is not read", fix)


def refuse_markup(file: Path, text: str) -> None:
    """Raise InputError if a text begins like markup, and not like a table."""
    for form, (kind, fix) in MARKUP.items():
        if re.match(form, text[:5000].lstrip()):
            raise file_error(file, f"is {kind}, and no table", fix)
