"""The price of a link's standing loss where an outage leaves nothing to feed it."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses


def with_unfed_price(inputs: xr.Dataset, is_outage: xr.DataArray) -> xr.Dataset:
    """Return inputs with `unfed_price`, if a link with a standing loss may be cut off in the seasons `is_outage`.

    It is the highest `lost_load` of the demand that a network serves, so that a loss is fed wherever that is possible.
    It is infinite without an outage, and for a network that serves demand which must be met.
    """
    features = uses(inputs)
    if not (features.fixed_losses or features.capacity_losses or features.iron_losses):
        return inputs
    has_demand = (inputs["demand"] > 0).any(set(inputs["demand"].dims) - {"carrier"})
    lost_load = inputs["lost_load"].max(set(inputs["lost_load"].dims) - {"carrier", "year"})
    is_served = _carriers_served(inputs) & has_demand
    price = lost_load.where(is_served, -np.inf).max("carrier")
    price = price.where(is_outage & (price >= 0), np.inf)
    if (price == np.inf).all():
        return inputs
    return inputs.assign(unfed_price=price.drop_attrs().assign_attrs(inputs["lost_load"].attrs))


def _carriers_served(inputs: xr.Dataset) -> xr.DataArray:
    """Return over (network, carrier) each network's carrier, and those that plants make from it."""
    gives = (inputs["efficiency"] > 0).any(set(inputs["efficiency"].dims) - {"process", "carrier"})
    takes = inputs["process_input"] == inputs["network_carrier"]
    return (inputs["carrier"] == inputs["network_carrier"]) | (takes & gives).any("process")
