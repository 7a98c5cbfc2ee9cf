"""The inputs of zones: which buildings follow their area, and which of those join the network with it."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.axes.places import Places
from uie_cli.case.derived.connections import (
    Flags,
    allowed_in_regions,
    gives_carrier,
    has_demand,
    links_of_networks,
    takes_carrier,
)
from uie_cli.case.derived.geography import connected_regions
from uie_cli.case.derived.zones import member_names
from uie_cli.case.features import uses
from uie_cli.registry import entry_of, get

ZONE_INPUTS = ("area_group", "is_network_supply", "follows_area", "is_offered", "is_taker")
ROUNDING = 1e-9
"""The takers reach the connection rate if they miss it by less than this share of their area's heat."""
SIGNIFICANT_BITS = 30
"""Buildings whose heat agrees in so many binary digits are ranked by their names."""


def decides_by_area(inputs: xr.Dataset) -> bool:
    """Tell whether a case's map asks for zones."""
    return uses(inputs).areas and np.asarray(get(inputs, "decide_by")).item() != "building"


def with_zones(inputs: xr.Dataset, places: Places | None) -> xr.Dataset:
    """Return the inputs with those of zones, if the map asks for them and one group fits. Checks report the rest."""
    if places is None or not decides_by_area(inputs):
        return inputs
    groups = fitting_groups(inputs, places)
    if len(groups) != 1:
        return inputs
    is_member = inputs["group_has_asset"].sel(group=groups[0]).values
    draws = takes_carrier(inputs) & street_carriers(inputs, places) & is_member[:, None]
    is_network_supply = draws.any(axis=1)
    is_allowed = allowed_in_regions(inputs) & is_member[:, None]
    follows = _followers(inputs, is_allowed, is_network_supply)
    is_offered = is_allowed & follows
    arrays = {
        "area_group": np.array(groups[0], dtype=object),
        "is_network_supply": is_network_supply,
        "follows_area": follows,
        "is_offered": is_offered,
        "is_taker": _takers(inputs, _may_join(inputs, is_offered, draws), _heat(inputs, is_network_supply)),
    }
    return inputs.assign({name: xr.Variable(entry_of(name).dims.split(), array) for name, array in arrays.items()})


def zones_in(inputs: xr.Dataset) -> dict[str, xr.Variable]:
    """Return the inputs of zones that a case has, so that its scenarios can keep the same followers and takers."""
    return {name: inputs.variables[name] for name in ZONE_INPUTS} if uses(inputs).zones else {}


def fitting_groups(inputs: xr.Dataset, places: Places) -> list[str]:
    """Return the groups with `choose: 1` and a member in a building. If some draw on a network, only those."""
    if not uses(inputs).choices:
        return []
    has_asset = inputs["group_has_asset"].transpose("group", "asset").values
    in_buildings = allowed_in_regions(inputs)[:, inputs["region_layer"].values == "buildings"].any(axis=1)
    fits = (inputs["group_choose"].values == 1) & (has_asset & in_buildings).any(axis=1)
    is_network_supply = (takes_carrier(inputs) & street_carriers(inputs, places)).any(axis=1)
    draws = fits & (has_asset & is_network_supply).any(axis=1)
    return inputs["group"].values[draws if draws.any() else fits].tolist()


def street_carriers(inputs: xr.Dataset, places: Places) -> Flags:
    """Return, by carrier, whether a network along the streets carries it.

    A power grid is left out, or each heat pump would count as the network's supply.
    """
    is_counted = inputs["network"].isin(places.street_networks)
    if uses(inputs).physics:
        is_counted = is_counted & ~inputs["physics"].isin(["ac", "dc"])
    return inputs["carrier"].isin(inputs["network_carrier"].values[is_counted.values]).values


def _followers(inputs: xr.Dataset, is_allowed: Flags, is_network_supply: Flags) -> Flags:
    """Return the buildings in an area that have a demand and a choice, and are not on the network at the start.

    `is_allowed` says by asset and region where each member may stand.
    """
    names = member_names(inputs)
    members_allowed = np.zeros(inputs.sizes["region"], dtype=int)
    for name in set(names[is_allowed.any(axis=1)]):
        members_allowed += is_allowed[names == name].any(axis=0)
    existing = inputs["existing"].isel(year=0, missing_dims="ignore") * xr.ones_like(inputs["allowed"], float)
    existing_supplies = existing.transpose("asset", "place").values[is_network_supply, : inputs.sizes["region"]]
    is_in_area = (inputs["region_layer"].values == "buildings") & (inputs["region_area"].values != "")
    return is_in_area & has_demand(inputs).any(axis=0) & (members_allowed >= 2) & ~existing_supplies.any(axis=0)


def _may_join(inputs: xr.Dataset, is_offered: Flags, draws: Flags) -> Flags:
    """Return the followers in which a network supply is allowed, and which links join to a source of its carrier.

    `is_offered` is by asset and region. `draws` says by asset and carrier what each network supply takes.
    """
    may_join = np.zeros(inputs.sizes["region"], dtype=bool)
    gives = gives_carrier(inputs)
    for carrier in np.flatnonzero(draws.any(axis=0)):
        name = inputs["carrier"].values[carrier]
        imports = (
            inputs["import_allowed"].transpose("imports", "region").values[inputs["import_carrier"].values == name]
        )
        can_feed = imports.any(axis=0) | allowed_in_regions(inputs)[gives[:, carrier]].any(axis=0)
        is_laid = links_of_networks(inputs)[inputs["network_carrier"].values == name].any(axis=0)
        island = connected_regions(inputs, is_laid)
        may_join |= is_offered[draws[:, carrier]].any(axis=0) & np.isin(island, island[can_feed])
    return may_join


def _heat(inputs: xr.Dataset, is_network_supply: Flags) -> NDArray:
    """Return each region's heat in the first model year in which it has any, in proportion to its annual energy.

    Heat is the demand for what the network supplies make. If there is no such demand, it is all demand.
    """
    is_heat = gives_carrier(inputs)[is_network_supply].any(axis=0) & has_demand(inputs).any(axis=1)
    demand = inputs["demand"].isel(carrier=is_heat) if is_heat.any() else inputs["demand"]
    demand = demand.sum([dim for dim in ("carrier", "hour") if dim in demand.dims])
    sizes = {dim: inputs.sizes[dim] for dim in ("region", "year")}
    heat = (demand * inputs["repeats"]).sum("season").variable.set_dims(sizes).values
    return heat[np.arange(len(heat)), (heat > 0).argmax(axis=1)]


def _takers(inputs: xr.Dataset, may_join: Flags, heat: NDArray) -> Flags:
    """Return, of the buildings that may join in each area, those with the most heat until they reach the rate."""
    candidates = np.flatnonzero(may_join & (heat > 0))
    area = inputs.indexes["area"].get_indexer(inputs["region_area"].values[candidates])
    mantissa, exponent = np.frexp(heat[candidates])
    rounded_heat = np.ldexp(np.round(np.ldexp(mantissa, SIGNIFICANT_BITS)), exponent)
    order = np.lexsort((inputs["region"].values[candidates].astype(str), -rounded_heat, area))
    candidates = candidates[order]
    area = area[order]

    # Each area's shares add up to 1, so one running sum over all areas loses no small one to rounding.
    share = heat[candidates] / np.bincount(area, heat[candidates])[area]
    running_sum = np.cumsum(share) - share
    share_before = running_sum - running_sum[np.searchsorted(area, area)]
    rate = float(get(inputs, "connection_rate"))
    is_taker = np.zeros(len(heat), dtype=bool)
    is_taker[candidates] = (share_before < rate - ROUNDING) | (rate == 1)
    return is_taker
