"""The forests on which designs are made: each street hangs on one hub, by one way."""

import numpy as np

from uie_cli.solver.backends.highs import Stop
from uie_cli.solver.problem import Flags, Floats
from uie_cli.solver.town.exchanges import Exchanges
from uie_cli.solver.town.forest import Forest, shortest_paths
from uie_cli.solver.town.layouts import Layout
from uie_cli.solver.town.problem import Town
from uie_cli.solver.town.routes import Shortest, laying_by_year

FAR = 1e3
"""An idle hub starts so many times the longest way behind the others, so that nothing hangs on it."""
NEARLY_FREE = 0.01
"""The share of its cost that a link keeps if the relaxation lays it."""


class Planter:
    """Makes forests whose roots are the hubs."""

    def __init__(self, town: Town, shortest: Shortest, stop: Stop) -> None:
        self.town = town
        self.shortest = shortest
        self.stop = stop
        laying = laying_by_year(town.pipes)[:, :-1]
        self._link_costs = laying[np.arange(len(laying)), np.isfinite(laying).argmax(axis=1)]
        """The cost of laying each link in the first year in which that can be done."""
        self._random = np.random.default_rng(0)

    def first_forest(self, laid: Floats, is_idle: Flags, *, is_varied: bool) -> Forest:
        """Return the shortest paths from the hubs that are not idle. `laid` is the share of each link that is free."""
        weights = self._link_costs * (1 + NEARLY_FREE - laid.clip(max=1))
        if is_varied:
            weights = weights * self._random.uniform(0.5, 1.5, len(weights))
        head_starts = is_idle * FAR * weights[np.isfinite(weights)].sum()
        return shortest_paths(self.town.pipes, weights, self.town.plants.node, head_starts)

    def better_forest(self, forest: Forest, layout: Layout, feeds: Floats, loss_prices: Floats) -> Forest:
        """Return a forest that serves the houses of a layout at less cost.

        Args:
            feeds: Over (hub, year), what each hub should feed at the highest draw. Only their ratios count.
            loss_prices: For each year, the money that a steady loss of one unit costs.
        """
        town = self.town
        shortest = self.shortest
        year_shares = shortest.money_rate / (shortest.money_rate.sum() or 1)
        peaks = np.take_along_axis(town.houses.peak, layout.supply[:, None].astype(np.intp), 1)[:, 0]
        draws = np.zeros(town.pipes.node_count)
        draws[town.houses.node] = peaks @ year_shares
        mean_feeds = feeds @ year_shares
        targets = mean_feeds * draws.sum() / (mean_feeds.sum() or 1)

        between_hubs = shortest.distance[:, town.plants.node] + np.diag(np.full(town.hubs, np.inf))
        straying = np.nan_to_num(between_hubs.min(axis=1) / 2, posinf=0)
        loss_price = float(loss_prices[year_shares > 0].clip(min=0).sum())
        is_new = town.pipes.existing == 0
        laying = self._link_costs + loss_price * town.pipes.fixed_loss * is_new
        sizing = shortest.weight + loss_price * town.pipes.capacity_loss * is_new
        exchanges = Exchanges(forest, draws, laying, sizing, targets, straying)
        return exchanges.improved(np.flatnonzero(shortest.is_usable), self.stop)
