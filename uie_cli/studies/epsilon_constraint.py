"""The trade-off between two or three accounts, by the augmented epsilon-constraint method."""

import itertools
import math
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.planning.formulation.lexicographic import HOLD
from uie_cli.planning.goal import Goal, Outcome, Weights
from uie_cli.results.dataset.claims import Status
from uie_cli.results.metrics.tradeoff import SAME
from uie_cli.solver.problem import Floats
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.waiting import awaited, first_done

Cell = tuple[float, ...]
"""A cap for each limited account; infinity for none. The cells form a grid, and each is one solve."""
CAP_TOLERANCE = 1e-8
"""A value that exceeds a cap by less than this share is within it."""


@dataclass(frozen=True)
class Point:
    """The design that was found for one cell."""

    cell: Cell
    outcome: Outcome
    values: Floats
    """The minimised account, then the limited ones."""

    @property
    def limited_values(self) -> Floats:
        return self.values[1:]


def in_solving_order(objectives: list[str]) -> list[str]:
    """Return the account to minimise, then those to limit. Cost comes first, so that each point has prices."""
    return sorted(objectives, key=lambda name: name != "cost")


class FrontSearch:
    """Minimises one account under a grid of caps on the others. Call `find_ends`, then `fill`, then `efficient`."""

    def __init__(self, inputs: xr.Dataset, objectives: list[str], runner: Runner) -> None:
        self.inputs = inputs
        self.runner = runner
        self.objectives = in_solving_order(objectives)
        self.limited = self.objectives[1:]
        self.points: list[Point] = []
        self.ended: dict[Cell, Outcome] = {}
        self.running: dict[Future[Outcome], Cell] = {}
        self.end_cells: dict[Cell, Floats | None] = {}
        """The cell that caps each limited account at its best, with a solution that keeps that cap."""
        self.tie_breakers: tuple[Weights, ...] = tuple({name: 1.0} for name in self.limited)

    def find_ends(self) -> Outcome:
        """Find the best of each account, with ties broken by the others, and return the first account's outcome."""
        uncapped = (math.inf,) * len(self.limited)
        self.runner.progress.begin("end points")
        first = self._start(uncapped)
        probes = self.runner.run_all([(self.inputs, Goal({name: 1.0}, probe=True)) for name in self.limited])
        for position, probe in enumerate(probes):
            if probe.x is not None:
                caps = list(uncapped)
                caps[position] = probe.value + HOLD * abs(probe.value)
                self.end_cells[tuple(caps)] = probe.x
        if not first.done():  # the workers that ran the probes are free
            self.running = {self._start(cell): cell for cell in self.end_cells}
        self._record(uncapped, awaited(first))
        if unbounded := [probe for probe in probes if probe.status == Status.UNBOUNDED]:
            return unbounded[0]
        # With one limited account, its range is known already and this end is a cell like the others.
        if len(self.limited) > 1:
            self.finish_ends()
        return awaited(first)

    def finish_ends(self) -> None:
        """Solve those end points of the limited accounts that are still open."""
        self._solve(list(self.end_cells))

    def fill(self, count: int) -> None:
        """Solve a grid of `count` caps per limited account, from loose to tight."""
        worst = np.max([point.limited_values for point in self.points], axis=0)
        best = np.min([*self.end_cells, worst], axis=0)
        widths = [max(high - low, SAME * abs(high)) or 1.0 for high, low in zip(worst, best, strict=True)]
        # The augmentation: among designs as good in the first account, the most slack, scaled by the ranges.
        if len(self.limited) > 1:
            self.tie_breakers = ({name: 1 / width for name, width in zip(self.limited, widths, strict=True)},)
        axes = [[math.inf, *np.linspace(high, low, count)[1:].tolist()] for high, low in zip(worst, best, strict=True)]
        self.runner.progress.begin("points")
        self._solve(list(dict.fromkeys(itertools.product(*axes))))

    def _solve(self, cells: list[Cell]) -> None:
        """Solve these cells, as many at once as there are workers. Skip each whose answer follows from another's."""
        progress = self.runner.progress
        running = self.running
        waiting = cells.copy()
        while waiting or running:
            waiting = [cell for cell in waiting if cell not in running.values() and not self._is_known(cell)]
            progress.total = progress.done + len(waiting) + sum(not future.done() for future in running)
            while waiting and len(running) < self.runner.workers.lanes:
                cell = self._next(waiting)
                waiting.remove(cell)
                running[self._start(cell)] = cell
            for future in first_done(running):
                self._record(running.pop(future), awaited(future))

    def _next(self, waiting: list[Cell]) -> Cell:
        """Return the cell to start next, which is the loosest.

        With one limited account it is the farthest from those that run, so that each worker goes on from its own point.
        """
        if len(self.limited) > 1 or not self.running:
            return waiting[0]
        return max(waiting, key=lambda cell: min(abs(cell[0] - other[0]) for other in self.running.values()))

    def _nearest_solution(self, cell: Cell) -> Floats | None:
        """Return the solution whose limited accounts are nearest to a cell's caps, if any is known."""
        if not self.points:
            return None
        values = np.array([point.limited_values for point in self.points])
        caps = np.minimum(cell, values.max(axis=0))
        distances = (abs(values - caps) / (abs(values).max(axis=0) + SAME)).sum(axis=1)
        return self.points[np.argsort(distances)[0]].outcome.x

    def _is_known(self, cell: Cell) -> bool:
        """Return whether a cell has ended, or a looser one was infeasible or has a best design that fits it too."""
        if cell in self.ended or any(outcome.status == Status.INFEASIBLE for outcome in self._looser_outcomes(cell)):
            return True
        return any(point.outcome.is_final and _within(cell, point.cell) for point in self._fitting_points(cell))

    def _looser_outcomes(self, cell: Cell) -> list[Outcome]:
        """Return the outcomes of the cells whose caps are all at least as high as this one's."""
        return [outcome for other, outcome in self.ended.items() if _within(cell, other)]

    def _fitting_points(self, cell: Cell) -> list[Point]:
        """Return the points whose designs keep a cell's caps."""
        return [point for point in self.points if _within(point.limited_values, cell)]

    def _start(self, cell: Cell) -> "Future[Outcome]":
        """Start a cell from the best design that fits, the best bound of a looser cell, and its neighbour's design."""
        fitting = self._fitting_points(cell)
        start = min(fitting, key=lambda point: point.values[0]).outcome.x if fitting else self.end_cells.get(cell)
        goal = Goal(
            minimize={self.objectives[0]: 1.0},
            then=self.tie_breakers,
            caps={name: cap for name, cap in zip(self.limited, cell, strict=True) if cap < math.inf},
            start=start,
            bound=max((outcome.bound for outcome in self._looser_outcomes(cell)), default=-math.inf),
            hint=self._nearest_solution(cell),
        )
        return self.runner.start(self.inputs, goal)

    def _record(self, cell: Cell, outcome: Outcome) -> None:
        """Note that a cell has ended, and add its point if it has a design."""
        self.ended[cell] = outcome
        if outcome.result is not None:
            figures = ["objective", *self.limited]  # under risk, the first is more than the expected cost
            self.points.append(Point(cell, outcome, np.array([outcome.result[name].item() for name in figures])))

    def efficient(self) -> list[Point]:
        """Return the points that no other is as good as, from the least of the first account up."""
        noise = SAME * abs(np.array([point.values for point in self.points])).max(axis=0)

        def is_as_good(point: Point, other: Point) -> bool:
            return bool((point.values <= other.values + noise).all())

        kept: list[Point] = []
        for point in sorted(self.points, key=lambda point: point.cell, reverse=True):
            if not any(is_as_good(other, point) for other in kept):
                kept = [other for other in kept if not is_as_good(point, other)]
                kept.append(point)
        return sorted(kept, key=lambda point: tuple(point.values))


def _within(values: Cell | Floats, caps: Cell) -> bool:
    """Return whether each value is at most its cap, but for rounding."""
    return all(value <= cap + CAP_TOLERANCE * abs(cap) for value, cap in zip(values, caps, strict=True))
