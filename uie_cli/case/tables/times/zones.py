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
NAMED = re.compile(r"\b[A-Z][a-zA-Z]+(?:/[A-Z][\w+-]+){1,2}")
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


@dataclass(frozen=True)
class Zone:
    name: str
    is_loose: bool = False
    """Whether the times may or may not follow daylight saving, as under the heading CET."""


def stated_zone(table: Table, columns: list[int]) -> Zone | str | None:
    """Return the zone of the times in `columns`, or what the file says of it if that is not understood."""
    if table.sheet.zone:
        return Zone(table.sheet.zone)
    for k in columns:
        if re.search(r"(?i)(?<![a-z])(utc|gmt)", heading := f"{table.header[k]} {table.units[k]}") or "UTC" in heading:
            if zone := _zone_in(heading):
                return zone
        elif zone := _zone_in(heading) or _zone_in(heading.upper().replace("_", " ")):
            return zone
    if "stations_id" in map(plain, table.header) and "mess_datum" in (plain(table.header[k]) for k in columns):
        return Zone("UTC")  # the observations of the German weather service
    if {"stn", "yyyymmdd", "hh"} <= set(map(plain, table.header)):
        return Zone("UTC")  # those of the Dutch weather service
    if any(line.startswith("PVGIS") for line in remark_lines(table)):
        return Zone("UTC")
    in_column = [name for k in zone_columns(table)[:1] for name in zones_in(table, k)]
    zones = {zone.name for zone in map(_zone_in, in_column) if zone}
    if len(zones) > 1 and set(in_column) != {"BST", "GMT"}:
        return ", ".join(in_column[:4])
    if any(re.search("local|lokal", plain(table.header[k])) for k in columns):
        local = [name for name in in_column if name.upper() not in ("UTC", "GMT")]
        return next(filter(None, map(_zone_in, [*_about_columns(table, columns), *local])), None)
    given = [*in_column[:1], *_labelled_zones(table)]
    said = (*_about_columns(table, columns), *given, *_about_times(table))
    unknown = (text for text in given if not re.search("(?i)local|lokal|lst", text))
    return next(filter(None, map(_zone_in, said)), None) or next(unknown, None)


def _about_columns(table: Table, columns: list[int]) -> Iterator[str]:
    for name in filter(None, (table.header[k] for k in columns)):
        for line in remark_lines(table):
            yield from re.findall(rf"(?<!\w){re.escape(name)}(?: is| are)?(?: in|:) ([^,;]+)", line)


def _labelled_zones(table: Table) -> Iterator[str]:
    for label, per_hour in (("utc_offset_seconds", HOUR), (f"utc[ _]offset|{LABEL}", 1)):
        for text in labelled(table, label):
            number = to_number(text)
            yield offset_name(number / per_hour) if number is not None and abs(number) <= 14 * per_hour else text


def _about_times(table: Table) -> Iterator[str]:
    """Yield what follows such words as 'All times are'. The time at which a file was made is passed over."""
    for line in remark_lines(table):
        if re.search(r"(?i)creat|generat|erstellt|export(ed)? (on|at)|download|\d:\d\d(:\d\d)? ?(UTC|GMT|[CM]E)", line):
            continue
        yield from re.findall(rf"{OF_TIMES}([^;]*)", line)
        yield from re.findall(r"(?:\bin |\(|^)((?:UTC|GMT)\b[^,;]*)", line)


def _zone_in(text: str) -> Zone | None:
    """Return the first zone that a text names."""
    for name in NAMED.findall(text):
        if zone_of(name):
            return Zone(name)
    words = re.findall(r"(?<![A-Z])[A-Z]{3,4}(?![A-Za-z])", text)
    short = [name for word in words for name, own in SHORT_NAMES.items() if word in own.split()]
    if short:
        return Zone(short[0], is_loose=len(short) == 1)
    if found := UTC.search(text) or re.fullmatch(r"([+-]\d\d:?\d\d)", text):
        ahead = (found[1] or "+0").replace(" ", "").rstrip(".")
        name = offset_name(float(ahead)) if re.fullmatch(r".\d+\.\d+", ahead) else f"UTC{ahead}"
        return Zone(name) if zone_of(name) else None
    return None
