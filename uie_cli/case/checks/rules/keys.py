"""Which keys of an entry are written, and which go together."""

from collections.abc import Iterable

from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, suggest
from uie_cli.case.schema.paths import written_at
from uie_cli.case.schema.walk import fields, kind_at


def written_keys(document: Document, key: Key) -> set[str]:
    """Return the keys of an entry as written, also those with a bad value. A mistyped key counts as the one meant."""
    entry = written_at(document.root, key) or {}
    known = fields(kind_at(key))
    hints = {suggest(name, known) for name in entry if name not in known}
    return set(entry) | {name for name in known if f"Did you mean '{name}'?" in hints}


def needs(document: Document, key: Key, name: str, other: str, what: str) -> None:
    """Report an error if the entry at `key` has the key `name` but lacks `other`. `what` describes that to the user."""
    written = written_keys(document, key)
    if "sizes" in written:  # a catalogue gives both
        written |= {"unit_size", "max_capacity"}
    if name in (written_at(document.root, key) or {}) and other not in written:
        document.error((*key, name), f"needs '{other}'", f"Add '{other}', {what}.")


def excludes(
    document: Document, key: Key, name: str, others: Iterable[str], fix: str = "Remove one of the two."
) -> None:
    """Report an error for each of the keys `others` that the entry at `key` has beside `name`."""
    written = written_keys(document, key)
    if name not in written:
        return
    for other in sorted(written.intersection(others)):
        document.error((*key, other), f"cannot stand beside '{name}'", fix)


def only_with(document: Document, key: Key, names: Iterable[str], condition: str) -> None:
    """Report an error for each of the keys `names` that the entry at `key` has.

    The caller has found that a condition is not met without which they have no effect. `condition` describes it.
    """
    for name in sorted(written_keys(document, key).intersection(names)):
        document.error((*key, name), f"counts only with {condition}", "Add that, or remove the key.")
