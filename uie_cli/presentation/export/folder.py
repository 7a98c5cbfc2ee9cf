"""Tables as CSV files in a folder, which may hold the user's own files too."""

import hashlib
import json
import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from uie_cli.registry.results import LAYOUT, SAMPLED
from uie_cli.results.dataset.output import Kind, Output, Writer, new_folder, write_together

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
MANIFEST = ".uie-export.json"
"""Holds the checksum of each table, since nothing in a CSV file says who wrote or changed it."""
MEMBER_DIMS = ("point", "run", "alternative")
BYTE_ORDER_MARK = "\ufeff"


def write_folder(tables: dict[str, pd.DataFrame], out: Path, overwrite: bool, inputs: tuple[Path, ...]) -> list[Path]:
    """Write a file for each table, delete what is left of an earlier export, and return the files."""
    files = {out / f"{name}.csv": table for name, table in tables.items()}
    earlier = _earlier_tables(out)
    table_kind = Kind("a table", lambda file: _checksum(file) in earlier.values())
    checksums = {}

    def write_table(file: Path, scratch: Path) -> None:
        table = files[file]
        harmless = {name: column.map(_as_text) for name, column in table.items() if column.dtype.kind not in "fib"}
        table.assign(**harmless).to_csv(scratch, index=False, encoding="utf-8-sig")
        checksums[file.name] = _checksum(scratch)

    writers: dict[Output, Writer] = {
        Output(file, table_kind, overwrite, inputs): partial(write_table, file) for file in files
    }
    manifest = Output(out / MANIFEST, Kind("a list of tables", lambda file: bool(_listed(file))), overwrite, inputs)
    writers[manifest] = lambda scratch: scratch.write_text(json.dumps({"sha256": checksums}, indent=1))
    with new_folder(out):
        for output in writers:
            output.check()
        write_together(writers)
    for file in earlier.keys() - files.keys():  # they would pass for tables of this result
        with suppress(OSError):
            file.unlink()
    return list(files)


def _earlier_tables(folder: Path) -> dict[Path, str]:
    """Return the files of an earlier export that nobody has changed since, with their checksums."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        if (folder / MANIFEST).exists():
            listed = _listed(folder / MANIFEST)
            present = (file for file in folder.glob("*.csv") if file.name in listed and file.is_file())
            return {file: listed[file.name] for file in present if _checksum(file) == listed[file.name]}
        # An export of the first release has no manifest. It is known by its summary and its exact headings.
        summary = folder / "summary.csv"
        if _has_our_heading(summary) and {"method", "seconds"} <= set(pd.read_csv(summary)["figure"]):
            return {file: _checksum(file) for file in folder.glob("*.csv") if _has_our_heading(file)}
    return {}


def _listed(manifest: Path) -> dict[str, str]:
    """Return the checksums in a manifest, by the names of their files."""
    return dict(json.loads(manifest.read_bytes())["sha256"])


def _has_our_heading(file: Path) -> bool:
    """Tell whether a file is named after a variable, and begins as uie writes it: its dimensions, value and unit."""
    dims_by_name = {name: entry.dims for name, entry in (LAYOUT | SAMPLED).items()}
    dims_by_name |= {"summary": "figure", "demand": "carrier region year season hour scenario"}
    for name in ("least_capacity", "least_capacity_bound", "most_capacity", "most_capacity_bound"):
        dims_by_name[name] = "asset"
    if file.stem not in dims_by_name or not file.is_file():
        return False
    with file.open(encoding="utf-8", errors="replace", newline="") as opened:
        heading = opened.readline(1000)
    *dims, last = heading.removesuffix(f",unit{os.linesep}").split(",")
    if last != "value" or not dims or not dims[0].startswith(BYTE_ORDER_MARK):
        return False
    possible_dims = {*dims_by_name[file.stem].split(), *MEMBER_DIMS}
    return {dim.lstrip(BYTE_ORDER_MARK) for dim in dims} <= possible_dims


def _checksum(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def _as_text(value: Any) -> Any:
    """Put an apostrophe before a text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS) else value
