"""Links and their lengths, from the regions' positions."""

import itertools
import math

from uie_cli.case.schema import Case
from uie_cli.case.schema.networks import Link, Network

EARTH_RADIUS = 6371.0


def positions(case: Case) -> dict[str, tuple[float, float]]:
    """Return the regions' positions in km. Degrees are projected onto a plane through the district's middle."""
    flat = {name: (r.x, r.y) for name, r in case.regions.items() if r.x is not None and r.y is not None}
    round_ = {
        name: (math.radians(r.longitude), math.radians(r.latitude))
        for name, r in case.regions.items()
        if r.longitude is not None and r.latitude is not None
    }
    if not round_:
        return flat
    west, middle = min(east for east, _ in round_.values()), math.fsum(n for _, n in round_.values()) / len(round_)
    return {
        name: (EARTH_RADIUS * math.remainder(east - west, math.tau) * math.cos(middle), EARTH_RADIUS * (north - middle))
        for name, (east, north) in round_.items()
    }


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
    allowed = set(network.regions or ())
    return [link for link in network.links if not allowed or {link.start, link.end} <= allowed]
