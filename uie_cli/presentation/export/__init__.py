"""A result as tidy tables: one row for each figure."""

from pathlib import Path

import pandas as pd
import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.presentation.business_case import cash_flow_table
from uie_cli.presentation.export.folder import write_folder
from uie_cli.presentation.export.gis import SUFFIXES, write_map
from uie_cli.presentation.export.workbook import SHEET_ROWS, write_workbook
from uie_cli.registry.results import LAYOUT, LEDGER, SAMPLED
from uie_cli.results.dataset.stack import members
from uie_cli.results.finance.ledger.sums import ledger_table
from uie_cli.results.metrics.diameters import diameters, has_pipes


def tables_of(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    """Return the single figures as `summary`, then a table for each other variable, without its zeros."""
    member = result.attrs.get("members")
    own = [
        str(name)
        for name, array in result.data_vars.items()
        if name in LAYOUT or name in SAMPLED or array.attrs.get("role") == "member"
    ]
    tables: dict[str, pd.DataFrame] = {}
    singles = []
    for name in (
        name
        for name in (*own, "demand", *{"reference_monthly_bill"} & set(result))
        if name != "attributes" and name not in LEDGER and not name.endswith("_order")
    ):
        array, unit = result[name], result[name].attrs.get("units", "")
        if set(array.dims) <= {member}:
            labels = result[member].values.tolist() if array.dims else [""]
            singles += [
                (label, name, value, unit) for label, value in zip(labels, array.values.ravel().tolist(), strict=True)
            ]
            continue
        at = (array.notnull() & ((array != 0) | ("sample" in array.dims))).values.nonzero()
        if len(at[0]):
            columns = {str(dim): result[dim].values[positions] for dim, positions in zip(array.dims, at, strict=True)}
            tables[name] = pd.DataFrame(columns | {"value": array.values[at], "unit": unit})
    for network in () if member or "sample" in result.dims else result["network"].values:
        if has_pipes(result, network) and (sizes := diameters(result, network)[0]).any():
            link, year = sizes.nonzero()
            rows = {"network": network, "link": result["link"].values[link], "year": result["year"].values[year]}
            own_rows = pd.DataFrame(rows | {"value": sizes[link, year], "unit": "DN"})
            tables["diameter"] = pd.concat([tables.get("diameter"), own_rows])
    if not member and "sample" not in result.dims and result.sizes["elapsed"] > 2:
        tables["cash_flow_table"] = cash_flow_table(result)
    if "sample" not in result.dims and len(ledger := _ledgers(result)):
        tables["ledger"] = ledger
    summary = pd.DataFrame(singles, columns=[member or "", "figure", "value", "unit"])
    return {"summary": summary if member else summary.drop(columns="")} | tables


def _ledgers(result: xr.Dataset) -> pd.DataFrame:
    """Return the payments of a design, or those of each design of a study."""
    if not (dim := result.attrs.get("members")):
        return ledger_table(result)
    labels = {str(label): label for label in result[dim].values.tolist()}
    tables = {labels[label]: ledger_table(design) for label, design in members(result).items()}
    return pd.concat(tables, names=[dim]).reset_index(dim)


def _fitted_to_a_sheet(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return the tables with a ledger that is too long for a sheet added up over its places."""
    if len(ledger := tables.get("ledger", pd.DataFrame())) <= SHEET_ROWS:
        return tables
    sums = ["present value", "value"]
    by_item = ledger.assign(place="all places").groupby([name for name in ledger if name not in sums], sort=False)
    return tables | {"ledger": by_item[sums].sum().reset_index()[ledger.columns]}


def export_tables(result: xr.Dataset, out: Path, overwrite: bool = False, inputs: tuple[Path, ...] = ()) -> list[Path]:
    """Write the tables into a workbook or a folder, or else the map, by the suffix of `out`, and return the files."""
    if out.suffix.lower() in SUFFIXES:
        return write_map(result, out, overwrite, inputs)
    if out.suffix.lower() in (".shp", ".json", ".kml"):
        raise file_error(out, "is no format that a map is written in", "Give a .geojson or a .gpkg file.")
    if out.suffix.lower() == ".csv":
        raise file_error(out, "is one file, but a result is many tables", "Give a folder, or an .xlsx file.")
    if out.suffix.lower() == ".xlsx":
        return write_workbook(_fitted_to_a_sheet(tables_of(result)), out, overwrite, inputs)
    return write_folder(tables_of(result), out, overwrite, inputs)
