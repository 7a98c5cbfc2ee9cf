"""Each house's cheapest sequence of supplies, by dynamic programming over its runs."""

import numpy as np

from uie_cli.solver.problem import Flags, Floats, Ints


class Planner:
    """The houses at some prices.

    Args:
        purchases: The cost of a run's plant, over (house, supply, its first year, the first year after it).
        running: The cost of a year, over (house, supply, year).
    """

    def __init__(self, purchases: Floats, running: Floats) -> None:
        self.house_count, self.supply_count, self.years = running.shape
        # The houses are the last axis from here on, so that each step of the recursion reads one row.
        by_year = running.transpose(2, 1, 0)
        self._runs = np.ascontiguousarray(purchases.transpose(2, 3, 1, 0))
        for first in range(self.years):
            self._runs[first, first + 1 :] += by_year[first:].cumsum(axis=0)

    def costs(self, allowed: Flags) -> Floats:
        """Return each house's least cost with only the supplies that are `allowed`, over (house, supply, year)."""
        return self._forward(allowed)[0][-1]

    def plans(self, allowed: Flags) -> Ints:
        """Return the supply over (house, year) that has that least cost."""
        _, last_runs = self._forward(allowed, keeps_runs=True)
        houses = np.arange(self.house_count)
        supply = np.zeros((self.house_count, self.years), dtype=np.int8)
        run_end = np.full(self.house_count, self.years)
        for year in reversed(range(self.years)):
            first, supply[:, year] = np.divmod(last_runs[run_end, houses], self.supply_count)
            run_end = np.where(first == year, year, run_end)
        return supply

    def _forward(self, allowed: Flags, *, keeps_runs: bool = False) -> tuple[Floats, Ints]:
        """Return the least cost of the years before each year, and the last run as `first * supplies + supply`."""
        is_allowed = np.ascontiguousarray(allowed.transpose(2, 1, 0))
        least = np.full((self.years + 1, self.house_count), np.inf)
        least[0] = 0
        last_runs = np.zeros(least.shape, dtype=np.intp)
        for end in range(1, self.years + 1):
            is_open = np.logical_and.accumulate(is_allowed[:end][::-1])[::-1]
            costs = np.where(is_open, least[:end, None] + self._runs[:end, end], np.inf).reshape(-1, self.house_count)
            least[end] = costs.min(axis=0)
            if keeps_runs:
                last_runs[end] = costs.argmin(axis=0)
        return least, last_runs


def runs_of(supply: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the house, the first year, and the first year after it, of each run in a plan over (house, year)."""
    years = supply.shape[1]
    starts = np.diff(supply, prepend=-1, axis=1) != 0
    house, first = np.nonzero(starts)
    end = np.r_[first[1:], 0][: len(first)]
    return house, first, np.where(end == 0, years, end)


def first_year(flags: Flags) -> Ints:
    """Return the first position along the last axis that is set, or the length of that axis."""
    return np.where(flags.any(axis=-1), flags.argmax(axis=-1), flags.shape[-1])
