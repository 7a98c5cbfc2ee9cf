"""The trade-off between two or three accounts, by the augmented epsilon-constraint method."""

import itertools
import math
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.planning.formulation.lexicographic import HOLD
from uie_cli.planning.goal import Goal, Outcome, Weights
from uie_cli.results.metrics.tradeoff import SAME
from uie_cli.solver.problem import Floats
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.waiting import awaited, first_done

Cell = tuple[float, ...]
"""A cap for each limited account; infinity for none."""


@dataclass(frozen=True)
class Point:
    cell: Cell
    outcome: Outcome
    values: Floats
    """The minimised account, then the limited ones."""


def in_solving_order(objectives: list[str]) -> list[str]:
    """Return the account to minimise, then those to limit. Cost comes first, so that each point has prices."""
    return sorted(objectives, key=lambda name: name != "cost")


class FrontSearch:
    def __init__(self, inputs: xr.Dataset, objectives: list[str], runner: Runner) -> None:
        self.inputs, self.runner = inputs, runner
        self.objectives = in_solving_order(objectives)
        self.limited = self.objectives[1:]
        self.points: list[Point] = []
        self.ended: dict[Cell, Outcome] = {}
        self.starts: dict[Cell, Floats | None] = {}
        self.running: dict[Future[Outcome], Cell] = {}
        self.ties: tuple[Weights, ...] = tuple({name: 1.0} for name in self.limited)

    def find_ends(self) -> Outcome:
        """Find the best of each account, with ties broken by the others, and return the first account's outcome."""
        free, progress = (math.inf,) * len(self.limited), self.runner.progress
        progress.begin("end points")
        first = self._start(free)
        probes = self.runner.run_all([(self.inputs, Goal({name: 1.0}, probe=True)) for name in self.limited])
        for k, probe in enumerate(probes):
            if probe.x is not None:
                self.starts[(*free[:k], probe.value + HOLD * abs(probe.value), *free[k + 1 :])] = probe.x
        if not first.done():  # the lanes of the probes are free
            self.running = {self._start(cell): cell for cell in self.starts}
        self._note(free, awaited(first))
        if unbounded := [probe for probe in probes if probe.status == "unbounded"]:
            return unbounded[0]
        # With one limited account, its range is known already and this end is a cell like the others.
        if len(self.limited) > 1:
            self._solve(list(self.starts))
        return awaited(first)

    def finish_ends(self) -> None:
        self._solve(list(self.starts))

    def fill(self, count: int) -> None:
        """Solve a grid of `count` caps per limited account, from loose to tight."""
        worst = np.max([point.values[1:] for point in self.points], axis=0)
        best = np.min([*self.starts, worst], axis=0)
        widths = [max(high - low, SAME * abs(high)) or 1.0 for high, low in zip(worst, best, strict=True)]
        # The augmentation: among designs as good in the first account, the most slack, scaled by the ranges.
        if len(self.limited) > 1:
            self.ties = ({name: 1 / width for name, width in zip(self.limited, widths, strict=True)},)
        axes = [[math.inf, *np.linspace(high, low, count)[1:].tolist()] for high, low in zip(worst, best, strict=True)]
        self.runner.progress.begin("points")
        self._solve(list(dict.fromkeys(itertools.product(*axes))))

    def _solve(self, cells: list[Cell]) -> None:
        progress, waiting, running = self.runner.progress, cells.copy(), self.running
        while waiting or running:
            waiting = [cell for cell in waiting if cell not in running.values() and not self._is_known(cell)]
            progress.total = progress.done + len(waiting) + sum(not future.done() for future in running)
            while waiting and len(running) < self.runner.workers.lanes:
                waiting.remove(cell := self._next(waiting))
                running[self._start(cell)] = cell
            for future in first_done(running):
                self._note(running.pop(future), awaited(future))

    def _next(self, waiting: list[Cell]) -> Cell:
        """Return the loosest cell.

        Along one account the workers keep apart instead, so that each goes on from its last point.
        """
        if len(self.limited) > 1 or not self.running:
            return waiting[0]
        return max(waiting, key=lambda cell: min(abs(cell[0] - other[0]) for other in self.running.values()))

    def _nearest(self, cell: Cell) -> list[Outcome]:
        values = np.array([point.values[1:] for point in self.points]).reshape(-1, len(cell))
        caps = np.minimum(cell, values.max(axis=0, initial=-math.inf))
        distances = (abs(values - caps) / (abs(values).max(axis=0, initial=0) + SAME)).sum(axis=1)
        return [self.points[k].outcome for k in np.argsort(distances)]

    def _is_known(self, cell: Cell) -> bool:
        """Return whether a looser cell was infeasible, or has a best design that fits this one too."""
        if cell in self.ended or any(o.status == "infeasible" and _within(cell, c) for c, o in self.ended.items()):
            return True
        return any(p.outcome.is_final and _within(cell, p.cell) and _within(p.values[1:], cell) for p in self.points)

    def _start(self, cell: Cell) -> "Future[Outcome]":
        """Start a cell from the best design that fits, the best bound of a looser cell, and its neighbour's design."""
        fitting = [point for point in self.points if _within(point.values[1:], cell)]
        start = min(fitting, key=lambda point: point.values[0]).outcome.x if fitting else self.starts.get(cell)
        bound = max((o.bound for c, o in self.ended.items() if _within(cell, c)), default=-math.inf)
        caps = {name: cap for name, cap in zip(self.limited, cell, strict=True) if cap < math.inf}
        nearest = self._nearest(cell)
        hint = nearest[0].x if nearest else None
        goal = Goal({self.objectives[0]: 1.0}, self.ties, caps, start=start, bound=bound, hint=hint)
        return self.runner.start(self.inputs, goal)

    def _note(self, cell: Cell, outcome: Outcome) -> None:
        self.ended[cell] = outcome
        if outcome.result is not None:
            figures = ["objective", *self.limited]  # under risk, the first is more than the expected cost
            self.points.append(Point(cell, outcome, np.array([outcome.result[name].item() for name in figures])))

    def efficient(self) -> list[Point]:
        """Return the points that no other is as good as, from the least of the first account up."""
        noise = SAME * abs(np.array([point.values for point in self.points])).max(axis=0)
        kept: list[Point] = []
        for point in sorted(self.points, key=lambda point: point.cell, reverse=True):
            if not any((other.values <= point.values + noise).all() for other in kept):
                kept = [*(other for other in kept if not (point.values <= other.values + noise).all()), point]
        return sorted(kept, key=lambda point: tuple(point.values))


def _within(values: Cell | Floats, caps: Cell) -> bool:
    return all(value <= cap + 1e-8 * abs(cap) for value, cap in zip(values, caps, strict=True))
