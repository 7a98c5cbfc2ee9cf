"""Parts that nothing joins, each solved by a search of its own.

It is a bound because the parts share no row, so their bounds add up. The parts are solved in passes. Each later pass
takes up those that keep the whole from its gap, with more time or a finer gap.
"""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.bounds.earlier_solve import EARLIER
from uie_cli.solver.problem import NEGLIGIBLE
from uie_cli.solver.problem.parts import Split
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import EXACT, Search

FIRST_PASS = 20.0
"""The seconds in which all parts are to give some design, if the problem has none yet."""
LATER_PASS = 120.0
GROWTH = 4
"""The next pass gets LATER_PASS seconds, and each further one so many times as long as the last."""
SHARE_OF_TIME = 0.95
"""A pass gets at most this share of the time that is left."""
SHARE_OF_GAP = 0.99
"""The parts together aim at this share of the target gap."""
OFFER_PAUSE = 20
"""The joint solution is offered again only after so many times as long as its last check took."""
NAME = "separate parts"
RunSearch = Callable[[Search, int], None]
"""It runs a search to its end on so many cores."""


def solve_apart(search: Search, split: Split, cores: int, run: RunSearch) -> None:
    """Solve each part with `run`, until the search is over or a part is unbounded or can get no further."""
    parts = _Parts(search, split, run)
    seconds = FIRST_PASS if search.x is None else LATER_PASS
    gap = search.target
    while not search.is_over():
        waiting = parts.wider_than(gap)
        if not waiting:
            return
        search.announce(f"solving {len(split.parts)} separate parts")
        if not parts.run_pass(waiting, gap, min(seconds, SHARE_OF_TIME * search.remaining), cores):
            return
        seconds = max(LATER_PASS, GROWTH * seconds)
        gap = parts.gap_for_each()


class _Parts:
    """The best value and the bound of each part, and the joint solution `x` that the parts make."""

    def __init__(self, search: Search, split: Split, run: RunSearch) -> None:
        self.search = search
        self.split = split
        self.run = run
        self.x = split.fixed.copy()
        self.duals = np.zeros(split.rest.matrix.shape[0])
        self.values = np.full(len(split.parts), math.inf)
        self.bounds = np.full(len(split.parts), -math.inf)
        self.found_by = NAME
        self.is_stuck = False
        """Whether some part has ended in a way that another pass would not change."""
        self._lock = threading.Lock()
        self._next_offer = 0.0
        if search.x is not None:
            self.x = search.x.copy()
            self.values[:] = [split.rest.cost[part.columns] @ search.x[part.columns] for part in split.parts]

    def wider_than(self, gap: float) -> list[int]:
        """Return the parts that are not proven within a relative gap."""
        is_known = np.isfinite(self.values)
        values = np.where(is_known, self.values, 0)
        is_wider = values - self.bounds > np.maximum(gap * abs(values), NEGLIGIBLE)
        return np.flatnonzero(~is_known | is_wider).tolist()

    def gap_for_each(self) -> float:
        """Return the gap that each part needs to prove the target. It is finer where costs and earnings cancel."""
        if not np.isfinite(self.values).all() or not self.values.any():
            return self.search.target
        total = self.values.sum() + self.split.rest.offset
        return max(EXACT, SHARE_OF_GAP * self.search.target * abs(total) / abs(self.values).sum())

    def run_pass(self, waiting: list[int], gap: float, seconds: float, cores: int) -> bool:
        """Solve the `waiting` parts, which share the time by their size. Return whether another pass could help."""
        threads = min(cores, len(waiting))
        deadline = time.monotonic() + seconds
        sizes = np.array([len(self.split.parts[number].columns) for number in waiting])
        size_still_to_do = np.cumsum(sizes[::-1])[::-1]
        share_of_time_left = np.minimum(1, threads * sizes / size_still_to_do)

        def solve_at(position: int) -> None:
            if not self.search.is_over() and not self.is_stuck:
                part_seconds = share_of_time_left[position] * (deadline - time.monotonic())
                self._solve_part(waiting[position], gap, part_seconds, cores // threads)

        on_all_cores(solve_at, range(len(waiting)), threads)
        with self._lock:
            self._offer(has_duals=True)
        return not self.is_stuck

    def _solve_part(self, number: int, gap: float, seconds: float, cores: int) -> None:
        """Search one part from its best solution and bound so far, and prove the sum of all parts' bounds."""
        parent = self.search
        part = self.split.parts[number]
        child = parent.child(self.split.problem_of(part), gap, seconds)
        if math.isfinite(self.values[number]):
            child.offer(self.x[part.columns], by=EARLIER)
        child.prove(Bound(self.bounds[number], EARLIER))
        if parent.hint is not None:
            child.hint = parent.hint[part.columns]
        if parent.second_hint is not None:
            child.second_hint = parent.second_hint[part.columns]
        child.on_design = lambda: self._take_incumbent(number, child)
        self.run(child, cores)
        self._take_incumbent(number, child)
        with self._lock:
            self.bounds[number] = math.inf if child.verdict == "infeasible" else min(child.bound, child.value)
            has_given_up = not child.proven and time.monotonic() < child.settles_at
            self.is_stuck |= has_given_up or child.verdict is not None
            total = math.inf if self.bounds.max() == math.inf else self.bounds.sum() + self.split.rest.offset
            if child.verdict != "unbounded":
                parent.prove(Bound(total, NAME))

    def _take_incumbent(self, number: int, child: Search) -> None:
        """Put a part's incumbent into the joint solution. That is slow to check, so it is offered only now and then."""
        x = child.x
        duals = child.duals
        part = self.split.parts[number]
        if x is None:
            return
        with self._lock:
            self.x[part.columns] = x
            self.values[number] = child.problem.value(x)
            self.duals[part.rows] = 0 if duals is None else duals
            if child.found_by != EARLIER:
                self.found_by = child.found_by
            if time.monotonic() >= self._next_offer:
                self._offer(has_duals=False)

    def _offer(self, *, has_duals: bool) -> None:
        """Offer the joint solution, if every part has one."""
        if not np.isfinite(self.values).all():
            return
        began = time.monotonic()
        # Even incomplete duals keep a huge problem from being solved again for its prices.
        duals = self.duals.copy() if has_duals or self.search.problem.is_huge else None
        self.search.offer(self.x, duals, by=self.found_by)
        self._next_offer = began + OFFER_PAUSE * (time.monotonic() - began)
