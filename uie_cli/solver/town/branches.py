"""Which nodes the pipes reach, and from when: a prize-collecting Steiner forest over the years.

What hangs on the graph by one link is settled exactly by dynamic programming. The rest is a linear problem, in which
one arc enters each node that is reached. On a forest its solution is whole. On a graph with loops it is a relaxation,
which connectivity cuts tighten.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.problem import Flags, Floats, Ints
from uie_cli.solver.town.forest import Leaves, peeled
from uie_cli.solver.town.linear import Linear
from uie_cli.solver.town.plans import first_year
from uie_cli.solver.town.problem import Town

THRESHOLDS = (0.01, 0.3, 0.6, 0.95)
"""The shares of an arc from which on it counts as laid, in the search for sets that no arc enters."""
LEAST_VIOLATION = 0.02
BARRED = 1e3
"""A year in which a link cannot be laid, between years in which it can, costs so many times its dearest one."""


@dataclass(frozen=True)
class Costs:
    """Costs over the first year, whose last entry stands for never."""

    of_nodes: Floats
    """They do not fall with the year, since a node that is reached early may still be used late."""
    of_links: Floats
    of_areas: Floats


@dataclass(frozen=True)
class Reach:
    """A solution. Its years are rounded where the relaxation is not whole."""

    value: float
    node_years: Ints
    area_years: Ints
    laid: Floats
    """For each link, the share that stands in the last year."""


class Branches:
    """The problem on some `links` of a town, all of which are joined to one of the nodes `roots`.

    Each of the town's areas needs the nodes of its `takers`, which are houses. Each of the links `ties` needs both its
    ends, and counts as a further area.
    """

    def __init__(self, town: Town, links: Ints, roots: Ints, takers: Ints, ties: Ints, stop: Stop) -> None:
        self.town = town
        self.stop = stop
        pipes = town.pipes
        self._is_root = np.zeros(pipes.node_count, dtype=bool)
        self._is_root[roots] = True
        links = self._without_takers_links(links, takers, ties)
        stays = self._is_root.copy()
        stays[self._needed_node] = True
        self._rounds = peeled(pipes, links, stays)
        self._links = np.setdiff1d(links, np.concatenate([links[:0], *(leaves.link for leaves in self._rounds)]))
        is_left = np.zeros(pipes.node_count, dtype=bool)
        is_left[pipes.ends[self._links]] = True
        self._nodes = np.flatnonzero(is_left | stays)
        self._is_cut_off = ~(is_left | stays)
        for leaves in (*self._rounds, self._services):
            self._is_cut_off[leaves.node] = False
        self._highs: Highs | None = None
        self._solution: Floats | None = None

    def _without_takers_links(self, links: Ints, takers: Ints, ties: Ints) -> Ints:
        """Note the nodes that each area needs. A taker's own link is laid when its area joins, so it is left out."""
        town = self.town
        tie_ends = town.pipes.ends[ties].ravel()
        first_tie = len(town.areas.is_open) if town.areas else 0
        self._area_count = first_tie + len(ties)
        area = town.areas.of_house[takers] if town.areas else takers
        node = town.houses.node[takers]
        is_taker = np.zeros(town.pipes.node_count, dtype=bool)
        is_taker[node] = True
        is_taker[tie_ends] = False
        rounds = peeled(town.pipes, links, ~is_taker)
        self._services = rounds[0] if rounds else Leaves(links[:0], links[:0], links[:0])
        area_at = np.zeros(town.pipes.node_count, dtype=np.intp)
        area_at[node] = area
        self._area_of_service = area_at[self._services.node]
        needed = np.arange(town.pipes.node_count)
        needed[self._services.node] = self._services.parent
        needs = np.c_[np.r_[area, first_tie + np.arange(len(ties)).repeat(2)], np.r_[needed[node], tie_ends]]
        self._needing_area, self._needed_node = np.unique(needs, axis=0).T
        return np.setdiff1d(links, self._services.link)

    def solve(self, costs: Costs) -> Reach | None:
        """Return the best solution, with an infinite value if there is none, or None if the work was stopped."""
        years = self.town.years
        of_nodes = costs.of_nodes.copy()
        of_areas = costs.of_areas.copy()
        services = self._services
        np.add.at(of_areas, self._area_of_service, costs.of_links[services.link] + of_nodes[services.node])
        for leaves in self._rounds:
            of_nodes[leaves.node] += costs.of_links[leaves.link]
            at_best = np.minimum.accumulate(of_nodes[leaves.node, ::-1], axis=1)[:, ::-1]
            np.add.at(of_nodes, leaves.parent, at_best)

        node_years = np.full(len(of_nodes), years)
        node_years[self._is_root] = 0
        area_years = np.zeros(len(of_areas), dtype=np.intp)
        laid = np.zeros(len(self.town.pipes))
        value = of_nodes[self._is_cut_off, years].sum() + of_nodes[self._is_root, 0].sum()
        if len(self._links) or len(of_areas):
            value += self._solve_rest(Costs(of_nodes, costs.of_links, of_areas))
            if np.isnan(value):
                return None
            if np.isfinite(value):
                assert self._solution is not None
                node_years[self._nodes] = first_year(self._solution[self._reached] > 0.5)
                area_years = self._solution[self._joins].argmax(axis=1)
                laid[self._links] = self._solution[self._arcs[..., -1]].sum(axis=0)

        node_years[services.node] = area_years[self._area_of_service]
        for leaves in reversed(self._rounds):
            is_in_time = np.arange(years + 1) >= node_years[leaves.parent, None]
            latest_first = np.where(is_in_time, of_nodes[leaves.node], np.inf)[:, ::-1]
            node_years[leaves.node] = years - latest_first.argmin(axis=1)
        for leaves in (*self._rounds, services):
            laid[leaves.link] = node_years[leaves.node] < years
        return Reach(float(value), node_years, area_years, laid)

    def _build(self) -> Highs:
        """Return the linear problem, without its costs.

        sum of the arcs into a node = reached
        the two arcs of a link <= reached at either end
        reached[y] <= reached[y + 1]
        sum of an area's joins = 1
        sum of an area's joins up to y <= reached[y] at each node that it needs
        """
        years = self.town.years
        position = np.zeros(self.town.pipes.node_count, dtype=np.intp)
        position[self._nodes] = np.arange(len(self._nodes))
        self._tail = position[self.town.pipes.ends[self._links].T]
        self._head = self._tail[::-1]
        is_root = self._is_root[self._nodes]
        linear = Linear()
        self._reached = linear.columns((len(self._nodes), years), upper=1)
        self._arcs = linear.columns((2, len(self._links), years), upper=1)
        self._joins = linear.columns((self._area_count, years + 1), upper=1)

        entered = linear.rows(self._reached.shape, np.where(is_root, -1, 0)[:, None], np.where(is_root, -1, 0)[:, None])
        linear.add(entered, self._reached, -1)
        linear.add(entered[self._head], self._arcs, 1)
        for end in self._tail:
            within = linear.rows(self._arcs.shape[1:], upper=0)
            linear.add(within, self._arcs, 1)
            linear.add(within, self._reached[end], -1)
        stays = linear.rows((len(self._nodes), years - 1), upper=0)
        linear.add(stays, self._reached[:, :-1], 1)
        linear.add(stays, self._reached[:, 1:], -1)
        linear.add(linear.rows((len(self._joins), 1), 1, 1), self._joins, 1)
        needs = linear.rows((len(self._needed_node), years), upper=0)
        linear.add(needs, self._reached[position[self._needed_node]], -1)
        is_up_to = np.tri(years, years + 1)
        linear.add(needs[..., None], self._joins[self._needing_area, None], is_up_to)
        return Highs(linear.problem(), self.stop)

    def _solve_rest(self, costs: Costs) -> float:
        """Solve the linear problem. Return its value, infinity if it has no solution, or NaN if it was stopped."""
        highs = self._highs = self._highs or self._build()
        cost = np.zeros(len(highs.lower))
        lower = np.zeros(len(cost))
        upper = np.ones(len(cost))

        of_nodes = np.where(self._is_root[self._nodes, None], 0, costs.of_nodes[self._nodes])
        if np.isinf(of_nodes[:, 0]).any() or np.isinf(costs.of_areas).all(axis=1).any():
            return np.inf
        # A node must be reached by the last year whose cost is finite.
        lower[self._reached] = np.isinf(of_nodes[:, 1:])
        of_nodes = np.maximum.accumulate(np.where(np.isinf(of_nodes), -np.inf, of_nodes), axis=1)
        cost[self._reached] = -np.diff(of_nodes, axis=1)

        of_links = costs.of_links[self._links]
        is_open = np.isfinite(of_links)
        upper[self._arcs] = np.logical_or.accumulate(is_open, axis=1)[:, :-1]
        barred = BARRED * abs(np.where(is_open, of_links, 0)).max(axis=1, keepdims=True, initial=0)
        cost[self._arcs] = -np.diff(np.where(is_open, of_links, barred), axis=1) * upper[self._arcs]

        least_of_areas = costs.of_areas.min(axis=1, keepdims=True)
        upper[self._joins] = np.isfinite(costs.of_areas)
        cost[self._joins] = np.where(np.isfinite(costs.of_areas), costs.of_areas - least_of_areas, 0)

        unit = float(np.median(abs(cost[cost != 0]))) if cost.any() else 1.0
        highs.set_cost(cost / unit)
        highs.reset_bounds(lower, upper)
        end = highs.run()
        if end is not End.OPTIMAL:
            return np.inf if end in (End.INFEASIBLE, End.UNBOUNDED) else np.nan
        self._solution = highs.x
        return highs.value * unit + of_nodes[:, -1].sum() + least_of_areas.sum()

    def add_cuts(self) -> int:
        """Add rows for the sets of nodes that the last solution reaches without entering them. Return how many.

        sum of the arcs into a set without a root >= reached at any of its nodes

        Every forest keeps these. The sets are the components of the arcs above a threshold.
        """
        if self._highs is None or self._solution is None:
            return 0
        sets: dict[bytes, tuple[Ints, int]] = {}
        for year in range(self.town.years):
            for threshold in THRESHOLDS:
                for connection in ("weak", "strong"):
                    for arcs, node in self._unentered(year, threshold, connection):
                        sets[arcs.tobytes()] = (arcs, node)
        if not sets:
            return 0
        linear = Linear()
        linear.columns((len(self._solution),))
        arc_columns = self._arcs.reshape(-1, self.town.years)
        for arcs, node in sets.values():
            rows = linear.rows((self.town.years,), lower=0)
            linear.add(rows, arc_columns[arcs], 1)
            linear.add(rows, self._reached[node], -1)
        cuts = linear.problem()
        self._highs.add_rows(cuts.matrix, cuts.row_lower, cuts.row_upper)
        return len(sets)

    def _unentered(self, year: int, threshold: float, connection: str) -> list[tuple[Ints, int]]:
        """Return the arcs into each component that is entered too little, with its node that is reached the most."""
        assert self._solution is not None
        share = self._solution[self._arcs[..., year]].ravel()
        reached = self._solution[self._reached[:, year]]
        tail = self._tail.ravel()
        head = self._head.ravel()
        is_laid: Flags = share > threshold
        support = sp.coo_array((share[is_laid], (tail[is_laid], head[is_laid])), shape=(len(reached), len(reached)))
        count, part = connected_components(support, connection=connection)
        entering = np.flatnonzero(part[tail] != part[head])
        entered = np.bincount(part[head[entering]], share[entering], count).astype(float)
        entered[part[self._is_root[self._nodes]]] = np.inf
        most_reached = np.zeros(count, dtype=np.intp)
        order = np.argsort(reached)
        most_reached[part[order]] = order
        violated = np.flatnonzero(entered < reached[most_reached] - LEAST_VIOLATION)
        entered_part = part[head[entering]]
        return [(entering[entered_part == one], int(most_reached[one])) for one in violated]
