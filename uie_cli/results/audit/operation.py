"""Checks of how the design is run, step by step."""

import numpy as np

from uie_cli.registry.results import DECISIONS
from uie_cli.results.reading.design import sizes_together
from uie_cli.results.reading.flows import (
    BUYS,
    LINKS,
    NODES,
    PLANTS,
    PROCESSES,
    SELLS,
    STORES,
    brought_in,
    by_carrier,
    by_held_carrier,
    fixed_losses,
    fuel_use,
    has_running_units,
    link_flows,
    made,
    owners,
)
from uie_cli.results.reading.view import WHERE, Misses, View


def numbers(view: View) -> Misses:
    """Check that every decision is finite, and that none but `flow` is negative."""
    for name, entry in DECISIONS.items():
        values = view(name, entry.dims)
        if name == "running_units":
            values = np.where(np.isnan(values), 0, values)
        yield from view.equal(f"{name} is a finite number", entry.dims, values * 0, 0)
        if name == "level":  # a flexible demand that is overdue has one below 0
            values = values - view.get("lowest_level", entry.dims, 0)
        if name != "flow":
            yield from view.at_most(f"{name} is negative", entry.dims, 0, values)


def conversion(view: View) -> Misses:
    """Check that each technology's flows follow its efficiencies, within its available capacity."""
    takes = view("process_input", "process")[:, None] == view("carrier", "carrier")
    used = takes[..., None, None, None, None] * fuel_use(view)[:, None]
    if view.has("auxiliary"):
        used += view("auxiliary", f"process carrier {WHERE}") * view("output", PROCESSES)[:, None]
    flows = made(view) - view.add_up(used, owners(view), "technology")
    dims = DECISIONS["flow"].dims
    yield from view.equal("flows follow the efficiencies", dims, view("flow", dims), flows)
    output = view.add_up(view("output", PROCESSES), owners(view), "technology")
    available = view("availability", PLANTS) * view.working("technology")
    yield from view.at_most("output within available capacity", PLANTS, output, available)


def loads(view: View) -> Misses:
    """Check that whole units run, each between its minimum load and its availability."""
    owner = owners(view)
    size = view.each("unit_size", "asset")[view.pointer("technology", "technology", "asset")]
    least, running, output = view("min_load", PLANTS), view("running_units", PROCESSES), view("output", PROCESSES)
    counted = has_running_units(view)
    running = np.where(counted, running, 0)
    yield from view.equal("part of a unit running", PROCESSES, running - np.round(running), 0, 1)
    rating = running * size[owner]
    yield from view.at_most(
        "minimum load", PROCESSES, np.maximum(least[owner], view.get("load_from", PROCESSES, 0)) * rating, output
    )
    most = np.where(
        counted, np.minimum(view("availability", PLANTS)[owner], view.get("load_to", PROCESSES, 1)) * rating, np.inf
    )
    yield from view.at_most("output within the running units", PROCESSES, output, most)
    in_use = view.add_up(rating, owner, "technology")
    yield from view.at_most("running units within capacity", PLANTS, in_use, view.working("technology"))


def networks(view: View) -> Misses:
    """Check that no link carries more than its working capacity, and that only an outage leaves its loss unfed."""
    for name in ("sent_forward", "sent_back"):
        yield from view.at_most(f"{name} within capacity", LINKS, view(name, LINKS), view.working("network", "link"))
    if view.has("unfed_loss"):
        failures = view("is_out", "asset place season").sum(axis=(0, 1))
        failures = failures + view("import_is_out", "imports region season").sum(axis=(0, 1))
        unfed = view("unfed_loss", LINKS)
        most = fixed_losses(view) * (failures[:, None] > 0)
        yield from view.at_most("unfed loss is part of the standing loss in an outage", LINKS, unfed, most)
        yield from view.at_most("unfed loss is not negative", LINKS, -unfed, 0)


def trade(view: View) -> Misses:
    """Check that imports and exports keep their `max` and regions, and that each peak is the highest flow."""
    for word, dims in (("import", BUYS), ("export", SELLS)):
        most = np.where(view(f"{word}_allowed", dims), view(f"{word}_max", dims), 0) * ~view.get(
            f"{word}_is_out", dims, False
        )
        most = np.nan_to_num(most, posinf=np.inf)
        if word == "export" and view.has("export_connection") and view.has("import_is_out"):
            shares = view("export_connection", "exports")[:, None] == view("imports", "imports")
            is_cut = np.einsum("ei,irs->ers", 1 * shares, view("import_is_out", "imports region season")) > 0
            most = np.where(is_cut[:, :, None, :, None], 0, most)
        yield from view.at_most(f"{word} within its max and regions", dims, view(f"{word}ed", dims), most)
    peaks = "imports region year"
    yield from view.equal(
        "peak is the highest flow", peaks, view("peak", peaks), view("imported", BUYS).max(axis=(3, 4))
    )


def one_way(view: View) -> Misses:
    """Check that no store, link or trade runs both ways in one step, unless the case allows it."""
    for kind, dims, there, back in (
        ("store", STORES, "charge", "discharge"),
        ("network", LINKS, "sent_forward", "sent_back"),
    ):
        both = np.minimum(view(there, dims), view(back, dims)) * ~view(f"{kind}_simultaneous", dims)
        yield from view.at_most(f"{there} and {back} at once", dims, both, 0)
    stores = view.pointer("store", "store", "asset")
    for own, other in np.argwhere(sizes_together(view)[np.ix_(stores, stores)]):
        both = np.minimum(view("charge", STORES)[own], view("discharge", STORES)[other])
        both = both * ~view("store_simultaneous", "store")[own]
        yield from view.at_most("one size of a store charges another", WHERE, both, 0)
    traded = []
    for word, dims in (("import", BUYS), ("export", SELLS)):
        flows = view(f"{word}ed", dims) * ~view(f"{word}_simultaneous", dims)
        traded.append(view.add_up(flows, view.pointer(f"{word}_carrier", f"{word}s", "carrier"), "carrier"))
    yield from view.at_most("import and export at once", NODES, np.minimum(*traded), 0)


def balance(view: View) -> Misses:
    """Check that supply meets use, and that demand is shed and surplus dumped only where the case allows."""
    demand, unserved, dumped = (view(name, NODES) for name in ("demand", "unserved", "dumped"))
    converted = view("flow", DECISIONS["flow"].dims)
    missed = by_carrier(view, view.get("missed_driving", STORES, 0), "store_carrier", "store")
    use = demand + missed + dumped - converted.clip(max=0).sum(axis=0)
    use += by_carrier(view, view("exported", SELLS), "export_carrier", "exports")
    use += by_held_carrier(view, "charge", "store_input").sum(axis=0)
    use += by_carrier(view, link_flows(view)[1], "network_carrier", "network")
    yield from view.equal("supply meets use", NODES, brought_in(view) + converted.clip(min=0).sum(axis=0), use)
    may_shed = np.isfinite(view("lost_load", NODES))
    yield from view.at_most(
        "unserved needs lost_load, and demand", NODES, unserved, np.where(may_shed, demand + missed, 0)
    )
    yield from view.at_most("dumped needs dump", NODES, dumped, np.where(view("dump", NODES), np.inf, 0))
