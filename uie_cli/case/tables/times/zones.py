"""The time zone that a file states: in a heading, in a column, or in a remark."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from uie_cli.case.axes.clock import HOUR, offset_name, zone_of
from uie_cli.case.tables.remarks import labelled, remark_lines
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.zone_columns import zone_columns, zones_in
from uie_cli.case.text import plain, to_number

UTC = re.compile(r"(?:(?i:(?<![a-z])(?:UTC|GMT))|UTC)\)?(\s*[+-]\s?\d[\d:.]*)?(?![A-Za-z])")
"""UTC or GMT with any offset, such as UTC+1 or (GMT) -05:00."""
NAMED = re.compile(r"\b[A-Z][a-zA-Z]+(?:/[A-Z][\w+-]+){1,2}")
"""A name from the tz database, such as Europe/Berlin."""
SHORT_NAMES = {
    "Europe/Berlin": "CET CEST MEZ MESZ",
    "Europe/Athens": "EET EEST",
    "Europe/Lisbon": "WET",
    "Europe/London": "BST",
    "America/New_York": "EST EDT EPT",
    "America/Chicago": "CDT CPT",
    "America/Denver": "MST MDT",
    "America/Los_Angeles": "PST PDT",
    "Australia/Sydney": "AEDT",
    "Australia/Brisbane": "AEST",
    "Asia/Tokyo": "JST",
}
LABEL = r"time[ _]?zone(?: of (?:the )?data)?|zeitzone|tz|fuseau horaire|time (?:standard|reference)|zeitbezug"
OF_TIMES = r"(?i:\b(?:times?|timestamps?|time stamps?|dates?|hours|zeiten|zeitangaben|zeitstempel|uhrzeiten)\b)"
ABBREVIATION = re.compile(r"(?<![A-Z])[A-Z]{3,4}(?![A-Za-z])")
"""Three or four capitals, such as CET or AEST."""
OF_FILE_CREATION = re.compile(
    r"(?i)creat|generat|erstellt|export(ed)? (on|at)|download|\d:\d\d(:\d\d)? ?(UTC|GMT|[CM]E)"
)
"""In a remark on when the file was made, such as 'Exported on 3 May, 14:05 CET'."""


@dataclass(frozen=True)
class Zone:
    """A time zone that a file or a case names."""

    name: str
    is_loose: bool = False
    """Whether the times may or may not follow daylight saving, as under the heading CET."""


def stated_zone(table: Table, columns: list[int]) -> Zone | str | None:
    """Return the zone of the times in `columns`, or what the file says of it if that is not understood."""
    if table.sheet.zone:
        return Zone(table.sheet.zone)
    for column in columns:
        if zone := _zone_in_heading(f"{table.header[column]} {table.units[column]}"):
            return zone
    if _is_from_service_in_utc(table, columns):
        return Zone("UTC")

    in_column = [name for column in zone_columns(table)[:1] for name in zones_in(table, column)]
    zones_of_rows = {zone.name for zone in map(_zone_in, in_column) if zone}
    if len(zones_of_rows) > 1 and set(in_column) != {"BST", "GMT"}:
        return ", ".join(in_column[:4])
    if any(re.search("local|lokal", plain(table.header[column])) for column in columns):
        local_zones = [name for name in in_column if name.upper() not in ("UTC", "GMT")]
        return _first_zone([*_about_columns(table, columns), *local_zones])
    given_as_zones = [*in_column[:1], *_labelled_zones(table)]
    if zone := _first_zone([*_about_columns(table, columns), *given_as_zones, *_about_times(table)]):
        return zone
    return next((text for text in given_as_zones if not re.search("(?i)local|lokal|lst", text)), None)


def _zone_in_heading(heading: str) -> Zone | None:
    """Return the zone that a heading names, also in lower case as time_cet does."""
    zone = _zone_in(heading)
    names_utc = "UTC" in heading or re.search(r"(?i)(?<![a-z])(utc|gmt)", heading)
    if zone or names_utc:
        return zone
    return _zone_in(heading.upper().replace("_", " "))


def _is_from_service_in_utc(table: Table, columns: list[int]) -> bool:
    """Tell whether a table with times in `columns` is from a weather service that writes UTC without saying so."""
    headings = [plain(heading) for heading in table.header]
    is_german = "stations_id" in headings and any(headings[column] == "mess_datum" for column in columns)
    is_dutch = {"stn", "yyyymmdd", "hh"} <= set(headings)
    return is_german or is_dutch or any(line.startswith("PVGIS") for line in remark_lines(table))


def _first_zone(texts: list[str]) -> Zone | None:
    """Return the zone of the first text that names one."""
    return next(filter(None, map(_zone_in, texts)), None)


def _about_columns(table: Table, columns: list[int]) -> Iterator[str]:
    """Yield what the remarks say of one of the `columns` by its name, as in 'time is in UTC' or 'time: UTC'."""
    for name in filter(None, (table.header[k] for k in columns)):
        for line in remark_lines(table):
            yield from re.findall(rf"(?<!\w){re.escape(name)}(?: is| are)?(?: in|:) ([^,;]+)", line)


def _labelled_zones(table: Table) -> Iterator[str]:
    """Yield what the remarks give under a label such as 'Time zone'. A plain number becomes a name such as UTC+1."""
    for label, units_per_hour in (("utc_offset_seconds", HOUR), (f"utc[ _]offset|{LABEL}", 1)):
        for text in labelled(table, label):
            number = to_number(text)
            if number is not None and abs(number) <= 14 * units_per_hour:
                yield offset_name(number / units_per_hour)
            else:
                yield text


def _about_times(table: Table) -> Iterator[str]:
    """Yield what follows such words as 'All times are'. The time at which a file was made is passed over."""
    for line in remark_lines(table):
        if OF_FILE_CREATION.search(line):
            continue
        yield from re.findall(rf"{OF_TIMES}([^;]*)", line)
        yield from re.findall(r"(?:\bin |\(|^)((?:UTC|GMT)\b[^,;]*)", line)


def _zone_in(text: str) -> Zone | None:
    """Return the first zone that a text names."""
    for name in NAMED.findall(text):
        if zone_of(name):
            return Zone(name)
    words = ABBREVIATION.findall(text)
    abbreviated = [name for word in words for name, short_names in SHORT_NAMES.items() if word in short_names.split()]
    if abbreviated:
        # Only a pair such as CET/CEST says that the times follow daylight saving.
        return Zone(abbreviated[0], is_loose=len(abbreviated) == 1)
    offset = UTC.search(text) or re.fullmatch(r"([+-]\d\d:?\d\d)", text)
    if not offset:
        return None
    ahead = (offset[1] or "+0").replace(" ", "").rstrip(".")
    is_decimal = re.fullmatch(r".\d+\.\d+", ahead)  # such as +5.5
    name = offset_name(float(ahead)) if is_decimal else f"UTC{ahead}"
    return Zone(name) if zone_of(name) else None
