"""The one place where a user's file becomes text, and text a number."""

import codecs
import json
import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from uie_cli.case.code_pages import likely_code_pages
from uie_cli.case.errors import InputError, file_error

NUMBER = re.compile(r"[-+]?(\d+(_\d{3})*\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
"""A number as a case writes it, such as -5, .5, 1_000.5 or 1e3."""
LARGEST = 1e15
"""HiGHS refuses coefficients from this size on."""
MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
"""The byte order marks with which a file may begin, and the encoding of each."""
PLAIN_YAML = re.compile(r"[\w/€°][\w./€°+-]*( [\w./€°%+-]+)*|-\d[\d.]*")
"""A text that needs no quotes in a case, such as data/load.csv, 5 EUR/kW or -999."""


@dataclass(frozen=True)
class Decoded:
    """A file's text, the encoding in which it was read, and whether that was guessed."""

    text: str
    encoding: str
    is_guess: bool = False


def check_size(file: Path, most: int) -> None:
    """Raise InputError unless a path is a file of at most so many bytes."""
    try:
        is_file = file.is_file()
        size = file.stat().st_size
    except (OSError, ValueError) as error:
        raise _unreadable(file, error) from None
    if not is_file:
        raise file_error(file, "is not a file", "Check the path.")
    if size > most:
        raise file_error(file, f"is larger than {most // 10**6} MB", "Cut it down to what the case needs.")


def read_bytes(file: Path, most: int) -> bytes:
    """Return the content of a file of at most `most` bytes. Raises InputError."""
    check_size(file, most)
    try:
        return file.read_bytes()
    except OSError as error:
        raise _unreadable(file, error) from None


def _unreadable(file: Path, error: Exception) -> InputError:
    """Return the error for a file that the system would not open, with its reason."""
    return file_error(file, f"cannot be read ({getattr(error, 'strerror', None) or error})", "Check the path.")


def decode(file: Path, data: bytes, encoding: str | None = None, wanted: str = "") -> Decoded:
    """Turn bytes into text. A code page cannot be told from its bytes, so the guess is one with the `wanted` word."""
    known_encoding = _evident_encoding(data) or encoding
    decoded = _try(file, data, known_encoding or "utf-8")
    if decoded is None and not known_encoding:
        attempts = (_try(file, data, page, is_guess=True) for page in likely_code_pages(data))
        guesses = [guess for guess in attempts if guess]
        decoded = next((guess for guess in guesses if plain(wanted) in plain(guess.text[:100_000])), guesses[0])
    if decoded is None or "\0" in decoded.text:
        raise file_error(file, f"is not text in {known_encoding or 'any known encoding'}", "Save it as UTF-8.")
    return decoded


def _evident_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte order mark shows, or UTF-16 if many of the first bytes are zero."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    if start.count(0) <= len(start) / 4:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _try(file: Path, data: bytes, encoding: str, is_guess: bool = False) -> Decoded | None:
    """Decode bytes, or return None if they are not in this encoding. Raises InputError if there is no such encoding."""
    try:
        return Decoded(data.decode(encoding).lstrip("\ufeff").rstrip("\x1a"), encoding, is_guess)
    except UnicodeError:
        return None
    except (LookupError, ValueError):
        raise file_error(file, f"'{encoding}' is no encoding", "Write one such as cp1252 or gbk.") from None


def plain(name: object) -> str:
    """Return a name without what people do not see: letter case, spacing, and how an accent is stored."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).replace("\u200b", "").casefold().split())


def to_number(raw: object) -> float | None:
    """Return the finite number that `raw` spells, if it spells one."""
    text = raw.strip() if isinstance(raw, str) else ""
    if not NUMBER.fullmatch(text):
        return None
    number = float(text)
    return number if math.isfinite(number) and abs(number) < LARGEST else None


def describe(raw: object) -> str:
    """Return what stands in the file, in a form for a message."""
    if isinstance(raw, dict):
        return "a mapping"
    if isinstance(raw, list):
        return "a list"
    if raw is None or raw == "":
        return "nothing"
    text = str(raw)
    return f"'{text}'" if len(text) <= 40 else f"'{text[:40]}...'"


def as_yaml(text: str) -> str:
    """Return a text as it must be typed in a case: in quotes, unless it is plain."""
    is_plain = PLAIN_YAML.fullmatch(text) and text not in ("null", "remove")
    return text if is_plain else json.dumps(text, ensure_ascii=False)
