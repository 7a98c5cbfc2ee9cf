"""The case that `uie init` writes."""

import json
import os
import re
from functools import partial
from pathlib import Path

from uie_cli.case.errors import file_error, suggest
from uie_cli.case.starter.json_schema import json_schema
from uie_cli.results.dataset.output import Kind, Output, new_folder, write_together

PACKAGE = Path(__file__).parent.parent
STARTER = Kind("a new file", lambda file: False)
"""A case is there to be edited, so none counts as an earlier output."""


def templates() -> dict[str, Path]:
    """Return the folders of the shipped cases. A wheel holds them inside the package; a checkout, beside it."""
    folder = PACKAGE / "templates" if (PACKAGE / "templates").is_dir() else PACKAGE.parent / "cases"
    return {file.parent.name: file.parent for file in sorted(folder.glob("*/case.yaml"))}


def write_starter(folder: Path, template: str | None = None) -> Path:
    """Write case.yaml with its tables, and beside it the schema that its editor hint points at."""
    case, schema = folder / "case.yaml", folder / "case.schema.json"
    sources = {case: PACKAGE / "case" / "starter" / "starter.yaml"}
    if template is not None:
        if template not in (known := templates()):
            raise file_error(Path("--template"), f"there is no '{template}'", suggest(template, known))
        sources = {
            folder / f.name: f
            for f in sorted(known[template].iterdir())
            if f.suffix in (".yaml", ".csv", ".geojson", ".json", ".md")
        }
    for target in sources:
        if os.path.lexists(target):
            raise file_error(target, "exists already", "Choose another folder, or move it away.")
    texts = {target: source.read_bytes().replace(b"../../schemas/", b"") for target, source in sources.items()}
    if (page := folder / "README.md") in texts:
        texts[page] = _for_the_copy(texts[page].decode(), str(template), folder).encode()
    if not os.path.lexists(schema):
        texts[schema] = f"{json.dumps(json_schema(), indent=1)}\n".encode()
    with new_folder(folder):
        write_together({Output(file, STARTER): partial(Path.write_bytes, data=text) for file, text in texts.items()})
    return case


def _for_the_copy(page: str, template: str, folder: Path) -> str:
    """Point the commands of a case's page at its copy, and at the results that the copy writes."""
    named = re.sub(rf" {template}(?=(-\w+)?\.nc)", lambda _: f" {folder.resolve().name}", page)
    # The copy stands outside the checkout, where a link to another page would lead nowhere.
    named = re.sub(r"\[([^]]+)\]\(\.\./\.\./([^)#]+)[^)]*\)", r"\1 (`\2` in uie's manual)", named)
    named = re.sub(r"\[([^]]+)\]\(\.\./(\w+)/README\.md\)", r"\1 (the template `\2`)", named)
    return named.replace(f" cases/{template}", f" {folder.as_posix()}")
