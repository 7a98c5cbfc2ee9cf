"""How much of what is dumped or sold can have come from some of a carrier's supply, as a maximum flow."""

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import maximum_flow

from uie_cli.case.derived.shares import is_converter
from uie_cli.results.reading.flows import LINKS, NODES, SELLS, STORES, by_held_carrier, made
from uie_cli.results.reading.view import View

SOURCE, SINK = 0, 1
LARGEST = 2**29
"""The largest capacity of an arc, since the search for a maximum flow counts in whole numbers of 32 bits."""
Arcs = tuple[NDArray | int, NDArray | int, NDArray]
"""The nodes at which some arcs start and end, and their capacities."""


def supply_by_asset(view: View, carrier: int) -> NDArray:
    """Return what each plant gives of a carrier, and each store that charges from another, over (asset, WHERE)."""
    name = view("carrier", "carrier")[carrier]
    supply = view.add_up(made(view)[:, carrier], view.pointer("technology", "technology", "asset"), "asset")
    converts = is_converter(view.result).values & (view("store_carrier", "store") == name)
    is_supply = converts[:, None, None, None, None] & (view.get("carrier_in", STORES, "") == "")
    supply[view.pointer("store", "store", "asset")] = view("discharge", STORES) * is_supply
    return supply


def sales(view: View, carrier: int) -> NDArray:
    """Return what is sold of a carrier, over WHERE."""
    return view("exported", SELLS)[view("export_carrier", "exports") == view("carrier", "carrier")[carrier]].sum(axis=0)


def traced_surplus(
    view: View, carrier: int, from_plants: NDArray, bought: NDArray, sold: NDArray, *, through_stores: bool = True
) -> NDArray:
    """Return the most of what is dumped or `sold` that can have come from these plants and imports, by step.

    It may pass along links, and through a store within its season. What a region buys and sells at once does not pass.
    """
    dumped = view("dumped", NODES)[carrier]
    supply, surplus = from_plants + bought, sold + dumped
    if not supply.any() or not surplus.any():
        return np.zeros(surplus.shape[1:])
    # Each region and step has two nodes. Imports enter at the second, from which no arc leads to the sales.
    bus = 2 + np.arange(surplus.size).reshape(surplus.shape)
    meter = bus + surplus.size
    arcs: list[Arcs] = [(SOURCE, bus, from_plants), (SOURCE, meter, bought), (bus, SINK, sold), (meter, SINK, dumped)]
    if through_stores:
        arcs += _store_arcs(view, carrier, bus, meter)
    arcs += _link_arcs(view, carrier, bus, meter)
    onward = np.bincount(
        np.concatenate([np.broadcast_to(tail, size.shape).ravel() for tail, _, size in arcs]),
        np.concatenate([size.ravel() for _, _, size in arcs]),
    )
    arcs.append((bus, meter, onward[meter]))
    to_sink = _flows_to_sink(arcs)
    return (to_sink[bus] + to_sink[meter]).sum(axis=0)


def _store_arcs(view: View, carrier: int, bus: NDArray, meter: NDArray) -> list[Arcs]:
    """Return the arcs into and out of each store, and those from each of its steps to the next."""
    in_other_season = view.get("carrier_in", STORES, "") != ""
    passes = in_other_season | ~is_converter(view.result).values[:, None, None, None, None]
    passes = passes & (view.get("store_kind", STORES, "") != "flexible")
    charge = by_held_carrier(view, "charge", "store_input")[:, carrier] * passes
    discharge = by_held_carrier(view, "discharge", "store_carrier")[:, carrier] * passes
    deliverable = view("level", STORES) * view("discharge_efficiency", STORES) / view("step_hours")
    kept = np.minimum(deliverable, charge.sum(axis=-1, keepdims=True)) * (charge.shape[-1] > 1)
    store = meter.max() + 1 + np.arange(charge.size).reshape(charge.shape)
    return [(meter, store, charge), (store, bus, discharge), (store, np.roll(store, -1, axis=-1), kept)]


def _link_arcs(view: View, carrier: int, bus: NDArray, meter: NDArray) -> list[Arcs]:
    """Return an arc for what arrives over each link, in each direction."""
    carries = view("network_carrier", "network") == view("carrier", "carrier")[carrier]
    length = view.of_assets("length", "network", "link")
    arrives = view("network_efficiency", LINKS) * (1 - view("loss_per_km", LINKS)) ** length
    start, end = (view.pointer(name, "link", "region") for name in ("link_from", "link_to"))
    forward, back = ((view(name, LINKS) * arrives)[carries] for name in ("sent_forward", "sent_back"))
    return [(meter[start], bus[end], forward), (meter[end], bus[start], back)]


def _flows_to_sink(arcs: list[Arcs]) -> NDArray:
    """Return what each node gives to the sink in a maximum flow."""
    tails, heads, sizes = (
        np.concatenate([np.broadcast_to(arc[k], arc[2].shape).ravel() for arc in arcs]) for k in range(3)
    )
    count = max(tails.max(), heads.max()) + 1
    is_open = sizes > 0
    graph = sp.csr_array(
        (sizes[is_open], (tails[is_open].astype(np.int32), heads[is_open].astype(np.int32))), (count, count)
    )
    unit = graph.data.max() / LARGEST
    graph.data = np.round(graph.data / unit).astype(np.int32)
    return -unit * maximum_flow(graph, SOURCE, SINK).flow[[SINK]].toarray()[0]
