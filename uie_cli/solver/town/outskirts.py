"""What it costs to bring heat in from a hub that lies outside the town.

In the relaxation every source is a root, so one far from all houses would feed the town without a pipe. But a hub that
feeds more than the few houses around it can take needs a way out of a ball around it, which crosses each of the ball's
shells. The hubs' problem pays for the shells. To count nothing twice, each link is cheaper by what it covers of them.
A shell that several pipes cross would so be refunded several times and paid once. Such shells are left out.
"""

from dataclasses import dataclass

import numpy as np

from uie_cli.solver.problem import Floats, Ints
from uie_cli.solver.town.forest import distances, spanning_links
from uie_cli.solver.town.problem import Town

FEW_HOUSES = 0.003
"""A ball holds at most this share of the houses."""
LEAST_LINKS = 10
"""A ball is left out unless its shells are the cost of so many typical links."""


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
    likely = spanning_links(pipes, cost, np.r_[town.houses.node, town.plants.node])
    for hub, distance in enumerate(distances(pipes, cost, town.plants.node)):
        of_houses = distance[town.houses.node]
        to_others = np.delete(distance[town.plants.node], hub).min(initial=np.inf)
        radius = min(np.sort(of_houses)[int(FEW_HOUSES * len(of_houses))], to_others / 2)
        if least_radius < radius < np.inf:
            inside = distance.clip(max=radius)[pipes.ends]
            shells, paid = _paid_shells(inside, likely, radius)
            if paid[-1] <= least_radius:
                continue
            covered += np.ptp(np.interp(inside, shells, paid), axis=1)
            way_out[hub] = paid[-1] * by_year
            is_inside = inside.max(axis=1) < radius
            lost = pipes.fixed_loss + pipes.capacity_loss * np.minimum(pipes.most, peaks.sum())
            draw[hub] = peaks[of_houses < radius].sum() + lost[is_inside].sum()
    left = 1 - np.where(is_priced, covered / np.where(is_priced, cost, 1), 0).clip(max=1)
    return Outskirts(
        np.where(np.isfinite(laying), np.nan_to_num(laying, posinf=0) * left[:, None], np.inf), way_out, draw
    )


def _paid_shells(inside: Floats, likely: Ints, radius: float) -> tuple[Floats, Floats]:
    """Return distances from a hub, and how much of the way up to each is crossed by at most one `likely` link.

    `inside` is the distance over (link, end), up to the radius.
    """
    near, far = np.sort(inside[likely], axis=1).T
    shells = np.unique(np.r_[0, near, far, radius])
    begun = np.searchsorted(np.sort(near), shells[:-1], side="right")
    ended = np.searchsorted(np.sort(far), shells[:-1], side="right")
    return shells, np.r_[0, np.cumsum(np.diff(shells) * (begun - ended <= 1))]
