"""The trust region of the master: how far each of its columns may move from the best point.

All columns share one radius. Each also has a stretch of its own, so that a capacity which must grow tenfold is not
held back by the many levels of stores that swing to and fro.
"""

import math

import numpy as np

from uie_cli.solver.problem import Floats
from uie_cli.solver.problem.partition import Partition
from uie_cli.solver.problem.scaling import TYPICAL_FLOW

FIRST_RADIUS = 0.3
NARROWEST_RADIUS = 0.02
WIDEST_RADIUS = 1e4
"""A radius is a share of each column's value."""
WIDENING = 1.6
NARROWING = 0.7
"""The factors on the radius after a good step and after a bad one."""
ONWARD = 2.0
BACK = 0.6
"""The factors on a column's stretch when it goes on in one direction to the region's edge, and when it turns round."""
AT_EDGE = 0.9
"""A column has reached the region's edge if it has moved by this share of its reach."""
LEAST_STRETCH = 0.2
GREATEST_STRETCH = 30.0


class TrustRegion:
    """A box around the master's best point. A column may move by stretch * radius * max(its size, its typical size)."""

    def __init__(self, partition: Partition) -> None:
        count = len(partition.master)
        self.is_used = partition.is_used
        self.typical = np.where(partition.is_design, 0.5, 2) * TYPICAL_FLOW
        """The typical size of each column. Levels and budgets are larger than capacities."""
        self.radius = FIRST_RADIUS
        self.stretch = np.ones(count)
        self.centre: Floats | None = None
        self.last_reach = np.ones(count)
        self.last_move = np.zeros(count)
        """Each column's last move, as a share of its reach."""

    @property
    def is_boundless(self) -> bool:
        return self.radius >= WIDEST_RADIUS

    def widen(self, factor: float = WIDENING) -> None:
        self.radius *= factor

    def narrow(self) -> None:
        self.radius = max(NARROWING * self.radius, NARROWEST_RADIUS)

    def move_to(self, centre: Floats) -> None:
        """Centre the region on a point, and adapt each column's stretch to the way in which it went there."""
        if self.centre is not None and (centre != self.centre).any():
            move = (centre - self.centre) / self.last_reach
            goes_on = (move * self.last_move > 0) & (abs(move) > AT_EDGE)
            turns = move * self.last_move < 0
            factor = np.select([goes_on, turns], [ONWARD, BACK], 1)
            self.stretch = (self.stretch * factor).clip(LEAST_STRETCH, GREATEST_STRETCH)
            self.last_move = move
        self.centre = centre

    def reach(self) -> Floats:
        """Return how far each column may move. One that no piece depends on is free."""
        assert self.centre is not None
        self.last_reach = self.stretch * self.radius * np.maximum(abs(self.centre), self.typical)
        return np.where(self.is_used, self.last_reach, math.inf)
