"""What the strategies of one solve share: the best design, the best bound, and when to stop."""

import math
import threading
import time

import numpy as np

from uie_cli.solver.backends.warm_start import WarmStart
from uie_cli.solver.problem import TOLERANCE, Floats, Problem
from uie_cli.solver.progress import Progress

EXACT = 1e-7
"""The gap that counts as none."""


class Search:
    """Safe to use from several threads. Values are those of the scaled problem."""

    def __init__(self, problem: Problem, gap: float, deadline: float, progress: Progress, unit: float = 1.0) -> None:
        self.problem, self.gap, self.deadline, self.progress, self.unit = (
            problem,
            max(gap, EXACT),
            deadline,
            progress,
            unit,
        )
        self.x: Floats | None = None
        self.duals: Floats | None = None
        self.hint: Floats | None = None
        """The solution of a problem much like this one."""
        self.warm_starts: tuple[WarmStart, ...] = ()
        """From related problems."""
        self.warm_start: WarmStart | None = None
        """Of its own tightest relaxation."""
        self.value, self.bound = math.inf, -math.inf
        self.verdict: str | None = None
        """'infeasible' or 'unbounded', once that is proven."""
        self.enough: tuple[float, float] = (math.inf, 0.0)
        """From this time on, this wider gap will do."""
        self.closed = False
        self._started = time.monotonic()
        self._lock = threading.Lock()

    @property
    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def age(self) -> float:
        return time.monotonic() - self._started

    @property
    def target(self) -> float:
        return max(self.gap, self.enough[1]) if time.monotonic() >= self.enough[0] else self.gap

    @property
    def cutoff(self) -> float:
        """A bound at or above this proves the gap."""
        return self.value - max(self.target * abs(self.value), 1e-9) if self.x is not None else math.inf

    @property
    def proven(self) -> bool:
        return self.x is not None and self.bound >= self.cutoff

    def is_over(self) -> bool:
        return self.closed or self.proven or bool(self.verdict) or self.progress.stop.is_set() or self.remaining <= 0

    def offer(self, x: Floats, duals: Floats | None = None) -> bool:
        """Keep `x` if it is valid for the whole problem and the best so far. No strategy is taken on trust."""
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
            self.x, self.duals, self.value = x, duals, value
            self.progress.objective = value * self.unit
        return True

    def prove(self, bound: float) -> None:
        """`bound` must hold for the whole problem. Infinity says that nothing is feasible."""
        with self._lock:
            if self.closed:
                return
            if bound == math.inf:
                self.verdict = self.verdict or ("infeasible" if self.x is None else None)
            elif bound > self.bound:
                self.bound = bound
                self.progress.bound = min(bound, self.value) * self.unit

    def close(self) -> None:
        """Work that is still running changes nothing from here on."""
        with self._lock:
            self.closed = True

    def announce(self, stage: str) -> None:
        if not self.closed:
            self.progress.stage = stage
