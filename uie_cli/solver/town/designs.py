"""A design on one forest: its ties, the prices that suit it, one whole layout, and that layout's true cost."""

from dataclasses import dataclass, replace

import numpy as np

from uie_cli.solver.backends.highs import Highs, Stop
from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem
from uie_cli.solver.town.forest import NONE, Forest
from uie_cli.solver.town.hubs import PIPE_RESERVE, Hubs, Sizes, Ties, design_hubs
from uie_cli.solver.town.layouts import Layout, Layouts, standing_losses
from uie_cli.solver.town.prices import Column, Master
from uie_cli.solver.town.problem import Town
from uie_cli.solver.town.rounding import rounded
from uie_cli.solver.town.routes import along, sizing_by_year
from uie_cli.solver.town.sizing import Sized, Ways, sized
from uie_cli.solver.town.ties import cheapest_ties
from uie_cli.solver.town.totals import MONEY, Totals

TIE_ROOM = 1.5
"""A tie may carry so many times what the first layout needs of it."""
TIE_RESERVE = 1.02
"""A tie is sized for so many times its highest flow, since the year has more steps than the search sees."""
MOST_NARROWS = 8
"""So many overloaded pipes come under watch at a time."""
NARROW_ROUNDS = 8
ALLOWANCE_ROOM = 1.05
"""A layout allows for so many times what the true pipes added to the last one."""
LEAST_MONEY_PRICE = 1e-6
"""Money counts at least for this share of the objective, so that it breaks ties."""
LEAST_TIE_COST = 1e-5
"""A tie for the typical draw costs at least this share of the objective, so that none is larger than it needs to be."""
FREE_FEEDS = 2
"""Free feeds may cost so many times the gap of a step in larger pipes."""
SPARING = 1e2
"""At this price for a typical total, in typical objectives, the houses add as little to it as they can."""
PLANT_SECONDS = 10.0
ROUNDING_STEPS = 5
"""A whole layout may be worse than the best mix by so many times the gap of a step."""


@dataclass(frozen=True)
class Design:
    """A layout with its pipes at their sizes."""

    value: float
    """The objective, with the plants at their best for the steps of the search. It is infinite if a limit breaks."""
    forest: Forest
    layout: Layout
    ways: Ways
    pipes: Sized


class Designer:
    """Makes designs on a forest whose roots are the hubs.

    Args:
        idle: The hubs that feed nothing.
        margin: The share by which the plants' limits are tighter than they are.
        gap: The share of the objective that each step may leave open.
    """

    def __init__(
        self, town: Town, forest: Forest, sizes: Sizes, idle: Ints, margin: float, gap: float, stop: Stop
    ) -> None:
        self.town = town
        self.forest = forest
        self.sizes = sizes
        self.idle = idle
        self.margin = margin
        self.gap = gap
        self.stop = stop
        self.narrows = np.zeros(0, dtype=np.intp)
        """The nodes whose links have been overloaded."""
        self._tie_links: Ints = np.zeros(0, dtype=np.intp)
        self._most_tie_flows = np.zeros(0)
        self._allowance = np.zeros(Totals(town).size)
        """What the true pipes are expected to add to the totals, such as the trench for enlarging an old one."""
        self._prepare()

    def _prepare(self) -> None:
        """Set up the layouts and the plants' problem for the present ties and watched pipes."""
        town = self.town
        totals = Totals(town, len(self._tie_links), len(self.narrows))
        self._allowance = totals.padded(self._allowance)
        sizes = totals.padded(self.sizes.totals)
        sizes[totals.openings] = 1
        sizes[totals.loads] = self.sizes.draw
        self.layouts = Layouts(town, self.forest, self._tie_links, totals, self.stop)
        self.routes = along(town, self.forest, self.narrows)
        ends = town.pipes.ends[self._tie_links]
        money = self.routes.money[ends].sum(axis=1) + sizing_by_year(town.pipes)[self._tie_links]
        narrows = (self.routes.narrows[:, ends[:, 0]] + self.routes.narrows[:, ends[:, 1]]).toarray() * TIE_RESERVE
        self._ties = Ties(self.forest.root[ends], money, self._most_tie_flows, narrows)
        self.hubs = self._hubs(replace(self.sizes, totals=sizes), self.margin)

    def _hubs(self, sizes: Sizes, margin: float, *, has_peak: bool = True) -> Hubs:
        town = self.town
        if has_peak:
            town = replace(town, plants=replace(town.plants, shapes=town.plants.shapes_with_peak))
        most_loads = PIPE_RESERVE * self.town.pipes.largest[self.forest.link[self.narrows]]
        hubs = design_hubs(town, self.layouts.totals, sizes, self._ties, most_loads, margin)
        cost = hubs.problem.cost.copy()
        cost[hubs.capacities] = cost[hubs.capacities].clip(min=LEAST_TIE_COST)
        problem = replace(hubs.problem, cost=cost).with_bounds(hubs.feeds[self.idle].ravel(), upper=0)
        return replace(hubs, problem=problem)

    def column(self, prices: Floats) -> Column | None:
        """Return the best layout at these prices."""
        prices = prices.copy()
        prices[MONEY] = max(prices[MONEY], LEAST_MONEY_PRICE * self.sizes.objective / self.sizes.totals[MONEY])
        layout = self.layouts.best(prices, self.routes)
        return None if layout is None else self._column_of(layout)

    def sparing(self, prices: Floats) -> Floats:
        """Return these prices with a high one on each tally that is limited, such as the CO2."""
        tallies = self.layouts.totals.tallies.ravel()
        limited = tallies[self.town.plants.limits[:, tallies].sum(axis=0) > 0]
        prices = prices.copy()
        prices[limited] += SPARING * self.sizes.objective / self.sizes.totals[limited]
        return prices

    def _column_of(self, layout: Layout) -> Column:
        return Column(layout, self.layouts.totals_of(layout, self.routes) + self._allowance)

    def with_ties(self, prices: Floats) -> None:
        """Offer the ties that the best layout at these prices would use: the cheapest tree between the hubs."""
        column = self.column(self.layouts.totals.padded(prices))
        if column is None:
            return
        self._tie_links = cheapest_ties(self.town, self.forest, column.layout, self.sizes.draw)
        self._most_tie_flows = (
            self.town.pipes.largest[self._tie_links].clip(max=self.town.plants.most_flow) * PIPE_RESERVE / TIE_RESERVE
        )
        self._prepare()
        all_stand = self.layouts.totals.padded(column.totals)
        all_stand[self.layouts.totals.openings] = 1
        highs = self._plants_for(self.hubs.problem, all_stand, is_whole=False)
        flows = highs.x[self.hubs.capacities].max(axis=1, initial=0) if highs.has_solution else 0 * self._most_tie_flows
        is_used = flows > TOLERANCE
        self._tie_links = self._tie_links[is_used]
        self._most_tie_flows = np.minimum(self._most_tie_flows, TIE_ROOM * flows * self.sizes.draw)[is_used]
        self._prepare()

    def _plants_for(self, problem: Problem, totals: Floats, *, is_whole: bool) -> Highs:
        """Return the solver after it has found the best plants for these totals."""
        scaled = totals / self.hubs.sizes.totals
        problem = problem.with_bounds(self.hubs.totals, scaled, scaled)
        highs = Highs(problem, self.stop, problem.integer if is_whole else None, mip_rel_gap=self.gap)
        highs.run(PLANT_SECONDS if highs.is_mip else np.inf)
        return highs

    def design(self, starts: list[Floats]) -> Design | None:
        """Return a design, or None if none was found. `starts` are prices whose layouts the search begins with."""
        for _ in range(NARROW_ROUNDS):
            layout = self._whole_layout(starts)
            design = None if layout is None else self.valued(layout)
            if design is None:
                return None
            overloaded = self._overloaded(design)
            if overloaded is None:
                return design
            if len(overloaded):
                self.narrows = np.r_[self.narrows, overloaded]
                self._prepare()
            elif not self._allow_for(design):
                return None
        return None

    def _allow_for(self, design: Design) -> bool:
        """Let later layouts allow for what this one's true pipes add to the estimate. Return whether that is new."""
        if design.pipes.money == np.inf:
            return False
        estimate = self.layouts.totals_of(design.layout, self.routes)
        lacking = self.layouts.totals.padded(self._true_totals(design.layout, design.pipes) - estimate)
        is_new = lacking > self._allowance + TOLERANCE * self.hubs.sizes.totals
        self._allowance = np.where(is_new, ALLOWANCE_ROOM * lacking, self._allowance)
        return bool(is_new.any())

    def _whole_layout(self, starts: list[Floats]) -> Layout | None:
        """Find the best mix of layouts, and return one layout that comes near it."""
        totals = self.layouts.totals
        master = Master(self.hubs, self.stop)
        for number, prices in enumerate(starts):
            prices = totals.padded(prices)
            # The first layout has all ties, so that each hub has help from the start.
            prices[totals.openings] = 0 if number else -self.sizes.objective
            if column := self.column(prices):
                master.add(column)
        if not master.columns or not master.converge(self.column, self.gap):
            return None
        if self.hubs.problem.integer.any():
            master.hold_plants()
            if not master.converge(self.column, self.gap):
                return None
        order = np.argsort(-master.shares)
        columns = [master.columns[position] for position in order if master.shares[position] > TOLERANCE]
        for column in columns[:3]:
            highs = self._plants_for(self.hubs.strict, column.totals, is_whole=True)
            if (
                highs.has_solution
                and highs.value * self.sizes.objective <= master.value + ROUNDING_STEPS * self.gap * abs(master.value)
            ):
                return column.layout
        columns += [column for column in master.columns[-3:] if not any(column is other for other in columns)]
        if layout := self._rounded(columns):
            return layout
        # Whole houses may not fit a tight limit, unless some of them can step back from it.
        assert master.prices is not None
        spare = self.column(self.sparing(master.prices))
        return self._rounded([*columns, spare]) if spare else None

    def _rounded(self, columns: list[Column]) -> Layout | None:
        return rounded(self.layouts, self.routes, self.hubs, columns, ROUNDING_STEPS * self.gap, self.stop)

    def checked(self, layout: Layout) -> Design | None:
        """Return a layout as a design if it is valid."""
        design = self.valued(layout)
        return design if design is not None and self._overloaded(design) is None else None

    def valued(self, layout: Layout) -> Design | None:
        """Return a layout with its true pipes and its true cost, or None if the plants cannot serve it."""
        hubs = self._hubs(self.hubs.sizes, self.margin / 2)
        estimate = self._column_of(layout).totals
        highs = self._plants_for(hubs.strict, estimate, is_whole=True)
        if not highs.has_solution:
            return None
        ways, pipes = self._sized(layout, self._ways(hubs, highs.x))
        if pipes.money == np.inf:
            return Design(np.inf, self.forest, layout, ways, pipes)

        # The true pipes take the place of the estimates.
        exact = self._true_totals(layout, pipes)
        exact[self.layouts.totals.openings] = estimate[self.layouts.totals.openings]
        if self.town.plants.shapes_with_peak is not self.town.plants.shapes:
            hubs = self._hubs(self.hubs.sizes, self.margin / 2, has_peak=False)
        cost = hubs.problem.cost.copy()
        cost[hubs.capacities] = 0
        problem = replace(hubs.strict, cost=cost)
        problem = problem.with_bounds(hubs.capacities, upper=ways.tie_flows[:, None] / self.sizes.draw)
        most_feeds = np.minimum(ways.feeds, self.town.most_feeds)[:, None, None, None] / self.sizes.draw
        problem = problem.with_bounds(hubs.feeds, -most_feeds, most_feeds)
        highs = self._plants_for(problem, exact, is_whole=True)
        value = highs.value * self.sizes.objective if highs.has_solution else np.inf
        return Design(value, self.forest, layout, ways, pipes)

    def _sized(self, layout: Layout, ways: Ways) -> tuple[Ways, Sized]:
        """Return the ways and their pipes. The feeds stay free, which suits the plants, unless a limit saves pipes."""
        pipes = self.town.pipes
        free = replace(ways, feeds=np.full(self.town.hubs, np.inf))
        for_free = sized(self.town, self.forest, layout, free)
        if np.isinf(ways.feeds).all():
            return free, for_free
        for_limited = sized(self.town, self.forest, layout, ways)
        fits = for_free.money < np.inf and (pipes.existing + for_free.added <= pipes.largest).all()
        if fits and for_free.money - for_limited.money <= FREE_FEEDS * self.gap * self.sizes.totals[MONEY]:
            return free, for_free
        return ways, for_limited

    def _ways(self, hubs: Hubs, x: Floats) -> Ways:
        """Return the flows between the hubs that a solution of the plants needs room for."""
        town = self.town
        tie_flows = TIE_RESERVE * self.sizes.draw * x[hubs.capacities].max(axis=1, initial=0)
        tie_flows[tie_flows < TOLERANCE * self.sizes.draw] = 0
        tie_flows = np.minimum(tie_flows, PIPE_RESERVE * town.pipes.largest[self._tie_links])
        feeds = TIE_RESERVE * self.sizes.draw * abs(x[hubs.feeds]).max(axis=(1, 2, 3), initial=0)
        feeds = np.minimum(feeds, town.most_feeds * (1 + PIPE_RESERVE) / 2)
        is_tied = np.isin(np.arange(town.hubs), self._ties.hubs[tie_flows > 0])
        return Ways(self._tie_links, tie_flows, np.where(is_tied, feeds, np.inf))

    def _true_totals(self, layout: Layout, pipes: Sized) -> Floats:
        """Return the totals of a layout's houses and of these pipes."""
        town = self.town
        totals = self.layouts.totals
        no_routes = replace(self.routes, money=0 * self.routes.money, loss=0 * self.routes.loss)
        no_pipes = replace(
            layout,
            node_years=np.full_like(layout.node_years, town.years),
            tie_years=np.full_like(layout.tie_years, town.years),
        )
        exact = self.layouts.totals_of(no_pipes, no_routes)
        exact[MONEY] += pipes.money
        laid = np.flatnonzero(pipes.added)
        exact[totals.trench] = np.bincount(pipes.years[laid], town.pipes.length[laid], town.years)
        exact[totals.loads] = 0
        if town.hubs:
            new_losses = pipes.losses - standing_losses(town)[:, None]
            np.add.at(exact, totals.draws[self.routes.hub, np.arange(town.years), :, 0], new_losses[..., None])
        return exact

    def _overloaded(self, design: Design) -> Ints | None:
        """Return the nodes of some more pipes that are too large, the worst first, or None if all are valid."""
        pipes = self.town.pipes
        excess = np.where(design.pipes.added > 0, pipes.existing + design.pipes.added - pipes.largest, 0)
        if (excess <= 0).all() and design.value < np.inf:
            return None
        of_nodes = np.where(self.forest.link == NONE, 0, excess[self.forest.link])
        # One pipe of each branch will do for now, since relieving it relieves its neighbours.
        is_first = (of_nodes > 0) & (of_nodes > np.where(self.forest.parent == NONE, 0, of_nodes[self.forest.parent]))
        nodes = np.setdiff1d(np.flatnonzero(is_first), self.narrows)
        if not len(nodes):
            nodes = np.setdiff1d(np.flatnonzero(of_nodes > 0), self.narrows)
        return nodes[np.argsort(-of_nodes[nodes])[:MOST_NARROWS]]
