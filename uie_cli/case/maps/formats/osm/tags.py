"""The tags of a building or a street as its attributes."""

import math
import re
from typing import Any

from uie_cli.case.maps.formats.osm.elements import Element

KEY = "osm_id"
ALWAYS = {"buildings": (KEY, "building", "name", "amenity", "built"), "streets": (KEY, "highway", "name", "service")}
"""Columns that are there even if no element has the tag, so that a case holds for any part of a town."""
KEPT = {
    "buildings": re.compile(
        r"(addr|building|roof):.+|building|name|amenity|shop|office|craft|tourism|leisure|healthcare|industrial"
        r"|man_made|power|historic|heritage|start_date|height"
    ),
    "streets": re.compile(r"highway|name|ref|service|surface|lanes|width|access|bridge|tunnel"),
}
"""Other tags say nothing of energy, and some hold people's telephone numbers, which a result would pass on."""
NUMBER = r"(\d{1,4}(?:[.,]\d+)?)"
METRES = re.compile(rf"{NUMBER} *(?:m|met(?:er|re)s?)?")
FEET = re.compile(rf"{NUMBER} *(?:'|ft|feet)(?: *{NUMBER} *(?:\"|''|in))?")
METRES_PER_FOOT = 0.3048


def record_of(element: Element, holds: str) -> dict[str, Any]:
    """Return an element's attributes. Storeys, heights and years are numbers, or NaN where they cannot be read."""
    tags = {name: text for name, text in element.tags.items() if KEPT[holds].fullmatch(name)}
    record: dict[str, Any] = dict.fromkeys(ALWAYS[holds]) | tags | {KEY: element.key}
    if "building:height" in tags:
        tags.setdefault("height", record.pop("building:height"))
    for tag, name, read in (
        ("building:levels", "building:levels", levels_in),
        ("height", "height", metres_in),
        ("width", "width", metres_in),
        ("start_date", "built", year_in),
    ):
        if tag in tags:
            record[name] = read(tags[tag])
    return record


def levels_in(text: str) -> float:
    """Return the number in a tag. Several, as in '3;4' or '3-4', belong to a building's parts, and give their mean."""
    parts = [part.strip() for part in re.split(r";|(?<=\d) *-|, ", text)]
    if not all(re.fullmatch(NUMBER, part) for part in parts):
        return math.nan
    return sum(map(_number, parts)) / len(parts)


def metres_in(text: str) -> float:
    """Return the metres in a tag such as 12, '12 m' or 40'6\". Several give their mean."""
    lengths = []
    for part in text.lower().split(";"):
        if metres := METRES.fullmatch(part.strip()):
            lengths.append(_number(metres[1]))
        elif feet := FEET.fullmatch(part.strip()):
            lengths.append(METRES_PER_FOOT * (_number(feet[1]) + _number(feet[2] or "0") / 12))
        else:
            return math.nan
    return round(sum(lengths) / len(lengths), 2)


def year_in(text: str) -> float:
    """Return the first year in a date such as 1962-05, ~1900, 1950s or 1880..1890, or the middle of a century (C19)."""
    if re.search(r"\bBCE?\b", text):
        return math.nan
    if year := re.search(r"(?<!\d)(1\d{3}|20\d\d)(?!\d)", text):
        return float(year[1])
    century = re.search(r"\bC(1\d|20)\b", text)
    return 100.0 * int(century[1]) - 50 if century else math.nan


def _number(text: str) -> float:
    return float(text.replace(",", "."))
