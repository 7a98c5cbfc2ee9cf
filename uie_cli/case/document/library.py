"""Technologies and stores that a case can pull in by name."""

from functools import cache
from pathlib import Path
from typing import Any

from uie_cli.case.document.tree import Map, read_document


@cache
def _library() -> Map:
    return read_document(Path(__file__).with_name("library.yaml")).root


def library_entries(section: str) -> dict[str, Map]:
    """Return the keys of each entry that the library has for a section of a case, by its name."""
    return {name: entry["keys"] for name, entry in _library().get(section, {}).items()}


def library_listing() -> list[dict[str, Any]]:
    """Return each entry with its figures and their source."""
    listing = []
    for section, entries in _library().items():
        if section != "sources":
            listing += [{"name": name, "section": section, **entry} for name, entry in entries.items()]
    return listing
