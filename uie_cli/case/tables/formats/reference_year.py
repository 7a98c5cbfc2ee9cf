"""Test reference years (TRY) of the German weather service: a legend, a header, a line of stars, then the hours."""

import re
from pathlib import Path

from uie_cli.case.tables.formats.delimited import split_rows
from uie_cli.case.tables.sheet import Cell, Sheet

HEADER = re.compile(r"(?m)^(.*\bMM +DD +HH\b.*?)\r?\n\*\*\*.*\n")
"""The line of names, which has 'MM DD HH' among them, and the line of stars under it."""
LEGEND_LINE = re.compile(r"(?m)^(\w+) .*\[([^\[\]\n]+)\]")
"""A column's name and its unit, as in 'WG Windgeschwindigkeit [m/s]'."""
NAMES = {"MM": "month", "DD": "day", "HH": "hour"}


def read_reference_year(file: Path, text: str) -> Sheet | None:
    """Return a reference year's hours, with the legend's units in the header, or None for any other text."""
    start = text[:20_000]
    names = HEADER.search(start) if "***" in start else None
    if not names:
        return None
    legend = text[: names.start()]
    units = dict(LEGEND_LINE.findall(legend))
    header: list[Cell] = [
        NAMES.get(name) or (f"{name} [{units[name]}]" if name in units else name) for name in names[1].split()
    ]
    body = re.sub(r"(?m)[ \r]+$", "", text[names.end() :])
    rows, lines_in_body = split_rows(file, body, " ")
    header_line = legend.count("\n") + 1
    lines = [header_line, *(header_line + 1 + line for line in lines_in_body)]
    zone = "UTC+1" if "MEZ" in legend else None
    return Sheet(file, [header, *rows], lines, ["test reference year"], zone=zone, top=0)
