"""The bound for a town.

At any prices, no design has totals that are worth less than the best solution of the relaxed branches. Each such
solution so gives a row that holds for every design. The bound is the least objective of the relaxed plants, whole
numbers included, with totals that keep all those rows.
"""

import numpy as np

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.problem import Floats
from uie_cli.solver.town.branches import Branches, Reach
from uie_cli.solver.town.hubs import Hubs
from uie_cli.solver.town.layouts import Pricing
from uie_cli.solver.town.problem import Town
from uie_cli.solver.town.routes import Shortest
from uie_cli.solver.town.totals import MONEY, Totals

PLANT_GAP = 1e-5
PLANT_SECONDS = 20.0
ROOM = 1e3
"""No total is further from 0 than so many times its typical size."""


class Prover:
    """The relaxed branches on the whole graph, and the rows that they have given."""

    def __init__(self, town: Town, totals: Totals, shortest: Shortest, hubs: Hubs, stop: Stop) -> None:
        self.town = town
        self.totals = totals
        self.shortest = shortest
        self.hubs = hubs
        self.stop = stop
        plants = town.plants
        is_fed = np.isfinite(shortest.distance[plants.is_source].min(axis=0, initial=np.inf))
        links = np.flatnonzero(shortest.is_usable & is_fed[town.pipes.ends[:, 0]])
        takers = links[:0]
        if town.areas is not None:  # a taker needs no pipe while it has no demand
            takers = np.flatnonzero(town.areas.is_taker & (town.houses.peak.max(axis=1).min(axis=1) > 0))
        self.branches = Branches(town, links, plants.node[plants.is_source], takers, links[:0], stop)
        lower = np.full(totals.size, -ROOM)
        for positions in (totals.trench, totals.connections, totals.draws):
            lower[positions] = 0
        # A profile that is bent to a peak may take one shape away from another.
        lower[totals.draws[..., np.unique(town.houses.draw_shapes[town.houses.draw_weights < 0])]] = -ROOM
        self._problem = hubs.strict.with_bounds(hubs.totals, lower, ROOM)
        self.bound = -np.inf
        self.x: Floats | None = None
        """The solution of the plants that gave the bound."""

    def prove(self, prices: Floats, shares: list[Floats], of_plants: float | None = None) -> Reach | None:
        """Solve the branches at these prices, raise the bound, and return their solution unless it was stopped.

        `of_plants` is what is proven of the plants at these prices already, which spares solving them.
        """
        routes = self.shortest.routes(max(prices[MONEY], 0), prices[self.totals.draws])
        pricing = Pricing(self.town, self.totals, prices, routes, shares)
        reach = pricing.reach(self.branches)
        if reach is None:
            return None
        if reach.value == np.inf:
            self.bound = np.inf
            return reach
        if of_plants is not None:
            self.bound = max(self.bound, of_plants + reach.value + pricing.constant)
            return reach
        sizes = self.hubs.sizes
        row = np.zeros(self._problem.size)
        row[self.hubs.totals] = prices * sizes.totals / sizes.objective
        self._problem = self._problem.with_rows(row[None], (reach.value + pricing.constant) / sizes.objective, np.inf)
        # HiGHS 1.16's presolve has cut the optimum off such a problem, and so proven a bound 8 % too high.
        presolve = "off" if self._problem.integer.any() else "choose"
        highs = Highs(self._problem, self.stop, self._problem.integer, mip_rel_gap=PLANT_GAP, presolve=presolve)
        end = highs.run(PLANT_SECONDS)
        if end is not End.UNBOUNDED:
            self.bound = max(self.bound, highs.bound * sizes.objective)
        self.x = highs.x if highs.has_solution else None
        return reach
