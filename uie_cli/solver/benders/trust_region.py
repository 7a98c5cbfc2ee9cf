"""The trust region of the master: how far each of its columns may move from the best point.

All columns share one radius. Each also has a stretch of its own, so that a capacity which must grow tenfold is not
held back by the many levels of stores that swing to and fro.

- FIRST_RADIUS, NARROWEST_RADIUS, WIDEST_RADIUS: as a share of each column's value.
- ONWARD, BACK: the factors on a column's stretch when it runs into its bound twice in a row, and when it turns round.
- STRETCHES: the least and the greatest stretch.
"""

import math

import numpy as np

from uie_cli.solver.problem import Floats
from uie_cli.solver.problem.partition import Partition
from uie_cli.solver.problem.scaling import TYPICAL_FLOW

FIRST_RADIUS, NARROWEST_RADIUS, WIDEST_RADIUS = 0.3, 0.02, 1e4
ONWARD, BACK = 2.0, 0.6
STRETCHES = (0.2, 30.0)


class TrustRegion:
    def __init__(self, partition: Partition) -> None:
        self.is_used = partition.is_used
        self.typical = np.where(partition.is_design, 0.5, 2) * TYPICAL_FLOW
        self.radius = FIRST_RADIUS
        self.stretch = np.ones(len(self.typical))
        self.centre: Floats | None = None
        self.last_reach, self.last_move = np.ones(len(self.typical)), np.zeros(len(self.typical))

    @property
    def is_boundless(self) -> bool:
        return self.radius >= WIDEST_RADIUS

    def widen(self, factor: float = 1.6) -> None:
        self.radius *= factor

    def narrow(self) -> None:
        self.radius = max(0.7 * self.radius, NARROWEST_RADIUS)

    def move_to(self, centre: Floats) -> None:
        """Centre the region on a point, and learn from the way in which each column went there."""
        if self.centre is not None and (centre != self.centre).any():
            move = (centre - self.centre) / self.last_reach
            goes_on, turns = (move * self.last_move > 0) & (abs(move) > 0.9), move * self.last_move < 0
            self.stretch = (self.stretch * np.select([goes_on, turns], [ONWARD, BACK], 1)).clip(*STRETCHES)
            self.last_move = move
        self.centre = centre

    def reach(self) -> Floats:
        """Return how far each column may move. One that no piece depends on is free."""
        assert self.centre is not None
        self.last_reach = self.stretch * self.radius * np.maximum(abs(self.centre), self.typical)
        return np.where(self.is_used, self.last_reach, math.inf)
