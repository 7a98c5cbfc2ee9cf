"""What the houses buy of one supply for a run of model years, and a lower bound on what that must cost.

The purchases are a shortest path through the years, on which each vintage covers all that it can. That is the optimum
while the capacity that is lacking stays the same through the run. Otherwise the two figures may differ a little.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np

from uie_cli.solver.problem import Flags, Floats, Ints

ROUNDING = 1e-9
"""A need counts as met if it is above the capacity by less than this share."""
NOTHING = -1


@dataclass(frozen=True)
class Terms:
    """The terms of one supply. All arrays are over (house, year), and all money is a present value."""

    needed: Floats
    existing: Floats
    most: Floats
    most_built: Floats
    price: Floats
    """For a unit of capacity, by the year of building."""
    installation: Floats
    upkeep: Floats
    """For a unit of capacity, by the year in which it stands."""
    presence: Floats
    """For any capacity at all, by that year too."""

    def of(self, houses: Ints) -> "Terms":
        return replace(self, **{field.name: getattr(self, field.name)[houses] for field in fields(self)})


@dataclass(frozen=True)
class Purchases:
    """One supply in some houses. `works` says over (year of building, year) whether a vintage works."""

    terms: Terms
    works: Flags
    unit_size: float
    may_close: bool

    def of(self, houses: Ints) -> "Purchases":
        return replace(self, terms=self.terms.of(houses))

    def schedule(self, first: int, end: int) -> tuple[Floats, Floats]:
        """Return what is built and the capacity, over (house, year), for the run from `first` to before `end`.

        Both are NaN where the run is not possible.
        """
        terms = self.terms
        lacking = self._lacking(first, end)
        unit_costs = self._unit_costs()

        def cost_of(vintage: int, start: int, stop: int) -> Floats:
            size = lacking[:, start:stop].max(axis=1)
            cost = terms.installation[:, vintage] + unit_costs[:, vintage] * size
            return np.where(size <= terms.most_built[:, vintage], cost, np.inf)

        costs, vintages, starts = self._cover(lacking, first, end, cost_of)
        houses = np.arange(len(costs))
        built = np.zeros(lacking.shape)
        year = np.arange(lacking.shape[1])
        stop = np.where(np.isfinite(costs), end, first)
        while (is_open := stop > first).any():
            start = np.where(is_open, starts[stop, houses], first)
            is_covered = (year >= start[:, None]) & (year < stop[:, None])
            built[houses, vintages[stop, houses].clip(min=0)] += (lacking * is_covered).max(axis=1)
            stop = start
        capacity = self._capacity(built, first, end)
        is_too_large = (capacity > np.maximum(terms.most, terms.existing) * (1 + ROUNDING)).any(axis=1)
        built[np.isinf(costs) | is_too_large | (built > terms.most_built).any(axis=1)] = np.nan
        return built, np.where(np.isnan(built), np.nan, capacity)

    def cost(self, first: int, end: int) -> Floats:
        """Return each house's cost for that run, or infinity."""
        terms = self.terms
        built, capacity = self.schedule(first, end)
        costs = (
            terms.price * built
            + terms.installation * (built > 0)
            + terms.upkeep * capacity
            + terms.presence * (capacity > 0)
        )
        return np.nan_to_num(costs.sum(axis=1), nan=np.inf)

    def least_cost(self, first: int, end: int) -> Floats:
        """Return a lower bound on each house's cost for that run, or infinity.

        The purchases cost at least as much as they would for the least that is lacking in any year. They also cost at
        least the cheapest installations that cover the run, and a solution of the dual of their linear problem.
        """
        terms = self.terms
        lacking = self._lacking(first, end)
        unit_costs = self._unit_costs()
        least = np.where(lacking > 0, lacking, lacking.max(axis=1, keepdims=True)).min(axis=1)
        is_closed = np.where(terms.most_built > 0, 0, np.inf)
        fixed = terms.installation + is_closed
        for_least, _, _ = self._cover(lacking, first, end, lambda v, *_: fixed[:, v] + unit_costs[:, v] * least)
        installations, _, _ = self._cover(lacking, first, end, lambda v, *_: fixed[:, v])
        purchases = np.maximum(for_least, installations + self._dual(lacking, first, end, unit_costs + is_closed))
        stands = terms.needed if self.may_close else terms.existing
        standing = terms.upkeep * stands + terms.presence * (stands + terms.needed > 0)
        is_too_large = terms.needed > np.maximum(terms.most, terms.existing) * (1 + ROUNDING)
        return purchases + np.where(is_too_large, np.inf, standing)[:, first:end].sum(axis=1)

    def _old(self, first: int) -> Floats:
        """Return the old capacity that a run can use. What may close has made way for any supply before it."""
        return self.terms.existing * (first == 0 or not self.may_close)

    def _lacking(self, first: int, end: int) -> Floats:
        """Return the new capacity that is needed in each year of a run, in whole units."""
        needed = self.terms.needed
        lacking = needed - self._old(first)
        lacking = np.where(lacking > ROUNDING * needed, lacking, 0)
        if self.unit_size:
            lacking = self.unit_size * np.ceil(lacking / self.unit_size - ROUNDING).clip(min=0)
        lacking[:, :first] = 0
        lacking[:, end:] = 0
        return lacking

    def _unit_costs(self) -> Floats:
        """Return the cost of a unit of each vintage. What cannot close pays its upkeep for all its life."""
        return self.terms.price if self.may_close else self.terms.price + self.terms.upkeep @ self.works.T

    def _vintages(self, first: int, end: int) -> list[tuple[int, int, int]]:
        """Return the vintages that fit into a run, each with its first year of work and the first one after."""
        vintages = []
        for vintage, works in enumerate(self.works):
            years = np.flatnonzero(works)
            if len(years) and first <= years[0] < end and (self.may_close or years[-1] < end):
                vintages.append((vintage, int(years[0]), min(int(years[-1]) + 1, end)))
        return vintages

    def _cover(
        self, lacking: Floats, first: int, end: int, cost_of: Callable[[int, int, int], Floats]
    ) -> tuple[Floats, Ints, Ints]:
        """Return the least cost of covering each year that lacks anything, and the way back from each year.

        That way is the vintage that covers the years before, or NOTHING, and the first year that it covers.
        `cost_of` takes a vintage, the first year that it is to cover, and the first one after.
        """
        costs = np.full((end + 1, len(lacking)), np.inf)
        costs[first] = 0
        vintages = np.full(costs.shape, NOTHING)
        starts = np.zeros(costs.shape, dtype=np.intp)

        def offer(vintage: int, start: int, stop: int, cost: Floats) -> None:
            is_better = costs[start] + cost < costs[stop]
            costs[stop] = np.where(is_better, costs[start] + cost, costs[stop])
            vintages[stop, is_better] = vintage
            starts[stop, is_better] = start

        fitting = self._vintages(first, end)
        for year in range(first, end):
            offer(NOTHING, year, year + 1, np.where(lacking[:, year] > 0, np.inf, 0))
            for vintage, start, stop in fitting:
                if start <= year < stop:
                    offer(vintage, year, stop, cost_of(vintage, year, stop))
        return costs[end], vintages, starts

    def _dual(self, lacking: Floats, first: int, end: int, unit_costs: Floats) -> Floats:
        """Return a lower bound on the cost of capacity. Each vintage's cost goes to its years, the neediest first."""
        fitting = [vintage for vintage, _, _ in self._vintages(first, end)]
        left = unit_costs[:, fitting]
        houses = np.arange(len(lacking))
        bound = np.zeros(len(lacking))
        for year in (first + np.argsort(-lacking[:, first:end], axis=1, kind="stable")).T:
            works = self.works[fitting][:, year].T
            value = np.where(works, left, np.inf).min(axis=1, initial=np.inf)
            value = np.where(np.isfinite(value) & (lacking[houses, year] > 0), value, 0)
            left = left - value[:, None] * works
            bound += value * lacking[houses, year]
        return bound

    def _capacity(self, built: Floats, first: int, end: int) -> Floats:
        """Return the least capacity that goes with what is built. What has closed does not open again."""
        year = np.arange(built.shape[1])
        in_run = (year >= first) & (year < end)
        standing = (self._old(first) + built @ self.works) * in_run
        if not self.may_close:
            return standing
        starting = built @ (self.works & ~np.c_[np.zeros(len(year), dtype=bool), self.works[:, :-1]])
        capacity = self.terms.needed * in_run
        for later in range(end - 1, first, -1):
            capacity[:, later - 1] = np.maximum(capacity[:, later - 1], capacity[:, later] - starting[:, later])
        return np.minimum(capacity, standing)
