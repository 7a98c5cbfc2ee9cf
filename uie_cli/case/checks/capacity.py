"""Checks of each asset's capacity, on the finished inputs."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.geography import connected_regions
from uie_cli.case.derived.grids import buses_of, grids_of, growing_lines, sources_of
from uie_cli.case.document.tree import Document
from uie_cli.case.features import uses
from uie_cli.case.schema import AnyAsset, Case, Network
from uie_cli.registry import get

KEYS_THAT_COUNT_UNITS = {"min_load", "start_cost", "modes", "part_load", "outage_rate"}


def check_capacities(case: Case, inputs: xr.Dataset, document: Document) -> None:
    """Report the limits, subsidies and existing capacity of an asset that do not fit its other keys."""
    for key, asset in case.assets().items():
        if uses(inputs).subsidies:
            _check_subsidy(key, inputs, document)
        if getattr(asset, "sizes", None):
            continue
        names = ["existing", "max_capacity", "allowed", *({"min_capacity"} & set(inputs))]
        asset_inputs = inputs[names].sel(asset=key[1])
        _check_limits(key, asset, asset_inputs, document)
        _check_whole_units(key, asset, asset_inputs["existing"], document)
        if isinstance(asset, Network):
            _check_links(case, key[1], inputs, asset_inputs, document)


def _check_subsidy(key: tuple[str, str], inputs: xr.Dataset, document: Document) -> None:
    """Report a subsidy above the price that is left after any grant, for the asset at `key` or any of its sizes."""
    _, name = key
    price = inputs["capex"] * (1 - get(inputs, "grant"))
    is_this_asset = (inputs["asset"] == name) | (get(inputs, "catalogue") == name)
    if ((inputs["subsidy"] > price) & inputs["allowed"] & is_this_asset).any():
        document.error((*key, "subsidy"), "is more than the capacity costs", "Lower it, or check its unit.")


def _check_limits(key: tuple[str, str], asset: AnyAsset, asset_inputs: xr.Dataset, document: Document) -> None:
    """Check that some capacity lies between an asset's limits. `asset_inputs` are the inputs of this asset alone."""
    existing = asset_inputs["existing"]
    is_allowed = asset_inputs["allowed"]
    max_capacity = asset_inputs["max_capacity"] * (1 + 1e-9)
    if ((existing > max_capacity) & is_allowed).any():
        document.error((*key, "max_capacity"), "is below the existing capacity", "It includes what exists: raise it.")
    reachable = existing if asset.capex is None else max_capacity
    if ((asset_inputs.get("min_capacity", 0) > reachable) & is_allowed).any():
        document.error((*key, "min_capacity"), "cannot be reached", "Lower it, raise 'max_capacity' or add 'capex'.")


def _check_whole_units(key: tuple[str, str], asset: AnyAsset, existing: xr.DataArray, document: Document) -> None:
    """Report existing capacity that is no whole number of units, if the model counts the asset's units."""
    if not (asset.existing and asset.unit_size and asset.model_fields_set & KEYS_THAT_COUNT_UNITS):
        return
    units = existing.values / asset.unit_size
    if (abs(units - np.round(units)) > 1e-6).any():
        report = document.error if asset.outage_rate else document.warn
        fix = "Only its whole units can run; describe the rest as a technology of its own."
        report((*key, "existing"), f"is not a multiple of the unit size {asset.unit_size:g}", fix)


def _check_links(case: Case, name: str, inputs: xr.Dataset, network_inputs: xr.Dataset, document: Document) -> None:
    """Check that the physics of the network `name` can cope with links that grow or are left unbuilt.

    `network_inputs` are the inputs of this network alone.
    """
    key = ("networks", name)
    network = case.networks[name]
    is_electric = network.physics in ("ac", "dc")
    if is_electric and name in growing_lines(inputs):
        fix = "For a second circuit, add a network of the same carrier with these links and a 'max_capacity'."
        document.warn((*key, "capex"), "adds capacity to a line, but its impedance stays as it is", fix)

    is_allowed = network_inputs["allowed"]
    may_close = network.retire_early or any(name in other.replaces for other in case.assets().values())
    has_no_minimum = network_inputs.get("min_capacity", 0) == 0
    may_be_absent = is_allowed & has_no_minimum & ((network_inputs["existing"] == 0) | may_close)
    if not may_be_absent.any():
        return
    if network.physics == "gas" or (network.physics == "ac" and not _may_be_left_unbuilt(case, name, inputs)):
        fix = "Give each link 'existing' capacity or a 'min_capacity'."
        if network.physics == "ac":
            fix += " Candidates need a grid that stands without them, and no 'charging'."
        document.error((*key, "physics"), "needs every link in service in every year", fix)
    elif is_electric and network.capex is not None and (is_allowed & np.isinf(network_inputs["max_capacity"])).any():
        document.error((*key, "physics"), "needs 'max_capacity' for links that may be left unbuilt", "Add it.")


def _may_be_left_unbuilt(case: Case, name: str, inputs: xr.Dataset) -> bool:
    """Tell whether an AC network has no charging, and lines that are sure to stand link its grid to the sources."""
    if any(link.charging for link in case.networks[name].links):
        return False
    members = grids_of(case)[name]
    may_close = {member for member in members if case.networks[member].retire_early}
    may_close.update(*(asset.replaces for asset in case.assets().values()))
    stays = (inputs["existing"] > 0) & ~inputs["asset"].isin(list(may_close))
    is_sure = (stays | (get(inputs, "min_capacity") > 0)) & inputs["allowed"]
    has_sure_line = is_sure.sel(asset=members, place=inputs["link"].values).any("asset")
    island = connected_regions(inputs, has_sure_line.all(set(has_sure_line.dims) - {"place"}).values)

    networks = [case.networks[member] for member in members]
    is_bus = inputs["region"].isin(list(set().union(*map(buses_of, networks)))).values
    is_source = inputs["region"].isin(list(sources_of(networks))).values
    return set(island[is_bus]) <= set(island[is_source])
