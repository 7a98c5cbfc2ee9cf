"""Checks of plants beyond their flows: true curves, operating rules, and limits on a year's energy."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.schema.limits import COUNT_LIMITS, SHARE_LIMITS
from uie_cli.results.audit import operation
from uie_cli.results.audit.design import SLOTS
from uie_cli.results.audit.operation import BUYS, NODES, PLANTS, PROCESSES, SELLS, made, on_piece, owners
from uie_cli.results.audit.view import TOLERANCE, Misses, View

GROUPS = "group year"


def curve_error(view: View) -> float:
    """Return the largest share by which a flow is off its true curve, with a piece's units at equal load."""
    loads, factors = view("load", "load"), view("part_load", "process carrier load")
    size = view("unit_size", "asset")[view.pointer("process_technology", "process", "asset")]
    output, running, worst = view("output", PROCESSES), np.nan_to_num(view("running_units", PROCESSES)), 0.0
    taken, given = on_piece(view, "input", "process"), on_piece(view, "output", "process carrier")
    gives = view("efficiency", f"process {NODES}").max(axis=(2, 3, 4, 5)) > 0
    for k in np.flatnonzero(view("is_curved", "process")):
        runs = output[k] > TOLERANCE * size[k]
        load = output[k][runs] / (running[k][runs] * size[k])
        fuel = output[k][runs] / np.interp(load, loads, factors[k, view.pointer("rated_on", "process", "carrier")[k]])
        shares = [given[k, c][runs] / (fuel * np.interp(load, loads, factors[k, c])) for c in np.flatnonzero(gives[k])]
        worst = np.max([worst, abs(np.array([taken[k][runs] / fuel, *shares]) - 1).max(initial=0)])
    return float(worst)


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
    backup = operation.brought_in(view) + (given * ~is_own).sum(axis=0)
    surplus = view("dumped", NODES) + operation.by_carrier(view, view("exported", SELLS), "export_carrier", "exports")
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
    per_size = (view("efficiency", dims) * operation.per_rated(view, shape))[first]
    is_own = (view("follows", "technology")[:, None] == view("carrier", "carrier"))[..., None, None, None, None]
    return least, np.where(is_own, per_size, 0).sum(axis=1) * view.of_assets("unit_size", "technology")


def limited_flows(view: View) -> Iterator[tuple[str, str, NDArray]]:
    """Yield each limit on a year's energy or starts, its dimensions, and the flows that it adds up, per hour.

    For a share those are the flows by which it is missed, so that their limit is 0.
    """
    if view.has("import_max_energy"):
        yield "import_max_energy", "imports region year", view("imported", BUYS)
    if view.has("technology_max_energy"):
        output = view.add_up(view("output", PROCESSES), owners(view), "technology")
        yield "technology_max_energy", "technology region year", output
    if view.has("max_starts"):
        yield "max_starts", "technology region year", operation.running_and_changes(view)[1] / view("step_hours")
    if view.has("unserved_limit"):
        yield "unserved_limit", "carrier year", view("unserved", NODES).sum(axis=1)
    if view.has("group_carrier"):
        own, every = group_supply(view)
        least, most = (view(f"group_{end}_share", GROUPS)[..., None, None] for end in ("min", "max"))
        yield "group_max_energy", GROUPS, own
        yield "group_min_share", GROUPS, least * every - own
        yield "group_max_share", GROUPS, own - most * every


def group_supply(view: View) -> tuple[NDArray, NDArray]:
    """Return what each group's members supply of its carrier in each step, and what all plants and imports do."""
    members = view("group_has_asset", "group asset")
    counts = view("group_carrier", "group")[:, None] == view("carrier", "carrier")
    by_plant = np.einsum("gc,tcysh->gtysh", counts, made(view).sum(axis=2))
    is_counted = view("group_carrier", "group")[:, None] == view("import_carrier", "imports")
    by_import = is_counted[..., None, None, None] * view("imported", BUYS).sum(axis=1)
    own = np.einsum("gt,gtysh->gysh", members[:, view.pointer("technology", "technology", "asset")], by_plant)
    own += np.einsum("gi,giysh->gysh", view("group_has_imports", "group imports"), by_import)
    every, kind = by_plant.sum(axis=1) + by_import.sum(axis=1), view.get("group_kind", "group", "")[:, None, None, None]
    surplus = view("dumped", NODES) + operation.by_carrier(view, view("exported", SELLS), "export_carrier", "exports")
    surplus = np.einsum("gc,cysh->gysh", counts, surplus.sum(axis=1)) * (kind != "")
    return own - surplus, np.where(kind == "self_consumption", own, every - surplus)


def energy_limits(view: View) -> Misses:
    """Check the limits on a year's imports, output, starts and unserved energy."""
    for name, dims, flows in limited_flows(view):
        if not name.startswith("group_"):
            reserve = view.get("unserved_reserve", dims, 0) if name == "unserved_limit" else 0
            typical = 1 if name in COUNT_LIMITS else view.yearly_energy
            yield from view.at_most(name, dims, view.limited(flows) + reserve, view(name, dims), typical)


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
    for name, dims, flows in limited_flows(view):
        if name.startswith("group_"):
            is_share = name in SHARE_LIMITS
            most = view.get(f"{name}_allowance", dims, 0) if is_share else view(name, dims)
            rule, size = f"a group's {name.removeprefix('group_')}", view.yearly_energy * (100 if is_share else 1)
            yield from view.at_most(rule, dims, view.limited(flows), most, size)
