"""What the techniques of one solve share: the incumbent, the best bound, the time that each took, and when to stop."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from uie_cli.solver.baseline import EXTRA_SECONDS, FINEST_GAP, Baseline
from uie_cli.solver.problem import NEGLIGIBLE, TOLERANCE, Floats, Problem
from uie_cli.solver.progress import Progress
from uie_cli.solver.proof import Bound

EXACT = 1e-7
"""The relative gap that counts as none."""
LEAST_GAIN = 1e-12
"""A solution must beat the incumbent by this share of its value."""
NARROWED = 0.9
"""A technique runs again once the target gap has shrunk below this share of the one that it last ran for."""


class Search:
    """The state of one solve, which is safe to use from several threads.

    Values are those of the scaled problem, and one unit of its objective is `unit` in the original.
    `gap` is relative, and all times are those of `time.monotonic`.
    """

    def __init__(self, problem: Problem, gap: float, deadline: float, progress: Progress, unit: float = 1.0) -> None:
        self.problem = problem
        self.gap = max(gap, EXACT)
        self.deadline = deadline
        self.progress = progress
        self.unit = unit

        self.x: Floats | None = None
        """The incumbent, which is the best valid solution so far."""
        self.duals: Floats | None = None
        self.value = math.inf
        """The incumbent's objective."""
        self.found_by = "none"
        self.has_plain_design = False
        """Whether the incumbent came before any search, so that it says little of where the good designs are."""
        self.verdict: str | None = None
        """It is 'infeasible' or 'unbounded', once that is proven."""
        self._bound = Bound(-math.inf, "none")

        self.hint: Floats | None = None
        """The solution of a problem much like this one."""
        self.second_hint: Floats | None = None
        """A point from a model in long steps, which sees the seasonal stores that the hint may have missed."""

        self.wider_gap = 0.0
        self.wider_gap_at = math.inf
        """From this time on, `wider_gap` will do."""
        self.settles_at = math.inf
        """From this time on, any design will do."""
        self.baseline: Baseline | None = None
        self.weighs_saving = False
        """Whether the search goes on after its gap, until the saving against the baseline is proven."""
        self._saving_deadline: float | None = None

        self.on_design: Callable[[], None] | None = None
        """It is called after each new incumbent."""
        self.parent: Search | None = None
        self.closed = False
        self._started = time.monotonic()
        self._lock = threading.RLock()
        self._running: dict[int, tuple[str, float]] = {}
        """For each thread, the technique that it runs and since when."""

    @property
    def bound(self) -> float:
        return self._bound.value

    @property
    def proved_by(self) -> str:
        return self._bound.technique

    @property
    def remaining(self) -> float:
        """Return the seconds until the deadline."""
        return self.deadline - time.monotonic()

    @property
    def age(self) -> float:
        """Return the seconds since the search began."""
        return time.monotonic() - self._started

    @property
    def gap_asked(self) -> float:
        """Return the gap within which a design counts as optimal at this moment."""
        if time.monotonic() >= self.wider_gap_at:
            return max(self.gap, self.wider_gap)
        return self.gap

    @property
    def target(self) -> float:
        """Return the gap at which the search ends. Once the gap asked for is met, proving the saving may narrow it."""
        asked = self.gap_asked
        if not self.weighs_saving or self.baseline is None or not self.is_within(asked):
            return asked
        if self._saving_deadline is None:
            self._saving_deadline = time.monotonic() + max(EXTRA_SECONDS, self.age)
        if time.monotonic() >= self._saving_deadline:
            return asked
        return min(asked, self.baseline.gap_for_saving(self.value, self.bound))

    @property
    def finest_gap(self) -> float:
        """Return the narrowest that the target may become."""
        return min(self.gap, FINEST_GAP) if self.weighs_saving and self.baseline else self.gap

    @property
    def has_searched_design(self) -> bool:
        """Return whether there is an incumbent that a search found, and not just a first design."""
        return self.x is not None and not self.has_plain_design

    def is_within(self, gap: float) -> bool:
        """Return whether there is an incumbent that is proven within a relative gap."""
        return self.x is not None and self.bound >= self.value - max(gap * abs(self.value), NEGLIGIBLE)

    @property
    def cutoff(self) -> float:
        """Return the value at or above which a bound proves the target gap."""
        if self.x is None:
            return math.inf
        return self.value - max(self.target * abs(self.value), NEGLIGIBLE)

    @property
    def proven(self) -> bool:
        """Return whether the incumbent is proven within the target gap."""
        return self.is_within(self.target)

    def is_over(self) -> bool:
        """Return whether all techniques should stop, because the search has its answer or is out of time."""
        if self.closed or self.proven or self.verdict or self.progress.stop.is_set() or self.remaining <= 0:
            return True
        has_settled = self.x is not None and time.monotonic() >= self.settles_at
        return has_settled or (self.parent is not None and self.parent.is_over())

    def child(self, problem: Problem, gap: float, seconds: float, most_seconds: float = math.inf) -> "Search":
        """Return a search of another problem, which shows no progress and ends when this one does.

        After `seconds` it ends as soon as it has any design, and after `most_seconds` it ends without one too.
        """
        now = time.monotonic()
        child = Search(problem, gap, min(self.deadline, now + most_seconds), self.progress.unseen(), self.unit)
        child.settles_at = now + seconds
        child.parent = self
        return child

    def offer(self, x: Floats, duals: Floats | None = None, *, by: str, is_plain: bool = False) -> bool:
        """Make `x` the incumbent if it is feasible in the whole problem and the best so far. Return whether it is.

        `by` names the technique that found it, and `is_plain` says that it came before any search.
        """
        problem = self.problem
        x = np.where(problem.integer, np.round(x), x).clip(problem.lower, problem.upper)
        x[abs(x) < NEGLIGIBLE] = 0
        value = problem.value(x)
        # A solution that brings the first duals may tie with the incumbent. Any other must beat it.
        brings_first_duals = duals is not None and self.duals is None
        allowance = EXACT * abs(value) if brings_first_duals else -LEAST_GAIN * abs(value)
        # Both tests are negated so that NaN fails them.
        if not value <= self.value + allowance or not problem.violation(x) <= TOLERANCE:
            return False
        with self._lock:
            if self.closed or value > self.value + allowance:
                return False
            if value < self.value - EXACT * abs(value):
                self.found_by = by
            self.x = x
            self.duals = duals
            self.value = value
            self.has_plain_design = is_plain
            self.progress.objective = value * self.unit
            self.progress.log("a design of %.8g, found by %s", value * self.unit, by)
        if self.on_design:
            self.on_design()
        return True

    def prove(self, bound: Bound) -> None:
        """Keep `bound` if it is the best so far. Without an incumbent, an infinite bound proves infeasibility."""
        with self._lock:
            if self.closed:
                return
            if bound.value == math.inf:
                if self.verdict is None and self.x is None:
                    self.verdict = "infeasible"
            elif bound.value > self.bound:
                self._bound = bound
                self.progress.bound = min(bound.value, self.value) * self.unit
                self.progress.log("a bound of %.8g, proved by %s", self.progress.bound, bound.technique)

    @contextmanager
    def timing(self, technique: str) -> Iterator[None]:
        """Count this thread's time for a technique, except for the time of the techniques that it calls."""
        caller = self._switch_technique(threading.get_ident(), technique)
        try:
            yield
        finally:
            self._switch_technique(threading.get_ident(), caller)

    def _switch_technique(self, thread: int, technique: str) -> str:
        """Book the time of the technique that a thread has run, start the next one, and return the former."""
        with self._lock:
            previous, since = self._running.get(thread, ("", 0.0))
            now = time.monotonic()
            self._running[thread] = (technique, now)
            if previous and not self.closed:
                self.progress.seconds[previous] += now - since
            return previous

    def close(self) -> None:
        """End the search. Work that is still running changes nothing from here on."""
        with self._lock:
            for thread in self._running:
                self._switch_technique(thread, "")
            self.closed = True

    def announce(self, stage: str) -> None:
        """Show the user what the search does next."""
        if not self.closed:
            self.progress.begin(stage)
