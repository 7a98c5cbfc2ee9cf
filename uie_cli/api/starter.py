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
COPIED_SUFFIXES = (".yaml", ".csv", ".geojson", ".json", ".md", ".osm")


def templates() -> dict[str, Path]:
    """Return the folders of the shipped cases. A wheel holds them inside the package; a checkout, beside it."""
    folder = PACKAGE / "templates" if (PACKAGE / "templates").is_dir() else PACKAGE.parent / "cases"
    return {file.parent.name: file.parent for file in sorted(folder.glob("*/case.yaml"))}


def write_starter(folder: Path, template: str | None = None) -> Path:
    """Write case.yaml with its tables, and beside it the schema that its editor hint points at.

    Args:
        folder: The folder to write into. It is made if need be.
        template: The name of the shipped case to copy. Without it, a small starter case is written.

    Returns:
        The new case.yaml.

    Raises:
        InputError: There is no such template, or one of the files exists already or cannot be written.
    """
    sources = {folder / name: source for name, source in _source_files(template).items()}
    for target in sources:
        if os.path.lexists(target):
            raise file_error(target, "exists already", "Choose another folder, or move it away.")
    texts = {target: source.read_bytes().replace(b"../../schemas/", b"") for target, source in sources.items()}
    readme = folder / "README.md"
    if readme in texts:
        texts[readme] = _for_the_copy(texts[readme].decode(), str(template), folder).encode()
    schema = folder / "case.schema.json"
    if not os.path.lexists(schema):
        texts[schema] = f"{json.dumps(json_schema(), indent=1)}\n".encode()
    with new_folder(folder):
        write_together({Output(file, STARTER): partial(Path.write_bytes, data=text) for file, text in texts.items()})
    return folder / "case.yaml"


def _source_files(template: str | None) -> dict[str, Path]:
    """Return the files of a template, or of the starter case, by the names of their copies. Raises InputError."""
    if template is None:
        return {"case.yaml": PACKAGE / "case" / "starter" / "starter.yaml"}
    known = templates()
    if template not in known:
        raise file_error(Path("--template"), f"there is no '{template}'", suggest(template, known))
    return {file.name: file for file in sorted(known[template].iterdir()) if file.suffix in COPIED_SUFFIXES}


def _for_the_copy(page: str, template: str, folder: Path) -> str:
    """Point the commands of a case's page at its copy, and at the results that the copy writes."""
    result_name = rf" {template}(?=(-\w+)?\.nc)"
    page = re.sub(result_name, lambda _: f" {folder.resolve().name}", page)
    # The copy stands outside the checkout, where a link to another page would lead nowhere.
    link_to_manual = r"\[([^]]+)\]\(\.\./\.\./([^)#]+)[^)]*\)"
    page = re.sub(link_to_manual, r"\1 (`\2` in uie's manual)", page)
    link_to_template = r"\[([^]]+)\]\(\.\./(\w+)/README\.md\)"
    page = re.sub(link_to_template, r"\1 (the template `\2`)", page)
    return page.replace(f" cases/{template}", f" {folder.as_posix()}")
