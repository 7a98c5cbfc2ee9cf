"""A layout is what the houses and the pipes do. This file finds the best one at some prices, and adds up its totals."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import Stop
from uie_cli.solver.problem import Floats, Ints
from uie_cli.solver.town import mains
from uie_cli.solver.town.branches import Branches, Costs, Reach
from uie_cli.solver.town.choices import Choices
from uie_cli.solver.town.forest import NONE, Forest
from uie_cli.solver.town.plans import Planner, first_year, runs_of
from uie_cli.solver.town.problem import Town
from uie_cli.solver.town.routes import Routes
from uie_cli.solver.town.totals import MONEY, Totals, priced


@dataclass(frozen=True)
class Layout:
    """When the pipes of a forest reach each node, when each tie is laid, and each house's supplies."""

    node_years: Ints
    tie_years: Ints
    supply: Ints
    """Over (house, year)."""
    kinds: Ints
    """Over (area, year), its kind of supply."""


def standing_losses(town: Town) -> Floats:
    """Return what the pipes that exist take from each node in every step."""
    pipes = town.pipes
    lost = np.where(pipes.existing > 0, pipes.fixed_loss + pipes.capacity_loss * pipes.existing, 0)
    return np.bincount(pipes.ends.ravel(), np.repeat(lost / 2, 2), pipes.node_count).astype(float)


class Pricing:
    """The costs of all choices at some `prices` of the totals. `shares` are those of each main's upkeep."""

    def __init__(self, town: Town, totals: Totals, prices: Floats, routes: Routes, shares: list[Floats]) -> None:
        self.town = town
        houses = town.houses
        pipes = town.pipes
        year = np.arange(town.years)
        money_price = max(prices[MONEY], 0)
        draw_prices = prices[totals.draws] if town.hubs else np.zeros((1, *totals.draws.shape[1:]))
        loss_prices = draw_prices[..., 0].sum(axis=2)
        per_flow = money_price * routes.money + loss_prices[routes.loss_hub, year].clip(min=0) * routes.loss
        per_flow += routes.narrows.T @ prices[totals.loads]
        per_loss = per_flow + loss_prices[routes.hub, year]

        running = priced(money_price, houses.running) + np.einsum(
            "thsy,ty->hsy", houses.tallies, prices[totals.tallies]
        )
        running += per_flow[houses.node, None] * routes.flow
        first_shape = totals.draws[routes.hub[houses.node], year, :, 0] if town.hubs else MONEY
        running += (houses.draw_weights * prices[_shape_positions(first_shape, houses.draw_shapes)]).sum(axis=(3, 4))
        purchases = priced(money_price, routes.purchases)
        self._without_mains = Planner(purchases, running, houses.variants) if town.mains else None
        for main, share in zip(town.mains, shares, strict=True):
            running = running + money_price * share[:, None] * main.is_used
        self.choices = Choices(town, Planner(purchases, running, houses.variants), prices[totals.connections])

        is_new = pipes.existing == 0
        lost = (pipes.fixed_loss * is_new)[:, None] * per_loss[pipes.ends].mean(axis=1)
        of_links = priced(money_price, routes.laying)
        of_links[:, :-1] += (pipes.length * is_new)[:, None] * prices[totals.trench]
        of_links[:, :-1] += lost[:, ::-1].cumsum(axis=1)[:, ::-1]
        self.of_links = of_links

        self.of_nodes = np.zeros((pipes.node_count, town.years + 1))
        self.of_nodes[houses.node] = np.minimum.accumulate(self.choices.of_houses[:, ::-1], axis=1)[:, ::-1]
        standing = standing_losses(town)
        self.of_nodes[standing > 0, 1:] = np.inf
        self.constant = float(standing @ per_loss.sum(axis=1)) + money_price * town.fixed_money

    def reach(self, branches: Branches, of_ties: Floats | None = None) -> Reach | None:
        """Return the best solution of the branches at these prices, without the `constant` in its value."""
        of_areas = self.choices.of_areas if of_ties is None else np.r_[self.choices.of_areas, of_ties]
        return branches.solve(Costs(self.of_nodes, self.of_links, of_areas))

    def fair_shares(self, reach: Reach) -> list[Floats]:
        """Return the shares of each main's upkeep that suit the pipes of this solution."""
        if self._without_mains is None:
            return []
        allowed = self.choices.within_reach(reach.node_years[self.town.houses.node], reach.area_years)
        return [mains.fair_shares(main, self._without_mains, allowed) for main in self.town.mains]


def _shape_positions(first_shape: Ints | int, shapes: Ints) -> Ints:
    """Return where each term of a draw stands in the totals, given that of the first shape by (house, year, block)."""
    if isinstance(first_shape, int):
        return np.full(shapes.shape, first_shape)
    return first_shape[:, None, :, :, None] + shapes


class Layouts:
    """The layouts on one forest. `ties` are links between its trees."""

    def __init__(self, town: Town, forest: Forest, ties: Ints, totals: Totals, stop: Stop) -> None:
        self.town = town
        self.forest = forest
        self.ties = ties
        self.totals = totals
        takers = np.flatnonzero(town.areas.is_taker) if town.areas else ties[:0]
        self._branches = Branches(town, forest.links, forest.roots, takers, ties, stop)
        self.shares = [mains.even_shares(main) for main in town.mains]

    def best(self, prices: Floats, routes: Routes) -> Layout | None:
        """Return the cheapest layout at these prices, or None if there is none or the work was stopped."""
        pricing = Pricing(self.town, self.totals, prices, routes, self.shares)
        of_ties = pricing.of_links[self.ties]
        of_ties[:, :-1] += prices[self.totals.openings][:, ::-1].cumsum(axis=1)[:, ::-1]
        reach = pricing.reach(self._branches, of_ties)
        if reach is None or reach.value == np.inf:
            return None
        self.shares = pricing.fair_shares(reach)
        choices = pricing.choices
        allowed = choices.allowed(reach.node_years[self.town.houses.node], reach.area_years)
        area_years, tie_years = np.split(reach.area_years, [len(choices.of_areas)])
        return Layout(reach.node_years, tie_years, choices.planner.plans(allowed), choices.kinds(area_years))

    def totals_of(self, layout: Layout, routes: Routes) -> Floats:
        """Return the totals of a layout."""
        town = self.town
        nodes = np.flatnonzero((self.forest.link != NONE) & (layout.node_years < town.years))
        vector = self.of_houses(np.arange(len(town.houses)), layout.supply, routes).sum(axis=0)
        vector += self.of_links(self.forest.link[nodes], layout.node_years[nodes], routes).sum(axis=0)
        vector += self.of_ties(np.arange(len(self.ties)), layout.tie_years, routes).sum(axis=0)
        standing = standing_losses(town)
        nodes = np.flatnonzero(standing)
        vector += self._of_losses(nodes, np.tile(standing[nodes, None], town.years), routes).sum(axis=0)
        vector[MONEY] += town.fixed_money + sum(mains.upkeep_of(main, layout.supply) for main in town.mains)
        return vector

    def of_houses(self, houses: Ints, supply: Ints, routes: Routes) -> sp.csr_array:
        """Return what each of some houses adds to the totals with these supplies over (those houses, year)."""
        all_houses = self.town.houses
        totals = self.totals
        year = np.arange(self.town.years)
        chosen = (houses[:, None], supply, year)
        node = all_houses.node[houses]
        rows = np.arange(len(houses))

        row, first, end = runs_of(supply)
        money = np.bincount(row, routes.purchases[houses[row], supply[row, first], first, end], len(houses))
        is_on = np.c_[all_houses.is_connected[houses], all_houses.peak[chosen] > 0]
        entries = [
            (rows, MONEY, money + all_houses.running[chosen].sum(axis=1)),
            (rows[:, None], totals.tallies[:, None], all_houses.tallies[(slice(None), *chosen)]),
            (rows[:, None], totals.connections, is_on[:, 1:] & ~is_on[:, :-1]),
        ]
        if self.town.hubs:
            positions = totals.draws[routes.hub[node], year, :, :1] + all_houses.draw_shapes[chosen]
            entries.append((rows[:, None, None, None], positions, all_houses.draw_weights[chosen]))
        return self._matrix(len(houses), entries) + self._of_flows(node, routes.flow[chosen], routes)

    def of_links(self, links: Ints, years: Ints, routes: Routes) -> sp.csr_array:
        """Return what each of some links adds to the totals if it is laid in its year."""
        pipes = self.town.pipes
        year = np.arange(self.town.years)
        is_new = pipes.existing[links] == 0
        rows = np.arange(len(links))
        entries = [
            (rows, MONEY, routes.laying[links, years]),
            (rows[:, None], self.totals.trench, (pipes.length[links] * is_new)[:, None] * (year == years[:, None])),
        ]
        lost = (pipes.fixed_loss[links] * is_new)[:, None] * (year >= years[:, None])
        start, end = (self._of_losses(nodes, lost / 2, routes) for nodes in pipes.ends[links].T)
        return self._matrix(len(links), entries) + start + end

    def of_ties(self, ties: Ints, years: Ints, routes: Routes) -> sp.csr_array:
        """Return what each of some ties, given by their positions, adds to the totals if it is laid in its year."""
        stands = np.arange(self.town.years) >= years[:, None]
        openings = self._matrix(len(ties), [(np.arange(len(ties))[:, None], self.totals.openings[ties], stands)])
        return openings + self.of_links(self.ties[ties], years, routes)

    def _of_losses(self, nodes: Ints, lost: Floats, routes: Routes) -> sp.csr_array:
        """Return what a loss over (those nodes, year) adds to the totals."""
        if not self.town.hubs:
            return self._matrix(len(nodes), [])
        positions = self.totals.draws[routes.hub[nodes], np.arange(self.town.years), :, 0]
        drawn = self._matrix(len(nodes), [(np.arange(len(nodes))[:, None, None], positions, lost[..., None])])
        return drawn + self._of_flows(nodes, lost, routes)

    def _of_flows(self, nodes: Ints, flow: Floats, routes: Routes) -> sp.csr_array:
        """Return what the capacity for a flow over (those nodes, year) adds to the totals."""
        if not self.town.hubs:
            return self._matrix(len(nodes), [])
        rows = np.arange(len(nodes))
        positions = self.totals.draws[routes.loss_hub[nodes], np.arange(self.town.years), :, 0]
        narrow, row = routes.narrows[:, nodes].nonzero()
        entries = [
            (rows, MONEY, (routes.money[nodes] * flow).sum(axis=1)),
            (rows[:, None, None], positions, (routes.loss[nodes] * flow)[..., None]),
            (row[:, None], self.totals.loads[narrow], flow[row]),
        ]
        return self._matrix(len(nodes), entries)

    def _matrix(self, count: int, entries: list[tuple]) -> sp.csr_array:
        """Return `count` rows of totals from (rows, positions, amounts), which are broadcast against each other."""
        matrix = sp.csr_array((count, self.totals.size))
        for entry in entries:
            rows, positions, amounts = (array.ravel() for array in np.broadcast_arrays(*entry))
            is_there = amounts != 0
            where = (rows[is_there], positions[is_there])
            matrix = matrix + sp.csr_array((amounts[is_there].astype(float), where), shape=matrix.shape)
        return matrix


def first_draws(town: Town, supply: Ints) -> Ints:
    """Return the first year in which each house draws on the network."""
    return first_year(np.take_along_axis(town.houses.peak, supply[:, None].astype(np.intp), axis=1)[:, 0] > 0)
