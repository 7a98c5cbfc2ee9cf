"""The form {attribute: NAME}: a value that each feature of a map has for itself."""

from typing import Any

from uie_cli.case.axes.places import Attributes
from uie_cli.case.text import plain

ATTRIBUTE_KEYS = ("values", "default")


def cell_of(raw: dict[str, Any], attributes: Attributes) -> str | None:
    """Return what a feature holds under the form's attribute, or None if its layer lacks that."""
    name = str(raw["attribute"])
    if name in attributes:
        return attributes[name].strip()
    return next((cell.strip() for own, cell in attributes.items() if plain(own) == plain(name)), None)


def entry_for(raw: dict[str, Any], cell: str | None) -> tuple[tuple[str, ...], Any]:
    """Return the key within the form that counts for a cell, and the value there. Without one, that value is None."""
    classes = raw.get("values")
    if cell and classes is None:
        return ("attribute",), cell
    if isinstance(classes, dict):
        for name in (*(name for name in classes if cell and plain(name) == plain(cell)), "default"):
            if name in classes:
                return ("values", name), classes[name]
    return ("default",), raw.get("default")
