"""The flows of a result, step by step."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.registry.results import STEPS
from uie_cli.results.reading.view import WHERE, View

PROCESSES = f"process {WHERE}"
PLANTS = f"technology {WHERE}"
STORES = f"store {WHERE}"
LINKS = f"network link {STEPS}"
NODES = f"carrier {WHERE}"
BUYS = f"imports {WHERE}"
SELLS = f"exports {WHERE}"
MOST_LINE_LOSS = 0.3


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
    lost = (fixed_losses(view) - view.get("unfed_loss", LINKS, 0.0)) / 2
    taken = at_end(view, forward + lost + view.get("compressor_gas", LINKS, 0), "link_from")
    return arrived, taken + at_end(view, back + lost, "link_to")


def fixed_losses(view: View) -> NDArray:
    """Return what each link loses for standing, over LINKS."""
    own, capacity = view.pointer("network", "network", "asset"), view.of_assets("capacity", "network", "link")
    fixed, share = (view.get(name, f"asset link {STEPS}", 0.0) for name in ("fixed_loss", "capacity_loss"))
    per_km = fixed[own] * (capacity > 0) + share[own] * capacity
    if view.has("is_out"):  # a link that has failed as a whole loses nothing
        per_km = per_km * ((view.working("network", "link") > 0) | (view.of_assets("unit_size", "network", "link") > 0))
    return per_km * view.of_assets("length", "network", "link") + iron_losses(view)


def iron_losses(view: View) -> NDArray:
    return view.get("iron_loss", LINKS, 0.0) * view.of_assets("capacity", "network", "link")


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
