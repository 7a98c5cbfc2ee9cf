"""How far a result is off its curves, and the flows that its limits count."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.flows import (
    BUYS,
    NODES,
    PROCESSES,
    SELLS,
    by_carrier,
    made,
    on_piece,
    owners,
    running_and_changes,
)
from uie_cli.results.reading.view import TOLERANCE, View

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
        yield "max_starts", "technology region year", running_and_changes(view)[1] / view("step_hours")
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
    surplus = view("dumped", NODES) + by_carrier(view, view("exported", SELLS), "export_carrier", "exports")
    surplus = np.einsum("gc,cysh->gysh", counts, surplus.sum(axis=1)) * (kind != "")
    return own - surplus, np.where(kind == "self_consumption", own, every - surplus)
