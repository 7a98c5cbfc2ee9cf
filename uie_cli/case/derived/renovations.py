"""What follows from the inputs of renovations: what they lower, their order, and when they are paid for."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.registry import has

AS_ASSET_INPUTS = {
    "renovation_lifetime": "lifetime",
    "renovation_cost": "install_cost",
    "renewal_renovation_cost": "renewal_install_cost",
    "renovation_grant": "grant",
    "renewal_renovation_grant": "renewal_grant",
    "renovation_tax_relief": "tax_relief",
}
"""Each input of a renovation, with the input of an asset that is paid in the same way."""
OF_ALL_PURCHASES = ("year_span", "discount_rate", "salvage", "inflation", "tax_rate", "probability")
AS_ASSET_DIMS = {"renovation": "asset", "region": "place"}


def space_heat(inputs: xr.Dataset) -> xr.DataArray:
    """Return the part of each demand that a renovation lowers, which is all but the hot water of its loads."""
    if not has(inputs, "hot_water"):
        return inputs["demand"]
    # A load level that was lowered to make up for summed peaks may be below its hot water.
    return (inputs["demand"] - inputs["hot_water"]).clip(min=0)


def at_least_as_deep(inputs: xr.Dataset) -> NDArray[np.bool_]:
    """Tell over (renovation, other, region) whether a region that has the first may have the other a model year on."""
    saves = inputs["renovation_saves"].transpose("renovation", "region").values
    carrier = inputs["renovation_carrier"].values
    is_deeper = (saves[None] > saves[:, None]) & (carrier[:, None] == carrier)[..., None]
    return is_deeper | np.eye(len(saves), dtype=bool)[..., None]


def purchases_of(inputs: xr.Dataset, renovated: NDArray) -> NDArray[np.float64]:
    """Return 1 where a renovation is paid for: it stands, and no earlier purchase of it lasts into that model year.

    Both arrays are over (renovation, any regions, year).
    """
    lifetime = inputs["renovation_lifetime"].values[:, None]
    bought = np.zeros(renovated.shape)
    lasts_until = np.full(renovated.shape[:2], -np.inf)
    for position, year in enumerate(inputs["year"].values):
        is_due = (renovated[..., position] > 0.5) & (lasts_until <= year)
        bought[..., position] = is_due
        lasts_until = np.where(is_due, year + lifetime, lasts_until)
    return bought


def stands_at_end_of_life(inputs: xr.Dataset, renovated: NDArray) -> NDArray[np.bool_]:
    """Tell, by the year of a purchase, whether the renovation stands in the last model year that it lasts into.

    Both arrays are over (renovation, any regions, year).
    """
    years = inputs["year"].values
    last = np.searchsorted(years, years + inputs["renovation_lifetime"].values[:, None]) - 1
    return np.take_along_axis(renovated, last[:, None], axis=2) > 0.5


def begun(renovated: NDArray) -> NDArray[np.bool_]:
    """Tell where a renovation stands that did not in the model year before. The years are the last axis."""
    return np.diff((renovated > 0.5).astype(int), axis=-1, prepend=0) > 0


def as_assets(inputs: xr.Dataset) -> xr.Dataset:
    """Return the prices of the renovations as those of assets that have an `install_cost` and nothing else.

    The rules for annuities, renewals, salvage and tax then apply as they are. The regions are the places.
    """
    variables = {name: inputs.variables[name] for name in OF_ALL_PURCHASES if has(inputs, name)}
    for name, of_asset in AS_ASSET_INPUTS.items():
        if has(inputs, name):
            variable = inputs.variables[name]
            dims = [AS_ASSET_DIMS.get(str(dim), dim) for dim in variable.dims]
            variables[of_asset] = xr.Variable(dims, variable.data)
    count = inputs.sizes["renovation"]
    for name, value in (("lead_time", 0.0), ("unit_size", 0.0), ("length", 1.0)):
        variables[name] = xr.Variable("asset", np.full(count, value))
    shared_dims = ("region", "year", "within", "age", "scenario", "item")
    coords = {dim: inputs[dim].values for dim in shared_dims if dim in inputs.coords}
    coords |= {of_asset: inputs[dim].values for dim, of_asset in AS_ASSET_DIMS.items()}
    return xr.Dataset(variables, coords, inputs.attrs)
