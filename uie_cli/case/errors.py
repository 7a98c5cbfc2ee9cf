"""What is wrong with a user's input, where, and how to mend it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

Key = tuple[str | int, ...]
MOST_PLACES = 5
"""An error in what a map has written out is shown for so many places."""


@dataclass(frozen=True)
class Mark:
    """A place in a file. Line 0 stands for the file as a whole."""

    file: Path
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else str(self.file)


@dataclass(frozen=True)
class Finding:
    """One error or warning: where it is, under which key of the case, what is wrong, and how to mend it."""

    mark: Mark
    key: Key
    message: str
    fix: str
    place: str = ""
    """The building or the link that is meant, where one key stands for many."""

    def __str__(self) -> str:
        where = f" in {self.place}" if self.place else ""
        key = f" {dotted(self.key)}{where}:" if self.key else ""
        return f"{self.mark}:{key} {self.message}. {self.fix}"


class InputError(Exception):
    """Bad input or usage, with everything that was found."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        distinct = _in_few_places(list(dict.fromkeys(findings)))
        self.findings = sorted(distinct, key=lambda finding: (str(finding.mark.file), finding.mark.line))

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def _in_few_places(findings: list[Finding]) -> list[Finding]:
    """Keep the findings of each key for a few places, and count the rest. One key may be wrong for a whole town."""
    places = Counter(finding.key for finding in findings if finding.place)
    seen: Counter[Key] = Counter()
    kept = []
    for finding in findings:
        seen[finding.key] += bool(finding.place)
        if not finding.place or seen[finding.key] < MOST_PLACES or places[finding.key] == MOST_PLACES:
            kept.append(finding)
        elif seen[finding.key] == MOST_PLACES:
            more = counted(places[finding.key] - MOST_PLACES, "more place")
            kept.append(replace(finding, fix=f"{finding.fix} This key has errors in {more}."))
    return kept


def file_error(file: Path, message: str, fix: str, line: int = 0) -> InputError:
    """Return an error about a line of a file, or about the whole file."""
    return InputError(Finding(Mark(file, line), (), message, fix))


def missing_extra(what: Path, package: str, extra: str) -> InputError:
    """Return the error for a file or an option, `what`, that needs a package from an `extra` that is not installed."""
    return file_error(what, f"needs {package}", f"Install the extra, in a checkout of uie: pip install '.[{extra}]'")


def dotted(key: Key) -> str:
    """Write a key as messages show it, such as demand.heat[2]."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).removeprefix(".")


def listed(names: Iterable[object], most: int = 12) -> str:
    """Join names with commas. Those beyond the first `most` are only counted."""
    texts = [str(name) for name in names]
    shown = ", ".join(texts[:most])
    return f"{shown} and {len(texts) - most} more" if len(texts) > most else shown


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, as in '1 site' or '2 sites'."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a fix that offers the nearest known name, or else all of them."""
    by_lower = {option.lower(): option for option in known}
    if close := get_close_matches(name.lower(), by_lower, n=1, cutoff=0.7):
        return f"Did you mean '{by_lower[close[0]]}'?"
    return f"Choose from: {listed(by_lower.values(), 24)}." if by_lower else "None is defined: define it first."
