"""The plants' problem, joined to the totals of the houses and pipes.

Each hub feeds what is drawn through it. A tie lets one hub help another, through capacity that has a price.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import minimum_spanning_tree

from uie_cli.solver.problem import Flags, Floats, Ints, Problem
from uie_cli.solver.problem.relaxation import PRICED, relaxation, with_integer_bounds
from uie_cli.solver.town.linear import Linear
from uie_cli.solver.town.outskirts import Outskirts
from uie_cli.solver.town.problem import Town
from uie_cli.solver.town.routes import Shortest
from uie_cli.solver.town.totals import MONEY, Totals

PENALTY = 100.0
"""To miss a row by its own typical size costs so many times the typical objective."""
PIPE_RESERVE = 0.99
"""A design loads a pipe to at most this share of its largest capacity."""


@dataclass(frozen=True)
class Ties:
    """The ways between hubs."""

    hubs: Ints
    """Over (tie, end), the hub."""
    money: Floats
    """What a unit of capacity costs, over (tie, year)."""
    most: Floats
    """For each tie, its largest capacity while it stands."""
    narrows: Floats
    """Over (watched pipe, tie), 1 if the tie's way passes that pipe."""

    def __len__(self) -> int:
        return len(self.hubs)


@dataclass(frozen=True)
class Sizes:
    """Typical sizes, by which rows and columns are scaled."""

    totals: Floats
    objective: float
    draw: float


@dataclass(frozen=True)
class Hubs:
    """A problem in which the totals are columns. Its objective is in units of `sizes.objective`."""

    problem: Problem
    sizes: Sizes
    totals: Ints
    """The columns of the totals, each in units of its typical size."""
    slacks: Ints
    """The columns by which a row may be missed, at a penalty."""
    feeds: Ints
    """The columns of what each hub feeds, over (hub, year, block, step), in units of the typical draw."""
    capacities: Ints
    """The columns of the ties' capacities over (tie, year), in that unit too."""

    @property
    def strict(self) -> Problem:
        """The problem in which no row may be missed."""
        return self.problem.with_bounds(self.slacks, upper=0)


class _Builder:
    """Adds to the plants' problem what all forms of it share."""

    def __init__(self, town: Town, totals: Totals, sizes: Sizes, margin: float, most_feeds: Floats) -> None:
        self.town = town
        self.totals = totals
        self.sizes = sizes
        plants = town.plants
        self.slacks: list[Ints] = []
        # The limits that the totals enter are written anew below.
        is_limit = np.diff(plants.limits.indptr) > 0
        limited = np.flatnonzero(is_limit)
        problem, kept = relaxation(with_integer_bounds(plants.problem.select_rows(~is_limit)), PRICED)
        is_integer = problem.integer & problem.design
        base = replace(
            problem.without_exclusions(), cost=problem.cost / sizes.objective, integer=is_integer, graph=None
        )
        self.linear = linear = Linear(base)

        weights = np.zeros(totals.size)
        weights[: len(town.weights)] = town.weights
        self.columns = linear.columns((totals.size,), cost=weights * sizes.totals / sizes.objective, lower=-np.inf)

        limits = plants.limits[limited] @ sp.diags_array(sizes.totals[: len(town.weights)])
        most = plants.problem.row_upper[limited]
        size = np.maximum(abs(most), abs(limits).sum(axis=1))
        size[size == 0] = 1
        self.limits = self.soft_rows((most - margin * abs(most) * ~plants.is_count[limited]) / size)
        self.money_in_limits = plants.limits[limited][:, [MONEY]].toarray()[:, 0] / size
        per_size = sp.diags_array(1 / size)
        linear.add_matrix(self.limits, self.columns, per_size @ limits)
        linear.add_matrix(self.limits, np.arange(base.size), per_size @ plants.problem.matrix[limited][:, kept])

        shape = (town.hubs, town.years, town.blocks, plants.shapes.shape[1])
        most_feed = most_feeds[:, None, None, None] / sizes.draw
        self.feeds = linear.columns(shape, lower=-most_feed, upper=most_feed)
        fed = linear.rows(shape, 0, 0)
        linear.add(fed, self.feeds, -1)
        linear.add_matrix(fed.ravel(), np.arange(base.size), plants.feed[:, kept] / sizes.draw)
        self.balances = linear.rows(shape, 0, 0)
        linear.add(self.balances, self.feeds, 1)
        drawn = totals.draws[..., None]
        factors = -plants.shapes * sizes.totals[drawn] / sizes.draw
        linear.add(self.balances[:, :, :, None], self.columns[drawn], factors)
        for sign in (1, -1):
            self.slacks.append(linear.columns(shape, cost=PENALTY))
            linear.add(self.balances, self.slacks[-1], sign)

    def soft_rows(self, most: Floats) -> Ints:
        """Add rows with these upper bounds, which may be exceeded at a penalty."""
        rows = self.linear.rows(most.shape, upper=most)
        self.slacks.append(self.linear.columns(most.shape, cost=PENALTY))
        self.linear.add(rows, self.slacks[-1], -1)
        return rows

    def limit_pace(self, positions: Ints, most: Floats, counts: Floats) -> None:
        """Limit sums of a total over the years. `counts` says which years count in each row."""
        is_limited = np.isfinite(most)
        size = self.sizes.totals[positions].max()
        rows = self.soft_rows(most[is_limited] / size)
        self.linear.add(
            rows[:, None], self.columns[positions], counts[is_limited] * self.sizes.totals[positions] / size
        )

    def paid_columns(self, money: Floats, **kind: Any) -> Ints:
        """Add columns over (thing, year) whose units cost this money, in the objective and in the limits."""
        columns = self.linear.columns(money.shape, cost=self.town.weights[MONEY] * money / self.sizes.objective, **kind)
        self.linear.add(self.limits[:, None, None], columns, self.money_in_limits[:, None, None] * money)
        return columns

    def add_ways_out(self, outskirts: Outskirts) -> None:
        """Let a hub feed more than its ball can draw only from the year on in which it has paid its way out."""
        linear = self.linear
        hubs = np.flatnonzero(np.isfinite(outskirts.draw))
        has_way = self.paid_columns(-np.diff(outskirts.way_out[hubs], axis=1), upper=1, integer=True)
        stays = linear.rows(has_way[:, 1:].shape, upper=0)
        linear.add(stays, has_way[:, :-1], 1)
        linear.add(stays, has_way[:, 1:], -1)
        most = np.minimum(self.town.most_feeds[hubs], self.town.plants.most_flow) / self.sizes.draw
        for sign in (1, -1):
            within = linear.rows(self.feeds[hubs].shape, upper=outskirts.draw[hubs, None, None, None] / self.sizes.draw)
            linear.add(within, self.feeds[hubs], sign)
            linear.add(within, has_way[..., None, None], -most[:, None, None, None])

    def add_ties(self, hubs: Ints, money: Floats, may_flow: Flags, is_priced: Flags) -> Ints:
        """Add the flows between hubs where they `may_flow`, and return the capacities that cover the priced ones."""
        linear = self.linear
        capacities = self.paid_columns(money * self.sizes.draw)
        tie, *when = np.nonzero(may_flow)
        flows = linear.columns(tie.shape, lower=-np.inf)
        linear.add(self.balances[hubs[tie, 0], *when], flows, -1)
        linear.add(self.balances[hubs[tie, 1], *when], flows, 1)
        counts = is_priced[may_flow]
        for sign in (1, -1):
            within = linear.rows((int(counts.sum()),), upper=0)
            linear.add(within, flows[counts], sign)
            linear.add(within, capacities[tie[counts], when[0][counts]], -1)
        return capacities

    def hubs(self, capacities: Ints) -> Hubs:
        slacks = np.concatenate([columns.ravel() for columns in self.slacks])
        return Hubs(self.linear.problem(), self.sizes, self.columns, slacks, self.feeds, capacities)


def relaxed_hubs(town: Town, totals: Totals, sizes: Sizes, shortest: Shortest) -> Hubs:
    """Return the relaxation. Hubs that streets join help each other freely, but for the step of the highest draw.

    The trench of all years so far is limited together, since a pipe may be laid before it is needed. More may be lost
    than the pipes need to, so that a loss never has a price below 0.
    """
    builder = _Builder(town, totals, sizes, 0.0, town.most_feeds)
    builder.add_ways_out(shortest.outskirts)
    years = town.years
    builder.limit_pace(totals.trench, town.most_trench.cumsum(), np.tri(years))
    builder.limit_pace(totals.connections, town.most_connections, np.eye(years))
    lost = builder.linear.columns((town.hubs, years, 1, 1))
    builder.linear.add(builder.balances, lost, -1)

    apart = shortest.distance[:, town.plants.node]
    is_joined = np.triu(np.isfinite(apart), 1)
    tree = minimum_spanning_tree(np.where(is_joined, apart + 1, 0)).toarray() > 0
    first, second = np.nonzero(is_joined)
    is_priced = np.zeros((len(first), *builder.balances.shape[1:]), dtype=bool)
    is_priced[:, :, shortest.block, shortest.step] = True
    may_flow = is_priced | (tree | tree.T)[first, second, None, None, None]
    money = apart[first, second, None] * shortest.money_rate
    return builder.hubs(builder.add_ties(np.c_[first, second], money, may_flow, is_priced))


def design_hubs(town: Town, totals: Totals, sizes: Sizes, ties: Ties, most_loads: Floats, margin: float) -> Hubs:
    """Return the problem of a design with these ties. `most_loads` are the limits of the watched pipes.

    The plants' limits are tighter by the share `margin`.
    """
    builder = _Builder(town, totals, sizes, margin, PIPE_RESERVE * town.most_feeds)
    linear = builder.linear
    years = town.years
    builder.limit_pace(totals.trench, town.most_trench, np.eye(years))
    builder.limit_pace(totals.connections, town.most_connections, np.eye(years))
    always = np.ones((len(ties), *builder.balances.shape[1:]), dtype=bool)
    capacities = builder.add_ties(ties.hubs, ties.money, always, always)
    stands = linear.rows(capacities.shape, upper=0)
    linear.add(stands, capacities, 1)
    linear.add(stands, builder.columns[totals.openings], -ties.most[:, None] / sizes.draw)
    loads = builder.soft_rows(np.tile(most_loads[:, None] / sizes.draw, years))
    linear.add(loads, builder.columns[totals.loads], sizes.totals[totals.loads] / sizes.draw)
    linear.add(loads[:, None], capacities, ties.narrows[..., None])
    return builder.hubs(capacities)
