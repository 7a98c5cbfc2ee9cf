"""How far a result is off its curves, and the flows that its limits count."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.derived.shares import counts_sales_as_use
from uie_cli.results.reading.flows import BUYS, NODES, PROCESSES, on_piece, owners, running_and_changes
from uie_cli.results.reading.tracing import sales, supply_by_asset, traced_surplus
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
        supplied, shortfall, excess = np.stack(
            [_group_flows(view, group) for group in range(view.result.sizes["group"])], axis=1
        )
        yield "group_max_energy", GROUPS, supplied
        yield "group_min_share", GROUPS, shortfall
        yield "group_max_share", GROUPS, excess


def _group_flows(view: View, group: int) -> NDArray:
    """Return what a group's members supply in each step, and by how much they miss their least and their most share."""
    name = view("group_carrier", "group")[group]
    if not name:
        return np.zeros((3, *view("demand", NODES).shape[2:]))
    carrier = int(view.position("carrier", [name])[0])
    by_asset = supply_by_asset(view, carrier)
    by_import = view("imported", BUYS) * (view.each("import_carrier", "imports") == name)
    has_asset = view("group_has_asset", "group asset")[group]
    has_import = view("group_has_imports", "group imports")[group]
    of_members = by_asset[has_asset].sum(axis=0), by_import[has_import].sum(axis=0)
    of_others = by_asset[~has_asset].sum(axis=0), by_import[~has_import].sum(axis=0)
    sold = sales(view, carrier) * ~counts_sales_as_use(view.result).values[group]
    surplus = (sold + view("dumped", NODES)[carrier]).sum(axis=0)
    members = np.sum(of_members, axis=(0, 1))
    use = members + np.sum(of_others, axis=(0, 1)) - surplus
    least, most = (view(f"group_{end}_share", GROUPS)[group, :, None, None] for end in ("min", "max"))
    base = members if view.get("group_kind", "group", "")[group] == "self_consumption" else use
    shortfall = least * base - (members - surplus)
    if least.any():
        shortfall -= traced_surplus(view, carrier, *of_others, sold)
    excess = members - most * use
    if (most < 1).any():
        excess -= traced_surplus(view, carrier, *of_members, sold)
    return np.array([members, shortfall * (least > 0), excess * (most < 1)])
