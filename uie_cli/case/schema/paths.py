"""Dotted paths into a case, such as imports.gas_main.price. A name may itself hold dots."""

from typing import Any, get_origin

from uie_cli.case.errors import Key, suggest
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.schema.walk import fields, is_section, kind_at


class NoSuchPath(Exception):
    """Its text says how to mend the path."""


def find_key(root: Any, path: str, may_be_new: bool = False) -> Key:
    """Return the key that a path names. With `may_be_new`, its last part may be a name that the case lacks."""
    key: Key = ()
    node = root
    rest = path
    while True:
        kind = kind_at(key)
        written: dict[str, Any] = dict(node) if isinstance(node, dict) else {}
        is_list = isinstance(node, list) and key != ("regions",)
        if is_list:
            written = {str(position): item for position, item in enumerate(node)}
        elif key and node is not None and not isinstance(node, dict):
            raise NoSuchPath(f"'{key[-1]}' has no parts: give its whole value.")
        names = list(fields(kind)) if is_section(kind) else list(written)
        matches = [name for name in names if rest == name or rest.startswith(f"{name}.")]
        if not matches:
            if may_be_new and "." not in rest and rest and not is_list and not is_section(kind):
                return (*key, rest)
            raise NoSuchPath(suggest(rest.split(".")[0], names))
        name = max(matches, key=len)
        key = (*key, int(name) if is_list else name)
        node = written.get(name)
        if rest == name:
            return key
        rest = rest.removeprefix(f"{name}.")


def find_quantity(root: Any, path: str) -> tuple[Key, Quantity]:
    """Return the key that a path names, with the quantity that it holds. Raises NoSuchPath."""
    key = find_key(root, path)
    kind = kind_at(key)
    if not isinstance(kind, Quantity):
        is_above = is_section(kind) or get_origin(kind) in (dict, list)
        raise NoSuchPath(
            "Add the key that holds the number." if is_above else "Name a key that holds a number, as a whole."
        )
    return key, kind


def written_at(root: Any, key: Key) -> Any:
    """Return what the document holds at a key that `find_key` gave, or None."""
    for part in key:
        if isinstance(root, list) and isinstance(part, int):
            root = root[part]
        elif root:
            root = root.get(part)
        else:
            return None
    return root
