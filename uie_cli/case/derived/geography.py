"""Links and their lengths, from the regions' positions."""

import itertools
import math

import numpy as np
import scipy.sparse as sp
import xarray as xr
from scipy.sparse.csgraph import connected_components

from uie_cli.case.schema import Case
from uie_cli.case.schema.networks import Link, Network

EARTH_RADIUS_KM = 6371.0


def positions(case: Case) -> dict[str, tuple[float, float]]:
    """Return the regions' positions in km. Degrees are projected onto a plane through the district's middle."""
    in_km = {}
    in_radians = {}
    for name, region in case.regions.items():
        if region.x is not None and region.y is not None:
            in_km[name] = (region.x, region.y)
        if region.longitude is not None and region.latitude is not None:
            in_radians[name] = (math.radians(region.longitude), math.radians(region.latitude))
    if not in_radians:
        return in_km
    west = min(longitude for longitude, _ in in_radians.values())
    mean_latitude = math.fsum(latitude for _, latitude in in_radians.values()) / len(in_radians)
    projected = {}
    for name, (longitude, latitude) in in_radians.items():
        east = EARTH_RADIUS_KM * math.remainder(longitude - west, math.tau) * math.cos(mean_latitude)
        north = EARTH_RADIUS_KM * (latitude - mean_latitude)
        projected[name] = (east, north)
    return projected


def with_links(case: Case) -> Case:
    """Return the case with `links: all` written out, and the lengths that follow from positions."""
    known = positions(case)

    def measured(link: Link, network: Network) -> Link:
        if "length" in link.model_fields_set or not {link.start, link.end} <= known.keys():
            return link
        return link.model_copy(update={"length": network.detour * math.dist(known[link.start], known[link.end])})

    networks = {}
    for name, network in case.networks.items():
        pairs = itertools.combinations(sorted(network.regions or case.regions), 2)
        links = network.links or [Link.model_construct(start=start, end=end) for start, end in pairs]
        networks[name] = network.model_copy(update={"links": [measured(link, network) for link in links]})
    return case.model_copy(update={"networks": networks})


def allowed_links(network: Network) -> list[Link]:
    """Return the links of a network that have both ends among its `regions`, or all if it names none."""
    allowed = set(network.regions or ())
    return [link for link in network.links if not allowed or {link.start, link.end} <= allowed]


def connected_regions(inputs: xr.Dataset, is_laid: np.ndarray) -> np.ndarray:
    """Return a number for each region, which it shares with all that it can reach over the links marked `is_laid`."""
    regions = inputs.indexes["region"]
    starts = regions.get_indexer(inputs["link_from"].values[is_laid])
    ends = regions.get_indexer(inputs["link_to"].values[is_laid])
    graph = sp.coo_array((np.ones(len(starts)), (starts, ends)), shape=(len(regions), len(regions)))
    _, island = connected_components(graph, directed=False)
    return island
