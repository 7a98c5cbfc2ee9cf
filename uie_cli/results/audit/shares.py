"""The check of each group's energy and shares, worked out from the flows alone."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from uie_cli.case.derived.shares import counts_sales_as_use
from uie_cli.registry.entry import STEPS
from uie_cli.results.reading.flows import BUYS, LINKS, NODES, PROCESSES, SELLS, STORES
from uie_cli.results.reading.view import Misses, View

GROUPS = "group year"
OUTSIDE = -1
"""The node at which a way ends that leaves the district."""


def shares(view: View) -> Misses:
    """Check each group's `max_energy`, and its shares of what is neither dumped nor sold."""
    energy = np.zeros(view.shape(GROUPS))
    shortfall = np.zeros(energy.shape)
    excess = np.zeros(energy.shape)
    allowed_shortfall = view.get("group_min_share_allowance", GROUPS)
    allowed_excess = view.get("group_max_share_allowance", GROUPS)
    min_shares = view("group_min_share", f"group {STEPS}")
    for group in np.flatnonzero(view("group_carrier", "group") != ""):
        district = _District(view, int(group))
        of_members = district.supply(of_members=True)
        surplus = (district.dumped + district.sold).sum(axis=0)
        use = of_members + district.supply(of_members=False) - surplus
        energy[group] = view.limited(of_members)

        # The surplus counts against a share, and is traced to its source only where that could change the verdict.
        min_share = min_shares[group]
        is_self_consumption = view.get("group_kind", "group")[group] == "self_consumption"
        needed = min_share * (of_members if is_self_consumption else use)
        too_little = (needed - (of_members - surplus)) * (min_share > 0)
        if (view.limited(too_little) > allowed_shortfall[group]).any():
            too_little = too_little - district.most_surplus(of_members=False)
        shortfall[group] = view.limited(too_little)

        max_share = view("group_max_share", f"group {STEPS}")[group]
        too_much = (of_members - max_share * use) * (max_share < 1)
        if (view.limited(too_much) > allowed_excess[group]).any():
            too_much = too_much - district.most_surplus(of_members=True)
        excess[group] = view.limited(too_much)
    typical = view.yearly_energy
    yield from view.at_most("a group's max_energy", GROUPS, energy, view("group_max_energy", GROUPS), typical)
    yield from view.at_most("a group's min_share", GROUPS, shortfall, allowed_shortfall, 100 * typical)
    yield from view.at_most("a group's max_share", GROUPS, excess, allowed_excess, 100 * typical)


@dataclass(frozen=True)
class _Ways:
    """Some ways that energy can take, as three arrays of one shape: from which node, to which, and how much at most."""

    tail: NDArray
    head: NDArray
    most: NDArray


class _District:
    """The flows of one group's carrier, over (region, year, season, hour).

    Where a method takes `of_members`, it is about the group's members if that is true, and else about all others.
    """

    def __init__(self, view: View, group: int) -> None:
        self.view = view
        self.group = group
        self.carrier = view("group_carrier", "group")[group]
        self.position = view("carrier", "carrier").tolist().index(self.carrier)
        self.dumped = view("dumped", NODES)[self.position]
        self.sold = view("exported", SELLS)[view("export_carrier", "exports") == self.carrier].sum(axis=0)
        """The sales that count as surplus, which they do not if the carrier is made only to be sold."""
        if counts_sales_as_use(view.result).values[group]:
            self.sold = 0 * self.sold

    def supply(self, *, of_members: bool) -> NDArray:
        """Return what is made and bought in all regions together, over (year, season, hour)."""
        return (self._made(of_members=of_members) + self._bought(of_members=of_members)).sum(axis=0)

    def _made(self, *, of_members: bool) -> NDArray:
        """Return what the plants give, and the stores that charge from another carrier."""
        view = self.view
        is_member = dict(zip(view("asset", "asset"), view("group_has_asset", "group asset")[self.group], strict=True))
        total = np.zeros(self.dumped.shape)
        for process, technology in enumerate(view("process_technology", "process")):
            if is_member[technology] == of_members:
                total += self._output(process)
        for store, name in enumerate(view("store", "store")):
            gives = view("store_carrier", "store")[store]
            takes = view("store_input", "store")[store]
            if is_member[name] == of_members and gives == self.carrier and takes != gives:
                holds_usual_carrier = view.get("carrier_in", STORES)[store] == ""
                total += view("discharge", STORES)[store] * holds_usual_carrier
        return total

    def _output(self, process: int) -> NDArray:
        """Return what a process gives of the carrier, on the piece of its curve that it stands for."""
        view = self.view
        dims = f"process {NODES}"
        output = view("output", PROCESSES)[process]
        if view.has("is_curved"):
            unit_size = view("unit_size", "asset")[view.pointer("process_technology", "process", "asset")[process]]
            running_capacity = unit_size * np.nan_to_num(view("running_units", PROCESSES)[process])
            slope = view("output_slope", dims)[process, self.position]
            base = view("output_base", dims)[process, self.position]
            output = slope * output + base * running_capacity
        efficiency = view("efficiency", dims)[process]
        rated_efficiency = efficiency[view.pointer("rated_on", "process", "carrier")[process]]
        return output * efficiency[self.position] / np.where(rated_efficiency > 0, rated_efficiency, 1)

    def _bought(self, *, of_members: bool) -> NDArray:
        view = self.view
        is_on_side = view("group_has_imports", "group imports")[self.group] == of_members
        has_carrier = view("import_carrier", "imports") == self.carrier
        return view("imported", BUYS)[is_on_side & has_carrier].sum(axis=0)

    def most_surplus(self, *, of_members: bool) -> NDArray:
        """Return the most of the surplus that can have come from that supply, by step, from a linear program.

        Each region and each store is a node in each step, and each way has a variable within its real flow. No node
        gives more than it gets, and none sells what it buys.
        """
        from scipy.optimize import linprog

        if not (self.dumped + self.sold).any():
            return np.zeros(self.dumped.shape[1:])
        nodes = np.arange(self.dumped.size).reshape(self.dumped.shape)
        outside = np.full(nodes.shape, OUTSIDE)
        # The sales and what is dumped come first, with one way for each of these nodes.
        ways = [_Ways(nodes, outside, self.sold), _Ways(nodes, outside, self.dumped)]
        ways += self._through_stores(nodes) + self._along_links(nodes)
        tail = np.concatenate([way.tail.ravel() for way in ways])
        head = np.concatenate([way.head.ravel() for way in ways])
        most = np.concatenate([way.most.ravel() for way in ways])

        node_count = max(tail.max(), head.max()) + 1
        shape = (node_count, len(most))
        columns = np.arange(len(most))
        is_inside = head != OUTSIDE
        leaves = sp.csr_array((np.ones(len(most)), (tail, columns)), shape)
        enters = sp.csr_array((np.ones(is_inside.sum()), (head[is_inside], columns[is_inside])), shape)
        sells = sp.eye_array(nodes.size, len(most))
        from_plants = self._made(of_members=of_members).ravel().clip(min=0)
        bought = self._bought(of_members=of_members).ravel().clip(min=0)
        supply = np.r_[from_plants + bought, np.zeros(node_count - nodes.size)]
        unit = self.view.power
        solution = linprog(
            np.where(is_inside, 0.0, -1.0),
            sp.vstack([leaves - enters, sells - enters[: nodes.size]]),
            np.r_[supply, from_plants] / unit,
            bounds=np.c_[0 * most, most.clip(min=0) / unit],
        )
        sold_and_dumped = solution.x[: 2 * nodes.size].reshape(2, *nodes.shape)
        return unit * sold_and_dumped.sum(axis=(0, 1))

    def _through_stores(self, nodes: NDArray) -> list[_Ways]:
        """Return the ways from the regions' `nodes` into each store of the carrier, out of it, and to its next step."""
        view = self.view
        ways = []
        for store in np.flatnonzero(view.get("store_kind", "store") != "flexible"):
            other_carrier = view.get("carrier_in", STORES)[store]
            usually_holds = view("store_carrier", "store")[store] == view("store_input", "store")[store] == self.carrier
            holds = np.where(other_carrier == "", usually_holds, other_carrier == self.carrier)
            if holds.any():
                store_nodes = (1 + store) * nodes.size + nodes
                deliverable = view("level", STORES)[store] * view("discharge_efficiency", STORES)[store]
                ways.append(_Ways(nodes, store_nodes, view("charge", STORES)[store] * holds))
                ways.append(_Ways(store_nodes, nodes, view("discharge", STORES)[store] * holds))
                ways.append(_Ways(store_nodes, np.roll(store_nodes, -1, axis=-1), deliverable / view("step_hours")))
        return ways

    def _along_links(self, nodes: NDArray) -> list[_Ways]:
        """Return the ways between the regions' `nodes` along the links of the carrier, each with what arrives."""
        view = self.view
        first = nodes[view.pointer("link_from", "link", "region")]
        second = nodes[view.pointer("link_to", "link", "region")]
        ways = []
        for network in np.flatnonzero(view("network_carrier", "network") == self.carrier):
            length = view.of_assets("length", "network", "link")[network]
            arrives = view("network_efficiency", LINKS)[network] * (1 - view("loss_per_km", LINKS)[network]) ** length
            ways.append(_Ways(first, second, view("sent_forward", LINKS)[network] * arrives))
            ways.append(_Ways(second, first, view("sent_back", LINKS)[network] * arrives))
        return ways
