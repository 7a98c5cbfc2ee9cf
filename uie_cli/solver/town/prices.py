"""Prices of the totals at which the plants and the best layout agree, by column generation (Dantzig-Wolfe).

A master problem mixes the layouts so far to suit the plants. Its duals are the next prices, and the best layout at
those prices joins the mix.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uie_cli.solver.backends.highs import End, Highs, Stop
from uie_cli.solver.problem import TOLERANCE, Floats
from uie_cli.solver.town.hubs import Hubs
from uie_cli.solver.town.layouts import Layout
from uie_cli.solver.town.linear import Linear

MOST_ROUNDS = 80
SMOOTHING = 0.6
"""The next prices lie this share of the way from the master's to the best so far, which damps their swings."""
MIX_GAP = 1e-4
MIX_SECONDS = 10.0
"""The plants' whole numbers are sought to that gap, for at most so long."""


@dataclass(frozen=True)
class Column:
    layout: Layout
    totals: Floats


Oracle = Callable[[Floats], Column | None]
"""It returns the best layout at some prices."""


class Master:
    """The plants with a mix of layouts."""

    def __init__(self, hubs: Hubs, stop: Stop) -> None:
        self.hubs = hubs
        self.stop = stop
        linear = Linear(hubs.problem)
        self._mixed = linear.rows(hubs.totals.shape, 0, 0)
        linear.add(self._mixed, hubs.totals, -1)
        self._whole = linear.rows((1,), 1, 1)
        self._highs = Highs(linear.problem(), stop)
        self.columns: list[Column] = []
        self.value = np.inf
        self.prices: Floats | None = None
        """Those with the best Lagrangian value so far."""
        self.of_plants = -np.inf
        """At those prices, the plants' objective less the worth of the totals is at least this."""
        self.x = np.zeros(0)
        """The master's solution, without the shares of the layouts."""
        self.shares = np.zeros(0)

    @property
    def misses(self) -> bool:
        """Whether the mix misses a limit or a balance."""
        return bool(self.x[self.hubs.slacks].sum() > TOLERANCE)

    def add(self, column: Column) -> None:
        self.columns.append(column)
        self._highs.add_column(np.r_[self._mixed, self._whole], np.r_[column.totals / self.hubs.sizes.totals, 1])

    def converge(self, oracle: Oracle, gap: float) -> bool:
        """Add layouts until none could gain the share `gap` of the objective. Return False if that was broken off."""
        sizes = self.hubs.sizes
        best = -np.inf
        best_prices = None
        best_of_plants = 0.0
        is_smoothed = True
        for _ in range(MOST_ROUNDS):
            if not self.solve():
                return False
            duals = self._highs.duals * sizes.objective
            prices = -duals[self._mixed] / sizes.totals
            of_plants = self.value - duals[self._whole[0]]
            if self.value - best <= gap * abs(self.value):
                break
            tried, tried_of_plants = prices, of_plants
            if best_prices is not None and is_smoothed:
                tried = prices + SMOOTHING * (best_prices - prices)
                tried_of_plants = of_plants + SMOOTHING * (best_of_plants - of_plants)
            column = oracle(tried)
            if column is None:
                return False
            if (lagrangian := tried_of_plants + tried @ column.totals) > best:
                best, best_prices, best_of_plants = lagrangian, tried, tried_of_plants
                self.prices, self.of_plants = tried, tried_of_plants
            gains = of_plants + prices @ column.totals < self.value - 0.1 * gap * abs(self.value)
            if gains:
                self.add(column)
            elif tried is prices:
                self.prices, self.of_plants = prices, of_plants
                break
            is_smoothed = gains
        return self.solve()

    def solve(self) -> bool:
        """Find the best mix of the layouts so far. Return whether that succeeded."""
        if self._highs.run() is not End.OPTIMAL:
            return False
        self.value = self._highs.value * self.hubs.sizes.objective
        self.x, self.shares = np.split(self._highs.x, [self.hubs.problem.size])
        return True

    def hold_plants(self, x: Floats | None = None) -> None:
        """Fix the plants' whole numbers as in `x`, or else at their best values for a mix of the layouts so far."""
        problem = self.hubs.problem
        integers = np.flatnonzero(problem.integer)
        if not len(integers):
            return
        if x is None:
            self._highs.set_bounds(integers, problem.lower[integers], problem.upper[integers])
            self._highs.set_integer(np.r_[problem.integer, np.zeros(len(self.columns), dtype=bool)])
            self._highs.set(mip_rel_gap=MIX_GAP)
            self._highs.run(MIX_SECONDS)
            x = self._highs.x if self._highs.has_solution else None
            self._highs.set_integer(np.zeros(problem.size + len(self.columns), dtype=bool))
        if x is not None:
            self._highs.set_bounds(integers, x[integers].round(), x[integers].round())
