"""Columns that name the time zone of each row, which their cells show under any heading."""

import re

from uie_cli.case.axes.clock import HOUR, standard_offset, zone_of
from uie_cli.case.tables.cells.dates import OFFSETS
from uie_cli.case.tables.cells.numbers import is_missing
from uie_cli.case.tables.sheet import text_of
from uie_cli.case.tables.table import Table
from uie_cli.case.text import plain

ZONE_NAMES = ("time zone", "timezone", "time_zone", "tz", "zeitzone")
ZONE = re.compile(
    r"(?i:UTC|GMT)(?: ?[+-]\d\d?(?::?\d\d)?)?|[+-]\d\d:\d\d|\(UTC[+-]\d\d:\d\d\).*"
    r"|[A-Z][\w. ]+ (?:Standard|Daylight) Time"
    r"|(?:Pacific|Mountain|Central|Eastern) Time.*|[CEW]ES?T|MES?Z|[ECMP][SDP]T|(?:A[ECW]|AK|NZ|A|H|N)[SD]T|[BIJK]ST"
    r"|MSK|SAST|SGT|HKT|BRT"
)
"""A zone other than by its name in the tz database. Not all of these are understood, but none is passed over."""
OF_QUALITY = re.compile(r"status|quality|flag|estimat|read.?type|condition")
"""Under such a heading, EST means estimated."""


def zone_columns(table: Table) -> list[int]:
    """Return the columns that name a zone, by their heading or by each of their cells."""
    if "zone columns" not in table.cache:
        columns = range(len(table.header))
        named = [k for k in columns if plain(table.header[k]) in ZONE_NAMES]
        table.cache["zone columns"] = named or [k for k in columns if _holds_zones(table, k)]
    return table.cache["zone columns"]


def zones_in(table: Table, column: int) -> list[str]:
    """Return the different zones that a column names."""
    return sorted(text_of(cell) for cell in set(table.cells(column)) if not is_missing(cell))


def offsets_in(table: Table, column: int) -> list[int | None]:
    """Return the seconds by which each row is ahead of UTC, or None where its cell names no fixed offset."""
    names = zones_in(table, column)
    hours = OFFSETS | {"wet": 0, "west": 1}
    if "CDT" in names:  # beside it, CST is not China's
        hours["cst"] = -6
    offsets = {name: hours[name.lower()] * HOUR for name in names if name.lower() in hours}
    for name in names:
        if re.fullmatch(r"(UTC|GMT)? ?[+-][\d:]+", name) and (zone := zone_of(name)):
            offsets[name] = standard_offset(zone)
    return [offsets.get(text_of(cell)) for cell in table.cells(column)]


def _holds_zones(table: Table, column: int) -> bool:
    """Tell whether nearly all cells of a column are filled, and each of those names a zone."""
    if not _is_zone(text_of(table.rows[0][column])) or OF_QUALITY.search(plain(table.header[column])):
        return False
    is_filled = sum(map(is_missing, table.cells(column))) <= 0.1 * len(table.rows)
    return is_filled and all(map(_is_zone, zones_in(table, column)))


def _is_zone(text: str) -> bool:
    """Tell whether a text is a zone and nothing else, such as Europe/Berlin, UTC+1 or CET."""
    is_place = re.fullmatch(r"[A-Z][A-Za-z]+(/[A-Z][\w+-]+){1,2}", text) and zone_of(text)
    return bool(is_place or ZONE.fullmatch(text))
