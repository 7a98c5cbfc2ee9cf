"""The case that `uie init` writes."""

import json
from pathlib import Path

from uie_cli.case.errors import file_error, suggest
from uie_cli.case.starter.json_schema import json_schema


def templates() -> dict[str, Path]:
    """The shipped cases. A wheel holds them inside the package; a checkout, beside it."""
    package = Path(__file__).parents[2]
    folder = package / "templates" if (package / "templates").is_dir() else package.parent / "cases"
    return {file.parent.name: file.parent for file in sorted(folder.glob("*/case.yaml"))}


def write_starter(folder: Path, template: str | None = None) -> Path:
    """Write case.yaml with its tables, and beside it the schema that its editor hint points at."""
    case, schema = folder / "case.yaml", folder / "case.schema.json"
    sources = {case: Path(__file__).with_name("starter.yaml")}
    if template is not None:
        if template not in (known := templates()):
            raise file_error(Path("--template"), f"there is no '{template}'", suggest(template, known))
        sources = {
            folder / f.name: f for f in sorted(known[template].iterdir()) if f.suffix in (".yaml", ".csv", ".md")
        }
    for target in sources:
        if target.exists() or target.is_symlink():
            raise file_error(target, "exists already", "Choose another folder, or move it away.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for target, source in sources.items():
            with target.open("x", encoding="utf-8") as file:
                file.write(source.read_text(encoding="utf-8").replace("../../schemas/", ""))
        if not schema.exists() and not schema.is_symlink():
            schema.write_text(json.dumps(json_schema(), indent=1) + "\n", encoding="utf-8")
    except OSError as error:
        raise file_error(folder, f"cannot be written ({error.strerror})", "Choose another folder.") from None
    return case
