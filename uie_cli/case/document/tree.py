"""YAML to plain values that remember their lines.

Every scalar stays text; the schema says which ones are numbers. So `1e5` is a number where one is
wanted, and `NO` or `007` is a name where one is wanted. Tags are refused, so a file never runs code.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from uie_cli.case.document.other_files import refuse_other_file
from uie_cli.case.errors import Finding, InputError, Key, Mark, file_error
from uie_cli.case.text import decode, read_bytes

MAX_BYTES = 20_000_000
MAX_DEPTH = 60
MAX_VALUES = 5_000_000
REMOVE = "remove"
NULLS = ("", "~", "null")


class Map(dict[str, Any]):
    """A YAML mapping. `marks` holds the file and the line of each entry."""

    is_written_out = False
    """Whether it was made from a map. It is then large, and holds no form of value."""

    def __init__(self) -> None:
        self.marks: dict[str | int, Mark] = {}

    def put(self, name: str, value: Any, mark: Mark) -> None:
        self[name] = value
        self.marks[name] = mark

    def without(self, *names: str) -> "Map":
        """Return a copy without some entries. Anchors share their values, so nothing is ever changed in place."""
        copy = Map()
        for name, value in self.items():
            if name not in names:
                copy.put(name, value, self.marks[name])
        return copy


class Items(list[Any]):
    """A YAML list. `marks` holds the file and the line of each item."""

    is_written_out = False
    """As for a Map."""

    def __init__(self) -> None:
        self.marks: dict[str | int, Mark] = {}


@dataclass(frozen=True)
class Origin:
    """What the user wrote for an entry that was written out from a map or a feeder, and the place that it is for."""

    key: Key
    place: str


@dataclass
class Document:
    """A parsed case file, and what has been found wrong with it so far."""

    file: Path
    text: str
    root: Map = field(default_factory=Map)
    errors: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    from_library: dict[str, str] = field(default_factory=dict)
    """The library's entry that each asset with `use` starts from."""
    origins: dict[Key, Origin] = field(default_factory=dict)
    choices: list[str] = field(default_factory=list)
    """The labels of the supply temperatures that the case chooses from. The document holds one of them."""

    def mark(self, key: Key) -> Mark:
        """Return where `key` stands, or else the nearest key above it."""
        node: Any = self.root
        mark = Mark(self.file, 1)
        for part in key:
            if part not in getattr(node, "marks", {}):
                break
            mark = node.marks[part]
            node = node[part]
        return mark

    def entries(self, section: str) -> list[tuple[str, Map]]:
        """Return the name and the keys of each entry of a section. What is no mapping is left to the schema."""
        entries = self.root.get(section)
        if not isinstance(entries, Map):
            return []
        return [(name, entry) for name, entry in entries.items() if isinstance(entry, Map)]

    def error(self, key: Key, message: str, fix: str) -> None:
        self.errors.append(self._finding(key, message, fix))

    def warn(self, key: Key, message: str, fix: str) -> None:
        self.warnings.append(self._finding(key, message, fix))

    def _finding(self, key: Key, message: str, fix: str) -> Finding:
        """Return a finding under the key that the user wrote, which may stand for many entries."""
        for length in range(len(key), 0, -1):
            if origin := self.origins.get(key[:length]):
                return Finding(self.mark(key), (*origin.key, *key[length:]), message, fix, origin.place)
        return Finding(self.mark(key), key, message, fix)

    def is_sound(self, key: Key) -> bool:
        """Tell whether nothing at or under `key` has an error, so that a further finding is no mere echo."""
        return not any(error.key[: len(key)] == key for error in self.errors)

    def put(self, key: Key, value: Any, mark: Mark) -> None:
        """Set the value at `key` as if it stood at `mark`. The value REMOVE deletes the entry."""
        self.root = _with_value(self.root, key, value, mark)

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*self.errors)


def marked(value: Any, mark: Mark) -> Any:
    """Return plain dicts and lists as a part of a document, all of which stands at one mark."""
    if isinstance(value, Map | Items) or not isinstance(value, dict | list):
        return value
    if isinstance(value, list):
        items = Items()
        items.extend(marked(item, mark) for item in value)
        items.marks = dict.fromkeys(range(len(items)), mark)
        return items
    entries = Map()
    entries.update(value)
    entries.marks = dict.fromkeys(value, mark)
    for name, entry in value.items():
        if not isinstance(entry, str):
            entries[name] = marked(entry, mark)
    return entries


def mappings_with(name: str, node: Any, key: Key = ()) -> Iterator[tuple[Key, Map]]:
    """Yield each mapping at or under a node that has the entry `name`, with its key. Variants are passed over."""
    if getattr(node, "is_written_out", False):
        return
    if isinstance(node, Map) and name in node:
        yield key, node
    if isinstance(node, Map):
        for part, child in node.items():
            if key or part != "variants":
                yield from mappings_with(name, child, (*key, part))
    elif isinstance(node, list):
        for position, child in enumerate(node):
            yield from mappings_with(name, child, (*key, position))


def _with_value(node: Any, key: Key, value: Any, mark: Mark) -> Any:
    """Return a copy of `node` with `value` at `key`. Only the mappings and lists on the way there are copied."""
    part = key[0]
    rest = key[1:]
    if isinstance(part, int):
        items = Items()
        items.extend(node)
        items.marks = node.marks | ({} if rest else {part: mark})
        items[part] = _with_value(node[part], rest, value, mark) if rest else value
        return items
    entries = (node or Map()).without()
    if rest:
        entries.put(part, _with_value(entries.get(part), rest, value, mark), entries.marks.get(part, mark))
    elif value == REMOVE:
        return entries.without(part)
    else:
        entries.put(part, value, mark)
    return entries


def read_document(file: Path) -> Document:
    """Read one YAML file, keeping the line of each value. Raises InputError."""
    refuse_other_file(file)
    data = read_bytes(file, MAX_BYTES)
    declared = re.search(rb"(?m)^#\s*encoding:\s*([\w-]+)", data[:500])
    decoded = decode(file, data, declared[1].decode() if declared else None)
    document = Document(file, decoded.text)
    if decoded.is_guess:
        fix = f"Save it as UTF-8, or settle it with a first line '# encoding: {decoded.encoding}'."
        document.warn((), f"is not UTF-8, and was read as {decoded.encoding}", fix)
    try:
        root = _Parser(document).parse()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 0
        start = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        fix = "Indent with spaces, close each bracket, and put a space after each colon."
        blank = decoded.text.find(":\u00a0")
        if blank >= 0:
            fix = f"Line {decoded.text.count(chr(10), 0, blank) + 1} has a no-break space. Type a plain one."
        raise file_error(file, f"is not valid YAML: {error.problem}{start}", fix, line) from None
    except yaml.YAMLError:
        raise file_error(file, "holds a control character", "Save it as plain text.") from None
    if not isinstance(root, Map):
        raise file_error(file, "holds no case", "A case has sections such as 'carriers:'; 'uie init' writes one.", 1)
    document.root = root
    return document


def parse_value(text: str, source: Path) -> Any:
    """Parse one value as it is typed on the command line."""
    document = Document(source, text)
    try:
        value = _Parser(document).parse()
    except yaml.YAMLError:
        raise file_error(
            source, f"'{text}' is not valid YAML", "Close each bracket; put a space after each colon."
        ) from None
    document.raise_errors()
    return value


class _Parser:
    """Builds Maps, Items and text from the events of PyYAML.

    `count` is the number of values so far, with each alias at its full size, so that a small file cannot expand without
    limit. `anchors` holds the value of each anchor, and that size.
    """

    def __init__(self, document: Document) -> None:
        self.document = document
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        self.events: Iterator[Any] = yaml.parse(document.text, Loader=loader)
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0

    def parse(self) -> Any:
        """Return the value of the text's only document. Raises InputError and PyYAML's errors."""
        root = None
        has_document = False
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                if has_document:
                    raise self.refuse(event, "holds a second YAML document", "Remove the '---' line.")
                root = self.node(event, ())
                has_document = True
        return root

    def mark(self, event: Any) -> Mark:
        return Mark(self.document.file, event.start_mark.line + 1)

    def refuse(self, event: Any, message: str, fix: str) -> InputError:
        return InputError(Finding(self.mark(event), (), message, fix))

    def node(self, event: Any, key: Key) -> Any:
        """Return the value at `key` that begins with `event`, and consume its further events."""
        if len(key) > MAX_DEPTH:
            raise self.refuse(event, f"is nested more than {MAX_DEPTH} levels deep", "Flatten it.")
        if self.count > MAX_VALUES:
            raise self.refuse(event, f"expands to more than {MAX_VALUES:,} values", "Put long series in a table.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(event, f"*{event.anchor} is not defined", f"Put &{event.anchor} above it.")
            value, size = self.anchors[str(event.anchor)]
            self.count += size
            return value
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            raise self.refuse(event, f"the tag {event.tag} is not allowed", "Write a plain value.")
        before = self.count
        self.count += 1
        if isinstance(event, yaml.ScalarEvent):
            if "\0" in event.value:
                raise self.refuse(event, "holds a null character, which no result could store", "Remove it.")
            value = None if not event.style and event.value in NULLS else event.value
        else:
            value = self.mapping(key) if isinstance(event, yaml.MappingStartEvent) else self.sequence(key)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.count - before)
        return value

    def sequence(self, key: Key) -> Items:
        """Read the items of the list at `key`, up to its end."""
        items = Items()
        for event in self.events:
            if isinstance(event, yaml.SequenceEndEvent):
                break
            items.marks[len(items)] = self.mark(event)
            items.append(self.node(event, (*key, len(items))))
        return items

    def mapping(self, key: Key) -> Map:
        """Read the entries of the mapping at `key`, up to its end. Its own entries win over those merged with `<<`."""
        entries = Map()
        merged: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.MappingEndEvent):
                break
            name = self.node(event, key)
            name = event.value if isinstance(event, yaml.ScalarEvent) else name
            if not isinstance(name, str) or not name.strip():
                raise self.refuse(event, "a key must be a name", "Write 'name: value'.")
            value = self.node(next(self.events), (*key, name))
            if name == "<<":
                merged += value if isinstance(value, Items) else [value]
                if not all(isinstance(other, Map) for other in merged):
                    raise self.refuse(event, "'<<' merges mappings only", "Write '<<: *anchor'.")
            elif name in entries:
                message = f"is repeated (first on line {entries.marks[name].line})"
                self.document.errors.append(Finding(self.mark(event), (*key, name), message, "Keep one of the two."))
            else:
                entries.put(name, value, self.mark(event))
        for other in merged:
            for name in other:
                if name not in entries:
                    entries.put(name, other[name], other.marks[name])
        return entries
