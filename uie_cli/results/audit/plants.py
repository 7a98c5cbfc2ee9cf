"""Checks of technologies in each step: their flows, their running units, their curves and the demand they follow."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.flows import (
    NODES,
    PLANTS,
    PROCESSES,
    SELLS,
    brought_in,
    by_carrier,
    by_technology,
    fuel_use,
    has_running_units,
    made,
    owners,
    per_rated,
)
from uie_cli.results.reading.plants import curve_error
from uie_cli.results.reading.view import Misses, View


@check("conversion", order=80, independence=Independence.FULL, role=Role.OPERATION)
def conversion(view: View) -> Misses:
    """Check that each technology's flows follow its efficiencies, within its available capacity."""
    taken = _names_carrier(view, "process_input", "process") * fuel_use(view)[:, None]
    if view.has("auxiliary"):
        taken += view("auxiliary", f"process {NODES}") * view("output", PROCESSES)[:, None]
    expected = made(view) - by_technology(view, taken)
    dims = f"technology {NODES}"
    yield from view.equal("flows follow the efficiencies", dims, view("flow", dims), expected)
    output = by_technology(view, view("output", PROCESSES))
    available = view("availability", PLANTS) * view.working("technology")
    yield from view.at_most("output within available capacity", PLANTS, output, available)


def _names_carrier(view: View, name: str, dim: str) -> NDArray[np.bool_]:
    """Return whether an input over `dim` names each carrier, to broadcast over (dim, carrier, WHERE)."""
    return (view(name, dim)[:, None] == view("carrier", "carrier"))[..., None, None, None, None]


@check("loads", order=90, independence=Independence.FULL, role=Role.OPERATION)
def loads(view: View) -> Misses:
    """Check that whole units run, each between its minimum load and its availability, and on its piece of a curve."""
    owner = owners(view)
    unit_size = view.each("unit_size", "asset")[view.pointer("technology", "technology", "asset")]
    min_load = view("min_load", PLANTS)[owner]
    running = view("running_units", PROCESSES)
    output = view("output", PROCESSES)
    is_counted = has_running_units(view)
    running = np.where(is_counted, running, 0)
    if not view.get("levels_are_means"):
        yield from view.equal("part of a unit running", PROCESSES, running - np.round(running), 0, 1)
    running_capacity = running * unit_size[owner]
    least_load = np.maximum(min_load, view.get("load_from", PROCESSES))
    yield from view.at_most("minimum load", PROCESSES, least_load * running_capacity, output)
    # The mean of an availability times the running units is not the product of their means.
    availability = 1 if view.get("levels_are_means") else view("availability", PLANTS)[owner]
    most_load = np.minimum(availability, view.get("load_to", PROCESSES))
    most = np.where(is_counted, most_load * running_capacity, np.inf)
    yield from view.at_most("output within the running units", PROCESSES, output, most)
    in_use = by_technology(view, running_capacity)
    yield from view.at_most("running units within capacity", PLANTS, in_use, view.working("technology"))


@check("curves", order=120, independence=Independence.NONE)
def curves(view: View) -> Misses:
    """Check the stated error of the part-load curves, with the function that wrote it."""
    if view.has("is_curved"):
        yield from view.equal("the stated error of the curves", "", view("curve_error"), curve_error(view), 1)


@check("following", order=130, independence=Independence.FULL, role=Role.OPERATION)
def following(view: View) -> Misses:
    """Check that a technology which follows a carrier's demand makes no surplus, and goes before other supply."""
    if not view.has("follows"):
        return
    follows = _names_carrier(view, "follows", "technology")
    given = made(view)
    other_supply = brought_in(view) + (given * ~follows).sum(axis=0)
    surplus = view("dumped", NODES) + by_carrier(view, view("exported", SELLS), "export_carrier", "exports")
    may_stand = view.of_assets("allowed", "technology")[:, None, :, :1]
    is_followed = (follows & may_stand).any(axis=0)
    yield from view.at_most("surplus of a followed carrier", NODES, surplus * is_followed, other_supply)

    if view.get("levels_are_means"):  # a level holds steps with room and steps with other supply
        return

    # From here on, the arrays are over PLANTS, and hold the other supply of the carrier that each follows.
    other_supply = (other_supply * follows).sum(axis=1)
    running = by_technology(view, view("running_units", PROCESSES))
    capacity = view.working("technology")
    availability = view("availability", PLANTS)
    ready = np.where(np.isnan(running), capacity, running * view.of_assets("unit_size", "technology"))
    headroom = availability * ready - by_technology(view, view("output", PROCESSES))
    yield from view.at_most("other supply while a follower has room", PLANTS, np.minimum(headroom, other_supply), 0)
    least_load, least_flow = _least_load_and_flow(view)
    idle = (capacity - ready) * (availability >= least_load) * (availability > 0)
    yield from view.at_most("a follower stands still", PLANTS, np.minimum(idle, other_supply - least_flow), 0)


def _least_load_and_flow(view: View) -> tuple[NDArray, NDArray]:
    """Return each technology's least load, and what one unit then gives of the carrier that it follows, over PLANTS."""
    owner = owners(view)
    load_from = view.get("load_from", "process")
    processes_of = [np.flatnonzero(owner == technology) for technology in range(owner.max() + 1)]
    lowest_process = np.array([processes[load_from[processes].argmin()] for processes in processes_of])
    least_load = np.maximum(view("min_load", PLANTS), load_from[lowest_process].reshape(-1, 1, 1, 1, 1))
    dims = f"process {NODES}"
    on_curve = view.get("output_slope", dims) * least_load[owner][:, None] + view.get("output_base", dims)
    per_capacity = (view("efficiency", dims) * per_rated(view, on_curve))[lowest_process]
    of_followed = np.where(_names_carrier(view, "follows", "technology"), per_capacity, 0).sum(axis=1)
    return least_load, of_followed * view.of_assets("unit_size", "technology")
