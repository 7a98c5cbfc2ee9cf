"""A result as tidy tables: one row for each figure, ending in its `value` and its `unit`.

They are data frames and not `Table`s, since they are for programs, and may have millions of rows.
"""

from collections.abc import Collection

import pandas as pd
import xarray as xr

from uie_cli.presentation.business_case import cash_flow_table
from uie_cli.presentation.export.town import town_tables
from uie_cli.registry import attribute, has
from uie_cli.registry.results import LAYOUT, LEDGER, SAMPLED
from uie_cli.results.dataset.stack import members
from uie_cli.results.finance.ledger.sums import ledger_table
from uie_cli.results.metrics.diameters import diameters, has_pipes
from uie_cli.results.metrics.sizes import size_factors

SIZES = ("capacity", "built", "retired", "renewed")
"""The variables that are given in each asset's own unit, beside the capacities of other designs."""


def tidy_tables(result: xr.Dataset, left_out: Collection[str] = ()) -> dict[str, pd.DataFrame]:
    """Return the single figures as `summary`, then a table for each other variable, and then the derived tables.

    The variables in `left_out` get no table.
    """
    member_dim = attribute(result, "members")
    names = [name for name in exported_variables(result) if name not in left_out]
    singles = [name for name in names if set(result[name].dims) <= {member_dim}]
    tables = {"summary": _summary(result, singles)}
    for name in names:
        if name not in singles and len(table := _long_table(result, name)):
            tables[name] = table
    if "sample" in result.dims:
        return tables
    if not member_dim:
        if pipes := _diameter_tables(result):
            tables["diameter"] = pd.concat(pipes)
        if result.sizes["elapsed"] > 2:  # more than the start and the end of one year
            tables["cash_flow_table"] = cash_flow_table(result)
    tables |= town_tables(result)
    ledger = _ledgers(result)
    if len(ledger):
        tables["ledger"] = ledger
    return tables


def exported_variables(result: xr.Dataset) -> list[str]:
    """Return the variables that were solved for, what a study says of its members, the demand and the earlier bill.

    The ledger has a table of its own. What only serves to take a member out of a study is left out.
    """
    names = [
        str(name)
        for name, array in result.data_vars.items()
        if name in LAYOUT or name in SAMPLED or array.attrs.get("role") == "member"
    ]
    names.append("demand")
    if has(result, "reference_monthly_bill"):
        names.append("reference_monthly_bill")
    bookkeeping = {"attributes", *(f"{dim}_order" for dim in result.coords)}
    return [name for name in names if name not in LEDGER and name not in bookkeeping]


def _summary(result: xr.Dataset, names: list[str]) -> pd.DataFrame:
    """Return a row for each of these single figures, and in a study for each member that has its own."""
    member_dim = attribute(result, "members")
    rows = []
    for name in names:
        array = result[name]
        labels = result[member_dim].values.tolist() if array.dims else [""]
        for label, value in zip(labels, array.values.ravel().tolist(), strict=True):
            rows.append((label, name, value, array.attrs.get("units", "")))
    summary = pd.DataFrame(rows, columns=[member_dim or "", "figure", "value", "unit"])
    return summary if member_dim else summary.drop(columns="")


def _long_table(result: xr.Dataset, name: str) -> pd.DataFrame:
    """Return a row for each value of a variable, with its labels. Zeros are left out, except among samples."""
    array = result[name]
    is_listed = array.notnull()
    if "sample" not in array.dims:
        is_listed &= array != 0
    index = is_listed.values.nonzero()
    labels = {str(dim): result[dim].values[positions] for dim, positions in zip(array.dims, index, strict=True)}
    values, units = array.values[index], array.attrs.get("units", "")
    if name in SIZES or (name.endswith(("_capacity", "_capacity_bound")) and "asset" in array.dims):
        factors, units = (one.variable.set_dims(dict(array.sizes)).values[index] for one in size_factors(result))
        values = values * factors
    return pd.DataFrame(labels | {"value": values, "unit": units})


def _diameter_tables(result: xr.Dataset) -> list[pd.DataFrame]:
    """Return the diameter of each pipe that is laid, with a table for each network that lays any."""
    tables = []
    for network in result["network"].values:
        if not has_pipes(result, network):
            continue
        sizes, _ = diameters(result, network)
        links, years = sizes.nonzero()
        if len(links):
            labels = {"network": network, "link": result["link"].values[links], "year": result["year"].values[years]}
            tables.append(pd.DataFrame(labels | {"value": sizes[links, years], "unit": "DN"}))
    return tables


def _ledgers(result: xr.Dataset) -> pd.DataFrame:
    """Return the payments of a design, or those of each design of a study."""
    member_dim = attribute(result, "members")
    if not member_dim:
        return ledger_table(result)
    typed_labels = {str(label): label for label in result[member_dim].values.tolist()}
    tables = {typed_labels[label]: ledger_table(design) for label, design in members(result).items()}
    return pd.concat(tables, names=[member_dim]).reset_index(member_dim)
