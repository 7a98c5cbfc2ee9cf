"""Checks of each asset's capacity, on the finished inputs."""

import numpy as np
import scipy.sparse as sp
import xarray as xr
from scipy.sparse.csgraph import connected_components

from uie_cli.case.derived.grids import buses_of, grids_of, growing_lines, sources_of
from uie_cli.case.document.tree import Document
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
