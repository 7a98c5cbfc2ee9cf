"""How far a result is off its curves, and the flows that its limits count."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.derived.shares import counts_sales_as_use
from uie_cli.results.reading.flows import (
    BUYS,
    NODES,
    PROCESSES,
    by_technology,
    on_piece,
    process_unit_sizes,
    running_and_changes,
)
from uie_cli.results.reading.tracing import sales, supply_by_asset, traced_surplus
from uie_cli.results.reading.view import TOLERANCE, View

GROUPS = "group year"


def curve_error(view: View) -> float:
    """Return the largest share by which a flow is off its true curve, with a piece's units at equal load."""
    curve_loads = view("load", "load")
    curves = view("part_load", "process carrier load")
    unit_size = process_unit_sizes(view)
    rated_on = view.pointer("rated_on", "process", "carrier")
    output = view("output", PROCESSES)
    running = np.nan_to_num(view("running_units", PROCESSES))
    taken = on_piece(view, "input", "process")
    given = on_piece(view, "output", "process carrier")
    gives = view("efficiency", f"process {NODES}").max(axis=(2, 3, 4, 5)) > 0
    worst = 0.0
    for process in np.flatnonzero(view("is_curved", "process")):
        runs = output[process] > TOLERANCE * unit_size[process]
        load = output[process][runs] / (running[process][runs] * unit_size[process])
        true_intake = output[process][runs] / np.interp(load, curve_loads, curves[process, rated_on[process]])
        per_true_flow = [taken[process][runs] / true_intake]
        for carrier in np.flatnonzero(gives[process]):
            true_output = true_intake * np.interp(load, curve_loads, curves[process, carrier])
            per_true_flow.append(given[process, carrier][runs] / true_output)
        worst = np.max([worst, abs(np.array(per_true_flow) - 1).max(initial=0)])
    return float(worst)


def limited_flows(view: View) -> Iterator[tuple[str, str, NDArray]]:
    """Yield each limit on a year's energy or starts, its dimensions, and the flows that it adds up, per hour.

    For a share those are the flows by which it is missed, so that their limit is 0.
    """
    if view.has("import_max_energy"):
        yield "import_max_energy", "imports region year", view("imported", BUYS)
    if view.has("technology_max_energy"):
        yield "technology_max_energy", "technology region year", by_technology(view, view("output", PROCESSES))
    if view.has("max_starts"):
        _, starts, _ = running_and_changes(view)
        yield "max_starts", "technology region year", starts / view("step_hours")
    if view.has("unserved_limit"):
        yield "unserved_limit", "carrier year", view("unserved", NODES).sum(axis=1)
    if view.has("group_carrier"):
        by_group = [_group_flows(view, group) for group in range(view.result.sizes["group"])]
        supplied, shortfall, excess = np.stack(by_group, axis=1)
        yield "group_max_energy", GROUPS, supplied
        yield "group_min_share", GROUPS, shortfall
        yield "group_max_share", GROUPS, excess


def _group_flows(view: View, group: int) -> NDArray:
    """Return what a group's members supply, and by how much they miss their least and their most share.

    Each of the three is over (year, season, hour). What is dumped or sold is surplus, and no part of the use. Only
    the surplus that cannot have come from the other side counts against a share.
    """
    carrier_name = view("group_carrier", "group")[group]
    if not carrier_name:
        return np.zeros((3, *view("demand", NODES).shape[2:]))
    carrier = int(view.position("carrier", [carrier_name])[0])
    by_asset = supply_by_asset(view, carrier)
    by_import = view("imported", BUYS) * (view.each("import_carrier", "imports") == carrier_name)
    has_asset = view("group_has_asset", "group asset")[group]
    has_import = view("group_has_imports", "group imports")[group]
    made_by_members = by_asset[has_asset].sum(axis=0)
    bought_by_members = by_import[has_import].sum(axis=0)
    made_by_others = by_asset[~has_asset].sum(axis=0)
    bought_by_others = by_import[~has_import].sum(axis=0)

    sold = sales(view, carrier) * ~counts_sales_as_use(view.result).values[group]
    surplus = (sold + view("dumped", NODES)[carrier]).sum(axis=0)
    of_members = np.sum([made_by_members, bought_by_members], axis=(0, 1))
    use = of_members + np.sum([made_by_others, bought_by_others], axis=(0, 1)) - surplus

    min_share = view("group_min_share", GROUPS)[group, :, None, None]
    is_self_consumption = view.get("group_kind", "group")[group] == "self_consumption"
    shortfall = min_share * (of_members if is_self_consumption else use) - (of_members - surplus)
    if min_share.any():
        shortfall -= traced_surplus(view, carrier, made_by_others, bought_by_others, sold)

    max_share = view("group_max_share", GROUPS)[group, :, None, None]
    excess = of_members - max_share * use
    if (max_share < 1).any():
        excess -= traced_surplus(view, carrier, made_by_members, bought_by_members, sold)
    return np.array([of_members, shortfall * (min_share > 0), excess * (max_share < 1)])
