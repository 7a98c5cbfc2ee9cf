"""Checks of plants beyond their flows: true curves, operating rules, and limits on a year's energy."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.shares import GROUPS, shares
from uie_cli.results.reading.design import SLOTS
from uie_cli.results.reading.flows import (
    BUYS,
    NODES,
    PLANTS,
    PROCESSES,
    SELLS,
    brought_in,
    by_carrier,
    made,
    owners,
    per_rated,
    running_and_changes,
)
from uie_cli.results.reading.plants import curve_error
from uie_cli.results.reading.view import Misses, View


def curves(view: View) -> Misses:
    """Check the stated error of the part-load curves."""
    if view.has("is_curved"):
        yield from view.equal("the stated error of the curves", "", view("curve_error"), curve_error(view), 1)


def following(view: View) -> Misses:
    """Check that a technology which follows a carrier's demand makes no surplus, and goes before other supply."""
    if not view.has("follows"):
        return
    follows, given, owner = view("follows", "technology"), made(view), owners(view)
    is_own = (follows[:, None] == view("carrier", "carrier"))[..., None, None, None, None]
    backup = brought_in(view) + (given * ~is_own).sum(axis=0)
    surplus = view("dumped", NODES) + by_carrier(view, view("exported", SELLS), "export_carrier", "exports")
    leads = (is_own[..., 0, 0, 0] & view.of_assets("allowed", "technology")[:, None, :, 0, 0, 0]).any(axis=0)
    yield from view.at_most("surplus of a followed carrier", NODES, surplus * leads[..., None, None, None], backup)

    backup, size = (backup * is_own).sum(axis=1), view.of_assets("unit_size", "technology")
    running = view.add_up(view("running_units", PROCESSES), owner, "technology")
    capacity, availability = view.working("technology"), view("availability", PLANTS)
    ready = np.where(np.isnan(running), capacity, running * size)
    headroom = availability * ready - view.add_up(view("output", PROCESSES), owner, "technology")
    yield from view.at_most("other supply while a follower has room", PLANTS, np.minimum(headroom, backup), 0)
    least, lowest = _least_flow(view)
    idle = (capacity - ready) * (availability >= least) * (availability > 0)
    yield from view.at_most("a follower stands still", PLANTS, np.minimum(idle, backup - lowest), 0)


def _least_flow(view: View) -> tuple[NDArray, NDArray]:
    """Return each technology's least load, and what one unit then gives of the carrier that it follows."""
    owner, starts = owners(view), view.get("load_from", "process", 0)
    first = np.array([min(np.flatnonzero(owner == k), key=lambda p: starts[p]) for k in range(owner.max() + 1)])
    least = np.maximum(view("min_load", PLANTS), starts[first].reshape(-1, 1, 1, 1, 1))
    dims = f"process {NODES}"
    shape = view.get("output_slope", dims, 1) * least[owner][:, None] + view.get("output_base", dims, 0)
    per_size = (view("efficiency", dims) * per_rated(view, shape))[first]
    is_own = (view("follows", "technology")[:, None] == view("carrier", "carrier"))[..., None, None, None, None]
    return least, np.where(is_own, per_size, 0).sum(axis=1) * view.of_assets("unit_size", "technology")


def energy_limits(view: View) -> Misses:
    """Check the limits on a year's imports, output, starts and unserved energy."""
    energy = view.yearly_energy
    if view.has("import_max_energy"):
        yield from _within(view, "import_max_energy", "imports region year", view("imported", BUYS), energy)
    if view.has("technology_max_energy"):
        output = view.add_up(view("output", PROCESSES), owners(view), "technology")
        yield from _within(view, "technology_max_energy", "technology region year", output, energy)
    if view.has("max_starts"):
        starts = running_and_changes(view)[1] / view("step_hours")
        yield from _within(view, "max_starts", "technology region year", starts, 1)
    if view.has("unserved_limit"):
        dims = "carrier year"
        unserved = view.limited(view("unserved", NODES).sum(axis=1)) + view.get("unserved_reserve", dims, 0)
        yield from view.at_most("unserved_limit", dims, unserved, view("unserved_limit", dims), energy)


def _within(view: View, limit: str, dims: str, flows: NDArray, typical: float) -> Misses:
    return view.at_most(limit, dims, view.limited(flows), view(limit, dims), typical)


def groups(view: View) -> Misses:
    """Check each group's choice, and its limits on its capacity, its energy and its share."""
    if not view.has("group_carrier"):
        return
    members = view("group_has_asset", "group asset")
    standing, built = (members @ view(name, SLOTS).sum(axis=1) for name in ("capacity", "built"))
    yield from view.at_most("a group's min_capacity", GROUPS, view("group_min_capacity", GROUPS), standing)
    yield from view.at_most("a group's max_capacity", GROUPS, standing, view("group_max_capacity", GROUPS))
    yield from view.at_most("a group's max_build", GROUPS, built, view("group_max_build", GROUPS))
    if view.has("group_choose"):
        catalogue = view.get("catalogue", "asset", "")
        wholes = np.where(catalogue == "", view("asset", "asset"), catalogue)
        _, first, whole = np.unique(wholes, return_index=True, return_inverse=True)
        stands = np.einsum("wa,apy->wpy", np.eye(len(first))[:, whole], view("capacity", SLOTS)) > 0
        chosen, dims = np.einsum("gw,wpy->gpy", 1.0 * members[:, first], stands), "group place year"
        yield from view.at_most("members chosen", dims, chosen, view("group_choose", dims), 1)
    yield from shares(view)
