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
LARGEST = 1e15
"""HiGHS refuses coefficients from this size on."""
MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    is_guess: bool = False


def check_size(file: Path, most: int) -> None:
    """Raise InputError unless a path is a file of at most so many bytes."""
    try:
        is_file, size = file.is_file(), file.stat().st_size
    except (OSError, ValueError) as error:
        raise _unreadable(file, error) from None
    if not is_file:
        raise file_error(file, "is not a file", "Check the path.")
    if size > most:
        raise file_error(file, f"is larger than {most // 10**6} MB", "Cut it down to what the case needs.")


def read_bytes(file: Path, most: int) -> bytes:
    check_size(file, most)
    try:
        return file.read_bytes()
    except OSError as error:
        raise _unreadable(file, error) from None


def _unreadable(file: Path, error: Exception) -> InputError:
    return file_error(file, f"cannot be read ({getattr(error, 'strerror', None) or error})", "Check the path.")


def decode(file: Path, data: bytes, encoding: str | None = None, wanted: str = "") -> Decoded:
    """Turn bytes into text. A code page cannot be told from its bytes, so the guess is one with the `wanted` word."""
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None)
    if not marked and data[:400].count(0) > len(data[:400]) / 4:
        marked = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    found = _try(file, data, marked or encoding or "utf-8")
    if found is None and not marked and not encoding:
        guesses = [guess for name in likely_code_pages(data) if (guess := _try(file, data, name, is_guess=True))]
        found = next((g for g in guesses if plain(wanted) in plain(g.text[:100_000])), guesses[0])
    if found is None or "\0" in found.text:
        raise file_error(file, f"is not text in {marked or encoding or 'any known encoding'}", "Save it as UTF-8.")
    return found


def _try(file: Path, data: bytes, encoding: str, is_guess: bool = False) -> Decoded | None:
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
    if not isinstance(raw, str) or not NUMBER.fullmatch(raw := raw.strip()):
        return None
    number = float(raw)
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
    is_plain = re.fullmatch(r"[\w/€°][\w./€°+-]*( [\w./€°%+-]+)*|-\d[\d.]*", text) and text not in ("null", "remove")
    return text if is_plain else json.dumps(text, ensure_ascii=False)
