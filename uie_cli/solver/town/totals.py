"""The few sums through which the houses and pipes meet the plants, laid out as one vector. So are their prices."""

import numpy as np

from uie_cli.solver.problem import Floats
from uie_cli.solver.town.problem import Town

MONEY = 0
"""The position of the money."""


class Totals:
    """The position of each sum in the vector. A design has some `ties`, and watches the load of some `narrows`."""

    def __init__(self, town: Town, ties: int = 0, narrows: int = 0) -> None:
        self.size = 1
        years = town.years
        self.tallies = self._next(len(town.houses.tallies), years)
        """Over (tally, year)."""
        self.trench = self._next(years)
        self.connections = self._next(years)
        self.draws = self._next(town.hubs, years, town.blocks, len(town.plants.shapes))
        """Over (hub, year, block, shape), the weights of what is drawn through that hub, losses included."""
        self._common = self.size
        self.openings = self._next(ties, years)
        """Over (tie, year), 1 while it stands."""
        self.loads = self._next(narrows, years)
        """Over (watched pipe, year), the sum of the peaks beyond it."""

    def _next(self, *shape: int) -> np.ndarray:
        """Return the positions of a further array."""
        positions = self.size + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self.size += positions.size
        return positions

    def padded(self, vector: Floats) -> Floats:
        """Return a vector of another layout in this one. They differ only in the openings and loads, which become 0."""
        return np.r_[vector[: self._common], np.zeros(self.size - self._common)]


def priced(price: float, money: Floats) -> Floats:
    """Return money times its price. What is not possible stays infinite, even at a price of 0."""
    is_possible = np.isfinite(money)
    return np.where(is_possible, price * np.where(is_possible, money, 0), np.inf)
