"""Checks of the finished inputs for demand that nothing can supply."""

import numpy as np
import scipy.sparse as sp
import xarray as xr
from scipy.sparse.csgraph import connected_components

from uie_cli.case.document.tree import Document
from uie_cli.case.errors import listed
from uie_cli.case.features import uses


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
