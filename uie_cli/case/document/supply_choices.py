"""The short lists from which carriers' supply temperatures are chosen. A document holds one choice at a time."""

import itertools
import math
from dataclasses import dataclass

from uie_cli.case.document.tree import REMOVE, Document, Items, Map, Origin
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.text import to_number

CHOICES = "supply_choices"
RIVALS = {"supply": CHOICES, CHOICES: "supply"}
"""A change that gives a carrier one of these two keys takes the other away."""
ENTRY_KEYS = ("name", "supply", "return")
MOST_CHOICES = 24
"""Each is a solve of its own."""
EXAMPLE = "Write a list such as [55, 70] or [{supply: 55, return: 30}, {supply: 70, return: 40}]."


@dataclass(frozen=True)
class _Entry:
    """One entry of a carrier's list."""

    carrier: str
    label: str
    temperatures: dict[str, tuple[object, Key]]
    """The `supply`, and the `return` if the entry has one: each as it is written, with its key."""


def settle_supply(document: Document, wanted: str) -> list[str]:
    """Write the choice labelled `wanted` into the document in place of the lists, and return the labels of all.

    Without a label it is the first. Raises InputError.
    """
    carriers = {name: carrier for name, carrier in document.entries("carriers") if CHOICES in carrier}
    if not carriers:
        return []
    lists = [_entries(document, name, carriers[name]) for name in sorted(carriers)]
    key = ("carriers", min(carriers), CHOICES)
    if (count := math.prod(map(len, lists))) > MOST_CHOICES:
        document.error(key, f"makes {count} choices, and at most {MOST_CHOICES} are solved", "Shorten the lists.")
    if not all(lists) or not document.is_sound(key):
        document.raise_errors()
    choices = {" and ".join(entry.label for entry in entries): entries for entries in itertools.product(*lists)}
    if wanted and wanted not in choices:
        document.error(key, f"does not offer {wanted}", f"It offers {listed(choices)}.")
        document.raise_errors()
    for entry in choices[wanted or next(iter(choices))]:
        for name, (raw, written_at) in entry.temperatures.items():
            document.put(("carriers", entry.carrier, name), raw, document.mark(written_at))
            document.origins["carriers", entry.carrier, name] = Origin(written_at, "")
        document.put(("carriers", entry.carrier, CHOICES), REMOVE, document.mark(key))
    return list(choices)


def _entries(document: Document, name: str, carrier: Map) -> list[_Entry]:
    """Return the entries of one carrier's list, or none after an error."""
    key = ("carriers", name, CHOICES)
    written = carrier[CHOICES]
    if "supply" in carrier:
        document.error(key, "cannot stand beside 'supply'", "Remove one of the two.")
    elif not isinstance(written, Items) or len(written) < 2:
        document.error(key, "needs two or more temperatures", EXAMPLE)
    else:
        entries = [_entry(document, (*key, position), raw) for position, raw in enumerate(written)]
        if len({entry.label for entry in entries}) < len(entries):
            document.error(key, "has the same choice twice", "Remove one, or give each a 'name'.")
        with_return = ["return" in entry.temperatures for entry in entries]
        if "return" not in carrier and not all(with_return):
            document.error(key, "needs 'return'", "Give the carrier one, or one to each choice.")
        if "return" in carrier and all(with_return):
            document.warn(("carriers", name, "return"), "has no effect, since each choice has its own", "Remove it.")
        if document.is_sound(key):
            return entries
    return []


def _entry(document: Document, key: Key, raw: object) -> _Entry:
    """Read the entry at `key`, which is a value or a mapping of ENTRY_KEYS."""
    carrier = str(key[1])
    temperatures: dict[str, tuple[object, Key]] = {"supply": (raw, key)}
    own_name = None
    if isinstance(raw, Map) and not raw.keys().isdisjoint(ENTRY_KEYS):
        for name in raw.keys() - set(ENTRY_KEYS):
            document.error((*key, name), "is not a key of a choice", suggest(name, ENTRY_KEYS))
        temperatures = {name: (raw[name], (*key, name)) for name in ("supply", "return") if name in raw}
        own_name = raw.get("name")
    texts = [value for value, _ in temperatures.values()]
    if "supply" not in temperatures or any(text in (None, REMOVE) for text in texts):
        document.error(key, "lacks a temperature", EXAMPLE)
    if own_name is not None and not isinstance(own_name, str):
        document.error((*key, "name"), "needs a name", "Write one name.")

    if own_name:
        label = f"'{own_name}'"
    elif all(to_number(text) is not None for text in texts):
        label = "/".join(map(str, texts)) + " °C"
    elif all(isinstance(text, str) for text in texts):
        label = " / ".join(map(str, texts))
    else:
        is_curve = isinstance(texts[0], Map) and "heating_curve" in texts[0]
        label = f"{'heating curve' if is_curve else 'choice'} {int(key[-1]) + 1}"
    return _Entry(carrier, f"{carrier} at {label}", temperatures)
