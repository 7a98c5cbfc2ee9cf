"""Finding the cases of a batch among the YAML files of some folders."""

from pathlib import Path

from uie_cli.case.document.compose import bases_of
from uie_cli.case.document.tree import read_document
from uie_cli.case.errors import InputError, file_error


def find_cases(folders: list[Path]) -> list[Path]:
    """Return the case files. One that another extends is a fragment, unless it expects something itself.

    Each of `folders` may also be one file. Raises InputError if one does not exist, or if there is no case at all.
    """
    files = {file.resolve(): file for folder in folders for file in _yaml_files(folder)}
    bases: dict[Path, set[Path]] = {}
    expecting = set()
    for path, file in files.items():
        try:
            document = read_document(file)
        except InputError:
            continue  # it fails when its turn comes
        bases[path] = {base.resolve() for base in bases_of(document)}
        if "expect" in document.root:
            expecting.add(path)
    fragments = _fragments(set(files), bases) - expecting
    cases = [file for path, file in files.items() if path not in fragments]
    if not cases:
        raise file_error(folders[0], "holds no case", "Give a folder with .yaml files.")
    return cases


def _yaml_files(folder: Path) -> list[Path]:
    """Return the YAML files anywhere under a folder, but for hidden ones. A file stands for itself."""
    if not folder.exists():
        raise file_error(folder, "does not exist", "Give a folder of cases, or a case.")
    if not folder.is_dir():
        return [folder]
    files = []
    for file in sorted(folder.rglob("*")):
        is_hidden = any(part.startswith(".") for part in file.relative_to(folder).parts)
        if not is_hidden and file.suffix.lower() in (".yaml", ".yml") and file.is_file():
            files.append(file)
    return files


def _fragments(paths: set[Path], bases: dict[Path, set[Path]]) -> set[Path]:
    """Return the files that a case extends, directly or not, given the `bases` that each file extends.

    Files that only extend each other in a circle are broken cases, and not fragments.
    """
    extended = {base for path in bases for base in bases[path]}
    reached: set[Path] = set()
    frontier = paths - extended
    while frontier:
        reached |= frontier
        frontier = {base for path in frontier for base in bases.get(path, ())} - reached
    return extended & reached
