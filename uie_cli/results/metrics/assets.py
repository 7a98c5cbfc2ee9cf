"""The figures of each asset, as a planner lists them."""

import numpy as np
import pandas as pd
import xarray as xr

from uie_cli.case.derived.shares import is_converter
from uie_cli.results.finance.ledger.sums import investments
from uie_cli.results.metrics.headline import annual_energy, asset_names, mean_capacities, supplied_energy


def asset_table(result: xr.Dataset) -> pd.DataFrame:
    """Return a row for each asset that stands in some year. A figure that does not apply is NaN.

    Size and units are those of the last model year. Output is that of a mean year. The share is of all supply
    of the asset's main carrier, which is one in demand if it gives any. A store supplies only if it has an input.
    """
    assets, span = result.indexes["asset"], result["year_span"] / result["year_span"].sum()

    def yearly(power: xr.DataArray) -> np.ndarray:
        return (annual_energy(result, power) * span).sum(["region", "year"]).values

    table = pd.DataFrame({"size": result["capacity"].values[..., -1].sum(axis=1)}, assets)
    table["units"] = table["size"] / result["unit_size"].where(result["unit_size"] > 0).values
    table["storage"] = result["energy_capacity"].isel(year=-1).sum("region").to_series()
    table["investment"], table["mean_size"] = investments(result).sum(axis=1), mean_capacities(result)
    made = pd.Series(yearly(result["output"]), result["process_technology"].values).groupby(level=0).sum()
    table["output"] = pd.Series({**made, **dict(zip(result["store"].values, yearly(result["discharge"]), strict=True))})
    names = asset_names(result)
    table = table.groupby(names, sort=False).sum(min_count=1)
    table["full_load_hours"] = table["output"] / table["mean_size"].where(table["mean_size"] > 0)
    stores = set(names[assets.isin(result["store"].values[~is_converter(result).values])])
    given = {key: energy for key, energy in supplied_energy(result).items() if key[1] not in stores}
    demanded = {name for name in result["carrier"].values if result["demand"].sel(carrier=name).any()}
    table["share"], table["carrier"] = np.nan, ""
    for name in table.index.difference(list(stores)):
        if own := {carrier: energy for (carrier, source), energy in given.items() if source == name}:
            rated = result["rated_on"].values[np.isin(result["process_technology"], assets[names == name])]
            carrier = max(own, key=lambda one: (one in demanded, one in rated, own[one]))
            total = sum(energy for (other, _), energy in given.items() if other == carrier)
            table.loc[name, "share"], table.loc[name, "carrier"] = own[carrier] / total, carrier
    return table[table["mean_size"] > 0].drop(columns="mean_size")
