"""The headings under which tables give positions, the ends of streets and their lengths."""

import re
import unicodedata
from typing import NamedTuple

from uie_cli.case.tables.table import BRACKETS

AROUND_AXIS = r"(?:(?:point|pos|position|coords?|coordinate|koord|koordinate|utm|centroid|center|centre|geo) ?)?"
IN_METRES = ("x|east|easting|rechtswert|ostwert", "y|north|northing|hochwert|nordwert")
IN_DEGREES = ("longitude|lon|lng|long|längengrad|laengengrad", "latitude|lat|breitengrad")
LIKE_POSITION = re.compile(r"\b(x|y|lon|lng|lat|utm)\b|longitud|latitud|coord|koord|easting|northing|geo ?point|geom")
ENDS = (
    ("from", "to"),
    ("start", "end"),
    ("source", "target"),
    ("u", "v"),
    ("von", "nach"),
    ("beginning", "ending"),
    ("node ?1", "node ?2"),
    ("vertex ?1", "vertex ?2"),
    ("node ?a", "node ?b"),
    ("pre(?:decessor)?", "suc(?:cessor)?"),
    ("anfangs?|start", "ende?|ziel"),
)
AROUND_END = r"(?:(?:node|junction|knoten|id) ?)*"
LENGTH_ABROAD = r"l[äa]e?nge|longueur|lengte|lunghezza|længde|längd"
LENGTH = f"length|len|distance|dist|{LENGTH_ABROAD}"
LIKE_LENGTH = re.compile(rf"\b(?:len|dist|l|km|met(?:re|er)s)\b|leng|distan|{LENGTH_ABROAD}")
OF_STREET = r"(?:(?:shape|st|pipe|street|road|route|line|link|trench|edge|segment|trassen|rohr|leitungs) ?)?"
OF_WHAT = r"(?: (?:of(?: the)?|der|des) (?:pipe|street|route|line|section|leitung|trasse|rohre?s|abschnitts))?"
UNIT = r"(?: (?:in )?(?:[kcm]?m|ft|feet|mi|miles|yd|met(?:re|er)s?|deg|wgs ?84))?"
STREET_NAME = r"(?:street|road|stra(?:ss|ß)en?|str) ?name|street|road|stra(?:ss|ß)e|straatnaam|name"


class PositionColumns(NamedTuple):
    east: int
    north: int
    are_degrees: bool
    """Whether the headings speak of longitude and latitude."""


def words_of(heading: str) -> str:
    """Return a heading in small letters and single words, without what it has in brackets."""
    text = BRACKETS.sub(" ", unicodedata.normalize("NFKC", heading))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def matching(header: list[str], pattern: str) -> list[int]:
    """Return the columns whose whole heading fits a pattern, the shortest heading first."""
    words = [words_of(heading) for heading in header]
    return sorted((k for k, text in enumerate(words) if re.fullmatch(pattern, text)), key=lambda k: len(words[k]))


def street_name_columns(header: list[str]) -> list[int]:
    """Return the columns that may hold the names of streets. A bare `name` comes last."""
    return sorted(matching(header, STREET_NAME), key=lambda column: words_of(header[column]) == "name")


def position_columns(header: list[str]) -> PositionColumns | None:
    """Return the two columns that hold positions. Bare headings such as `x` win over those such as `UTM x`."""
    for around in ("", AROUND_AXIS):
        for axes in (IN_METRES, IN_DEGREES):
            east, north = (matching(header, f"{around}(?:{axis}) ?{around}{UNIT}") for axis in axes)
            if east and north:
                return PositionColumns(east[0], north[0], are_degrees=axes is IN_DEGREES)
    return None


def end_columns(header: list[str], only_plain: bool = False) -> tuple[int, int] | None:
    """Return the two columns that name the ends of each street. With `only_plain`, only `from` and `to` count."""
    affixes = ("",) if only_plain else ("", AROUND_END)
    pairs = ENDS[:1] if only_plain else ENDS
    for around in affixes:
        for pair in pairs:
            start, end = (matching(header, f"{around}(?:{word}) ?{around}") for word in pair)
            if start and end:
                return start[0], end[0]
    return None


def length_columns(header: list[str]) -> list[int]:
    """Return the columns that surely hold lengths. One that is plainly called so puts the others aside."""
    plainest = matching(header, "length") or matching(header, "length m")
    return plainest or matching(header, f"{OF_STREET}(?:{LENGTH}|leng){OF_WHAT}{UNIT}|l (?:k?m|ft)")
