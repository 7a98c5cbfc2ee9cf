"""What a design assumes. A value that varies is given as its range."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.case.ground.shorthand import PER_LENGTH
from uie_cli.presentation.phrases import horizon, value_range
from uie_cli.presentation.table import Table, text_column
from uie_cli.registry import has
from uie_cli.results.metrics.sizes import size_factors
from uie_cli.results.metrics.totals import asset_names

RATES = {"discount_rate": "Discount rate", "inflation": "Inflation", "tax_rate": "Income tax"}
ASSET_COSTS = {
    "capex": "Capital cost",
    "energy_capex": "Cost of storage",
    "install_cost": "Installation",
    "fixed_om": "Fixed O&M",
    "lifetime": "Life",
}


def prices_and_rates(result: xr.Dataset) -> Table:
    """List the horizon, the rates, and the prices and the CO2 of what is bought and sold."""
    rows = [("Time covered", horizon(result))]
    for name, title in RATES.items():
        if has(result, name):
            rows.append((title, f"{value_range(100 * np.ravel(result[name].values))} %"))
    rows += _trade_rows("Price of", result["import_price"], result["import_allowed"], "imports")
    rows += _trade_rows("CO2 of", result["import_co2"], result["import_allowed"], "imports")
    rows += _trade_rows("Price for", result["export_price"], result["export_allowed"], "exports")
    columns = [text_column("Assumption"), text_column("Value")]
    return Table("Prices and rates", columns, rows, note="These are from the case file.")


def _trade_rows(title: str, values: xr.DataArray, is_allowed: xr.DataArray, dim: str) -> Iterator[tuple[str, str]]:
    """Yield a row for each import or export on `dim` whose value is not 0 in all the regions that allow it."""
    allowed_values = values.where(is_allowed)
    for name in allowed_values[dim].values:
        of_trade = allowed_values.sel({dim: name})
        if of_trade.fillna(0).any():
            yield f"{title} {name}", f"{value_range(of_trade.values)} {values.units}"


def buildable_assets(result: xr.Dataset) -> Table:
    """List the costs and the life of all that could be built, with the source of those from the library."""
    sources = json.loads(result.attrs["sources"])
    names = asset_names(result)
    costs = {name: result[name] for name in ASSET_COSTS}
    # The cost of storage is given by store and region, and the others by asset and place.
    by_asset = costs["energy_capex"].broadcast_like(result["region"]).rename(store="asset", region="place")
    costs["energy_capex"] = by_asset.reindex_like(result["allowed"])
    costs = {name: cost for name, cost in costs.items() if cost.fillna(0).any()}
    per_capacity, units = size_factors(result)
    allowed_costs = [
        cost.where(result["allowed"]) / (per_capacity if name in PER_LENGTH else 1) for name, cost in costs.items()
    ]

    rows = []
    for asset in dict.fromkeys(names[result["buildable"].values]):
        ranges = [value_range(cost.isel(asset=names == asset).values) for cost in allowed_costs]
        source = f"{sources[asset]}, unless the case changes them" if asset in sources else "The case file"
        rows.append([asset, *ranges, source])
    cost_columns = [text_column(ASSET_COSTS[name], cost.attrs["units"]) for name, cost in costs.items()]
    note = "A network's costs are for each km." if result.sizes["network"] else ""
    for unit in dict.fromkeys(units.values[units.values != result.attrs["power_unit"]]):
        owners = dict.fromkeys(names[(units.values == unit) & result["buildable"].values])
        if owners:
            note = f"{note} The capital cost and the fixed O&M of {listed(owners)} are for each {unit}.".strip()
    return Table("What could be built", [text_column("Asset"), *cost_columns, text_column("Source")], rows, note=note)


def resolved_inputs(dataset: xr.Dataset) -> Table:
    """List the range of each input that is a number, and is not 0 or infinite throughout."""
    rows = []
    for name, array in dataset.data_vars.items():
        if array.attrs.get("role") != "input" or array.dtype.kind != "f":
            continue
        values = array.values[np.isfinite(array.values)]
        if values.any():
            dims = ", ".join(map(str, array.dims))
            rows.append([str(name), dims, values.min(), values.max(), array.attrs.get("units", "")])
    columns = [text_column(title) for title in ("Input", "Varies by", "Least", "Most", "Unit")]
    return Table("The inputs as they were resolved", columns, rows)
