"""Reading the schema's own types: which section, name or quantity a key holds."""

from collections.abc import Iterator
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from uie_cli.case.errors import Key
from uie_cli.case.schema import Case
from uie_cli.case.schema.base import Section
from uie_cli.case.schema.quantity import Quantity, Refers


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


def leaves(raw: Any, kind: Any = Case, key: Key = ()) -> Iterator[tuple[Key, Any, Quantity | Refers]]:
    """Yield the key, the written value and the kind of every name and quantity, even in broken entries.

    `raw` is the part of a document at `key`, and `kind` the type that the schema has there.
    """
    if isinstance(kind, Quantity | Refers):
        yield key, raw, kind
    elif is_section(kind) and isinstance(raw, dict):
        for name, field in fields(kind).items():
            if raw.get(name) is not None:
                yield from leaves(raw[name], unwrap(field), (*key, name))
    elif get_origin(kind) is list and isinstance(raw, list):
        for position, item in enumerate(raw):
            yield from leaves(item, unwrap(get_args(kind)[0]), (*key, position))
    elif get_origin(kind) is list and isinstance(raw, str) and isinstance(unwrap(get_args(kind)[0]), Refers):
        yield key, raw, unwrap(get_args(kind)[0])
    elif get_origin(kind) is dict:
        name_kind, value_kind = map(unwrap, get_args(kind))
        if isinstance(raw, str) and key[-1] == "output":
            yield key, raw, name_kind
        elif isinstance(raw, dict):
            for name, value in raw.items():
                if isinstance(name_kind, Refers):
                    yield (*key, name), name, name_kind
                yield from leaves(value, value_kind, (*key, name))
