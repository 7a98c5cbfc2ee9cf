"""The files that a case stands on, which no output may replace."""

from pathlib import Path

from uie_cli.case.document.tree import Document, Items, Map


def files_named(document: Document) -> tuple[Path, ...]:
    """Return the case's own file, those that it inherits from, and its tables, with those of unused variants."""
    files = {document.file}
    layers = document.root.get("map")
    if isinstance(layers, Map):
        files |= {layers.marks[name].file.parent / path for name, path in layers.items() if isinstance(path, str)}
    seen = set()
    waiting: list[Map | Items] = [document.root]
    while waiting:
        node = waiting.pop()
        if id(node) in seen:  # an anchor's value stands in many places
            continue
        seen.add(id(node))
        files |= {mark.file for mark in node.marks.values()}
        for name in ("file", "weather", "typology"):
            if isinstance(node, Map) and isinstance(node.get(name), str):
                files.add(node.marks[name].file.parent / node[name])
        parts = node.values() if isinstance(node, Map) else node
        waiting += [part for part in parts if isinstance(part, Map | Items)]
    return tuple(files)
