"""The figures of each asset, as a planner lists them."""

import numpy as np
import pandas as pd
import xarray as xr

from uie_cli.case.derived.shares import is_converter
from uie_cli.results.finance.ledger.sums import investments
from uie_cli.results.metrics.totals import (
    asset_names,
    demanded_carriers,
    mean_annual_energy,
    mean_capacities,
    supplied_energy,
)


def asset_figures(result: xr.Dataset) -> pd.DataFrame:
    """Return a row for each asset that stands in some year. A figure that does not apply is NaN.

    `size`, `units` and `storage` are those of the last model year, and `investment` is that of all years.
    `output` and `full_load_hours` are those of a mean year. `share` is the asset's part of all supply of `carrier`.
    """
    table = pd.DataFrame({"size": result["capacity"].values[..., -1].sum(axis=1)}, result.indexes["asset"])
    table["units"] = table["size"] / result["unit_size"].where(result["unit_size"] > 0).values
    table["storage"] = result["energy_capacity"].isel(year=-1).sum("region").to_series()
    table["investment"] = investments(result)[: result.sizes["asset"]].sum(axis=1)
    table["mean_size"] = mean_capacities(result)
    table["output"] = _mean_annual_output(result)
    # The sizes of a catalogue become one row.
    table = table.groupby(asset_names(result), sort=False).sum(min_count=1)
    table["full_load_hours"] = table["output"] / table["mean_size"].where(table["mean_size"] > 0)
    shares = _shares_of_supply(result)
    table["share"] = [shares[name][1] if name in shares else np.nan for name in table.index]
    table["carrier"] = [shares[name][0] if name in shares else "" for name in table.index]
    return table[table["mean_size"] > 0].drop(columns="mean_size")


def _mean_annual_output(result: xr.Dataset) -> pd.Series:
    """Return the rated output of each technology, and the discharge of each store, in a mean year."""
    by_process = pd.Series(mean_annual_energy(result, result["output"]), result["process_technology"].values)
    by_technology = by_process.groupby(level=0).sum()
    by_store = dict(zip(result["store"].values, mean_annual_energy(result, result["discharge"]), strict=True))
    return pd.Series({**by_technology, **by_store})


def _shares_of_supply(result: xr.Dataset) -> dict[str, tuple[str, float]]:
    """Return the main carrier of each asset that supplies any, and its share of all supply of that carrier.

    A store counts as a supplier only if it converts one carrier into another.
    """
    names = asset_names(result)
    plain_stores = result["store"].values[~is_converter(result).values]
    store_names = set(names[result.indexes["asset"].isin(plain_stores)])
    supplied = {
        (carrier, source): energy
        for (carrier, source), energy in supplied_energy(result).items()
        if source not in store_names
    }
    demanded = demanded_carriers(result)
    shares = {}
    for name in dict.fromkeys(names):
        by_carrier = {carrier: energy for (carrier, source), energy in supplied.items() if source == name}
        if not by_carrier:
            continue
        is_own_process = np.isin(result["process_technology"], result["asset"].values[names == name])
        rated = result["rated_on"].values[is_own_process]
        # The main carrier is one in demand, then one that the plant is rated on, and then the one it gives most of.
        main = max(by_carrier, key=lambda carrier: (carrier in demanded, carrier in rated, by_carrier[carrier]))
        total = sum(energy for (carrier, _), energy in supplied.items() if carrier == main)
        shares[name] = (main, by_carrier[main] / total if total else 0.0)
    return shares
