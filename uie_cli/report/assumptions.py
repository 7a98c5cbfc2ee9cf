"""What a design assumes, and what changes from one run of a study to the next."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.report.blocks import Block, table
from uie_cli.results.figures import asset_names
from uie_cli.results.numbers import number
from uie_cli.results.words import horizon

OWNERS = ("asset", "technology", "store", "network", "process", "imports", "exports", "carrier", "group")
COSTS = {
    "capex": "Capital cost",
    "per_energy": "Cost of storage",
    "install_cost": "Installation",
    "fixed_om": "Fixed O&M",
    "lifetime": "Life",
}
MOST_CHANGES = 12


def _span(array: xr.DataArray, scale: float = 1) -> str:
    """Write a value that may vary as its range."""
    values = array.values[np.isfinite(array.values)] * scale
    ends = dict.fromkeys(number(end) for end in (values.min(), values.max())) if values.size else ["-"]
    return " to ".join(ends)


def assumption_blocks(result: xr.Dataset) -> Iterator[Block]:
    """List the prices and the costs that the case gives, with the source of those from the library."""
    rows = [["Time covered", horizon(result)], ["Discount rate", f"{_span(result['discount_rate'], 100)} %"]]
    for name, title in (("inflation", "Inflation"), ("tax_rate", "Income tax")):
        rows += [[title, f"{_span(result[name], 100)} %"]] if name in result else []
    for name, dim, title in (
        ("import_price", "imports", "Price of"),
        ("import_co2", "imports", "CO2 of"),
        ("export_price", "exports", "Price for"),
    ):
        allowed = result[name].where(result[f"{dim[:-1]}_allowed"])
        owns = {label: allowed.sel({dim: label}) for label in result[dim].values}
        rows += [
            [f"{title} {label}", f"{_span(own)} {result[name].units}"]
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
            *(_span(result[name].where(result["allowed"]).isel(asset=names == asset)) for name in costs),
            f"{sources[asset]}, unless the case changes them" if asset in sources else "The case file",
        ]
        for asset in dict.fromkeys(names[result["buildable"].values])
    ]
    header = ["Asset", *(f"{title} ({result[name].attrs['units']})" for name, title in costs.items()), "Source"]
    note = "A network's costs are for each km." * bool(result.sizes["network"])
    yield table("What could be built", header, rows, wide=True, note=note)


def change_block(results: dict[str, xr.Dataset]) -> Block:
    """List how the inputs of each run differ from those of the first."""
    (name, first), *others = results.items()
    rows = [[label, listed(list(_changes(first, own)), MOST_CHANGES) or "nothing"] for label, own in others]
    return table(f"What changes against {name}", ["Run", "Changes"], rows, wide=True)


def _changes(first: xr.Dataset, other: xr.Dataset) -> Iterator[str]:
    for dim in ("asset", "imports", "exports", "region", "group"):
        before, after = (list(own[dim].values) if dim in own.coords else [] for own in (first, other))
        yield from (f"without {name}" for name in before if name not in after)
        yield from (f"with {name}" for name in after if name not in before)
    if first["minimize"] != other["minimize"]:
        yield f"minimises {other['minimize'].item()}"
    for name, new in other.data_vars.items():
        if new.attrs.get("role") != "input" or str(name).startswith("reference_") or new.dtype.kind not in "fb":
            continue
        words = str(name).replace("_", " ")
        if name not in first:
            yield f"with {words}"
            continue
        old, new = xr.align(first[name].astype(float), new.astype(float))
        owner = next((dim for dim in OWNERS if dim in old.dims and dim in new.dims), None)
        for label in old[owner].values if owner else [None]:
            was, now = (own.sel({owner: label}) if owner else own for own in (old, new))
            if not was.variable.broadcast_equals(now.variable):
                later, earlier = ("none" if span == "-" else span for span in (_span(now), _span(was)))
                moved = f"is {later} in place of {earlier}" if later != earlier else "differs"
                yield f"{words}{f' of {label}' * bool(owner)} {moved}"
