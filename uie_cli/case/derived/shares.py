"""What the shares of a group are taken of."""

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.registry import get_or


def is_converter(inputs: xr.Dataset) -> xr.DataArray:
    """Return which stores charge from another carrier. What they give is a supply of its own, like a plant's."""
    return inputs["store_input"] != inputs["store_carrier"]


def counts_sales_as_use(inputs: xr.Dataset) -> xr.DataArray:
    """Return the groups whose carrier is made only to be sold. Their shares are those of the sales."""
    carrier = inputs["carrier"]
    takers = [
        inputs["demand"] > 0,
        inputs["process_input"] == carrier,
        (inputs["store_input"] == carrier) & is_converter(inputs),
        get_or(inputs, "auxiliary", 0 * inputs["demand"]) > 0,
    ]
    if uses(inputs).loads:
        takers.append((inputs["store_carrier"] == carrier) & (inputs["store_kind"] == "fleet"))
    used: set[str] = set()
    for takes in takers:
        is_taken = takes.any(set(takes.dims) - {"carrier"})
        used.update(carrier.values[is_taken.values])
    is_only_sold = ~inputs["group_carrier"].isin(list(used))
    if uses(inputs).self_supply:  # a group that stands for a limit on self-supply has a kind, and never counts sales
        return is_only_sold & (inputs["group_kind"] == "")
    return is_only_sold
