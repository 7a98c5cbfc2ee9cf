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


def terms_of(entry: dict[str, Any]) -> str:
    """Return the sentences that say what an entry's figures are for, where they are from, and what they leave out."""
    price_year = "an unknown year" if entry["price_year"] == "unknown" else entry["price_year"]
    sentences = [f"Year: {entry['year']}, in {entry['currency']} of {price_year}", f"Source: {entry['source']}"]
    if entry.get("heating_value") in ("lower", "higher"):
        sentences.insert(1, f"Fuel counts by its {entry['heating_value']} heating value")
    if "assumed" in entry:
        sentences.append(f"Assumed: {', '.join(entry['assumed'])}")
    if "left_out" in entry:
        sentences.append(f"Left out of the source's costs: {'; '.join(entry['left_out'])}")
    return ". ".join(sentences) + "."


def citation_of(entry: dict[str, Any]) -> str:
    """Return an entry's source as a result names it: with the year of its prices, and the costs that are left out."""
    notes = [] if entry["price_year"] == "unknown" else [f"prices of {entry['price_year']}"]
    notes += [f"left out: {cost}" for cost in entry.get("left_out", ())]
    return f"{entry['source']} [{'; '.join(notes)}]" if notes else str(entry["source"])


def library_listing() -> list[dict[str, Any]]:
    """Return each entry with its figures and their source."""
    listing = []
    for section, entries in _library().items():
        if section != "sources":
            listing += [{"name": name, "section": section, **entry} for name, entry in entries.items()]
    return listing
