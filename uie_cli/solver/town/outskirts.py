"""What it costs to bring heat in from a hub that lies outside the town.

In the relaxation every source is a root, so one far from all houses would feed the town without a pipe. But a hub that
feeds more than the few houses around it can take needs a way out of a ball around it, which costs at least the ball's
radius. The hubs' problem pays that radius. To count nothing twice, each link is cheaper by what it covers of it.
"""

from dataclasses import dataclass

import numpy as np

from uie_cli.solver.problem import Floats
from uie_cli.solver.town.forest import distances
from uie_cli.solver.town.problem import Town

FEW_HOUSES = 0.003
"""A ball holds at most this share of the houses."""
LEAST_LINKS = 10
"""A ball is left out unless its radius is the cost of so many typical links."""


@dataclass(frozen=True)
class Outskirts:
    """The balls around the hubs. A hub without one has no cost and an infinite draw."""

    laying: Floats
    """What is left of the money for each link, over (link, the first year in which it is needed, or never)."""
    way_out: Floats
    """The money for leaving each ball, over (hub, that year or never)."""
    draw: Floats
    """For each hub, the most that can be drawn inside its ball."""


def outskirts_of(town: Town, laying: Floats) -> Outskirts:
    """Return the balls for links whose `laying` does not rise with the year."""
    pipes = town.pipes
    cost = laying[:, -2]
    is_priced = np.isfinite(cost) & (cost > 0)
    way_out = np.zeros((town.hubs, town.years + 1))
    draw = np.full(town.hubs, np.inf)
    if not is_priced.any():
        return Outskirts(laying, way_out, draw)
    least_radius = LEAST_LINKS * np.median(cost[is_priced])
    by_year = (laying[is_priced] / cost[is_priced, None]).min(axis=0)
    by_year = np.minimum.accumulate(np.where(np.isfinite(by_year), by_year, by_year[np.isfinite(by_year)][0]))
    peaks = town.houses.peak.max(axis=(1, 2))
    covered = np.zeros(len(pipes))
    for hub, distance in enumerate(distances(pipes, cost, town.plants.node)):
        of_houses = distance[town.houses.node]
        to_others = np.delete(distance[town.plants.node], hub).min(initial=np.inf)
        radius = min(np.sort(of_houses)[int(FEW_HOUSES * len(of_houses))], to_others / 2)
        if least_radius < radius < np.inf:
            inside = distance.clip(max=radius)[pipes.ends]
            covered += np.ptp(inside, axis=1)
            way_out[hub] = radius * by_year
            is_inside = inside.max(axis=1) < radius
            lost = pipes.fixed_loss + pipes.capacity_loss * np.minimum(pipes.most, peaks.sum())
            draw[hub] = peaks[of_houses < radius].sum() + lost[is_inside].sum()
    left = 1 - np.where(is_priced, covered / np.where(is_priced, cost, 1), 0).clip(max=1)
    return Outskirts(
        np.where(np.isfinite(laying), np.nan_to_num(laying, posinf=0) * left[:, None], np.inf), way_out, draw
    )
