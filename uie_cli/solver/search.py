"""What the techniques of one solve share: the incumbent, the best bound, the time that each took, and when to stop."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from uie_cli.solver.baseline import EXTRA_SECONDS, FINEST_GAP, Baseline
from uie_cli.solver.problem import TOLERANCE, Floats, Problem
from uie_cli.solver.progress import Progress
from uie_cli.solver.proof import Bound

EXACT = 1e-7
"""The gap that counts as none."""


class Search:
    """Safe to use from several threads. Values are those of the scaled problem, whose objective has this `unit`."""

    def __init__(self, problem: Problem, gap: float, deadline: float, progress: Progress, unit: float = 1.0) -> None:
        self.problem, self.gap, self.deadline = problem, max(gap, EXACT), deadline
        self.progress, self.unit = progress, unit
        self.x: Floats | None = None
        self.duals: Floats | None = None
        self.hint: Floats | None = None
        """The solution of a problem much like this one."""
        self.second_hint: Floats | None = None
        """A point that sees what the hint may have missed."""
        self.value, self.found_by, self._bound = math.inf, "none", Bound(-math.inf, "none")
        self.verdict: str | None = None
        """'infeasible' or 'unbounded', once that is proven."""
        self.enough: tuple[float, float] = (math.inf, 0.0)
        """From this time on, this wider gap will do."""
        self.settles_at = math.inf
        """From this time on, any design will do."""
        self.baseline: Baseline | None = None
        self.weighs_saving = False
        """Whether the search goes on after its gap, until the saving against the baseline is proven."""
        self.has_plain_design = False
        """Whether the incumbent came before any search, so that it says little of where the good designs are."""
        self.on_design: Callable[[], None] | None = None
        self.parent: Search | None = None
        self._extra_until: float | None = None
        self.closed, self._started, self._lock = False, time.monotonic(), threading.RLock()
        self._running: dict[int, tuple[str, float]] = {}

    @property
    def bound(self) -> float:
        return self._bound.value

    @property
    def proved_by(self) -> str:
        return self._bound.technique

    @property
    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def age(self) -> float:
        return time.monotonic() - self._started

    @property
    def gap_asked(self) -> float:
        """Return the gap within which a design counts as optimal by now."""
        return max(self.gap, self.enough[1]) if time.monotonic() >= self.enough[0] else self.gap

    @property
    def target(self) -> float:
        """Return the gap at which the search ends. Once the gap asked for is met, the saving may narrow it."""
        asked = self.gap_asked
        if not self.weighs_saving or self.baseline is None or not self.is_within(asked):
            return asked
        if self._extra_until is None:
            self._extra_until = time.monotonic() + max(EXTRA_SECONDS, self.age)
        if time.monotonic() >= self._extra_until:
            return asked
        return min(asked, self.baseline.gap_for_saving(self.value, self.bound))

    @property
    def finest_gap(self) -> float:
        """Return the narrowest that the target may become."""
        return min(self.gap, FINEST_GAP) if self.weighs_saving and self.baseline else self.gap

    @property
    def has_searched_design(self) -> bool:
        return self.x is not None and not self.has_plain_design

    def is_within(self, gap: float) -> bool:
        """Return whether there is a design that is proven within a relative gap."""
        return self.x is not None and self.bound >= self.value - max(gap * abs(self.value), 1e-9)

    @property
    def cutoff(self) -> float:
        """Return the value at or above which a bound proves the gap."""
        return self.value - max(self.target * abs(self.value), 1e-9) if self.x is not None else math.inf

    @property
    def proven(self) -> bool:
        return self.is_within(self.target)

    def is_over(self) -> bool:
        if self.closed or self.proven or self.verdict or self.progress.stop.is_set() or self.remaining <= 0:
            return True
        has_settled = self.x is not None and time.monotonic() >= self.settles_at
        return has_settled or (self.parent is not None and self.parent.is_over())

    def child(self, problem: Problem, gap: float, seconds: float, most_seconds: float = math.inf) -> "Search":
        """Return an unseen search of another problem, which ends with this one, or after `seconds` with any design."""
        now = time.monotonic()
        child = Search(problem, gap, min(self.deadline, now + most_seconds), self.progress.unseen(), self.unit)
        child.settles_at, child.parent = now + seconds, self
        return child

    def offer(self, x: Floats, duals: Floats | None = None, *, by: str, is_plain: bool = False) -> bool:
        """Keep `x` if it is feasible in the whole problem and the best so far. No heuristic is taken on trust."""
        problem = self.problem
        x = np.where(problem.integer, np.round(x), x).clip(problem.lower, problem.upper)
        x[abs(x) < 1e-9] = 0
        value = problem.value(x)
        slack = EXACT * abs(value) if duals is not None and self.duals is None else -1e-12 * abs(value)
        if not value <= self.value + slack or not problem.violation(x) <= TOLERANCE:
            return False
        with self._lock:
            if self.closed or value > self.value + slack:
                return False
            self.found_by = by if value < self.value - EXACT * abs(value) else self.found_by
            self.x, self.duals, self.value = x, duals, value
            self.has_plain_design = is_plain
            self.progress.objective = value * self.unit
            self.progress.log("a design of %.8g, found by %s", value * self.unit, by)
        if self.on_design:
            self.on_design()
        return True

    def prove(self, bound: Bound) -> None:
        """Keep `bound` if it is the best so far."""
        with self._lock:
            if self.closed:
                return
            if bound.value == math.inf:
                self.verdict = self.verdict or ("infeasible" if self.x is None else None)
            elif bound.value > self.bound:
                self._bound = bound
                self.progress.bound = min(bound.value, self.value) * self.unit
                self.progress.log("a bound of %.8g, proved by %s", self.progress.bound, bound.technique)

    @contextmanager
    def timing(self, technique: str) -> Iterator[None]:
        """Count this thread's time for a technique, but for that of the techniques which it calls."""
        outer = self._switch(threading.get_ident(), technique)
        try:
            yield
        finally:
            self._switch(threading.get_ident(), outer)

    def _switch(self, thread: int, technique: str) -> str:
        with self._lock:
            before, since = self._running.get(thread, ("", 0.0))
            self._running[thread] = (technique, now := time.monotonic())
            if before and not self.closed:
                self.progress.seconds[before] += now - since
            return before

    def close(self) -> None:
        """End the search. Work that is still running changes nothing from here on."""
        with self._lock:
            for thread in self._running:
                self._switch(thread, "")
            self.closed = True

    def announce(self, stage: str) -> None:
        if not self.closed:
            self.progress.begin(stage)
