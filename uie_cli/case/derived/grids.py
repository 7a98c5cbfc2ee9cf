"""Networks of one carrier that meet are one grid, in which Kirchhoff's laws hold throughout."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
import xarray as xr

from uie_cli.case.derived.geography import allowed_links
from uie_cli.case.features import uses
from uie_cli.case.schema import Case
from uie_cli.case.schema.networks import Network

SHARED_KEYS = ("source", "source_voltage", "min_voltage", "max_voltage", "power_factor")
"""The keys of an `ac` grid as a whole, which one of its networks gives for all."""


def buses_of(network: Network) -> set[str]:
    """Return the regions at the ends of a network's allowed links."""
    return {end for link in allowed_links(network) for end in (link.start, link.end)}


def sources_of(networks: Iterable[Network]) -> set[str]:
    """Return the regions that feed a grid of these networks."""
    sources = set()
    for network in networks:
        sources |= {bus.region for bus in network.buses if bus.source}
        if network.source:
            sources.add(network.source)
    return sources


def grids_of(case: Case) -> dict[str, list[str]]:
    """Return for each network the names of all networks in its grid. Those that name a source come first."""
    grids = {name: [name] for name in case.networks}
    for first, second in combinations(case.networks, 2):
        if _are_joined(case.networks[first], case.networks[second]):
            members = sorted({*grids[first], *grids[second]}, key=lambda name: (not case.networks[name].source, name))
            grids |= dict.fromkeys(members, members)
    return grids


def _are_joined(first: Network, second: Network) -> bool:
    """Tell whether two networks are part of one grid, since they have the same carrier and power flow, and meet.

    Two `ac` networks with sources of their own that meet in one region stay apart, as at a regulated transformer.
    """
    if first.carrier != second.carrier or first.physics != second.physics or first.physics not in ("dc", "ac"):
        return False
    shared_buses = buses_of(first) & buses_of(second)
    if first.source and second.source and first.source != second.source:
        return len(shared_buses) > 1
    return bool(shared_buses)


def with_shared_keys(case: Case) -> Case:
    """Return the case with each `ac` network given the keys that any in its grid states. The grid's first one wins."""
    networks = dict(case.networks)
    for name, members in grids_of(case).items():
        if len(members) == 1:
            continue
        shared: dict[str, object] = {}
        for member in reversed(members):
            network = case.networks[member]
            shared |= {key: getattr(network, key) for key in SHARED_KEYS if key in network.model_fields_set}
        networks[name] = case.networks[name].model_copy(update=shared)
    return case.model_copy(update={"networks": networks})


def growing_lines(inputs: xr.Dataset) -> list[str]:
    """Return the networks with impedances whose links may get more capacity than what stands, or than one unit."""
    if not uses(inputs).physics:
        return []
    lines = inputs.sel(asset=inputs["network"].values[inputs["physics"].isin(["ac", "dc"]).values])
    one_unit = lines["unit_size"].where(lines["unit_size"] > 0, np.inf)
    one_circuit = lines["existing"].where(lines["existing"] > 0, one_unit)
    grows = lines["allowed"] & lines["buildable"] & (lines["max_capacity"] > one_circuit * (1 + 1e-9))
    return lines["asset"].values[grows.any(set(grows.dims) - {"asset"}).values].tolist()
