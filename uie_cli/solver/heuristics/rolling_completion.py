"""A draft from reduced time, run through all steps window by window, with what it lacks added.

Each window starts from the state that the one before it left, and aims at the draft's levels. A window that cannot
run is tried again with those before it, and then with the least further capacity. A limit over many windows gets a
price, and windows are run again at that price until the limit holds. Only one window for each core is in memory.

- ENLARGEMENTS: the factors on the draft's capacities, which are tried in turn while a limit cannot be kept.
- LEVEL_PENALTY: the cost of missing a draft's level, in multiples of an expensive flow.
- LIMIT_PRICES: the prices of a broken limit, in multiples of the running cost per unit of it.
"""

import math
import threading
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import DEVEX, End, Highs, Stop
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.fix_and_solve import integer_solution
from uie_cli.solver.heuristics.polishing import trimmed
from uie_cli.solver.problem import TOLERANCE, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.relaxation import without_implied_rows
from uie_cli.solver.problem.windows import Windows
from uie_cli.solver.search import Search

ENLARGEMENTS = (1.0, 1.25, 2.0)
LEVEL_PENALTY = 3
LIMIT_PRICES = (1.0, 30.0)
NAME = "rolling completion"


def complete_draft(search: Search, draft: Floats, cores: int) -> Floats | None:
    """Offer a valid solution near a draft, and return it. The draft has NaN for what it leaves open."""
    if (x := rolled(search, without_implied_rows(search.problem), draft, cores)) is not None:
        # A window's duals are no prices, and zeros tell the search so.
        search.offer(x, np.zeros(search.problem.matrix.shape[0]), by=NAME, is_plain=True)
    return x


def rolled(search: Search, problem: Problem, draft: Floats, cores: int) -> Floats | None:
    """Return a solution near a draft, of the search's problem or of a relaxation, or None."""
    with search.timing(NAME):
        windows = Windows(problem)
        for factor in ENLARGEMENTS:
            if (design := _fitted_design(search, windows, draft, factor)) is None:
                return None
            rolling = _Rolling(search, windows, np.where(windows.problem.design, design, draft), cores)
            if not rolling.run():
                return None
            if (x := rolling.within_limits()) is not None:
                return x
    return None


def _fitted_design(search: Search, windows: Windows, draft: Floats, factor: float) -> Floats | None:
    """Return the integer design that obeys its own rules and is nearest to `factor` times the draft."""
    problem = windows.problem
    alone, wanted = problem.design_alone(), draft[problem.design]
    known = np.flatnonzero(alone.sized & ~np.isnan(wanted))
    wanted = np.where(wanted[known] > TOLERANCE, factor * wanted[known], 0)
    # Falling short of the draft is far worse than going beyond it.
    near = _aiming(alone, known, wanted, short=100 * (abs(alone.cost).max(initial=0) or 1), over=1.0)
    lp = Highs(near, search.is_over)
    if lp.run() is not End.OPTIMAL:
        return None
    whole = np.flatnonzero(near.integer)
    rounded_up = np.ceil(lp.x[whole] - TOLERANCE)
    lp.set_bounds(whole, rounded_up, rounded_up)
    if lp.run() is not End.OPTIMAL:
        lp.reset_bounds(near.lower, near.upper)
        if lp.run() is not End.OPTIMAL or dive(lp, near, near.integer, lambda: math.inf) is None:
            return None
    design = np.zeros(problem.size)
    design[problem.design] = lp.x[: alone.size]
    return design


def _aiming(problem: Problem, columns: Ints, targets: Floats, short: float, over: float) -> Problem:
    """Return the problem with a cost on each unit by which some columns fall short of their targets or go over."""
    count, rows = len(columns), problem.matrix.shape[0]
    picks = sp.csr_array((np.ones(count), (np.arange(count), columns)), shape=(count, problem.size))
    is_new = np.arange(rows + count) >= rows
    costs = np.repeat([short, over], count)
    return problem.with_rows(picks, targets, targets).with_slacks(is_new, is_new, cost=costs, block=0)


class _Rolling:
    """One operation of a design. `x` holds the design, the windows that have run, and the draft's levels."""

    def __init__(self, search: Search, windows: Windows, draft: Floats, cores: int) -> None:
        self.search, self.windows, self.cores = search, windows, cores
        self.problem = problem = windows.problem
        self.is_level = windows.handed_on()
        self.target = np.nan_to_num(draft).clip(problem.lower, problem.upper)
        self.x = np.where(problem.design | self.is_level, self.target, np.nan)
        costs = abs(problem.cost[(problem.cost != 0) & problem.sized & ~problem.design])
        self.penalty = LEVEL_PENALTY * (np.quantile(costs, 0.9) if len(costs) else 1.0)
        self.growing = threading.Lock()
        self.is_used, self.may_grow = _capacities(windows)
        self.has_failed = False

    def run(self) -> bool:
        """Run all windows, in stretches side by side, and join the stretches. Return whether that worked."""
        windows = self.windows
        blocks = np.arange(windows.count).reshape(-1, windows.per_block)
        cuts = min(windows.per_block, self.cores // math.gcd(self.cores, len(blocks)))
        stretches = [stretch for block in blocks for stretch in np.array_split(block, cuts)]
        on_all_cores(self._roll, stretches, self.cores)
        for stretch in stretches if windows.per_block > 1 else ():
            if not self.has_failed and self._is_broken(windows.rows(stretch[-1], stretch[-1])).any():
                self._run_window(stretch[-1], stretch[0])
        return not self.has_failed

    def within_limits(self) -> Floats | None:
        """Return the solution with the cheapest design for it, once its limits hold, or None."""
        problem, limits = self.problem, np.flatnonzero(self.windows.is_limit)
        # A sum that only sets a design column, such as a month's energy, is left to the cheapest design.
        limits = limits[abs(problem.matrix[limits]) @ (problem.design & (problem.upper > problem.lower)) == 0]
        for price in LIMIT_PRICES:
            for row in limits[self._is_broken(limits)]:
                if not self._mend_limit(row, price) and price == LIMIT_PRICES[-1]:
                    return None
        x = trimmed(problem, self.x, self.search.is_over)
        return x if problem.violation(x) <= TOLERANCE else None

    def _roll(self, stretch: Ints) -> None:
        for window in stretch:
            if not self.has_failed:
                self._run_window(window, stretch[0])

    def _run_window(self, last: int, earliest: int) -> None:
        """Run one window, with as few of those before it and as little further capacity as it takes."""
        if self._solve(last, last) or (earliest < last and self._solve(last - 1, last)):
            return
        first = last
        with self.growing:
            while not self._solve(first, last, may_add=True):
                if first == earliest or self.search.is_over():
                    self.has_failed = True
                    return
                first = max(earliest, 2 * first - last - 1)

    def _solve(self, first: int, last: int, may_add: bool = False, cost: Floats | None = None) -> bool:
        """Solve a run of windows with all else as it is in `x`, and write the solution there."""
        window, columns = self.windows.given(self.x, first, last, may_add)
        if cost is not None:
            window = replace(window, cost=cost[columns])
        if may_add:
            used, held = self.is_used[columns], (self.is_used & ~self.may_grow)[columns]
            window = window.with_bounds(used, lower=self.x[columns][used]).fixed_at(held, self.x[columns])
        ends = np.flatnonzero(self.is_level[columns] & (self.windows.of_column[columns] == last))
        window = _aiming(window, ends, self.target[columns[ends]], self.penalty, self.penalty / 10)
        x = _solution(window, self.search.is_over)
        if x is not None:
            self.x[columns] = x[: len(columns)]
        return x is not None

    def _is_broken(self, rows: Ints) -> Flags:
        activity = self.problem.matrix[rows] @ self.x
        return np.maximum(self.problem.row_lower[rows] - activity, activity - self.problem.row_upper[rows]) > TOLERANCE

    def _mend_limit(self, row: int, price: float) -> bool:
        """Run a limit's windows again at a price on it, the heaviest first, and return whether it then holds."""
        problem, runs = self.problem, ~self.problem.design
        weights = problem.matrix[[row]].toarray()[0] * runs
        weights *= 1 if weights @ self.x > problem.row_upper[row] else -1
        amounts = np.bincount(self.windows.of_column[runs], (abs(weights) * self.x)[runs], self.windows.count)
        is_own = self.windows.touching(np.arange(problem.matrix.shape[0]) == row)
        running_cost = (abs(problem.cost) * self.x)[runs & is_own[self.windows.of_column]].sum()
        # Where the present operation is nearly free, the price must still outweigh an expensive flow.
        least = self.penalty / LEVEL_PENALTY / abs(weights).max()
        cost = problem.cost + weights * price * max(running_cost / (amounts.sum() or math.inf), least)
        # Neighbours share rows, so they never run side by side.
        order = np.flatnonzero(is_own)[np.argsort(-amounts[is_own], kind="stable")]
        for some in (order[order % 2 == 0], order[order % 2 == 1]):
            for batch in np.array_split(some, 1 + len(some) // (2 * self.cores)):
                if self.search.is_over() or not self._is_broken(np.array([row])).any():
                    break
                on_all_cores(lambda window: self._solve(window, window, cost=cost), batch.tolist(), self.cores)
        return not self._is_broken(np.array([row])).any()


def _solution(window: Problem, stop: Stop) -> Floats | None:
    """Return a valid solution of a window, or None. Without integers, HiGHS's own presolve is enough."""
    if window.integer.any():
        return integer_solution(window, np.zeros(window.size), math.inf, stop)
    lp = Highs(window, stop, **DEVEX)
    return dive(lp, window, window.integer, lambda: math.inf) if lp.run() is End.OPTIMAL else None


def _capacities(windows: Windows) -> tuple[Flags, Flags]:
    """Return the design columns that the windows depend on, and those of which more can harm none of them."""
    problem, design = windows.problem, np.flatnonzero(windows.problem.design)
    rows = ~windows.is_design_row & ~windows.is_limit
    ties = problem.matrix[:, design][rows]
    harms = np.isfinite(problem.row_upper[rows]) @ ties.maximum(0) - np.isfinite(
        problem.row_lower[rows]
    ) @ ties.minimum(0)
    is_used, may_grow = np.zeros((2, problem.size), dtype=bool)
    is_used[design], may_grow[design] = abs(ties).sum(axis=0) > 0, harms == 0
    return is_used, may_grow
