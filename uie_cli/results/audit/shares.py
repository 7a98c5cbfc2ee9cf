"""The check of each group's energy and shares, worked out from the flows alone."""

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from uie_cli.case.derived.shares import counts_sales_as_use
from uie_cli.results.reading.view import Misses, View

STEPS = "year season hour"
WHERE = f"region {STEPS}"
GROUPS = "group year"


def shares(view: View) -> Misses:
    """Check each group's `max_energy`, and its shares of what is neither dumped nor sold."""
    shape = view("group_min_share", GROUPS).shape
    energy, shortfall, excess = np.zeros((3, *shape))
    least_allowance, most_allowance = (view.get(f"group_{end}_share_allowance", GROUPS, 0) for end in ("min", "max"))
    for group in np.flatnonzero(view("group_carrier", "group") != ""):
        district = _District(view, int(group))
        members, others = district.supply(of_members=True), district.supply(of_members=False)
        surplus = (district.dumped + district.sold).sum(axis=0)
        use = members + others - surplus
        least, most = (view(f"group_{end}_share", f"group {STEPS}")[group] for end in ("min", "max"))
        base = members if view.get("group_kind", "group", "")[group] == "self_consumption" else use
        energy[group] = view.limited(members)

        # The surplus counts against the limit, and is traced to its source only where that could change the verdict.
        short, over = (least * base - (members - surplus)) * (least > 0), (members - most * use) * (most < 1)
        if (view.limited(short) > least_allowance[group]).any():
            short = short - district.most_surplus(of_members=False)
        if (view.limited(over) > most_allowance[group]).any():
            over = over - district.most_surplus(of_members=True)
        shortfall[group], excess[group] = view.limited(short), view.limited(over)
    size = view.yearly_energy
    yield from view.at_most("a group's max_energy", GROUPS, energy, view("group_max_energy", GROUPS), size)
    yield from view.at_most("a group's min_share", GROUPS, shortfall, least_allowance, 100 * size)
    yield from view.at_most("a group's max_share", GROUPS, excess, most_allowance, 100 * size)


class _District:
    """The flows of one group's carrier, over (region, year, season, hour)."""

    def __init__(self, view: View, group: int) -> None:
        self.view = view
        self.group = group
        self.carrier = view("group_carrier", "group")[group]
        self.position = view("carrier", "carrier").tolist().index(self.carrier)
        self.dumped = view("dumped", f"carrier {WHERE}")[self.position]
        self.sold = view("exported", f"exports {WHERE}")[view("export_carrier", "exports") == self.carrier].sum(axis=0)
        if counts_sales_as_use(view.result).values[group]:
            self.sold = 0 * self.sold

    def supply(self, of_members: bool) -> NDArray:
        """Return the supply of the members, or of all others, in all regions together."""
        return (self._made(of_members) + self._bought(of_members)).sum(axis=0)

    def _made(self, of_members: bool) -> NDArray:
        view = self.view
        is_member = dict(zip(view("asset", "asset"), view("group_has_asset", "group asset")[self.group], strict=True))
        total = np.zeros(self.dumped.shape)
        for process, technology in enumerate(view("process_technology", "process")):
            if is_member[technology] == of_members:
                total += self._output(process)
        for store, name in enumerate(view("store", "store")):
            gives, takes = view("store_carrier", "store")[store], view("store_input", "store")[store]
            if is_member[name] == of_members and gives == self.carrier and takes != gives:
                is_as_usual = view.get("carrier_in", f"store {WHERE}", "")[store] == ""
                total += view("discharge", f"store {WHERE}")[store] * is_as_usual
        return total

    def _output(self, process: int) -> NDArray:
        """Return what a process gives of the carrier, on the piece of its curve that it stands for."""
        view, dims = self.view, f"process carrier {WHERE}"
        rated = view("output", f"process {WHERE}")[process]
        if view.has("is_curved"):
            size = view("unit_size", "asset")[view.pointer("process_technology", "process", "asset")[process]]
            running = size * np.nan_to_num(view("running_units", f"process {WHERE}")[process])
            slope, base = (view(name, dims)[process, self.position] for name in ("output_slope", "output_base"))
            rated = slope * rated + base * running
        efficiency = view("efficiency", dims)[process]
        of_rated = efficiency[view.pointer("rated_on", "process", "carrier")[process]]
        return rated * efficiency[self.position] / np.where(of_rated > 0, of_rated, 1)

    def _bought(self, of_members: bool) -> NDArray:
        view = self.view
        is_counted = view("group_has_imports", "group imports")[self.group] == of_members
        return view("imported", f"imports {WHERE}")[
            is_counted & (view("import_carrier", "imports") == self.carrier)
        ].sum(axis=0)

    def most_surplus(self, of_members: bool) -> NDArray:
        """Return the most of the surplus that can have come from the members or the others, by a linear program.

        Each way has a variable within its real flow. No node gives more than it gets, and none sells what it buys.
        """
        from scipy.optimize import linprog

        if not (self.dumped + self.sold).any():
            return np.zeros(self.dumped.shape[1:])
        node = np.arange(self.dumped.size).reshape(self.dumped.shape)
        outside = np.full(node.shape, -1)
        ways = [(node, outside, self.sold), (node, outside, self.dumped), *self._stores(node), *self._links(node)]
        tail, head, most = (np.concatenate([way[k].ravel() for way in ways]) for k in range(3))
        count, columns = max(tail.max(), head.max()) + 1, np.arange(len(most))
        leaves = sp.csr_array((np.ones(len(most)), (tail, columns)), (count, len(most)))
        enters = sp.csr_array((np.ones((head >= 0).sum()), (head[head >= 0], columns[head >= 0])), leaves.shape)
        sells = sp.eye_array(node.size, len(most))
        made = self._made(of_members).ravel().clip(min=0)
        supply = np.r_[made + self._bought(of_members).ravel().clip(min=0), np.zeros(count - node.size)]
        solution = linprog(
            -1.0 * (head < 0),
            sp.vstack([leaves - enters, sells - enters[: node.size]]),
            np.r_[supply, made] / self.view.power,
            bounds=np.c_[0 * most, most.clip(min=0) / self.view.power],
        )
        return self.view.power * solution.x[: 2 * node.size].reshape(2, *node.shape).sum(axis=(0, 1))

    def _stores(self, node: NDArray) -> list[tuple[NDArray, NDArray, NDArray]]:
        """Return the ways into and out of each store of the carrier, and through it from each step to the next."""
        view, ways = self.view, []
        for store in np.flatnonzero(view.get("store_kind", "store", "") != "flexible"):
            other = view.get("carrier_in", f"store {WHERE}", "")[store]
            usually_holds = {view("store_carrier", "store")[store], view("store_input", "store")[store]} == {
                self.carrier
            }
            holds = np.where(other == "", usually_holds, other == self.carrier)
            if holds.any():
                inside = (1 + store) * node.size + node
                ways.append((node, inside, view("charge", f"store {WHERE}")[store] * holds))
                ways.append((inside, node, view("discharge", f"store {WHERE}")[store] * holds))
                stored = view("level", f"store {WHERE}")[store] * view("discharge_efficiency", f"store {WHERE}")[store]
                ways.append((inside, np.roll(inside, -1, axis=-1), stored / view("step_hours")))
        return ways

    def _links(self, node: NDArray) -> list[tuple[NDArray, NDArray, NDArray]]:
        """Return the ways along the links of the carrier, each with what arrives."""
        view, dims, ways = self.view, f"network link {STEPS}", []
        start, end = (node[view.pointer(name, "link", "region")] for name in ("link_from", "link_to"))
        for network in np.flatnonzero(view("network_carrier", "network") == self.carrier):
            length = view.of_assets("length", "network", "link")[network]
            arrives = view("network_efficiency", dims)[network] * (1 - view("loss_per_km", dims)[network]) ** length
            ways.append((start, end, view("sent_forward", dims)[network] * arrives))
            ways.append((end, start, view("sent_back", dims)[network] * arrives))
        return ways
