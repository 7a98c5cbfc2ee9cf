"""Checks of the finished inputs for demand that nothing can supply."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.checks.rules.keys import written_keys
from uie_cli.case.derived.geography import connected_regions
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import listed
from uie_cli.case.features import uses
from uie_cli.registry import has


@dataclass(frozen=True)
class Conversion:
    """A way for a plant or a store to turn one carrier into others. Carriers are given by their positions."""

    source: int | None
    """The carrier that it takes, or None for a plant that needs no input."""
    targets: np.ndarray
    is_possible: np.ndarray
    """For each region, whether the plant or the store can stand and run there."""


def check_supply(inputs: xr.Dataset, document: Document) -> None:
    """Report a demand that nothing can supply, and a case without any demand or sale."""
    is_wanted = _anywhere(inputs["demand"] > 0, "carrier", "region", like=inputs)
    if uses(inputs).loads:
        drives = (inputs["driving"] > 0) & (inputs["store_carrier"] == inputs["carrier"])
        is_wanted = is_wanted | _anywhere(drives, "carrier", "region", like=inputs)
    if not is_wanted.any() and not inputs.sizes["exports"]:
        document.error(("demand",), "there is no demand, and nothing can be sold", "Add 'demand', such as {heat: 2}.")
    may_shed = _anywhere(inputs["lost_load"] < np.inf, "carrier")
    reachable = _reachable(inputs)
    _check_pumps(inputs, reachable, document)
    _check_pumps_in_a_row(inputs, document)
    is_missing = is_wanted & ~reachable
    for position, carrier in enumerate(inputs["carrier"].values):
        regions = inputs["region"].values[is_missing[position]]
        if len(regions):
            report = document.warn if may_shed[position] else document.error
            fix = "Add an import, a network, or a technology that gives it and whose input can be had there."
            report(("demand", carrier), f"nothing can supply it in {listed(regions)}", fix)


def _check_pumps_in_a_row(inputs: xr.Dataset, document: Document) -> None:
    """Ask where the pumps stand if one that was not placed by hand would drive another's water a second time."""
    if not has(inputs, "has_pump"):
        return
    regions = inputs["region"].values
    for network, has_pump in zip(inputs["network"].values, inputs["has_pump"].values, strict=True):
        key = ("networks", network, "pumping")
        if has_pump.sum() < 2 or "regions" in written_keys(document, key):
            continue
        is_link = inputs["allowed"].sel(asset=network).values[len(regions) :]
        ends = np.concatenate([inputs[end].values[is_link] for end in ("link_from", "link_to")])
        names, links = np.unique(ends, return_counts=True)
        on_the_way = regions[has_pump & np.isin(regions, names[links > 1])]
        if len(on_the_way):
            message = f"would have a pump in {listed(on_the_way)}, which drives all that passes through a second time"
            document.error(key, message, "Say under 'regions' where the pumps stand.")


def _check_pumps(inputs: xr.Dataset, reachable: np.ndarray, document: Document) -> None:
    """Report pumps that nothing can drive. Their region could send nothing, which would look like a choice."""
    if not has(inputs, "has_pump"):
        return
    carriers = _positions(inputs, "carrier")
    for network, carrier, has_pump in zip(
        inputs["network"].values, inputs["pump_input"].values, inputs["has_pump"].values, strict=True
    ):
        regions = inputs["region"].values[has_pump & ~reachable[carriers[carrier]]]
        if len(regions):
            message = f"nothing can supply '{carrier}' to the pumps in {listed(regions)}"
            fix = "Let an import bring it there, or say under the pumps' 'regions' where they stand."
            document.error(("networks", network, "pumping"), message, fix)


def _anywhere(flags: xr.DataArray, *dims: str, like: xr.Dataset | None = None) -> np.ndarray:
    """Return over `dims` whether a flag is set anywhere along the other dimensions.

    Those of `dims` that the flags lack are taken from the dataset `like`.
    """
    flags = flags.any([dim for dim in flags.dims if dim not in dims])
    if like is not None:
        flags = flags.expand_dims({dim: like[dim] for dim in dims if dim not in flags.dims})
    return flags.transpose(*dims).values


def _positions(inputs: xr.Dataset, dim: str) -> dict[str, int]:
    """Return the position of each label along a dimension."""
    return {label: position for position, label in enumerate(inputs[dim].values)}


def _reachable(inputs: xr.Dataset) -> np.ndarray:
    """Return over (carrier, region) where energy can get to from the sources, through plants, stores and links."""
    can_have_capacity = (inputs["buildable"] & (inputs["max_capacity"] > 0)) | (inputs["existing"] > 0)
    by_asset = _anywhere(can_have_capacity & inputs["allowed"], "asset", "place")
    # The places are the regions and then the links.
    regions = inputs.sizes["region"]
    stands_in_region = dict(zip(inputs["asset"].values, by_asset[:, :regions], strict=True))
    stands_on_link = dict(zip(inputs["asset"].values, by_asset[:, regions:], strict=True))

    conversions = _conversions(inputs, stands_in_region)
    carriers = _positions(inputs, "carrier")
    networks = [
        (carriers[carrier], connected_regions(inputs, stands_on_link[name]))
        for name, carrier in zip(inputs["network"].values, inputs["network_carrier"].values, strict=True)
    ]
    reached = _has_source(inputs)
    while True:
        count_before = reached.sum()
        for conversion in conversions:
            has_input = True if conversion.source is None else reached[conversion.source]
            reached[conversion.targets] |= conversion.is_possible & has_input
        for carrier, island in networks:
            reached[carrier] = np.isin(island, island[reached[carrier]])
        if reached.sum() == count_before:
            return reached


def _has_source(inputs: xr.Dataset) -> np.ndarray:
    """Return over (carrier, region) where an import is open or a store starts with energy in it."""
    carriers = _positions(inputs, "carrier")
    has_source = np.zeros((len(carriers), inputs.sizes["region"]), dtype=bool)
    is_open = inputs["import_allowed"] & (inputs["import_max"] > 0) & (inputs["gates"] > 0)
    open_by_import = _anywhere(is_open, "imports", "region")
    for carrier, by_region in zip(inputs["import_carrier"].values, open_by_import, strict=True):
        has_source[carriers[carrier]] |= by_region
    if uses(inputs).carry:
        filled_by_store = _anywhere(inputs["initial_level"] > 0, "store", "region", like=inputs)
        for carrier, by_region in zip(inputs["store_carrier"].values, filled_by_store, strict=True):
            has_source[carriers[carrier]] |= by_region
    return has_source


def _conversions(inputs: xr.Dataset, stands: dict[str, np.ndarray]) -> list[Conversion]:
    """Return the conversion of each process and each store. `stands` says for each asset where it can stand."""
    carriers = _positions(inputs, "carrier")
    by_technology = _anywhere(inputs["availability"] > 0, "technology", "region", like=inputs)
    is_available = dict(zip(inputs["technology"].values, by_technology, strict=True))
    gives = _anywhere(inputs["efficiency"] > 0, "process", "carrier")
    conversions = []
    for process, technology in enumerate(inputs["process_technology"].values):
        source = carriers.get(inputs["process_input"].values[process])
        is_possible = stands[technology] & is_available[technology]
        conversions.append(Conversion(source, np.flatnonzero(gives[process]), is_possible))
    for position, store in enumerate(inputs["store"].values):
        source = carriers.get(inputs["store_input"].values[position])
        target = carriers[inputs["store_carrier"].values[position]]
        conversions.append(Conversion(source, np.array([target]), stands[store]))
    return conversions
