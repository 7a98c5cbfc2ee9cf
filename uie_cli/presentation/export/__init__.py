"""A result as files for other programs: tidy tables in a workbook or a folder, or a map."""

from pathlib import Path

import pandas as pd
import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.presentation.export.folder import write_folder
from uie_cli.presentation.export.gis import SUFFIXES, write_map
from uie_cli.presentation.export.tidy import tidy_tables
from uie_cli.presentation.export.workbook import SHEET_ROWS, write_workbook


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
        return write_workbook(_fitted_to_a_sheet(tidy_tables(result)), out, overwrite, inputs)
    return write_folder(tidy_tables(result), out, overwrite, inputs)


def _fitted_to_a_sheet(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return the tables with a ledger that is too long for a sheet added up over its places."""
    ledger = tables.get("ledger", pd.DataFrame())
    if len(ledger) <= SHEET_ROWS:
        return tables
    amounts = ["present value", "value"]
    keys = [name for name in ledger if name not in amounts]
    sums = ledger.assign(place="all places").groupby(keys, sort=False)[amounts].sum()
    return tables | {"ledger": sums.reset_index()[ledger.columns]}
