"""Warnings of one kind as one, with a count and a few names."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from uie_cli.case.errors import Finding, dotted, listed

FEWEST = 3
"""From so many of a kind on, warnings are merged. Two are read as quickly as one."""
NAMES_SHOWN = 4
PARTICULARS = re.compile(r"(?<!\w)'[^']*'(?!\w)|-?\d[\d.,:]*(?:e[-+]?\d+)?")
"""The quoted names and the figures, in which warnings of one kind differ."""


def merged(warnings: Iterable[Finding]) -> list[Finding]:
    """Return the warnings in their order, with the first of each numerous kind standing for the others."""
    kinds = defaultdict(list)
    for warning in dict.fromkeys(warnings):
        kinds[_kind(warning)].append(warning)
    kept = []
    for alike in kinds.values():
        kept += alike if len(alike) < FEWEST else [_as_one(alike)]
    return kept


def _kind(warning: Finding) -> tuple[str, str]:
    """Return a warning's message and advice without their names and figures."""
    return PARTICULARS.sub("", warning.message), PARTICULARS.sub("", warning.fix)


def _as_one(alike: list[Finding]) -> Finding:
    """Return the first of several warnings, with a count and some names of the others added to its advice."""
    first, *others = alike
    distinct = dict.fromkeys(_name(other, first) for other in others)
    names = [name for name in distinct if name]
    among = f": {listed(names, NAMES_SHOWN)}" if names else ""
    return replace(first, fix=f"{first.fix} There are {len(others):,} more such warnings{among}.")


def _name(warning: Finding, first: Finding) -> str:
    """Return what tells a warning from the first of its kind: its key, its place, a name in it, or its file."""
    parts = []
    if warning.key != first.key:
        parts.append(dotted(warning.key))
    if warning.place != first.place:
        parts.append(warning.place)
    if any(parts):
        return " in ".join(filter(None, parts))
    pairs = zip(PARTICULARS.findall(warning.message), PARTICULARS.findall(first.message), strict=False)
    name = next((text for text, usual in pairs if text != usual and text.startswith("'")), "")
    file = warning.mark.file.name if warning.mark.file != first.mark.file else ""
    return " of ".join(filter(None, (name, file)))
