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
    written = written_keys(document, key)
    written |= {"unit_size", "max_capacity"} if "sizes" in written else set()
    if name in (written_at(document.root, key) or {}) and other not in written:
        document.error((*key, name), f"needs '{other}'", f"Add '{other}', {what}.")


def excludes(
    document: Document, key: Key, name: str, others: Iterable[str], fix: str = "Remove one of the two."
) -> None:
    written = written_keys(document, key)
    for other in sorted(written.intersection(others)) if name in written else ():
        document.error((*key, other), f"cannot stand beside '{name}'", fix)


def only_with(document: Document, key: Key, names: Iterable[str], condition: str) -> None:
    """Report each of these keys that is written, since it has no effect without the `condition`."""
    for name in sorted(written_keys(document, key).intersection(names)):
        document.error((*key, name), f"counts only with {condition}", "Add that, or remove the key.")
