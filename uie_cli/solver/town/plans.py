"""Each house's cheapest sequence of supplies, by dynamic programming over its runs."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.solver.problem import Flags, Floats, Ints


class Planner:
    """The houses at some prices.

    Args:
        purchases: The cost of a run's plant, over (house, supply, its first year, the first year after it).
        running: The cost of a year, over (house, supply, year).
        variants: The number of equal groups of supplies. The recursion runs for each apart, so a house keeps to one.
    """

    def __init__(self, purchases: Floats, running: Floats, variants: int = 1) -> None:
        self.house_count, all_supplies, self.years = running.shape
        self.variants = variants
        self.supply_count = all_supplies // variants
        by_year = self._by_row(running)
        self._runs = self._by_row(purchases)
        for first in range(self.years):
            self._runs[first, first + 1 :] += by_year[first:].cumsum(axis=0)

    def _by_row(self, array: NDArray) -> NDArray:
        """Turn an array over (house, supply, ..) into a copy over (.., supply of a variant, variant and house).

        Each step of the recursion then reads one row.
        """
        by_variant = array.reshape(self.house_count, self.variants, self.supply_count, *array.shape[2:])
        return np.moveaxis(by_variant, (2, 1, 0), (-3, -2, -1)).copy().reshape(*array.shape[2:], self.supply_count, -1)

    def costs(self, allowed: Flags) -> Floats:
        """Return each house's least cost with only the supplies that are `allowed`, over (house, supply, year)."""
        return self._forward(allowed)[0][-1].reshape(self.variants, -1).min(axis=0)

    def plans(self, allowed: Flags) -> Ints:
        """Return the supply over (house, year) that has that least cost."""
        least, last_runs = self._forward(allowed, keeps_runs=True)
        variant = least[-1].reshape(self.variants, -1).argmin(axis=0)
        chosen = variant * self.house_count + np.arange(self.house_count)
        supply = np.zeros((self.house_count, self.years), dtype=np.int16)
        run_end = np.full(self.house_count, self.years)
        for year in reversed(range(self.years)):
            first, of_variant = np.divmod(last_runs[run_end, chosen], self.supply_count)
            supply[:, year] = variant * self.supply_count + of_variant
            run_end = np.where(first == year, year, run_end)
        return supply

    def _forward(self, allowed: Flags, *, keeps_runs: bool = False) -> tuple[Floats, Ints]:
        """Return the least cost of the years before each year, and the last run as `first * supplies + supply`."""
        is_allowed = self._by_row(allowed)
        least = np.full((self.years + 1, is_allowed.shape[-1]), np.inf)
        least[0] = 0
        last_runs = np.zeros(least.shape, dtype=np.intp)
        for end in range(1, self.years + 1):
            is_open = np.logical_and.accumulate(is_allowed[:end][::-1])[::-1]
            costs = np.where(is_open, least[:end, None] + self._runs[:end, end], np.inf).reshape(-1, least.shape[1])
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
