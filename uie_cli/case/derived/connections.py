"""Which plants connect a building to a network, and in which streets an import has a main."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses

Flags = NDArray[np.bool_]


def ever(flags: xr.DataArray, *dims: str) -> Flags:
    """Return, over these dimensions, whether a flag is set anywhere along its other ones."""
    return flags.any([dim for dim in flags.dims if dim not in dims]).transpose(*dims).values


def has_demand(inputs: xr.Dataset) -> Flags:
    """Return, by carrier and region, whether there is a demand at any time."""
    is_demanded = (inputs["demand"] > 0) & xr.ones_like(inputs["region"], bool)
    return ever(is_demanded, "carrier", "region")


def takes_carrier(inputs: xr.Dataset) -> Flags:
    """Return, by asset and carrier, whether a technology takes the carrier as its input or as an auxiliary."""
    takes = inputs["process_input"].values[:, None] == inputs["carrier"].values
    if uses(inputs).auxiliaries:
        takes = takes | ever(inputs["auxiliary"] > 0, "process", "carrier")
    return _of_any_process(inputs, takes)


def gives_carrier(inputs: xr.Dataset) -> Flags:
    """Return, by asset and carrier, whether a technology makes the carrier."""
    return _of_any_process(inputs, ever(inputs["efficiency"] > 0, "process", "carrier"))


def _of_any_process(inputs: xr.Dataset, flags: Flags) -> Flags:
    """Turn flags by process and carrier into flags by asset and carrier."""
    by_asset = np.zeros((inputs.sizes["asset"], inputs.sizes["carrier"]), dtype=bool)
    np.logical_or.at(by_asset, inputs.indexes["asset"].get_indexer(inputs["process_technology"].values), flags)
    return by_asset


def allowed_in_regions(inputs: xr.Dataset) -> Flags:
    """Return, by asset and region, where each asset may stand. The regions are the first places."""
    return inputs["allowed"].transpose("asset", "place").values[:, : inputs.sizes["region"]]


def links_of_networks(inputs: xr.Dataset) -> Flags:
    """Return, by network and link, where each network may be laid."""
    networks = inputs.indexes["asset"].get_indexer(inputs["network"].values)
    return inputs["allowed"].transpose("asset", "place").values[networks, inputs.sizes["region"] :]


def reached_regions(inputs: xr.Dataset) -> Flags:
    """Return, by network and region, whether a link of the network ends there."""
    network, link = np.nonzero(links_of_networks(inputs))
    is_reached = np.zeros((inputs.sizes["network"], inputs.sizes["region"]), dtype=bool)
    for end in ("link_from", "link_to"):
        is_reached[network, inputs.indexes["region"].get_indexer(inputs[end].values[link])] = True
    return is_reached


def feeding_regions(inputs: xr.Dataset) -> Flags:
    """Return, by network and region, whether a plant, a store or an import there can give the network's carrier."""
    gives = gives_carrier(inputs)
    stores = inputs.indexes["asset"].get_indexer(inputs["store"].values)
    gives[stores] = inputs["store_carrier"].values[:, None] == inputs["carrier"].values
    if uses(inputs).carrier_in:
        gives[stores] |= ever(inputs["carrier_in"] == inputs["carrier"], "store", "carrier")
    if uses(inputs).loads:  # what a flexible demand puts off stays in its region
        gives[stores[inputs["store_kind"].values == "flexible"]] = False
    brings = inputs["import_carrier"].values[:, None] == inputs["carrier"].values
    is_bought = brings.T @ inputs["import_allowed"].transpose("imports", "region").values
    can_feed = (gives.T @ allowed_in_regions(inputs)) | is_bought
    return can_feed[inputs.indexes["carrier"].get_indexer(inputs["network_carrier"].values)]


def counted_connections(inputs: xr.Dataset) -> Flags:
    """Return, by network, asset and region, the plants whose arrival counts against the network's `max_connections`.

    They take its carrier, and are allowed in a region that has a demand and in which one of its links ends.
    """
    carrier_of = inputs.indexes["carrier"].get_indexer(inputs["network_carrier"].values)
    is_limited = ever(inputs["max_connections"] < np.inf, "network")
    draws_on = takes_carrier(inputs).T[carrier_of] & is_limited[:, None]
    is_customer = reached_regions(inputs) & has_demand(inputs).any(axis=0)
    return draws_on[:, :, None] & is_customer[:, None, :] & allowed_in_regions(inputs)


def street_of_regions(inputs: xr.Dataset) -> NDArray[np.intp]:
    """Return the position of each building's street, and -1 for a region that is no building or is on none."""
    street = inputs.indexes["street"].get_indexer(inputs["region_street"].values)
    return np.where(inputs["region_layer"].values == "buildings", street, -1)


def served_by_mains(inputs: xr.Dataset) -> Flags:
    """Return, by import and region, whether a building gets the import through a main whose upkeep is paid."""
    has_upkeep = ever(inputs["main_upkeep"] > 0, "imports")
    is_allowed = inputs["import_allowed"].transpose("imports", "region").values
    return is_allowed & has_upkeep[:, None] & (street_of_regions(inputs) >= 0)
