"""The flows of a result, step by step. WHERE stands for (region, year, season, hour)."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.registry.entry import STEPS
from uie_cli.results.reading.view import WHERE, View

# The dimensions of each kind of flow
PROCESSES = f"process {WHERE}"
PLANTS = f"technology {WHERE}"
STORES = f"store {WHERE}"
LINKS = f"network link {STEPS}"
NODES = f"carrier {WHERE}"
BUYS = f"imports {WHERE}"
SELLS = f"exports {WHERE}"

MOST_LINE_LOSS = 0.3
"""The largest share of its flow that the linear form lets an AC line lose."""


def owners(view: View) -> NDArray[np.intp]:
    """Return the position of each process's technology."""
    return view.pointer("process_technology", "process", "technology")


def by_technology(view: View, values: NDArray) -> NDArray:
    """Add up values along the processes, which are their first axis, for each technology."""
    return view.add_up(values, owners(view), "technology")


def by_carrier(view: View, flows: NDArray, name: str, dim: str) -> NDArray:
    """Add up flows along their first axis, `dim`, by the carrier that the input `name` gives each of its labels."""
    return view.add_up(flows, view.pointer(name, dim, "carrier"), "carrier")


def process_unit_sizes(view: View) -> NDArray:
    """Return the unit size of each process's technology."""
    return view("unit_size", "asset")[view.pointer("process_technology", "process", "asset")]


def on_piece(view: View, side: str, dims: str) -> NDArray:
    """Return each process's rated output as its piece of a part-load curve bends it, over (`dims`, WHERE).

    That is slope times output plus base times the capacity that runs. `side` says whose slope and base are taken:
    those of the `input`, with the `dims` 'process', or those of each `output`, with 'process carrier'.
    """
    dims = f"{dims} {WHERE}"
    output = view("output", dims)
    if not view.has("is_curved"):
        return output
    unit_size = process_unit_sizes(view).reshape(-1, *[1] * (output.ndim - 1))
    running_capacity = np.nan_to_num(view("running_units", dims)) * unit_size
    return view(f"{side}_slope", dims) * output + view(f"{side}_base", dims) * running_capacity


def per_rated(view: View, flows: NDArray) -> NDArray:
    """Divide flows over (process, .., WHERE) by the efficiency of the carrier that each process is rated on.

    That turns a rated output into the input that it needs. A process that is rated on its input divides by 1.
    """
    efficiency = view("efficiency", f"process {NODES}")
    rated = efficiency[np.arange(len(flows)), view.pointer("rated_on", "process", "carrier")]
    is_rated_on_input = (view.each("rated_on", "process") == view.each("process_input", "process")) & (rated == 0)
    rated = np.where(is_rated_on_input, 1, rated)
    further_axes = [1] * (flows.ndim - rated.ndim)
    rated = rated.reshape(len(flows), *further_axes, *rated.shape[1:])
    return np.where(flows == 0, 0, flows / rated)


def fuel_use(view: View) -> NDArray:
    """Return what each process takes in, or what it would take if it has no input, over PROCESSES."""
    return per_rated(view, on_piece(view, "input", "process"))


def made(view: View) -> NDArray:
    """Return what each technology gives, over (technology, carrier, WHERE)."""
    intake = per_rated(view, on_piece(view, "output", "process carrier"))
    return by_technology(view, view("efficiency", f"process {NODES}") * intake)


def has_running_units(view: View) -> NDArray[np.bool_]:
    """Return where a process runs in whole units, shaped to broadcast over PROCESSES.

    It does so if its technology has a unit size, and a minimum load, a start cost, several processes or a curve.
    """
    owner = owners(view)
    unit_size = view.each("unit_size", "asset")[view.pointer("technology", "technology", "asset")]
    has_rule_by_step = (view("min_load", PLANTS) > 0) | (view("start_cost", PLANTS) > 0)
    has_several_processes = np.bincount(owner, minlength=len(unit_size)) > 1
    has_curve = np.bincount(owner, view.get("is_curved", "process"), len(unit_size)) > 0
    units_matter = has_rule_by_step.any(axis=(2, 3, 4), keepdims=True)
    units_matter |= (has_several_processes | has_curve).reshape(unit_size.shape)
    return (units_matter & (unit_size > 0) & view.of_assets("allowed", "technology"))[owner]


def running_and_changes(view: View) -> tuple[NDArray, NDArray, NDArray]:
    """Return how many units of each technology run in each step, how many start, and how many stop, over PLANTS."""
    running = by_technology(view, np.nan_to_num(view("running_units", PROCESSES)))
    rise = running - np.roll(running, 1, axis=-1)
    return running, rise.clip(min=0), (-rise).clip(min=0)


def by_held_carrier(view: View, name: str, usual: str) -> NDArray:
    """Return the stores' `charge` or `discharge` by its carrier, over (store, carrier, WHERE).

    `usual` is the input that names that carrier, for the seasons in which a store holds no other.
    """
    other_carrier = view.get("carrier_in", "store season")
    held = np.where(other_carrier == "", view.each(usual, "store", 1), other_carrier)
    is_held = held[:, None] == view("carrier", "carrier")[:, None]
    return view(name, STORES)[:, None] * is_held[:, :, None, None, :, None]


def vessel_losses(view: View) -> NDArray:
    """Return what each store's vessel takes from its carrier's balance, over STORES. In an outage that is nothing."""
    losses = view.get("vessel_loss", STORES) * view.of_assets("capacity", "store")
    if not view.has("is_out"):
        return losses
    asset_is_out = view("is_out", "asset place season").any(axis=(0, 1))
    import_is_out = view("import_is_out", "imports region season").any(axis=(0, 1))
    return losses * ~np.asarray(asset_is_out | import_is_out)[:, None]


def link_efficiency(view: View) -> NDArray:
    """Return the share of what a link sends that its efficiency and its loss per km let arrive, over LINKS."""
    length = view.of_assets("length", "network", "link")
    return view("network_efficiency", LINKS) * (1 - view("loss_per_km", LINKS)) ** length


def link_flows(view: View) -> tuple[NDArray, NDArray]:
    """Return what arrives in each region, and what is sent or lost from it, over (network, WHERE)."""
    efficiency = link_efficiency(view)
    if view.has("resistance"):
        loading = view("line_loading" if view.has("line_loading") else "typical_flow", LINKS)
        efficiency = efficiency * (1 - np.minimum(view("resistance", LINKS) * loading, MOST_LINE_LOSS))
    forward = view("sent_forward", LINKS)
    back = view("sent_back", LINKS)
    arrived = at_end(view, forward * efficiency, "link_to") + at_end(view, back * efficiency, "link_from")
    lost_at_each_end = (fixed_losses(view) - view.get("unfed_loss", LINKS)) / 2
    from_first = at_end(view, forward + lost_at_each_end + view.get("compressor_gas", LINKS), "link_from")
    from_second = at_end(view, back + lost_at_each_end, "link_to")
    return arrived, from_first + from_second


def carrying_capacity(view: View) -> NDArray:
    """Return the most that each link can carry in each step, over LINKS."""
    return view.working("network", "link") * view.get("carried_share", LINKS)


def pump_power(view: View) -> NDArray:
    """Return what each network's pumps take, over (network, WHERE). The result must have pumps."""
    sent = at_end(view, view("sent_forward", LINKS), "link_from") + at_end(view, view("sent_back", LINKS), "link_to")
    return sent * view("has_pump", f"network {WHERE}") * view("pump_share", f"network {WHERE}")


def fixed_losses(view: View) -> NDArray:
    """Return what each link loses for standing, whatever it carries, over LINKS."""
    networks = view.pointer("network", "network", "asset")
    capacity = view.of_assets("capacity", "network", "link")
    fixed_loss = view.get("fixed_loss", f"asset link {STEPS}")[networks]
    capacity_loss = view.get("capacity_loss", f"asset link {STEPS}")[networks]
    per_km = fixed_loss * (capacity > 0) + capacity_loss * capacity
    if view.has("is_out"):  # a link that has failed as a whole loses nothing
        fails_by_units = view.of_assets("unit_size", "network", "link") > 0
        per_km = per_km * ((view.working("network", "link") > 0) | fails_by_units)
    return per_km * view.of_assets("length", "network", "link") + iron_losses(view)


def iron_losses(view: View) -> NDArray:
    """Return what each transformer loses for standing, over LINKS."""
    return view.get("iron_loss", LINKS) * view.of_assets("capacity", "network", "link")


def at_end(view: View, flows: NDArray, end: str) -> NDArray:
    """Add up flows over (network, link, ..) in the region at one `end` of each link: `link_from` or `link_to`."""
    return view.add_up(flows.swapaxes(0, 1), view.pointer(end, "link", "region"), "region").swapaxes(0, 1)


def brought_in(view: View) -> NDArray:
    """Return all supply but the technologies', with what goes unserved, over NODES."""
    arrived, _ = link_flows(view)
    supply = view("unserved", NODES) + by_carrier(view, view("imported", BUYS), "import_carrier", "imports")
    supply += by_held_carrier(view, "discharge", "store_carrier").sum(axis=0)
    return supply + by_carrier(view, arrived, "network_carrier", "network")
