"""A result as files for other programs: tidy tables in a workbook or a folder, or a map."""

from pathlib import Path

import pandas as pd
import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.case.features import uses
from uie_cli.presentation.export.folder import write_folder
from uie_cli.presentation.export.gis import SUFFIXES, write_map
from uie_cli.presentation.export.tidy import exported_variables, tidy_tables
from uie_cli.presentation.export.workbook import SHEET_ROWS, write_workbook

PLACES = {"region", "link", "place"}
MOST_ROWS_OF_A_TOWN = 200_000
"""A map's workbook has its tables by place and step only if they have at most so many rows together."""


def export_tables(result: xr.Dataset, out: Path, overwrite: bool = False, inputs: tuple[Path, ...] = ()) -> list[Path]:
    """Write the tables into a workbook or a folder, or else the map, by the suffix of `out`, and return the files.

    Without `overwrite`, it replaces neither one of the `inputs` nor a file that uie did not write.
    """
    suffix = out.suffix.lower()
    if suffix in SUFFIXES:
        return write_map(result, out, overwrite, inputs)
    if suffix in (".shp", ".json", ".kml"):
        raise file_error(out, "is no format that a map is written in", "Give a .geojson or a .gpkg file.")
    if suffix == ".csv":
        raise file_error(out, "is one file, but a result is many tables", "Give a folder, or an .xlsx file.")
    if suffix == ".xlsx":
        return write_workbook(_sheets(result), out, overwrite, inputs)
    return write_folder(tidy_tables(result), out, overwrite, inputs)


def _sheets(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Return the tables of a workbook. That of a large town lacks the longest ones, and lists them."""
    if not uses(result).map or _rows_by_step(result) <= MOST_ROWS_OF_A_TOWN:
        tables = tidy_tables(result)
        is_too_long = len(tables.get("ledger", ())) > SHEET_ROWS
        return tables | {"ledger": _over_all_places(tables["ledger"])} if is_too_long else tables
    by_place = [name for name in exported_variables(result) if not PLACES.isdisjoint(result[name].dims)]
    left_out = [name for name in by_place if name != "built" and _is_long(result[name])]
    tables = tidy_tables(result, left_out)
    if "ledger" in tables:
        tables["ledger"] = _over_all_places(tables["ledger"])
    rows = {name: _count_of_rows(result[name]) for name in left_out}
    listed = [(name, "an export to a folder", count, "rows") for name, count in rows.items() if count]
    return tables | {"left_out": pd.DataFrame(listed, columns=["table", "found in", "value", "unit"])}


def _is_long(array: xr.DataArray) -> bool:
    return "season" in array.dims or _count_of_rows(array) > MOST_ROWS_OF_A_TOWN


def _rows_by_step(result: xr.Dataset) -> int:
    """Return how many rows the tables by place and step have together."""
    arrays = [result[name] for name in exported_variables(result)]
    return sum(_count_of_rows(array) for array in arrays if "season" in array.dims and PLACES & set(array.dims))


def _count_of_rows(array: xr.DataArray) -> int:
    return int((array.notnull() & (array != 0)).sum())


def _over_all_places(ledger: pd.DataFrame) -> pd.DataFrame:
    """Return the ledger added up over its places."""
    amounts = ["present value", "value"]
    keys = [name for name in ledger if name not in amounts]
    sums = ledger.assign(place="all places").groupby(keys, sort=False)[amounts].sum()
    return sums.reset_index()[ledger.columns]
