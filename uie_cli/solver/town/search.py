"""The search for a town: prices, a bound at those prices, a forest from the bound's solution, and a design on it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from uie_cli.solver.backends.highs import Stop
from uie_cli.solver.options import DEFAULT_GAP
from uie_cli.solver.problem import TOLERANCE, Floats, Ints
from uie_cli.solver.progress import Progress, relative_gap
from uie_cli.solver.town.bound import Prover
from uie_cli.solver.town.designs import Design, Designer
from uie_cli.solver.town.forest import Forest
from uie_cli.solver.town.hubs import relaxed_hubs
from uie_cli.solver.town.layouts import Layouts
from uie_cli.solver.town.planter import Planter
from uie_cli.solver.town.prices import Column, Master
from uie_cli.solver.town.problem import Town
from uie_cli.solver.town.routes import Shortest
from uie_cli.solver.town.totals import MONEY, Totals
from uie_cli.solver.town.typical_sizes import typical_sizes

TECHNIQUE = "priced branches"
STEP_SHARE = 0.02
FINEST_STEP = 1e-6
"""Prices and roundings may each leave open that share of the gap, or at least this share of the objective."""
FIRST_MARGIN = 4e-4
"""The share by which a design keeps clear of the limits at first."""
MOST_ROUNDS = 40
CUT_ROUNDS = 3
PATIENCE = 3
PROGRESS = 0.02
"""The search ends after so many rounds in a row have each closed less than this share of its gap."""
PROHIBITIVE = 1e4
"""At this price for a typical draw, in typical objectives, no house joins the network unless it must."""


class TownSearch:
    """The best design and bound so far. `stop` says when the work must end."""

    def __init__(self, town: Town, gap: float, progress: Progress, stop: Stop) -> None:
        self.step_gap = max(STEP_SHARE * min(gap, DEFAULT_GAP), FINEST_STEP)
        self.town = town
        self.progress = progress
        self.stop = stop
        self.totals = Totals(town)
        self.shortest = Shortest(town)
        self.planter = Planter(town, self.shortest, stop)
        self.sizes = typical_sizes(town, self.totals)
        self.hubs = relaxed_hubs(town, self.totals, self.sizes, self.shortest)
        self.master = Master(self.hubs, stop)
        self.prover = Prover(town, self.totals, self.shortest, self.hubs, stop)
        self.design: Design | None = None
        self._value_to_beat = np.inf
        self.margin = FIRST_MARGIN
        self._shares: list[Floats] | None = None
        self._rounds = self._all_rounds()
        self._laid = np.zeros(len(town.pipes))
        """The share of each link that the relaxation lays."""

    @property
    def bound(self) -> float:
        return self.prover.bound

    @property
    def value(self) -> float:
        return self.design.value if self.design else np.inf

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.bound)

    def run(self, is_enough: Callable[[], bool]) -> bool:
        """Search until the answer is enough, or the work must end. Return whether the search could go on."""
        while not (self.stop() or (self.design and is_enough())):
            if self.bound == np.inf or not next(self._rounds, False):
                return False
        return True

    def start_from(self, value: float, bound: float) -> None:
        """Go on from another search, which has a design of this value and has proven this bound."""
        self._value_to_beat = value
        self.prover.bound = bound

    def start_again(self, margin: float) -> None:
        """Drop the design, and keep the next ones further from the limits."""
        self.design = None
        self.margin = margin
        self._rounds = self._all_rounds()

    def _all_rounds(self) -> Iterator[bool]:
        """Yield after each step that may have given a design or a bound."""
        hubs = np.arange(self.town.hubs)
        forest = self._forest(hubs[:0])
        self._offer(self._alone(forest))
        yield True
        self.progress.begin("laying out the network")
        idle_rounds = 0
        for _ in range(MOST_ROUNDS):
            gap = self.gap
            prices = self._prices(forest, self.prover.x)
            if prices is not None and self._has_poor_plants():
                # Their prices raise the bound, but would give a poor design.
                self._prove(prices)
                yield True
                prices = self._prices(forest, None)
            if prices is None:
                return
            for _ in range(CUT_ROUNDS):
                self._prove(prices)
                yield True
                if not self.prover.branches.add_cuts():
                    break
            idle, has_ties = self._variation(idle_rounds)
            forest = self._better_forest(self._forest(idle, is_varied=idle_rounds > 0), prices, idle)
            with self._timing("designs on trees"):
                design = self._design_on(self.town, forest, idle, prices, has_ties=has_ties)
                if self.town.pipes.existing.any() and (design is None or design.pipes.added @ self.town.pipes.existing):
                    # Layouts take no price for enlarging an old pipe, so doing without may be better.
                    self._design_on(_with_old_pipes_kept(self.town), forest, idle, prices, has_ties=has_ties)
            yield True
            idle_rounds = 0 if self.gap < (1 - PROGRESS) * gap else idle_rounds + 1
            if idle_rounds >= PATIENCE + min(self.town.hubs, PATIENCE):
                return

    def _has_poor_plants(self) -> bool:
        """Tell whether the whole numbers that the bound chose for the plants cannot beat the best design."""
        is_held = self.prover.x is not None and self.hubs.problem.integer.any()
        return bool(is_held and self.master.value > min(self.value, self._value_to_beat))

    @property
    def _starts(self) -> list[Floats]:
        """Prices at which heat from the network is free, and at which it is prohibitive."""
        free = np.zeros(self.totals.size)
        free[: len(self.town.weights)] = self.town.weights
        prohibitive = free.copy()
        prohibitive[self.totals.draws] = PROHIBITIVE * self.sizes.objective / self.sizes.draw
        return [free, prohibitive]

    def _alone(self, forest: Forest) -> Design | None:
        """Return a design in which each house that can supplies itself: the best, or else one that spares limits."""
        designer = self._designer(self.town, forest, np.zeros(0, dtype=np.intp))
        prohibitive = self._starts[-1]
        sparing = designer.sparing(prohibitive)
        for prices in [prohibitive] if np.array_equal(sparing, prohibitive) else [prohibitive, sparing]:
            column = designer.column(prices)
            if column and (design := designer.checked(column.layout)):
                return design
        return None

    def _design_on(self, town: Town, forest: Forest, idle: Ints, prices: Floats, *, has_ties: bool) -> Design | None:
        """Make a design on a forest, offer it, and return it."""
        designer = self._designer(town, forest, idle)
        if has_ties:
            designer.with_ties(prices)
        design = designer.design([prices, self._starts[-1]])
        self._offer(design)
        return design

    def _designer(self, town: Town, forest: Forest, idle: Ints) -> Designer:
        return Designer(town, forest, self.sizes, idle, self.margin, self.step_gap, self.stop)

    def _offer(self, design: Design | None) -> None:
        if design is not None and (self.design is None or design.value < self.design.value):
            self.design = design
            self.progress.objective = min(design.value, self._value_to_beat)
            self.progress.log("a design of %.8g, found by %s", design.value, TECHNIQUE)

    def _prices(self, forest: Forest, plants: Floats | None) -> Floats | None:
        """Return the prices of the relaxation, as far as the layouts on a forest show them.

        After the first round, the plants' whole numbers are those of the solution `plants`, or else the best.
        """
        layouts = Layouts(self.town, forest, forest.links[:0], self.totals, self.stop)
        layouts.shares = self._shares or layouts.shares

        def oracle(prices: Floats) -> Column | None:
            routes = self.shortest.routes(max(prices[MONEY], 0), prices[self.totals.draws])
            layout = layouts.best(prices, routes)
            return None if layout is None else Column(layout, layouts.totals_of(layout, routes))

        with self._timing("prices"):
            for prices in self._starts if self.master.prices is None else [self.master.prices]:
                if column := oracle(prices):
                    self.master.add(column)
            if not self.master.columns:
                self._prove(self._starts[0])  # it may show that there is no design
                return None
            if self.prover.x is not None:
                self.master.hold_plants(plants)
            if not self.master.converge(oracle, self.step_gap):
                return None
        self._shares = layouts.shares
        return self.master.prices

    def _prove(self, prices: Floats) -> None:
        with self._timing("the bound of the branches"):
            shares = self._shares or [0 * main.upkeep[main.street] for main in self.town.mains]
            # Without whole numbers, the plants' problem could add only that there is no design at all.
            is_known = prices is self.master.prices and not self.hubs.problem.integer.any() and not self.master.misses
            reach = self.prover.prove(prices, shares, self.master.of_plants if is_known else None)
        if reach is not None and self.bound < np.inf:
            self._laid = reach.laid
            self.progress.bound = min(self.bound, self.design.value if self.design else np.inf)
            self.progress.log("a bound of %.8g, proved by %s", self.bound, TECHNIQUE)

    def _feeds(self) -> Floats:
        """Return the most that each hub feeds in the relaxation, in typical draws."""
        return self.master.x[self.hubs.feeds].max(axis=(1, 2, 3), initial=0)

    def _variation(self, idle_rounds: int) -> tuple[Ints, bool]:
        """Return the hubs that are to stay idle, and whether there are ties. Both vary once the search has stalled."""
        feeds = self._feeds()
        idle = np.flatnonzero(feeds <= TOLERANCE)
        active = np.setdiff1d(np.argsort(feeds), idle, assume_unique=True)
        if len(active) < 2 or not idle_rounds:
            return idle[:0], True
        turn = (idle_rounds - 1) % (len(active) + 1)
        if turn == 0:
            return idle[:0], False
        return np.r_[idle, active[turn - 1]], True

    def _forest(self, idle: Ints, *, is_varied: bool = False) -> Forest:
        """Return the shortest paths from the hubs that feed, on which what the relaxation lays is nearly free."""
        is_idle = ~self.town.plants.is_source
        if len(self.master.x):
            is_idle = is_idle | (self._feeds() <= TOLERANCE)
        is_idle[idle] = True
        return self.planter.first_forest(self._laid, is_idle, is_varied=is_varied)

    def _better_forest(self, forest: Forest, prices: Floats, idle: Ints) -> Forest:
        """Return a forest that serves the houses which join at these prices at less cost."""
        if not self.town.hubs:
            return forest
        with self._timing("exchanges"):
            routes = self.shortest.routes(max(prices[MONEY], 0), prices[self.totals.draws])
            layout = self._designer(self.town, forest, idle).layouts.best(prices, routes)
            if layout is None:
                return forest
            feeds = self.master.x[self.hubs.feeds][:, :, self.shortest.block, self.shortest.step].clip(min=0)
            feeds[idle] = 0
            loss_prices = prices[self.totals.draws[..., 0]].sum(axis=2).min(axis=0) / (prices[MONEY] or 1.0)
            return self.planter.better_forest(forest, layout, feeds, loss_prices)

    @contextmanager
    def _timing(self, technique: str) -> Iterator[None]:
        started = time.monotonic()
        try:
            yield
        finally:
            self.progress.seconds[technique] += time.monotonic() - started


def _with_old_pipes_kept(town: Town) -> Town:
    """Return the town in which no pipe that exists can be enlarged."""
    pipes = town.pipes
    return replace(town, pipes=replace(pipes, most=np.where(pipes.existing > 0, pipes.existing, pipes.most)))
