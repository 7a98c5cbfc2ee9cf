"""Test reference years (TRY) of the German weather service: a legend, a header, a line of stars, then the hours."""

import re
from pathlib import Path

from uie_cli.case.tables.formats.delimited import split_rows
from uie_cli.case.tables.sheet import Cell, Sheet

HEADER = re.compile(r"(?m)^(.*\bMM +DD +HH\b.*?)\r?\n\*\*\*.*\n")
NAMES = {"MM": "month", "DD": "day", "HH": "hour"}


def read_reference_year(file: Path, text: str) -> Sheet | None:
    """Return a reference year's hours, with the legend's units in the header, or None for any other text."""
    if "***" not in text[:20_000] or not (found := HEADER.search(text[:20_000])):
        return None
    legend = text[: found.start()]
    units = dict(re.findall(r"(?m)^(\w+) .*\[([^\[\]\n]+)\]", legend))
    header: list[Cell] = [
        NAMES.get(name) or (f"{name} [{units[name]}]" if name in units else name) for name in found[1].split()
    ]
    rows, lines = split_rows(file, re.sub(r"(?m)[ \r]+$", "", text[found.end() :]), " ")
    line = legend.count("\n") + 1
    numbered = [line, *(line + 1 + own for own in lines)]
    zone = "UTC+1" if "MEZ" in legend else None
    return Sheet(file, [header, *rows], numbered, ["test reference year"], zone=zone, top=0)
