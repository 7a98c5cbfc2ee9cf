"""What a design assumes."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.presentation.words import horizon
from uie_cli.report.blocks import Block, table
from uie_cli.results.formatting import number
from uie_cli.results.metrics.headline import asset_names

COSTS = {
    "capex": "Capital cost",
    "per_energy": "Cost of storage",
    "install_cost": "Installation",
    "fixed_om": "Fixed O&M",
    "lifetime": "Life",
}


def span(array: xr.DataArray, scale: float = 1) -> str:
    """Write a value that may vary as its range."""
    values = array.values[np.isfinite(array.values)] * scale
    ends = dict.fromkeys(number(end) for end in (values.min(), values.max())) if values.size else ["-"]
    return " to ".join(ends)


def assumption_blocks(result: xr.Dataset) -> Iterator[Block]:
    """List the prices and the costs that the case gives, with the source of those from the library."""
    rows = [["Time covered", horizon(result)], ["Discount rate", f"{span(result['discount_rate'], 100)} %"]]
    for name, title in (("inflation", "Inflation"), ("tax_rate", "Income tax")):
        rows += [[title, f"{span(result[name], 100)} %"]] if name in result else []
    for name, dim, title in (
        ("import_price", "imports", "Price of"),
        ("import_co2", "imports", "CO2 of"),
        ("export_price", "exports", "Price for"),
    ):
        allowed = result[name].where(result[f"{dim[:-1]}_allowed"])
        owns = {label: allowed.sel({dim: label}) for label in result[dim].values}
        rows += [
            [f"{title} {label}", f"{span(own)} {result[name].units}"]
            for label, own in owns.items()
            if own.fillna(0).any()
        ]
    yield table("Prices and rates", ["Assumption", "Value"], rows, wide=True, note="These are from the case file.")
    sources, names = json.loads(result.attrs["sources"]), asset_names(result)
    per_energy = result["energy_capex"].broadcast_like(result["region"]).rename(store="asset", region="place")
    result = result.assign(per_energy=per_energy.reindex_like(result["allowed"]))
    costs = {name: title for name, title in COSTS.items() if result[name].fillna(0).any()}
    rows = [
        [
            asset,
            *(span(result[name].where(result["allowed"]).isel(asset=names == asset)) for name in costs),
            f"{sources[asset]}, unless the case changes them" if asset in sources else "The case file",
        ]
        for asset in dict.fromkeys(names[result["buildable"].values])
    ]
    header = ["Asset", *(f"{title} ({result[name].attrs['units']})" for name, title in costs.items()), "Source"]
    note = "A network's costs are for each km." * bool(result.sizes["network"])
    yield table("What could be built", header, rows, wide=True, note=note)
