"""The way that a house's heat takes from a hub, and what the capacity along that way costs.

The capacity of the pipes is no variable of the search. A unit of flow to a node pays for its whole way instead. In a
design that way runs along the forest. In the relaxation it is the shortest one from any hub, which no design can beat.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import Floats, Ints
from uie_cli.solver.town.forest import Forest, distances
from uie_cli.solver.town.outskirts import outskirts_of
from uie_cli.solver.town.problem import Pipes, Town


@dataclass(frozen=True)
class Routes:
    """How each node is fed. Arrays are over (node, year) by default."""

    hub: Ints
    money: Floats
    """What a unit of flow to the node costs in capacity."""
    loss: Floats
    """What that capacity loses in every step."""
    loss_hub: Ints
    """The hub that feeds this loss."""
    flow: Floats
    """The flow that capacity is counted for, over (house, supply, year)."""
    laying: Floats
    """The money for a link, over (link, the first year in which it is needed, or never)."""
    purchases: Floats
    """The money for the houses' runs."""
    narrows: sp.csr_array
    """Over (watched pipe, node), 1 where the flow to the node passes that pipe."""


def sizing_by_year(pipes: Pipes) -> Floats:
    """Return the least that a unit of capacity costs for each year in which it is needed, over (link, year).

    That is what it would save to need it only a year later. A link that exists may have capacity to spare.
    """
    from_then_on = np.minimum.accumulate(pipes.sizing, axis=1)
    is_open = np.isfinite(from_then_on)
    from_then_on = np.where(is_open, from_then_on, 0)
    return -np.diff(from_then_on, append=0, axis=1) * is_open * (pipes.existing == 0)[:, None]


def laying_by_year(pipes: Pipes) -> Floats:
    """Return the money for a link by the year in which it is laid. Never, and a link that exists, cost nothing."""
    laying = np.where(pipes.existing[:, None] > 0, 0, pipes.laying)
    return np.c_[laying, np.zeros(len(pipes))]


def along(town: Town, forest: Forest, narrows: Ints) -> Routes:
    """Return the routes of a design on a forest whose roots are the hubs. `narrows` are the nodes of watched pipes."""
    pipes = town.pipes
    hub = np.tile(forest.root.clip(min=0)[:, None], town.years)
    loss = np.tile(forest.from_root(pipes.capacity_loss * (pipes.existing == 0))[:, None], town.years)
    is_narrow = sp.csr_array((np.ones(len(narrows)), (narrows, np.arange(len(narrows)))), (len(hub), len(narrows)))
    passes = is_narrow.toarray() > 0
    if len(narrows):
        for leaves in reversed(forest.rounds):
            passes[leaves.node] |= passes[leaves.parent]
    money = forest.from_root(sizing_by_year(pipes))
    houses = town.houses
    return Routes(
        hub, money, loss, hub, houses.peak, laying_by_year(pipes), houses.purchases, sp.csr_array(passes.T, dtype=float)
    )


class Shortest:
    """The routes of the relaxation.

    In the step of the highest draw, the flows in any design split into paths from the hubs. Each link has the capacity
    for them, and no path is shorter than the shortest one. So capacity costs at least flow times distance.
    """

    def __init__(self, town: Town) -> None:
        self.town = town
        pipes = town.pipes
        by_year = sizing_by_year(pipes)
        self.is_usable = np.isfinite(pipes.laying).any(axis=1) | (pipes.existing > 0)
        self.weight = by_year.sum(axis=1)
        """Each link's length in money, for a unit of capacity in all years."""
        has_weight = self.weight > 0
        self.money_rate = _least(by_year[has_weight] / self.weight[has_weight, None])
        """For each year, the least share of any link's weight that falls on it."""
        self.loss_rate = _least(pipes.capacity_loss[has_weight] / self.weight[has_weight])
        self.distance = distances(pipes, np.where(self.is_usable, self.weight, np.inf), town.plants.node)
        """Over (hub, node)."""
        self.block, self.step = self._highest_draw()
        houses = town.houses
        at_step = town.plants.shapes[houses.draw_shapes[..., self.block, :], self.step]
        self._flow = (houses.draw_weights[..., self.block, :] * at_step).sum(axis=-1)
        # A pipe may be laid before it is needed.
        laying = laying_by_year(pipes)
        laying[:, :-1] = np.minimum.accumulate(laying[:, :-1], axis=1)
        self.outskirts = outskirts_of(town, laying)

    def _highest_draw(self) -> tuple[int, int]:
        """Return the block and the step in which the houses could draw the most."""
        houses = self.town.houses
        shapes = self.town.plants.shapes
        by_block = [
            np.bincount(
                houses.draw_shapes[..., block, :].ravel(), houses.draw_weights[..., block, :].ravel(), len(shapes)
            )
            for block in range(self.town.blocks)
        ]
        draws = np.array(by_block) @ shapes
        block, step = np.unravel_index(draws.argmax(), draws.shape)
        return int(block), int(step)

    def routes(self, money_price: float, draw_prices: Floats) -> Routes:
        """Return the cheapest routes at these prices of the money and of the draws over (hub, year, block, shape)."""
        town = self.town
        shape = (town.pipes.node_count, town.years)
        hub = np.zeros(shape, dtype=np.intp)
        loss_hub = np.zeros(shape, dtype=np.intp)
        distance = np.zeros(shape)
        if town.hubs:
            loss_prices = draw_prices[..., 0].sum(axis=2)
            loss_hub[:] = loss_prices.argmin(axis=0)
            per_distance = money_price * self.money_rate + self.loss_rate * loss_prices.min(axis=0).clip(min=0)
            is_joined = np.isfinite(self.distance)
            finite = np.where(is_joined, self.distance, 0)
            for year in range(town.years):
                # The prices of hubs that are joined differ only in the step of the highest draw.
                costs = draw_prices[:, year, self.block, 0, None] + per_distance[year] * finite
                hub[:, year] = np.where(is_joined, costs, np.inf).argmin(axis=0)
            distance = finite[hub, np.arange(len(hub))[:, None]]
        return Routes(
            hub=hub,
            money=self.money_rate * distance,
            loss=self.loss_rate * distance,
            loss_hub=loss_hub,
            flow=self._flow,
            laying=self.outskirts.laying,
            purchases=town.houses.least_purchases,
            narrows=sp.csr_array((0, len(hub))),
        )


def _least(ratios: Floats) -> Floats:
    """Return the least along the first axis, or 0 if that is empty."""
    return ratios.min(axis=0) if len(ratios) else np.zeros(ratios.shape[1:])
