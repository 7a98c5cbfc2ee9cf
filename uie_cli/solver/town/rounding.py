"""One layout from a mix of several. Each house, area, node and tie takes what it has in one of them."""

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import LEAN_MIP, Highs, Stop
from uie_cli.solver.problem import Floats, Ints
from uie_cli.solver.town.forest import NONE
from uie_cli.solver.town.hubs import Hubs
from uie_cli.solver.town.layouts import Layout, Layouts, first_draws
from uie_cli.solver.town.linear import Linear
from uie_cli.solver.town.prices import Column
from uie_cli.solver.town.problem import NO_AREA
from uie_cli.solver.town.routes import Routes

SECONDS = 20.0
"""After this time, the first solution will do."""


class _Options:
    """Things of one kind, each with a binary for every different state that it has in the layouts.

    `states` are over (thing, layout). A thing on which all layouts agree has no binary.
    """

    def __init__(self, linear: Linear, states: Ints) -> None:
        same = states[:, :, None] == states[:, None, :]
        is_first = same.argmax(axis=2) == np.arange(states.shape[1])
        self.is_open = is_first.sum(axis=1) > 1
        self.thing, self.layout = np.nonzero(is_first & self.is_open[:, None])
        self.columns = np.full(states.shape, NONE)
        """Over (thing, layout), the binary of the layout in which a state comes first."""
        self.columns[self.thing, self.layout] = linear.columns(self.thing.shape, upper=1, integer=True)
        things, row = np.unique(self.thing, return_inverse=True)
        linear.add(linear.rows(things.shape, 1, 1)[row], self.columns[self.thing, self.layout], 1)

    def chosen(self, x: Floats) -> Ints:
        """Return the layout that each thing follows in a solution."""
        return np.where(self.columns == NONE, 0, x[self.columns]).argmax(axis=1)


def rounded(
    layouts: Layouts, routes: Routes, hubs: Hubs, columns: list[Column], gap: float, stop: Stop
) -> Layout | None:
    """Return the best blend of these layouts for the plants, within a gap, or None if none was found."""
    town = layouts.town
    forest = layouts.forest
    houses = town.houses
    supply = np.stack([column.layout.supply for column in columns], axis=1)
    node_years = np.column_stack([column.layout.node_years for column in columns])
    tie_years = np.column_stack([column.layout.tie_years for column in columns])
    customer = _customers(layouts)

    linear = Linear(hubs.problem)
    customers = _Options(linear, _states_of_customers(customer, supply))
    nodes = _Options(linear, node_years)
    ties = _Options(linear, tie_years)

    # The totals are those of the first layout, and what each option changes in them.
    first = columns[0].totals / hubs.sizes.totals
    totals = linear.rows(first.shape, -first, -first)
    linear.add(totals, hubs.totals, -1)

    def add_changes(binaries: Ints, changes: sp.csr_array) -> None:
        linear.add_matrix(totals, binaries, (changes @ sp.diags_array(1 / hubs.sizes.totals)).T)

    house, layout = np.nonzero(customers.columns[customer] != NONE)
    changes = layouts.of_houses(house, supply[house, layout], routes) - layouts.of_houses(
        house, supply[house, 0], routes
    )
    add_changes(customers.columns[customer[house], layout], changes)
    links = forest.link[nodes.thing]
    changes = layouts.of_links(links, node_years[nodes.thing, nodes.layout], routes)
    add_changes(
        nodes.columns[nodes.thing, nodes.layout], changes - layouts.of_links(links, node_years[nodes.thing, 0], routes)
    )
    changes = layouts.of_ties(ties.thing, tie_years[ties.thing, ties.layout], routes)
    add_changes(
        ties.columns[ties.thing, ties.layout], changes - layouts.of_ties(ties.thing, tie_years[ties.thing, 0], routes)
    )

    def require_reach(options: _Options, things: Ints, years: Ints, needed: Ints) -> None:
        """Let each thing come no earlier than the node that it needs. Where either is settled, that holds anyway."""
        is_open = options.is_open[things] & nodes.is_open[needed]
        year = np.arange(town.years)[:, None]
        rows = linear.rows((int(is_open.sum()), town.years, 1), upper=0)
        for sign, binaries, firsts in (
            (1, options.columns[things], years),
            (-1, nodes.columns[needed], node_years[needed]),
        ):
            counts = (binaries[is_open, None] != NONE) & (firsts[is_open, None] <= year)
            linear.add(rows, binaries[is_open, None], sign * counts)

    children = np.flatnonzero(forest.parent != NONE)
    require_reach(nodes, children, node_years[children], forest.parent[children])
    draws = np.column_stack([first_draws(town, column.layout.supply) for column in columns])
    require_reach(customers, customer, draws, houses.node)
    for ends in town.pipes.ends[layouts.ties].T:
        require_reach(ties, np.arange(len(ends)), tie_years, ends)

    problem = linear.problem().with_bounds(hubs.slacks, upper=0)
    highs = Highs(problem, stop, problem.integer, mip_rel_gap=gap, **LEAN_MIP)
    highs.run(SECONDS)
    if not highs.has_solution:
        return None
    x = highs.x
    return Layout(
        node_years[np.arange(len(node_years)), nodes.chosen(x)],
        tie_years[np.arange(len(tie_years)), ties.chosen(x)],
        supply[np.arange(len(houses)), customers.chosen(x)[customer]],
    )


def _customers(layouts: Layouts) -> Ints:
    """Return a number for each house, which the houses of an area share."""
    town = layouts.town
    own = np.arange(len(town.houses))
    if town.areas is None:
        return own
    area = town.areas.of_house
    return np.unique(np.where(area == NO_AREA, own, len(own) + area), return_inverse=True)[1]


def _states_of_customers(customer: Ints, supply: Ints) -> Ints:
    """Return, over (customer, layout), the first layout in which all its houses have the same supplies."""
    layouts = supply.shape[1]
    states = np.zeros((customer.max() + 1, layouts), dtype=np.intp)
    for layout in range(layouts):
        differs = np.zeros(states.shape, dtype=bool)
        np.logical_or.at(differs, customer, (supply != supply[:, [layout]]).any(axis=2))
        states[:, layout] = differs.argmin(axis=1)
    return states
