"""A document to a typed case, with each schema error put in the user's words."""

from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from uie_cli.case.document.tree import Document
from uie_cli.case.errors import InputError, Key, suggest
from uie_cli.case.schema import FORMAT, Case
from uie_cli.case.schema.base import Section
from uie_cli.case.schema.paths import written_at
from uie_cli.case.schema.walk import fields, is_name, is_section, kind_at, leaves
from uie_cli.case.text import describe, to_number

Part = TypeVar("Part", bound=Section)
MAPPING = ("a mapping", "Write 'key: value' lines under it, indented.")
EXPECTED = {
    "dict_type": MAPPING,
    "model_type": MAPPING,
    "list_type": ("a list", "Write it in square brackets: [a, b]."),
    "string_type": ("a name", "Write one name."),
    "bool_type": ("true or false", "Write one of the two."),
    "bool_parsing": ("true or false", "Write one of the two."),
}


def validate(document: Document) -> Case:
    """Return the case without what is broken in it, so that later checks can still report on the rest."""
    if (to_number(document.root.get("format")) or 0) > FORMAT:
        document.error(("format",), f"is newer than this uie, which reads format {FORMAT}", "Upgrade uie-cli.")
        document.raise_errors()
    earlier = {finding.key for finding in document.errors}
    _check_names(document)
    data: Any = document.root
    is_first_pass = True
    while True:
        try:
            return Case.model_validate(data)
        except ValidationError as failure:
            broken: set[Key] = set()
            for error in failure.errors():
                key: Key = tuple(part for part in error["loc"] if part != "[key]")
                if is_first_pass and key not in earlier:
                    document.error(key, *_explain(error, key))
                broken.add(key[:-1] if error["type"] == "missing" else key)
        # Errors of later passes only follow from what was taken out, so they are not reported.
        is_first_pass = False
        pruned = _without(data, broken, {key[:length] for key in broken for length in range(len(key) + 1)})
        if pruned == data:
            raise InputError(*document.errors)
        data = pruned


def validate_part(document: Document, key: Key, section: type[Part]) -> Part:
    """Return one section, which is needed before the rest can be read. Raises InputError with all errors so far."""
    try:
        part = section.model_validate(written_at(document.root, key))
    except ValidationError as failure:
        for error in failure.errors():
            error_key = (*key, *(part for part in error["loc"] if part != "[key]"))
            if document.is_sound(error_key):
                document.error(error_key, *_explain(error, error_key))
        raise InputError(*document.errors) from None
    document.raise_errors()
    return part


def _without(data: Any, broken: set[Key], on_the_way: set[Key], key: Key = ()) -> Any:
    """Return a copy of `data`, which stands at `key`, without the entries at the `broken` keys.

    `on_the_way` holds those keys and all above them.
    """
    if key not in on_the_way:
        return data
    if isinstance(data, dict):
        return {
            name: _without(value, broken, on_the_way, (*key, name))
            for name, value in data.items()
            if (*key, name) not in broken
        }
    if isinstance(data, list):
        return [
            _without(value, broken, on_the_way, (*key, position))
            for position, value in enumerate(data)
            if (*key, position) not in broken
        ]
    return data


def _explain(error: ErrorDetails, key: Key) -> tuple[str, str]:
    """Return the message and the advice for one of pydantic's errors at `key`."""
    kind = error["type"]
    context = error.get("ctx", {})
    if kind == "case":
        return context["message"], context["fix"]
    if kind == "extra_forbidden":
        return "is not a known key", _where_it_belongs(key)
    if kind == "missing":
        field = fields(kind_at(key[:-1]))[str(key[-1])]
        return "is missing", f"Add it: {str(field.description).lower()}."
    if kind == "too_short":
        return ("is empty", "Add an entry.") if context["min_length"] == 1 else ("is too short", "Add an entry.")
    if kind == "too_long":
        return "has too many entries", f"Give at most {context['max_length']}."
    if kind == "literal_error":
        return f"cannot be {describe(error['input'])}", f"Write {context['expected']}."
    if kind in EXPECTED:
        wanted, fix = EXPECTED[kind]
        entry = kind_at(key)
        if is_section(entry) and key[-1] in fields(entry):
            fix = f"'{key[-1]}' is a key of the entry above: indent it further."
        return f"needs {wanted}, but has {describe(error['input'])}", fix
    return error["msg"], "See docs/case-keys.md."


def _where_it_belongs(key: Key) -> str:
    """Return the advice for an unknown key: a similar one, less indent if it is a section, or all known ones."""
    name = str(key[-1])
    hint = suggest(name, fields(kind_at(key[:-1])))
    if hint.startswith("Choose") and name in fields(Case):
        return f"'{name}' is a section: remove its indent."
    return hint


def defined_names(document: Document, section: str) -> list[str] | None:
    """Return the names that a section defines, whatever is wrong inside them, or None if that cannot be told."""
    raw = document.root.get(section, ["site"] if section == "regions" else None)
    if raw and isinstance(raw, dict | list) and all(isinstance(name, str) for name in raw):
        return list(raw)
    return None


def _check_names(document: Document) -> None:
    """Report each name of a carrier or a region that its section does not define."""
    known = {section: dict.fromkeys(defined_names(document, section) or ()) for section in ("carriers", "regions")}
    for key, raw, kind in leaves(document.root, is_name):
        names = known[kind.section]
        if names and isinstance(raw, str) and raw not in names:
            document.error(key, f"'{raw}' is not one of the {kind.section}", suggest(raw, names))
