"""Technologies and stores that a case can pull in by name."""

from functools import cache
from pathlib import Path
from typing import Any

from uie_cli.case.document.tree import Map, read_document


@cache
def _library() -> Map:
    return read_document(Path(__file__).with_name("library.yaml")).root


def library_entries(section: str) -> dict[str, Map]:
    return {name: entry["keys"] for name, entry in _library().get(section, {}).items()}


def library_listing() -> list[dict[str, Any]]:
    """Return each entry with its figures and their source."""
    sections = ((section, entries) for section, entries in _library().items() if section != "sources")
    return [
        {"name": name, "section": section, **entry} for section, entries in sections for name, entry in entries.items()
    ]
