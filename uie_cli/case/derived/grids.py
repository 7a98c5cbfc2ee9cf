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
    return {end for link in allowed_links(network) for end in (link.start, link.end)}


def sources_of(networks: Iterable[Network]) -> set[str]:
    """Return the regions that feed a grid of these networks."""
    sources = set()
    for network in networks:
        sources |= {bus.region for bus in network.buses if bus.source}
        sources |= {network.source} if network.source else set()
    return sources


def grids_of(case: Case) -> dict[str, list[str]]:
    """Return the networks of each network's grid, with the first that names a source in front.

    Two `ac` networks with sources of their own that meet in one region stay apart, as at a regulated transformer.
    """
    found = {name: [name] for name in case.networks}
    for (name, first), (other, second) in combinations(case.networks.items(), 2):
        if first.carrier == second.carrier and first.physics == second.physics and first.physics in ("dc", "ac"):
            is_apart = bool(first.source and second.source and first.source != second.source)
            if len(buses_of(first) & buses_of(second)) > is_apart:
                joined = sorted({*found[name], *found[other]}, key=lambda own: (not case.networks[own].source, own))
                found |= dict.fromkeys(joined, joined)
    return found


def with_shared_keys(case: Case) -> Case:
    """Return the case with each `ac` network given the keys that any in its grid states."""
    networks = {}
    for name, members in grids_of(case).items():
        each = [case.networks[own] for own in reversed(members)]
        shared = {key: getattr(own, key) for own in each for key in SHARED_KEYS if key in own.model_fields_set}
        networks[name] = case.networks[name].model_copy(update=shared) if len(members) > 1 else case.networks[name]
    return case.model_copy(update={"networks": networks})


def growing_lines(inputs: xr.Dataset) -> list[str]:
    """Return the networks with impedances whose links may get more capacity than what stands, or than one unit."""
    if not uses(inputs).physics:
        return []
    own = inputs.sel(asset=inputs["network"].values[inputs["physics"].isin(["ac", "dc"]).values])
    first = own["existing"].where(own["existing"] > 0, own["unit_size"].where(own["unit_size"] > 0, np.inf))
    grows = own["allowed"] & own["buildable"] & (own["max_capacity"] > first * (1 + 1e-9))
    return own["asset"].values[grows.any(set(grows.dims) - {"asset"}).values].tolist()
