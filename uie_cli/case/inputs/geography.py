"""Inputs that place the regions and links on a map, and the diameters of pipes. The model needs none of them."""

import numpy as np

from uie_cli.case.derived.geography import positions
from uie_cli.case.derived.pipes import kilowatts
from uie_cli.case.inputs.builder import Builder
from uie_cli.case.schema.assets import link_label
from uie_cli.case.units.convert import kilowatts_in


def geography(b: Builder) -> None:
    """Add the regions' positions, and what a map says of them and of the links."""
    regions, places = b.grid.regions, b.grid.places
    if (known := positions(b.case)).keys() == set(regions):
        for k, name in enumerate(("region_x", "region_y")):
            b.plain(name, "region", [known[region][k] for region in regions], "km")
    if all(region.latitude is not None for region in b.case.regions.values()):
        for name in ("longitude", "latitude"):
            b.plain(name, "region", [getattr(b.case.regions[region], name) for region in regions], "degree")
    if places:
        layer = {region: name for name, own in places.layers.items() for region in own}
        b.plain("region_layer", "region", [layer[region] for region in regions], dtype=object)
        paths = [places.paths.get((link.start, link.end), "") for link in b.links.values()]
        b.plain("link_path", "link", paths, dtype=object)
        b.plain("map_crs", "", places.crs, dtype=object)


def pipes(b: Builder) -> None:
    """Add each network's table of diameters. A diameter that it lacks carries nothing."""
    each = [network.pipes for network in b.case.networks.values()]
    if not (sizes := sorted({size for own in each if own for size in own.diameters})):
        return
    b.coords["diameter"] = sizes
    capacity, cost = np.zeros((2, len(each), len(sizes)))
    for k, own in enumerate(each):
        if own:
            at = np.searchsorted(sizes, sorted(own.diameters))
            capacity[k, at] = kilowatts(own) / kilowatts_in(b.case.units.power)
            cost[k, at] = [1000 * size.cost for _, size in sorted(own.diameters.items())]
    b.plain("pipe_capacity", "network diameter", capacity, "power")
    b.plain("pipe_cost", "network diameter", cost, "currency per km")
    factors = [{link_label(link): link.cost_factor for link in net.links} for net in b.case.networks.values()]
    b.plain("link_cost_factor", "network link", [[own.get(link, 1) for link in b.links] for own in factors], "")
    b.plain("diversity", "network", [own.diversity if own else 1 for own in each], "")
