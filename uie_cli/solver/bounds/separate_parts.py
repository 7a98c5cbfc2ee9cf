"""Parts that nothing joins, each solved by a search of its own.

It is a bound because the parts share no row, so their bounds add up. The parts are solved in passes. Each later pass
takes up those that keep the whole from its gap, with more time or a finer gap.

- FIRST_PASS: the seconds in which all parts are to give some design, if the whole has none yet.
- LATER_PASS, GROWTH: the seconds of the next pass, and how many times as long each further one may take.
"""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.bounds.earlier_solve import EARLIER
from uie_cli.solver.problem.parts import Split
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import EXACT, Search

FIRST_PASS, LATER_PASS, GROWTH = 20.0, 120.0, 4
NAME = "separate parts"
RunSearch = Callable[[Search, int], None]
"""Runs a search to its end on so many cores."""


def solve_apart(search: Search, split: Split, cores: int, run: RunSearch) -> None:
    """Run until the search is over, or until a part is unbounded or can get no further."""
    parts = _Parts(search, split, run)
    seconds, gap = FIRST_PASS if search.x is None else LATER_PASS, search.target
    while not search.is_over() and (waiting := parts.wider_than(gap)):
        search.announce(f"solving {len(split.parts)} separate parts")
        if not parts.solve(waiting, gap, min(seconds, 0.95 * search.remaining), cores):
            return
        seconds, gap = max(LATER_PASS, GROWTH * seconds), parts.gap_for_each()


class _Parts:
    """The best solution and the bound of each part, and the whole that they make."""

    def __init__(self, search: Search, split: Split, run: RunSearch) -> None:
        self.search, self.split, self.run = search, split, run
        self.x, self.duals = split.fixed.copy(), np.zeros(split.rest.matrix.shape[0])
        self.values = np.full(len(split.parts), math.inf)
        self.bounds = np.full(len(split.parts), -math.inf)
        self.found_by, self.is_stuck = NAME, False
        self._lock, self._next_offer = threading.Lock(), 0.0
        if search.x is not None:
            self.x = search.x.copy()
            self.values[:] = [split.rest.cost[part.columns] @ search.x[part.columns] for part in split.parts]

    def wider_than(self, gap: float) -> list[int]:
        """Return the parts that are not proven within a relative gap."""
        is_known = np.isfinite(self.values)
        values = np.where(is_known, self.values, 0)
        return np.flatnonzero(~is_known | (values - self.bounds > np.maximum(gap * abs(values), 1e-9))).tolist()

    def gap_for_each(self) -> float:
        """Return the gap of each part that proves the whole, where costs and earnings may cancel."""
        if not np.isfinite(self.values).all() or not self.values.any():
            return self.search.target
        whole = self.values.sum() + self.split.rest.offset
        return max(EXACT, 0.99 * self.search.target * abs(whole) / abs(self.values).sum())

    def solve(self, waiting: list[int], gap: float, seconds: float, cores: int) -> bool:
        """Share the time among these parts by their size. Return whether another pass could do better."""
        lanes, end = min(cores, len(waiting)), time.monotonic() + seconds
        sizes = np.array([len(self.split.parts[k].columns) for k in waiting])
        shares = np.minimum(1, lanes * sizes / np.cumsum(sizes[::-1])[::-1])

        def solve_one(position: int) -> None:
            if not self.search.is_over() and not self.is_stuck:
                self._solve(waiting[position], gap, shares[position] * (end - time.monotonic()), cores // lanes)

        on_all_cores(solve_one, range(len(waiting)), lanes)
        with self._lock:
            self._offer(has_duals=True)
        return not self.is_stuck

    def _solve(self, k: int, gap: float, seconds: float, cores: int) -> None:
        whole, part = self.search, self.split.parts[k]
        search = whole.child(self.split.problem_of(part), gap, seconds)
        if math.isfinite(self.values[k]):
            search.offer(self.x[part.columns], by=EARLIER)
        search.prove(Bound(self.bounds[k], EARLIER))
        search.hint, search.second_hint = (
            None if hint is None else hint[part.columns] for hint in (whole.hint, whole.second_hint)
        )
        search.on_design = lambda: self._take(k, search)
        self.run(search, cores)
        self._take(k, search)
        with self._lock:
            self.bounds[k] = math.inf if search.verdict == "infeasible" else min(search.bound, search.value)
            has_given_up = not search.proven and time.monotonic() < search.settles_at
            self.is_stuck |= has_given_up or search.verdict is not None
            total = math.inf if self.bounds.max() == math.inf else self.bounds.sum() + self.split.rest.offset
            if search.verdict != "unbounded":
                whole.prove(Bound(total, NAME))

    def _take(self, k: int, search: Search) -> None:
        """Put a part's design into the whole. Checking a huge whole takes time, so that is done only now and then."""
        x, duals, part = search.x, search.duals, self.split.parts[k]
        if x is None:
            return
        with self._lock:
            self.x[part.columns], self.values[k] = x, search.problem.value(x)
            self.duals[part.rows] = 0 if duals is None else duals
            self.found_by = self.found_by if search.found_by == EARLIER else search.found_by
            if time.monotonic() >= self._next_offer:
                self._offer(has_duals=False)

    def _offer(self, has_duals: bool) -> None:
        if np.isfinite(self.values).all():
            began = time.monotonic()
            is_huge = self.search.problem.is_huge
            self.search.offer(self.x, self.duals.copy() if has_duals or is_huge else None, by=self.found_by)
            self._next_offer = began + 20 * (time.monotonic() - began)
