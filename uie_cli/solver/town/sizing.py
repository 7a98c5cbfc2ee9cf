"""The pipes of a layout at the sizes that it needs."""

from dataclasses import dataclass

import numpy as np

from uie_cli.solver.problem import Floats, Ints
from uie_cli.solver.town.forest import Forest
from uie_cli.solver.town.layouts import Layout, standing_losses
from uie_cli.solver.town.plans import first_year
from uie_cli.solver.town.problem import Town


@dataclass(frozen=True)
class Ways:
    """What may flow between the hubs of a forest, either way."""

    ties: Ints
    """The links between its trees."""
    tie_flows: Floats
    feeds: Floats
    """The most that each hub feeds or takes."""


@dataclass(frozen=True)
class Sized:
    """What is added on each link. A pipe is laid once, at the size that it will need in the end."""

    added: Floats
    years: Ints
    losses: Floats
    """What all pipes take from each node in every step, over (node, year)."""
    money: float
    """It is infinite if a pipe would have to be laid in a year in which none can be."""


def sized(town: Town, forest: Forest, layout: Layout, ways: Ways) -> Sized:
    """Return the pipes for a layout.

    Away from its root, a pipe carries at most the peaks and the losses beyond it, and what leaves through the ties
    there. It also carries no more than the root and the other ties give. Towards its root it carries at most what the
    ties beyond it bring.
    """
    pipes = town.pipes
    year = np.arange(town.years)
    added = np.zeros(len(pipes))
    years = np.full(len(pipes), town.years)
    losses = np.tile(standing_losses(town)[:, None], town.years)
    loads = losses.copy()
    loads[town.houses.node] += np.take_along_axis(town.houses.peak, layout.supply[:, None].astype(np.intp), 1)[:, 0]

    def lay(links: Ints, reached: Ints, flows: Floats) -> Floats:
        """Size links for what leaves them in each year, and return what their new pipes take from either end."""
        exists = pipes.existing[links] > 0
        half_fixed = np.where(exists, 0, pipes.fixed_loss[links] / 2)
        half_rate = pipes.capacity_loss[links] / 2
        lacking = flows.max(axis=1) + half_fixed - pipes.existing[links]
        years[links] = np.where(exists, first_year(flows > pipes.existing[links, None]), reached)
        years[links[flows.max(axis=1) <= 0]] = town.years
        added[links] = np.where(years[links] < town.years, lacking.clip(min=0) / (1 - half_rate), 0)
        years[links[added[links] == 0]] = town.years
        half = (half_fixed + half_rate * added[links])[:, None] * (year >= years[links, None])
        np.add.at(losses, pipes.ends[links], half[:, None])
        return half

    flows = ways.tie_flows[:, None] * (year >= layout.tie_years[:, None])
    tie_ends = pipes.ends[ways.ties]
    np.add.at(loads, tie_ends, lay(ways.ties, layout.tie_years, flows)[:, None])
    passing = np.zeros(loads.shape)
    np.add.at(passing, tie_ends, flows[:, None])
    passing = forest.beyond(passing)
    given = ways.feeds[:, None] + passing[forest.roots]
    for leaves in forest.rounds:
        node = leaves.node
        outwards = np.minimum(loads[node] + passing[node], given[forest.root[node]] - passing[node])
        half = lay(leaves.link, layout.node_years[node], np.maximum(outwards, passing[node]))
        np.add.at(loads, leaves.parent, loads[node] + 2 * half)

    laid = np.flatnonzero(added)
    money = pipes.laying[laid, years[laid]] + pipes.sizing[laid, years[laid]] * added[laid]
    return Sized(added, years, losses, float(money.sum()))
