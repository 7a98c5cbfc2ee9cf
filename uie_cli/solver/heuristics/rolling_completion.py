"""A draft from reduced time, run through all steps window by window, with what it lacks added.

Each window starts from the state that the one before it left, and aims at the draft's levels. A window that cannot
run is tried again with those before it, and then with the least further capacity. A limit over many windows gets a
price, and windows are run again at that price until the limit holds. Only one window for each core is in memory.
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
"""The factors on the draft's capacities, which are tried in turn while a limit cannot be kept."""
SHORTFALL_PENALTY = 100
"""The cost of a capacity below the draft's, in multiples of the most expensive design column."""
LEVEL_PENALTY = 3
"""The cost of ending below a draft's level, in multiples of an expensive flow. Ending above it costs a tenth."""
NUDGE = 0.05
"""With a draft's duals, the cost of ending below its level or off its sum, in multiples of an expensive flow."""
LIMIT_PRICES = (1.0, 30.0)
"""The prices of a broken limit, which are tried in turn, in multiples of the running cost per unit of it."""
NAME = "rolling completion"


def complete_draft(search: Search, draft: Floats, cores: int) -> Floats | None:
    """Offer a valid solution near a draft, and return it. The draft has NaN for what it leaves open."""
    x = roll_draft(search, without_implied_rows(search.problem), draft, cores)
    if x is not None:
        # A window's duals are no prices, and zeros tell the search so.
        search.offer(x, np.zeros(search.problem.matrix.shape[0]), by=NAME, is_plain=True)
    return x


def roll_draft(
    search: Search, problem: Problem, draft: Floats, cores: int, length: int | None = None, duals: Floats | None = None
) -> Floats | None:
    """Return a solution of `problem` near a draft, or None. The problem is the search's own or a relaxation of it.

    `length` is the steps of a window, if not the usual. A draft from a relaxation comes with its `duals`. The windows
    then pay for what they take of a limit or a store, and are only nudged towards its levels.
    """
    with search.timing(NAME):
        windows = Windows(problem, length)
        for factor in ENLARGEMENTS:
            design = _fitted_design(search, problem, draft, factor)
            if design is None:
                return None
            rolling = _Rolling(search, windows, np.where(problem.design, design, draft), cores, duals)
            if not rolling.run():
                return None
            x = rolling.within_limits()
            if x is not None:
                return x
    return None


def _fitted_design(search: Search, problem: Problem, draft: Floats, factor: float) -> Floats | None:
    """Return a point with the integer design that obeys its own rows and is nearest to `factor` times the draft."""
    design_alone = problem.design_alone()
    draft_design = draft[problem.design]
    capacities = np.flatnonzero(design_alone.sized & ~np.isnan(draft_design))
    targets = np.where(draft_design[capacities] > TOLERANCE, factor * draft_design[capacities], 0)
    # Falling short of the draft is far worse than going beyond it.
    shortfall_cost = SHORTFALL_PENALTY * (abs(design_alone.cost).max(initial=0) or 1)
    fitting = _with_targets(design_alone, capacities, targets, short=shortfall_cost, over=1.0)
    lp = Highs(fitting, search.is_over)
    if lp.run() is not End.OPTIMAL:
        return None
    integers = np.flatnonzero(fitting.integer)
    rounded_up = np.ceil(lp.x[integers] - TOLERANCE)
    lp.set_bounds(integers, rounded_up, rounded_up)
    if lp.run() is not End.OPTIMAL:
        lp.reset_bounds(fitting.lower, fitting.upper)
        if lp.run() is not End.OPTIMAL or dive(lp, fitting, fitting.integer, lambda: math.inf) is None:
            return None
    design = np.zeros(problem.size)
    design[problem.design] = lp.x[: design_alone.size]
    return design


def _with_targets(problem: Problem, columns: Ints, targets: Floats, *, short: float, over: float) -> Problem:
    """Return the problem with a cost on each unit by which some columns fall `short` of their targets or go `over`."""
    count = len(columns)
    old_rows = problem.matrix.shape[0]
    target_rows = sp.csr_array((np.ones(count), (np.arange(count), columns)), shape=(count, problem.size))
    is_new = np.arange(old_rows + count) >= old_rows
    costs = np.repeat([short, over], count)
    return problem.with_rows(target_rows, targets, targets).with_slacks(is_new, is_new, cost=costs, block=0)


class _Rolling:
    """One operation of a design, which is found window by window."""

    def __init__(self, search: Search, windows: Windows, draft: Floats, cores: int, duals: Floats | None) -> None:
        problem = windows.problem
        self.is_relaxed = duals is not None
        """Whether the draft is the solution of a relaxation, which has duals."""
        self.cost = problem.cost if duals is None else problem.cost - (duals * windows.is_limit) @ problem.matrix
        """What the windows minimise."""
        self.level_prices = None if duals is None else -(duals * windows.is_seam_row) @ problem.matrix
        """What a level that is handed on costs, by the draft's duals. Without them, the draft's levels are aimed at."""
        self.search = search
        self.windows = windows
        self.cores = cores
        self.problem = problem
        self.is_level = windows.handed_on()
        self.target = np.nan_to_num(draft).clip(problem.lower, problem.upper)
        self.x = np.where(problem.design | self.is_level, self.target, np.nan)
        """It holds the design, the windows that have run and the draft's levels. All else is NaN."""
        flow_costs = abs(problem.cost[(problem.cost != 0) & problem.sized & ~problem.design])
        expensive_flow = np.quantile(flow_costs, 0.9) if len(flow_costs) else 1.0
        self.penalty = LEVEL_PENALTY * expensive_flow
        self.nudge = NUDGE * expensive_flow
        is_sum = windows.is_limit & (problem.row_lower == problem.row_upper)
        self.sums = problem.matrix[is_sum] @ sp.diags_array(1.0 * ~problem.design)
        """The operation's part of each equation over many windows, such as that of a month's mean."""
        self.design_lock = threading.Lock()
        """Only one window at a time may add capacity."""
        self.is_in_limit = abs(problem.matrix[windows.is_limit]).sum(axis=0) > 0
        self.is_used, self.may_grow = _capacities(windows)
        self.has_failed = False

    def run(self) -> bool:
        """Run all windows, in stretches side by side, and join the stretches. Return whether that worked."""
        windows = self.windows
        blocks = np.arange(windows.count).reshape(-1, windows.per_block)
        # The number of stretches is a multiple of the cores, if the blocks are long enough.
        stretches_per_block = min(windows.per_block, self.cores // math.gcd(self.cores, len(blocks)))
        stretches = [stretch for block in blocks for stretch in np.array_split(block, stretches_per_block)]
        on_all_cores(self._run_stretch, stretches, self.cores)
        if windows.per_block > 1:
            # The next stretch began from the draft's levels, so the last window of this one may not fit it.
            for stretch in stretches:
                last = stretch[-1]
                if not self.has_failed and self._is_broken(windows.rows(last, last)).any():
                    self._join(last, earliest=stretch[0])
        return not self.has_failed

    def within_limits(self) -> Floats | None:
        """Mend the broken limits, and return the solution with the cheapest design for it, or None if that fails."""
        problem = self.problem
        limits = np.flatnonzero(self.windows.is_limit)
        # A sum that only sets a design column, such as a month's energy, is left to the cheapest design.
        is_free_design = problem.design & (problem.upper > problem.lower)
        limits = limits[abs(problem.matrix[limits]) @ is_free_design == 0]
        for price in LIMIT_PRICES:
            for row in limits[self._is_broken(limits)]:
                is_mended = self._mend_limit(row, price)
                if not is_mended and price == LIMIT_PRICES[-1]:
                    return None
        x = trimmed(problem, self.x, self.search.is_over)
        return x if problem.violation(x) <= TOLERANCE else None

    def _run_stretch(self, stretch: Ints) -> None:
        """Run consecutive windows in their order."""
        for window in stretch:
            if not self.has_failed:
                self._run_window(window, earliest=stretch[0])

    def _join(self, last: int, earliest: int) -> None:
        """Make the window `last` fit the one after it.

        The levels of a relaxation may be out of reach. The windows after it then start anew, until one ends as before.
        """
        if not self.is_relaxed:
            self._run_window(last, earliest)
            return
        self.target = np.where(self.is_level, self.x, self.target)
        self.level_prices = None
        window = last
        for _ in range(self.windows.per_block):
            window = self._following(window)
            self._run_window(window, earliest=window)
            if self.has_failed or not self._is_broken(self.windows.rows(window, window)).any():
                return
        self.has_failed = True

    def _following(self, window: int) -> int:
        """Return the window after this one. The first of a block follows its last."""
        per_block = self.windows.per_block
        return window + 1 if (window + 1) % per_block else window + 1 - per_block

    def _run_window(self, last: int, earliest: int) -> None:
        """Run the window `last`, with as little further capacity and as few windows back to `earliest` as it takes."""
        if self._solve(last, last):
            return
        if earliest < last and self._solve(last - 1, last):
            return
        first = last
        with self.design_lock:
            while not self._solve(first, last, may_add=True):
                if first == earliest or self.search.is_over():
                    self.has_failed = True
                    return
                count = last - first + 1
                first = max(earliest, first - count)

    def _solve(self, first: int, last: int, *, may_add: bool = False, cost: Floats | None = None) -> bool:
        """Solve the windows from `first` to `last` with all else as it is in `x`. Return whether that worked.

        The solution is written into `x`. `may_add` lets the capacities grow, and `cost` replaces the problem's costs.
        """
        given = self.x
        if self.is_relaxed and cost is None and last - first + 1 < self.windows.per_block:
            given = self.x.copy()  # The end is left open, even if the next window has run.
            given[self.windows.columns(self._following(last), self._following(last))] = np.nan
        window, columns = self.windows.given(given, first, last, with_design=may_add)
        window = replace(window, cost=(self.cost if cost is None else cost)[columns])
        if may_add:
            present = self.x[columns]
            is_used = self.is_used[columns]
            # A switch that is on stays on, and a window with no other whole number is then an LP.
            is_on = window.integer & window.design & (window.upper == 1) & (present > 0.5)
            is_held = (is_used & ~self.may_grow[columns]) | is_on
            if self.is_relaxed:  # A window sees no limit, so it could set a sum over many windows to whatever suits it.
                is_held |= window.design & self.is_in_limit[columns]
            window = replace(window, integer=window.integer & ~is_on)
            window = window.with_bounds(is_used, lower=present[is_used]).fixed_at(is_held, present)
        end_levels = np.flatnonzero(self.is_level[columns] & (self.windows.of_column[columns] == last))
        targets = self.target[columns[end_levels]]
        if self.level_prices is None:
            window = _with_targets(window, end_levels, targets, short=self.penalty, over=self.penalty / 10)
        else:
            window.cost[end_levels] += self.level_prices[columns[end_levels]]
            # A store that may not run ahead of the draft in good weeks cannot catch up after bad ones.
            window = _with_targets(window, end_levels, targets, short=self.nudge, over=self.nudge / 10)
        if self.is_relaxed:
            window = self._with_sums_aimed_at(window, columns)
        solution = _solve_window(window, self.search.is_over)
        if solution is None:
            return False
        self.x[columns] = solution[: len(columns)]
        return True

    def _with_sums_aimed_at(self, window: Problem, columns: Ints) -> Problem:
        """Return a window that is nudged to bring each sum to the draft's. A price alone gives all or nothing."""
        own = self.sums[:, columns]
        touched = np.flatnonzero(abs(own).sum(axis=1))
        if not len(touched):
            return window
        still_due = np.nan_to_num(self.target - self.x)
        still_due[columns] = self.target[columns]
        targets = self.sums[touched] @ still_due
        rows = sp.hstack([own[touched], sp.csr_array((len(touched), window.size - len(columns)))])
        is_new = np.arange(window.matrix.shape[0] + len(touched)) >= window.matrix.shape[0]
        return window.with_rows(rows, targets, targets).with_slacks(is_new, is_new, cost=self.nudge, block=0)

    def _is_broken(self, rows: Ints) -> Flags:
        """Return which of these rows `x` violates."""
        activity = self.problem.matrix[rows] @ self.x
        return np.maximum(self.problem.row_lower[rows] - activity, activity - self.problem.row_upper[rows]) > TOLERANCE

    def _mend_limit(self, row: int, price: float) -> bool:
        """Run a limit's windows again at a price on it, the heaviest first, and return whether it then holds.

        `price` is in multiples of the running cost of those windows per unit that they add to the limit.
        """
        problem = self.problem
        is_operation = ~problem.design
        window_of_column = self.windows.of_column
        # The weights are signed so that a price on them pushes the row back within its sides.
        weights = problem.matrix[[row]].toarray()[0] * is_operation
        is_too_high = weights @ self.x > problem.row_upper[row]
        if not is_too_high:
            weights = -weights
        amounts = np.bincount(window_of_column[is_operation], (abs(weights) * self.x)[is_operation], self.windows.count)
        is_in_limit = self.windows.touching(np.arange(problem.matrix.shape[0]) == row)
        running_cost = (abs(problem.cost) * self.x)[is_operation & is_in_limit[window_of_column]].sum()
        cost_per_unit = running_cost / amounts.sum() if amounts.sum() else 0.0
        # Where the present operation is nearly free, the price must still outweigh an expensive flow.
        least_per_unit = self.penalty / LEVEL_PENALTY / abs(weights).max()
        cost = self.cost + weights * price * max(cost_per_unit, least_per_unit)
        heaviest_first = np.flatnonzero(is_in_limit)[np.argsort(-amounts[is_in_limit], kind="stable")]
        # Neighbours share rows, so the even windows and the odd ones never run side by side.
        for parity in (0, 1):
            apart = heaviest_first[heaviest_first % 2 == parity]
            for batch in np.array_split(apart, 1 + len(apart) // (2 * self.cores)):
                if self.search.is_over() or not self._is_broken(np.array([row])).any():
                    break
                on_all_cores(lambda window: self._solve(window, window, cost=cost), batch.tolist(), self.cores)
        return not self._is_broken(np.array([row])).any()


def _solve_window(window: Problem, stop: Stop) -> Floats | None:
    """Return a valid solution of a window, or None. Without integers, HiGHS's own presolve is enough."""
    if window.integer.any():
        return integer_solution(window, np.zeros(window.size), math.inf, stop)
    lp = Highs(window, stop, **DEVEX)
    return dive(lp, window, window.integer, lambda: math.inf) if lp.run() is End.OPTIMAL else None


def _capacities(windows: Windows) -> tuple[Flags, Flags]:
    """Return the design columns that the windows depend on, and those of which more can harm no window."""
    problem = windows.problem
    design = np.flatnonzero(problem.design)
    is_window_row = ~windows.is_design_row & ~windows.is_limit
    ties = problem.matrix[:, design][is_window_row]
    pushes_to_upper = np.isfinite(problem.row_upper[is_window_row]) @ ties.maximum(0) > 0
    pushes_to_lower = np.isfinite(problem.row_lower[is_window_row]) @ ties.minimum(0) < 0
    is_used, may_grow = np.zeros((2, problem.size), dtype=bool)
    is_used[design] = abs(ties).sum(axis=0) > 0
    may_grow[design] = ~pushes_to_upper & ~pushes_to_lower
    return is_used, may_grow
