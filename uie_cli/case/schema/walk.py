"""Reading the schema's own types: which section, name or quantity a key holds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.base import Section
from uie_cli.case.schema.quantity import Quantity, Refers

Leaf = Quantity | Refers
Wanted = Callable[[Leaf], bool]


@cache
def fields(section: type[Section]) -> dict[str, FieldInfo]:
    """Return a section's fields, by the key that a user writes."""
    return {field.alias or name: field for name, field in section.model_fields.items()}


def unwrap(kind: Any) -> Any:
    """Return the Quantity or Refers with which a field or a type is annotated, or else its type without `| None`."""
    if isinstance(kind, FieldInfo):
        inner = kind.annotation
        notes = kind.metadata
    elif get_origin(kind) is Annotated:
        inner, *notes = get_args(kind)
    elif get_origin(kind) in (Union, UnionType):
        inner = next(option for option in get_args(kind) if option is not NoneType)
        notes = []
    else:
        return kind
    for note in notes:
        if isinstance(note, Quantity | Refers):
            return note
    return unwrap(inner)


def is_section(kind: Any) -> bool:
    """Tell whether a type of the schema is a section with keys of its own."""
    return isinstance(kind, type) and get_origin(kind) is None and issubclass(kind, Section)


def kind_at(key: Key) -> Any:
    """Return what the schema holds at `key`, or None."""
    kind: Any = Case
    for part in key:
        if is_section(kind) and part in fields(kind):
            kind = unwrap(fields(kind)[str(part)])
        elif get_origin(kind) in (dict, list):
            kind = unwrap(get_args(kind)[-1])
        else:
            return None
    return kind


def is_any(kind: Leaf) -> bool:
    return True


def is_name(kind: Leaf) -> bool:
    return isinstance(kind, Refers)


def is_single_number(kind: Leaf) -> bool:
    return isinstance(kind, Quantity) and not kind.axes


def is_varying(kind: Leaf) -> bool:
    return isinstance(kind, Quantity) and bool(kind.axes)


@dataclass(frozen=True)
class _Route:
    """The ways from one type of the schema to the wanted leaves under it."""

    leaf: Leaf | None = None
    keys: dict[str, "_Route"] | None = None
    """Of a section."""
    items: "_Route | None" = None
    """Of a list."""
    names: Refers | None = None
    values: "_Route | None" = None
    """These two are of a mapping."""


def _route(kind: Any, is_wanted: Wanted) -> _Route | None:
    """Return the ways from a type to its wanted leaves, or None if it has none."""
    route = _Route()
    if isinstance(kind, Leaf):
        route = _Route(leaf=kind if is_wanted(kind) else None)
    elif is_section(kind):
        routes = {name: _route(unwrap(field), is_wanted) for name, field in fields(kind).items()}
        route = _Route(keys={name: onward for name, onward in routes.items() if onward} or None)
    elif get_origin(kind) is list:
        route = _Route(items=_route(unwrap(get_args(kind)[0]), is_wanted))
    elif get_origin(kind) is dict:
        name_kind, value_kind = map(unwrap, get_args(kind))
        has_names = isinstance(name_kind, Refers) and is_wanted(name_kind)
        route = _Route(names=name_kind if has_names else None, values=_route(value_kind, is_wanted))
    return None if route == _Route() else route


@cache
def _route_of_case(is_wanted: Wanted) -> _Route:
    return _route(Case, is_wanted) or _Route()


def leaves(root: Any, is_wanted: Wanted = is_any) -> list[tuple[Key, Any, Any]]:
    """Return the key, the written value and the kind of every name and quantity, even in broken entries.

    `is_wanted` is one of the functions above. A map writes out a great many entries, and those that can hold nothing
    wanted are never looked at.
    """
    found: list[tuple[Key, Any, Any]] = []
    _collect(root, _route_of_case(is_wanted), (), found)
    return found


def _collect(raw: Any, route: _Route, key: Key, found: list[tuple[Key, Any, Any]]) -> None:
    """Add to `found` the leaves of `raw`, which is the part of a document at `key`."""
    if route.leaf:
        found.append((key, raw, route.leaf))
    elif route.keys and isinstance(raw, dict):
        for name, onward in route.keys.items():
            if raw.get(name) is not None:
                _collect(raw[name], onward, (*key, name), found)
    elif route.items and isinstance(raw, list):
        for position, item in enumerate(raw):
            _collect(item, route.items, (*key, position), found)
    elif route.items and isinstance(raw, str) and isinstance(route.items.leaf, Refers):
        found.append((key, raw, route.items.leaf))
    elif route.names and isinstance(raw, str) and key[-1] == "output":
        found.append((key, raw, route.names))
    elif isinstance(raw, dict):
        for name, value in raw.items():
            if route.names:
                found.append(((*key, name), name, route.names))
            if route.values:
                _collect(value, route.values, (*key, name), found)
