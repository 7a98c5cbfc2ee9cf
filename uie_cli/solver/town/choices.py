"""What each house and area would pay for each year in which it could join the network, and the plans that follow."""

from itertools import product

import numpy as np

from uie_cli.solver.problem import Flags, Floats, Ints
from uie_cli.solver.town.plans import Planner
from uie_cli.solver.town.problem import NETWORK, NO_AREA, Town


def sequences_of_kinds(kinds: int, years: int) -> Ints:
    """Return each sequence of kinds that an area may take, over (sequence, year). None leaves the network again."""
    own_kinds = [kind for kind in range(kinds) if kind != NETWORK]
    sequences = []
    for own_years in range(years + 1):
        for own in product(own_kinds, repeat=own_years):
            sequences.append([*own, *[NETWORK] * (years - own_years)])
    return np.array(sequences)


class Choices:
    """The costs of the houses and areas at some prices, over their first year on the network.

    Args:
        planner: The houses at those prices.
        joining: The price of a connection in each year.
    """

    def __init__(self, town: Town, planner: Planner, joining: Floats) -> None:
        self.town = town
        self.planner = planner
        self._draws = town.houses.peak > 0
        years = town.years
        self._joining = np.tile(np.r_[joining, 0], (len(town.houses), 1))
        self._joining[town.houses.is_connected, 0] = 0

        self.is_free = np.ones(len(town.houses), dtype=bool)
        """For each house, whether it decides for itself."""
        self.of_areas = np.zeros((0, years + 1))
        self._kinds = np.zeros((0, years + 1, years), dtype=np.intp)
        if town.areas is not None:
            self.is_free = town.areas.of_house == NO_AREA
            self.of_areas = self._area_costs()
        self.of_houses = np.zeros((len(town.houses), years + 1))
        """It is 0 for a house that follows an area."""
        if self.is_free.any():
            for year in range(years + 1):
                costs = planner.costs(self._joining_in(np.array([year]))) + self._joining[:, year]
                self.of_houses[self.is_free, year] = costs[self.is_free]

    def _joining_in(self, first: Ints) -> Flags:
        """Return the supplies with which each house first draws on the network in its year `first`."""
        year = np.arange(self.town.years)
        first = first[:, None, None]
        return np.where(year < first, ~self._draws, self._draws | (year > first))

    def _area_costs(self) -> Floats:
        """Return each area's least cost by its first year on the network, and keep the kinds that give it."""
        areas = self.town.areas
        assert areas is not None
        years = self.town.years
        area_count = len(areas.is_open)
        follows = ~self.is_free
        least = np.full((area_count, years + 1), np.inf)
        self._kinds = np.zeros((area_count, years + 1, years), dtype=np.intp)
        for sequence in sequences_of_kinds(areas.is_open.shape[1], years):
            is_open = areas.is_open[:, sequence].all(axis=1)
            if not is_open.any():
                continue
            first = int((sequence != NETWORK).sum())
            allowed = areas.allows[sequence, :, :, np.arange(years)].transpose(1, 2, 0)
            of_houses = self.planner.costs(allowed) + self._joining_of_takers(first)
            costs = np.bincount(areas.of_house[follows], of_houses[follows], area_count)
            is_better = is_open & (costs < least[:, first])
            least[is_better, first] = costs[is_better]
            self._kinds[is_better, first] = sequence
        return least

    def _joining_of_takers(self, first: int) -> Floats:
        """Return what each taker pays to connect once its area has the network. It waits while it has no demand."""
        assert self.town.areas is not None
        would_draw = np.c_[self._draws.any(axis=1), np.ones(len(self._draws), dtype=bool)]
        year = first + would_draw[:, first:].argmax(axis=1)
        return self._joining[np.arange(len(year)), year] * self.town.areas.is_taker

    def kinds(self, area_years: Ints) -> Ints:
        """Return the best kinds over (area, year), given when each area joins."""
        return self._kinds[np.arange(len(area_years)), area_years]

    def allowed(self, reached: Ints, area_years: Ints) -> Flags:
        """Return the supplies of the best choices, given when the pipes reach each house and each area joins."""
        is_in_time = np.arange(self.town.years + 1) >= reached[:, None]
        # Of choices that cost the same, the latest needs the fewest pipes.
        latest_first = np.where(is_in_time, self.of_houses, np.inf)[:, ::-1]
        first = self.town.years - latest_first.argmin(axis=1)
        return self._with_areas(self._joining_in(first), area_years)

    def within_reach(self, reached: Ints, area_years: Ints) -> Flags:
        """Return all supplies that the pipes and the areas leave to each house."""
        is_in_time = np.arange(self.town.years) >= reached[:, None, None]
        return self._with_areas(~self._draws | is_in_time, area_years)

    def _with_areas(self, allowed: Flags, area_years: Ints) -> Flags:
        """Return the supplies that are allowed, with those of each follower as its area's kinds have them."""
        areas = self.town.areas
        if areas is not None:
            followers = np.flatnonzero(~self.is_free)
            area = areas.of_house[followers]
            kinds = self._kinds[area, area_years[area]]
            for year in range(self.town.years):
                allowed[followers, :, year] = areas.allows[kinds[:, year], followers, :, year]
        return allowed
