"""Checks of how the design is run, step by step."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.design import sizes_together
from uie_cli.results.audit.view import WHERE, Misses, View
from uie_cli.results.layout import DECISIONS, STEPS

PROCESSES = f"process {WHERE}"
PLANTS = f"technology {WHERE}"
STORES = f"store {WHERE}"
LINKS = f"network link {STEPS}"
NODES = f"carrier {WHERE}"
BUYS = f"imports {WHERE}"
SELLS = f"exports {WHERE}"
MOST_LINE_LOSS = 0.3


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


def on_piece(view: View, name: str, dims: str) -> NDArray:
    """Return a process's rated output, bent by the piece of its curve that it runs on, over (`dims`, WHERE)."""
    output = view("output", f"{dims} {WHERE}")
    if not view.has("is_curved"):
        return output
    size = view("unit_size", "asset")[view.pointer("process_technology", "process", "asset")]
    rating = np.nan_to_num(view("running_units", f"{dims} {WHERE}")) * size.reshape(-1, *[1] * (output.ndim - 1))
    return view(f"{name}_slope", f"{dims} {WHERE}") * output + view(f"{name}_base", f"{dims} {WHERE}") * rating


def per_rated(view: View, flows: NDArray) -> NDArray:
    """Divide flows over (process, .., WHERE) by the efficiency of the rated carrier."""
    efficiency = view("efficiency", f"process carrier {WHERE}")
    rated = efficiency[np.arange(len(flows)), view.pointer("rated_on", "process", "carrier")]
    on_input = (view.each("rated_on", "process") == view.each("process_input", "process")) & (rated == 0)
    rated = np.where(on_input, 1, rated).reshape(len(flows), *[1] * (flows.ndim - 5), *rated.shape[1:])
    return np.where(flows == 0, 0, flows / rated)


def fuel_use(view: View) -> NDArray:
    """Return what each process takes in, or what it would take if it has no input."""
    return per_rated(view, on_piece(view, "input", "process"))


def made(view: View) -> NDArray:
    """Return what each technology gives, over (technology, carrier, WHERE)."""
    given = view("efficiency", f"process carrier {WHERE}") * per_rated(
        view, on_piece(view, "output", "process carrier")
    )
    return view.add_up(given, owners(view), "technology")


def owners(view: View) -> NDArray[np.intp]:
    """Return the position of each process's technology."""
    return view.pointer("process_technology", "process", "technology")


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


def has_running_units(view: View) -> NDArray[np.bool_]:
    """Return where a process runs in whole units, shaped to broadcast over PROCESSES."""
    owner, least = owners(view), view("min_load", PLANTS)
    size = view.each("unit_size", "asset")[view.pointer("technology", "technology", "asset")]
    matters = ((least > 0) | (view("start_cost", PLANTS) > 0)).any(axis=(2, 3, 4), keepdims=True)
    matters |= (np.bincount(owner, minlength=len(size)) > 1).reshape(size.shape)
    matters |= np.bincount(owner, view.get("is_curved", "process", False), len(size)).reshape(size.shape) > 0
    return (matters & (size > 0) & view.of_assets("allowed", "technology"))[owner]


def running_and_changes(view: View) -> tuple[NDArray, NDArray, NDArray]:
    """Return how many units of each technology run in each step, how many start, and how many stop."""
    running = view.add_up(np.nan_to_num(view("running_units", PROCESSES)), owners(view), "technology")
    rise = running - np.roll(running, 1, axis=-1)
    return running, rise.clip(min=0), (-rise).clip(min=0)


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
    """Check that no link carries more than its working capacity."""
    for name in ("sent_forward", "sent_back"):
        yield from view.at_most(f"{name} within capacity", LINKS, view(name, LINKS), view.working("network", "link"))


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


def by_held_carrier(view: View, name: str, usual: str) -> NDArray:
    """Return the stores' charge or discharge, over (store, carrier, WHERE)."""
    other = view.get("carrier_in", "store season", "")
    held = np.where(other == "", view.each(usual, "store", 1), other)
    is_held = held[:, None] == view("carrier", "carrier")[:, None]
    return view(name, STORES)[:, None] * is_held[:, :, None, None, :, None]


def link_flows(view: View) -> tuple[NDArray, NDArray]:
    """Return what arrives in each region, and what is sent or lost from it, over (network, WHERE)."""
    length = view.of_assets("length", "network", "link")
    share = view("network_efficiency", LINKS) * (1 - view("loss_per_km", LINKS)) ** length
    if view.has("resistance"):
        loading = view("line_loading" if view.has("line_loading") else "typical_flow", LINKS)
        share = share * (1 - np.minimum(view("resistance", LINKS) * loading, MOST_LINE_LOSS))
    forward, back = view("sent_forward", LINKS), view("sent_back", LINKS)
    arrived = at_end(view, forward * share, "link_to") + at_end(view, back * share, "link_from")
    lost = fixed_losses(view) / 2
    taken = at_end(view, forward + lost + view.get("compressor_gas", LINKS, 0), "link_from")
    return arrived, taken + at_end(view, back + lost, "link_to")


def fixed_losses(view: View) -> NDArray:
    """Return what each link loses for standing, over LINKS."""
    own, capacity = view.pointer("network", "network", "asset"), view.of_assets("capacity", "network", "link")
    fixed, share = (view.get(name, f"asset link {STEPS}", 0.0) for name in ("fixed_loss", "capacity_loss"))
    return (fixed[own] * (capacity > 0) + share[own] * capacity) * view.of_assets("length", "network", "link")


def at_end(view: View, flows: NDArray, end: str) -> NDArray:
    """Add up the flows of links in the regions at one of their ends."""
    return view.add_up(flows.swapaxes(0, 1), view.pointer(end, "link", "region"), "region").swapaxes(0, 1)


def by_carrier(view: View, flows: NDArray, name: str, dim: str) -> NDArray:
    """Add up flows along `dim` by the carrier that the input `name` gives each."""
    return view.add_up(flows, view.pointer(name, dim, "carrier"), "carrier")


def brought_in(view: View) -> NDArray:
    """Return all supply but the technologies', over NODES."""
    supply = view("unserved", NODES) + by_carrier(view, view("imported", BUYS), "import_carrier", "imports")
    supply += by_held_carrier(view, "discharge", "store_carrier").sum(axis=0)
    return supply + by_carrier(view, link_flows(view)[0], "network_carrier", "network")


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
