"""How much of what is dumped or sold can have come from some of a carrier's supply, as a maximum flow.

A carrier is given by its position. WHERE stands for (region, year, season, hour).
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import maximum_flow

from uie_cli.case.derived.shares import is_converter
from uie_cli.results.reading.flows import LINKS, NODES, SELLS, STORES, by_held_carrier, link_efficiency, made
from uie_cli.results.reading.view import View

SOURCE = 0
SINK = 1
LARGEST = 2**29
"""The largest capacity of an arc, since the search for a maximum flow counts in whole numbers of 32 bits."""


@dataclass(frozen=True)
class Arcs:
    """Some arcs of a graph: the nodes at which they start and end, which broadcast to their capacities."""

    tail: NDArray | int
    head: NDArray | int
    capacity: NDArray


def supply_by_asset(view: View, carrier: int) -> NDArray:
    """Return what each plant gives of a carrier, and each store that charges from another, over (asset, WHERE)."""
    name = view("carrier", "carrier")[carrier]
    supply = view.add_up(made(view)[:, carrier], view.pointer("technology", "technology", "asset"), "asset")
    converts = is_converter(view.result).values & (view("store_carrier", "store") == name)
    is_supply = converts[:, None, None, None, None] & (view.get("carrier_in", STORES) == "")
    supply[view.pointer("store", "store", "asset")] = view("discharge", STORES) * is_supply
    return supply


def sales(view: View, carrier: int) -> NDArray:
    """Return what is sold of a carrier, over WHERE."""
    return view("exported", SELLS)[view("export_carrier", "exports") == view("carrier", "carrier")[carrier]].sum(axis=0)


def traced_surplus(
    view: View, carrier: int, from_plants: NDArray, bought: NDArray, sold: NDArray, *, through_stores: bool = True
) -> NDArray:
    """Return the most of what is dumped or sold that can have come from some supply, over (year, season, hour).

    It may pass along links, and through a store within its season. What a region buys and sells at once does not pass.

    Args:
        view: The result.
        carrier: The position of the carrier.
        from_plants: The supply from plants that is traced, over WHERE.
        bought: The supply from imports that is traced, over WHERE.
        sold: The sales that count as surplus, over WHERE.
        through_stores: Whether the supply may wait in a store.
    """
    dumped = view("dumped", NODES)[carrier]
    surplus = sold + dumped
    if not (from_plants + bought).any() or not surplus.any():
        return np.zeros(surplus.shape[1:])
    # Each region and step has two nodes. Imports enter at the meter, from which no arc leads to the sales.
    bus = SINK + 1 + np.arange(surplus.size).reshape(surplus.shape)
    meter = bus + surplus.size
    arcs = [
        Arcs(SOURCE, bus, from_plants),
        Arcs(SOURCE, meter, bought),
        Arcs(bus, SINK, sold),
        Arcs(meter, SINK, dumped),
    ]
    if through_stores:
        arcs += _store_arcs(view, carrier, bus, meter)
    arcs += _link_arcs(view, carrier, bus, meter)
    tails, _, capacities = _flattened(arcs)
    leaving = np.bincount(tails, capacities)
    arcs.append(Arcs(bus, meter, leaving[meter]))
    to_sink = _flows_to_sink(arcs)
    return (to_sink[bus] + to_sink[meter]).sum(axis=0)


def _store_arcs(view: View, carrier: int, bus: NDArray, meter: NDArray) -> list[Arcs]:
    """Return the arcs into and out of each store, and those from each of its steps to the next.

    `bus` and `meter` hold the two nodes of each region and step. Nothing passes through a flexible demand, nor through
    a store while it turns one carrier into another.
    """
    holds_other_carrier = view.get("carrier_in", STORES) != ""
    passes = holds_other_carrier | ~is_converter(view.result).values[:, None, None, None, None]
    passes = passes & (view.get("store_kind", STORES) != "flexible")
    charge = by_held_carrier(view, "charge", "store_input")[:, carrier] * passes
    discharge = by_held_carrier(view, "discharge", "store_carrier")[:, carrier] * passes
    deliverable = view("level", STORES) * view("discharge_efficiency", STORES) / view("step_hours")
    has_next_step = charge.shape[-1] > 1
    kept = np.minimum(deliverable, charge.sum(axis=-1, keepdims=True)) if has_next_step else np.zeros(charge.shape)
    store = meter.max() + 1 + np.arange(charge.size).reshape(charge.shape)
    return [Arcs(meter, store, charge), Arcs(store, bus, discharge), Arcs(store, np.roll(store, -1, axis=-1), kept)]


def _link_arcs(view: View, carrier: int, bus: NDArray, meter: NDArray) -> list[Arcs]:
    """Return an arc for what arrives over each link, in each direction: from one region's meter to another's bus."""
    carries = view("network_carrier", "network") == view("carrier", "carrier")[carrier]
    efficiency = link_efficiency(view)
    first = view.pointer("link_from", "link", "region")
    second = view.pointer("link_to", "link", "region")
    forward = (view("sent_forward", LINKS) * efficiency)[carries]
    back = (view("sent_back", LINKS) * efficiency)[carries]
    return [Arcs(meter[first], bus[second], forward), Arcs(meter[second], bus[first], back)]


def _flattened(arcs: list[Arcs]) -> tuple[NDArray, NDArray, NDArray]:
    """Return the tail, the head and the capacity of every single arc."""
    tails = np.concatenate([np.broadcast_to(part.tail, part.capacity.shape).ravel() for part in arcs])
    heads = np.concatenate([np.broadcast_to(part.head, part.capacity.shape).ravel() for part in arcs])
    return tails, heads, np.concatenate([part.capacity.ravel() for part in arcs])


def _flows_to_sink(arcs: list[Arcs]) -> NDArray:
    """Return what each node gives to the sink in a maximum flow."""
    tails, heads, capacities = _flattened(arcs)
    node_count = max(tails.max(), heads.max()) + 1
    is_open = capacities > 0
    ends = (tails[is_open].astype(np.int32), heads[is_open].astype(np.int32))
    graph = sp.csr_array((capacities[is_open], ends), (node_count, node_count))
    unit = graph.data.max() / LARGEST
    graph.data = np.round(graph.data / unit).astype(np.int32)
    return -unit * maximum_flow(graph, SOURCE, SINK).flow[[SINK]].toarray()[0]
