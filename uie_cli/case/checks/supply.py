"""Checks on the finished inputs: existing capacity that cannot stand, and demand that nothing can supply."""

import numpy as np
import scipy.sparse as sp
import xarray as xr
from scipy.sparse.csgraph import connected_components

from uie_cli.case.derived.grids import buses_of, grids_of, growing_lines, sources_of
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import listed
from uie_cli.case.features import uses
from uie_cli.case.schema import Case


def check_capacities(case: Case, inputs: xr.Dataset, document: Document) -> None:
    """Report existing capacity that does not fit the keys of its asset."""
    for key, asset in case.assets().items():
        if uses(inputs).subsidies:
            price = inputs["capex"] * (1 - inputs.get("grant", 0))
            is_this_asset = (inputs["asset"] == key[1]) | (inputs.get("catalogue", "") == key[1])
            if ((inputs["subsidy"] > price) & inputs["allowed"] & is_this_asset).any():
                document.error((*key, "subsidy"), "is more than the capacity costs", "Lower it, or check its unit.")
        if getattr(asset, "sizes", None):
            continue
        own = inputs[["existing", "max_capacity", "allowed", *({"min_capacity"} & set(inputs))]].sel(asset=key[1])
        existing, most, where = own["existing"], own["max_capacity"] * (1 + 1e-9), own["allowed"]
        least = own.get("min_capacity", 0)
        if ((existing > most) & where).any():
            document.error(
                (*key, "max_capacity"), "is below the existing capacity", "It includes what exists: raise it."
            )
        if ((least > (existing if asset.capex is None else most)) & where).any():
            document.error(
                (*key, "min_capacity"), "cannot be reached", "Lower it, raise 'max_capacity' or add 'capex'."
            )
        counts_units = asset.model_fields_set & {"min_load", "start_cost", "modes", "part_load", "outage_rate"}
        if asset.existing and asset.unit_size and counts_units:
            units = existing.values / asset.unit_size
            if (abs(units - np.round(units)) > 1e-6).any():
                report = document.error if asset.outage_rate else document.warn
                fix = "Only its whole units can run; describe the rest as a technology of its own."
                report((*key, "existing"), f"is not a multiple of the unit size {asset.unit_size:g}", fix)
        physics = getattr(asset, "physics", "transport")
        closes = asset.retire_early or any(key[1] in other.replaces for other in case.assets().values())
        unsure = where & (least == 0) & ((existing == 0) | closes)
        if physics in ("ac", "dc") and key[1] in growing_lines(inputs):
            fix = "For a second circuit, add a network of the same carrier with these links and a 'max_capacity'."
            document.warn((*key, "capex"), "adds capacity to a line, but its impedance stays as it is", fix)
        if physics in ("ac", "gas") and unsure.any() and (physics == "gas" or not _is_candidate(case, key[1], inputs)):
            fix = "Give each link 'existing' capacity or a 'min_capacity'."
            fix += " Candidates need a grid that stands without them, and no 'charging'." * (physics == "ac")
            document.error((*key, "physics"), "needs every link in service in every year", fix)
        elif physics in ("ac", "dc") and unsure.any() and asset.capex is not None and (where & np.isinf(most)).any():
            document.error((*key, "physics"), "needs 'max_capacity' for links that may be left unbuilt", "Add it.")


def _is_candidate(case: Case, name: str, inputs: xr.Dataset) -> bool:
    """Tell whether an AC network has no charging, and lines that are sure to stand link its grid to the sources."""
    members, links = grids_of(case)[name], inputs["link"].values
    closing = {own for own in members if case.networks[own].retire_early}.union(
        *(a.replaces for a in case.assets().values())
    )
    is_sure = ((inputs["existing"] > 0) & ~inputs["asset"].isin(list(closing))) | (inputs.get("min_capacity", 0) > 0)
    is_sure = (is_sure & inputs["allowed"]).sel(asset=members, place=links).any("asset")
    sure = is_sure.all(set(is_sure.dims) - {"place"}).values
    ends = [inputs.indexes["region"].get_indexer(inputs[end].values[sure]) for end in ("link_from", "link_to")]
    graph = sp.coo_array((np.ones(sure.sum()), tuple(ends)), shape=(inputs.sizes["region"],) * 2)
    buses = inputs["region"].isin(list(set().union(*(buses_of(case.networks[own]) for own in members)))).values
    parts = connected_components(graph, directed=False)[1]
    is_source = inputs["region"].isin(list(sources_of(case.networks[member] for member in members))).values
    is_linked = set(parts[buses]) <= set(parts[is_source])
    return is_linked and not any(link.charging for link in case.networks[name].links)


def check_supply(inputs: xr.Dataset, document: Document) -> None:
    """Report a demand that nothing can supply, and a case without any demand or sale."""
    carriers, regions = list(inputs["carrier"].values), inputs["region"].values
    wanted = _anywhere(inputs["demand"] > 0, "carrier", "region", like=inputs)
    if uses(inputs).loads:
        drives = (inputs["driving"] > 0) & (inputs["store_carrier"] == inputs["carrier"])
        wanted = wanted | _anywhere(drives, "carrier", "region", like=inputs)
    if not wanted.any() and not inputs.sizes["exports"]:
        document.error(("demand",), "there is no demand, and nothing can be sold", "Add 'demand', such as {heat: 2}.")
    may_shed = _anywhere(inputs["lost_load"] < np.inf, "carrier")
    for k, missing in enumerate(wanted & ~_reachable(inputs)):
        if missing.any():
            report = document.warn if may_shed[k] else document.error
            fix = "Add an import, a network, or a technology that gives it and whose input can be had there."
            report(("demand", carriers[k]), f"nothing can supply it in {listed(regions[missing])}", fix)


def _anywhere(flags: xr.DataArray, *dims: str, like: xr.Dataset | None = None) -> np.ndarray:
    """Tell whether a flag is set anywhere along the other dimensions."""
    flags = flags.any([dim for dim in flags.dims if dim not in dims])
    if like is not None:
        flags = flags.expand_dims({dim: like[dim] for dim in dims if dim not in flags.dims})
    return flags.transpose(*dims).values


def _reachable(inputs: xr.Dataset) -> np.ndarray:
    """Tell which carriers can get energy in which regions, from imports or sources via plants, stores and links."""
    carrier, region, asset = (
        {name: k for k, name in enumerate(inputs[dim].values)} for dim in ("carrier", "region", "asset")
    )
    possible = (inputs["buildable"] & (inputs["max_capacity"] > 0)) | (inputs["existing"] > 0)
    stands = _anywhere(possible & inputs["allowed"], "asset", "place")
    is_open = inputs["import_allowed"] & (inputs["import_max"] > 0) & (inputs["gates"] > 0)
    reached = np.zeros((len(carrier), len(region)), dtype=bool)
    for name, where in zip(inputs["import_carrier"].values, _anywhere(is_open, "imports", "region"), strict=True):
        reached[carrier[name]] |= where

    available = _anywhere(inputs["availability"] > 0, "technology", "region", like=inputs)
    runs = dict(zip(inputs["technology"].values, available, strict=True))
    gives = _anywhere(inputs["efficiency"] > 0, "process", "carrier")
    converters = [
        (source, np.flatnonzero(targets), stands[asset[name], : len(region)] & runs[name])
        for name, source, targets in zip(
            inputs["process_technology"].values, inputs["process_input"].values, gives, strict=True
        )
    ]
    if uses(inputs).carry:
        filled = _anywhere(inputs["initial_level"] > 0, "store", "region", like=inputs)
        for name, where in zip(inputs["store_carrier"].values, filled, strict=True):
            reached[carrier[name]] |= where
    for name, source, target in zip(
        *(inputs[v].values for v in ("store", "store_input", "store_carrier")), strict=True
    ):
        converters.append((source, np.array([carrier[target]]), stands[asset[name], : len(region)]))
    ends = np.array([[region[name] for name in inputs[end].values] for end in ("link_from", "link_to")], dtype=int)
    networks = []
    for name, what in zip(inputs["network"].values, inputs["network_carrier"].values, strict=True):
        own = ends[:, stands[asset[name], len(region) :]]
        graph = sp.coo_array((np.ones(own.shape[1]), tuple(own)), shape=(len(region),) * 2)
        networks.append((carrier[what], connected_components(graph, directed=False)[1]))
    while True:
        before = reached.sum()
        for source, targets, where in converters:
            reached[targets] |= where & reached[carrier[source]] if source else where
        for row, component in networks:
            reached[row] = np.isin(component, component[reached[row]])
        if reached.sum() == before:
            return reached
