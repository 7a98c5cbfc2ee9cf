"""The check of the pace at which networks are built."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.design import SLOTS
from uie_cli.results.reading.view import Misses, View

PACES = "network year"


@check("pace", order=64, independence=Independence.FULL, role=Role.BUILDING)
def pace(view: View) -> Misses:
    """Check each network's new trench and new connections in a calendar year, on average over each model year."""
    span = view("year_span", "year")
    if view.has("max_trench"):
        networks = view.pointer("network", "network", "asset")
        trench = ((view("built", SLOTS)[networks] > 0) * view("length", SLOTS)[networks]).sum(axis=1)
        yield from view.at_most("max_trench", PACES, trench / span, view("max_trench", PACES), 0)
    if view.has("max_connections"):
        connections = [_new_connections(view, network) for network in range(view.result.sizes["network"])]
        yield from view.at_most("max_connections", PACES, connections / span, view("max_connections", PACES), 1)


def _new_connections(view: View, network: int) -> NDArray:
    """Return, by model year, how many regions with a demand get their first plant that draws on a network."""
    carrier = view("network_carrier", "network")[network]
    takes = view("process_input", "process") == carrier
    if view.has("auxiliary"):
        taken = _highest(view, "auxiliary", "process carrier")
        takes = takes | (taken[:, view.position("carrier", [carrier])[0]] > 0)
    plants = view.position("asset", view("process_technology", "process")[takes])

    is_laid = view.of_assets("allowed", "network", "link")[network, :, 0, 0, 0]
    ends = np.concatenate([view.pointer(end, "link", "region")[is_laid] for end in ("link_from", "link_to")])
    on_network = np.unique(ends)
    customers = on_network[_highest(view, "demand", "region")[on_network] > 0]

    at_start = view("existing", SLOTS)[np.ix_(plants, customers)][..., :1]
    capacity = np.concatenate([at_start, view("capacity", SLOTS)[np.ix_(plants, customers)]], axis=2)
    is_connected = capacity.sum(axis=0) > 0
    return (is_connected[:, 1:] & ~is_connected[:, :-1]).sum(axis=0)


def _highest(view: View, name: str, dims: str) -> NDArray:
    """Return an input over these dimensions, at its highest along all others."""
    others = [str(dim) for dim in view.result.variables[name].dims if dim not in dims.split()]
    values = view(name, " ".join([dims, *others]))
    return values.max(axis=tuple(range(len(dims.split()), values.ndim)), initial=0)
