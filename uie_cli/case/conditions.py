"""What `where` asks of a column, and the ranges that it shares with `values`."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from uie_cli.case.errors import listed
from uie_cli.case.text import plain, to_number

END = r"[-+]?\d+(?:_\d{3})*(?:\.\d+)?"
RANGE = re.compile(rf"({END})? *\.\. *({END})?", re.ASCII)
LIKE_RANGE = re.compile(rf"({END}) *(?:-|\u2013|to|\.\.\.) *({END})|([<>])=? *({END})", re.ASCII)
"""How else people write a range. Such a text is a class, since layers have classes such as 1949-1957."""
CONDITION_FIX = "Write a class, a range such as 1949..1978, a list of those, or {not: ..} around any of these."


@dataclass(frozen=True)
class Condition:
    """Classes and ranges, of which a cell must match one, or with `is_negated` none."""

    entries: tuple[str, ...]
    is_negated: bool = False

    def passing(self, texts: Iterable[str]) -> set[str]:
        """Return those of the texts that pass. A gap matches nothing, and so passes `not`."""
        classes = set(map(comparable, self.entries))
        ranges = [entry for entry in self.entries if range_of(entry)]

        def matches(text: str) -> bool:
            return comparable(text) in classes or any(is_in_range(to_number(text), entry) for entry in ranges)

        return {text for text in set(texts) if matches(text) != self.is_negated}

    def __str__(self) -> str:
        return f"not {listed(self.entries)}" if self.is_negated else listed(self.entries)


def condition_of(raw: Any) -> Condition | None:
    """Return what a case writes for one column under `where`, or None if that is no condition."""
    is_negated = isinstance(raw, dict) and raw.keys() == {"not"}
    inner = raw["not"] if is_negated else raw
    entries = inner if isinstance(inner, list) else [inner]
    if not entries or not all(isinstance(entry, str) for entry in entries):
        return None
    return Condition(tuple(entries), is_negated)


def comparable(text: object) -> str:
    """Return a class or a name in the form in which two are compared, so that 'School' is 'school' and 2.0 is 2."""
    return re.sub(r"^(-?\d+)\.0{1,}$", r"\1", plain(text))


@lru_cache(maxsize=1024)
def range_of(entry: str) -> tuple[float, float] | None:
    """Return the two ends of a range such as 1949..1978, ..1948 or 1979.., or None for any other text."""
    ends = RANGE.fullmatch(entry.strip())
    if not ends or not any(ends.groups()):
        return None
    return float(ends[1] or -math.inf), float(ends[2] or math.inf)


def is_in_range(number: float | None, entry: str) -> bool:
    """Tell whether an entry is a range that holds a number. Both its ends belong to it."""
    ends = range_of(entry)
    return number is not None and ends is not None and ends[0] <= number <= ends[1]


def range_fix(entry: str) -> str:
    """Return the advice for an entry that was probably meant as a range and holds nothing, or else ''."""
    if ends := range_of(entry):
        return f"Write the lower end first: {ends[1]:g}..{ends[0]:g}." if ends[0] > ends[1] else ""
    like = LIKE_RANGE.fullmatch(entry.strip())
    if not like:
        return ""
    meant = {"<": f"..{like[4]}", ">": f"{like[4]}.."}.get(like[3], f"{like[1]}..{like[2]}")
    return f"For a range, write {meant}, which includes its ends."
