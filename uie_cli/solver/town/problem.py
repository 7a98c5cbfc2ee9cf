"""A town as plain arrays.

A house has one supply in each model year. A run is a stretch of model years with the same supply. A hub is a region
with plants, which feeds the network or takes from it. A first year counts from 0, and the number of years stands for
never. Money is a present value, and is infinite for what is not possible.
"""

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import Flags, Floats, Ints, Problem

HUGE = 1e30
"""It stands for infinity where that is multiplied by 0."""
NO_AREA = -1
NETWORK = 0
"""The kind of supply of an area that takes the network. All other kinds follow it."""


@dataclass(frozen=True)
class Houses:
    """The buildings whose choice of a supply fixes their flows. Arrays are over (house, supply, year) by default."""

    node: Ints
    """Each house's node in the graph."""
    purchases: Floats
    """What the plant for a run costs, over (house, supply, the run's first year, the first year after it)."""
    least_purchases: Floats
    """A lower bound on that cost. The two differ only where the capacity that is needed changes within a run."""
    running: Floats
    """The money for a year of running."""
    tallies: Floats
    """What a year adds to each sum that is limited or minimised, such as the CO2, with those sums as the first axis."""
    draw_weights: Floats
    draw_shapes: Ints
    """What is drawn from the network, as weights on the shapes of the plants, each with (block, term) as last axes."""
    peak: Floats
    """The most that is drawn in any step."""
    is_connected: Flags
    """For each house, whether it is on the network before the first year."""
    variants: int = 1
    """The supplies come in so many equal groups, one after the other, and a house keeps to one group in all years."""

    def __len__(self) -> int:
        return len(self.node)


@dataclass(frozen=True)
class Areas:
    """Groups of houses that take one kind of supply in each year."""

    of_house: Ints
    """The area that each house follows, or NO_AREA."""
    is_taker: Flags
    """For each house, whether it connects when its area takes the network."""
    is_open: Flags
    """Over (area, kind), whether the area may take that kind."""
    allows: Flags
    """Over (kind, house, supply, year), whether a house may have a supply while its area has that kind."""


@dataclass(frozen=True)
class Mains:
    """A grid whose upkeep is paid in each street until the last year in which one of its houses uses it."""

    street: Ints
    """Each house's street."""
    upkeep: Floats
    """The money over (street, year)."""
    is_used: Flags
    """Over (house, supply, year), whether the house then uses the grid."""


@dataclass(frozen=True)
class Pipes:
    """The links on which a pipe may be laid. A pipe that is laid stays to the end."""

    node_count: int
    ends: Ints
    """Over (link, end), its two nodes."""
    length: Floats
    laying: Floats
    """The money for a pipe of any size, over (link, the year of laying)."""
    sizing: Floats
    """The money for each unit of its capacity, over (link, the year of laying)."""
    fixed_loss: Floats
    """What a link loses in every step once it has a pipe."""
    capacity_loss: Floats
    """What it loses for each unit of capacity."""
    existing: Floats
    most: Floats
    """The largest capacity."""

    def __len__(self) -> int:
        return len(self.length)

    @property
    def largest(self) -> Floats:
        """The largest capacity that each link can get."""
        return np.where(np.isfinite(self.laying).any(axis=1), self.most, self.existing)


@dataclass(frozen=True)
class Plants:
    """The problem of the hubs, with nothing to take what they feed, and how the town's totals enter it."""

    problem: Problem
    """Its costs are those of the objective."""
    node: Ints
    """Each hub's node in the graph."""
    is_source: Flags
    """For each hub, whether the network's carrier can be made or bought there."""
    feed: sp.csr_array
    """The weights on the columns that give what a hub feeds, with a row for each (hub, year, block, step)."""
    shapes: Floats
    """The shapes of the draws, over (shape, step of a block). The first is 1 throughout."""
    shapes_with_peak: Floats
    """The same, but where the steps are means that hide the town's peak, one of them has it. Designs use these."""
    most_flow: float
    """No hub can feed or take more."""
    limits: sp.csr_array
    """What the town's money, and then each of its tallies in each year, adds to each of the problem's rows."""
    is_count: Flags
    """For each row, whether it limits a whole number, which the steps cannot move and which so needs no margin."""


@dataclass(frozen=True)
class Town:
    """Minimise the plants' objective, plus `weights` times the town's money and its tallies in each year."""

    houses: Houses
    pipes: Pipes
    plants: Plants
    weights: Floats
    most_trench: Floats
    """The length that may be laid in each year."""
    most_connections: Floats
    """How many houses may be connected in each year."""
    fixed_money: float = 0.0
    """What the pipes that exist cost in any case."""
    areas: Areas | None = None
    mains: list[Mains] = field(default_factory=list)

    @property
    def years(self) -> int:
        return self.houses.running.shape[2]

    @property
    def hubs(self) -> int:
        return len(self.plants.node)

    @property
    def most_feeds(self) -> Floats:
        """The most that the links at each hub can carry together."""
        pipes = self.pipes
        at_nodes = np.zeros(pipes.node_count)
        np.add.at(
            at_nodes,
            pipes.ends,
            (pipes.largest + pipes.fixed_loss + pipes.capacity_loss * pipes.largest.clip(max=HUGE))[:, None],
        )
        return at_nodes[self.plants.node]

    @property
    def blocks(self) -> int:
        """How many blocks of steps a year has, such as one for each scenario."""
        return self.houses.draw_weights.shape[3]
