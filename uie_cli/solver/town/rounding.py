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
    kinds = np.stack([column.layout.kinds for column in columns], axis=1)
    area_of_house = np.full(len(houses), NO_AREA) if town.areas is None else town.areas.of_house
    area_states = _states(kinds)
    of_own_area = np.zeros(supply.shape[:2], dtype=np.intp)
    of_own_area[area_of_house != NO_AREA] = area_states[area_of_house[area_of_house != NO_AREA]]

    linear = Linear(hubs.problem)
    customers = _Options(linear, _states(np.dstack([supply, of_own_area])))
    areas = _Options(linear, area_states)
    _require_area(linear, customers, areas, area_of_house, area_states)
    nodes = _Options(linear, node_years)
    ties = _Options(linear, tie_years)

    # The totals are those of the first layout, and what each option changes in them.
    first = columns[0].totals / hubs.sizes.totals
    totals = linear.rows(first.shape, -first, -first)
    linear.add(totals, hubs.totals, -1)

    def add_changes(binaries: Ints, changes: sp.csr_array) -> None:
        linear.add_matrix(totals, binaries, (changes @ sp.diags_array(1 / hubs.sizes.totals)).T)

    house, layout = customers.thing, customers.layout
    changes = layouts.of_houses(house, supply[house, layout], routes)
    add_changes(customers.columns[house, layout], changes - layouts.of_houses(house, supply[house, 0], routes))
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
    require_reach(customers, np.arange(len(houses)), draws, houses.node)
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
        supply[np.arange(len(houses)), customers.chosen(x)],
        kinds[np.arange(len(kinds)), areas.chosen(x)],
    )


def _states(values: Ints) -> Ints:
    """Return, over (thing, layout), the first layout with the same values. Those are over (thing, layout, year)."""
    return (values[:, :, None] == values[:, None, :]).all(axis=3).argmax(axis=2)


def _require_area(linear: Linear, houses: _Options, areas: _Options, area_of_house: Ints, area_states: Ints) -> None:
    """Let each house take what it has in one of the layouts in which its area has the chosen kinds."""
    followers = np.flatnonzero(area_of_house != NO_AREA)
    followers = followers[areas.is_open[area_of_house[followers]]]
    area = area_of_house[followers]
    rows = linear.rows(houses.columns[followers].shape, 0, 0)
    of_state = np.take_along_axis(rows, area_states[area], axis=1)
    linear.add(of_state, houses.columns[followers], houses.columns[followers] != NONE)
    linear.add(rows, areas.columns[area], -1.0 * (areas.columns[area] != NONE))
