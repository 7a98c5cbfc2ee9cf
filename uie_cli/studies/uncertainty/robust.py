"""A tabu search over capacities for the design that meets a target most often (Wang et al., eq. 6)."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.case.features import uses
from uie_cli.case.uncertain.draws import sample
from uie_cli.planning.formulation.held import broken_rules, design_of, fitted
from uie_cli.process import LABELLED_WORK
from uie_cli.solver.backends.threads import available_cores, on_all_cores
from uie_cli.solver.repeated_solves import RepeatedSolver
from uie_cli.studies.uncertainty.dials import Dial, dials_for
from uie_cli.studies.uncertainty.evaluate import FRESH, SEARCH, Trial, evaluation, first_of
from uie_cli.studies.uncertainty.samples import Batch, BatchJob, operate, run_batch

Point = tuple[int, ...]
"""A design near the first one: for each dial, by how many steps it is turned."""
PATIENCE = 5
"""The search ends after so many rounds without a better design."""
MOST_COLUMNS = 40_000_000
"""The most columns that the samples of a search may have together, since all stay in memory."""


class Score(NamedTuple):
    """How a design fares in the samples. Less is better, and each field breaks the ties of those before it."""

    failures: float
    unserved: float
    """The energy that is unserved in the samples that the design cannot serve."""
    mean_miss: float
    """The mean of by how much it misses the target, which is below 0 where it meets it."""


class Move(NamedTuple):
    """One step on one dial, up (1) or down (-1)."""

    dial: int
    direction: int


WORST = Score(math.inf, math.inf, math.inf)


class _Search:
    """A tabu search from the design `start`, on `count` samples of its own, until `deadline` seconds into the run."""

    def __init__(self, trial: Trial, start: xr.Dataset, dials: list[Dial], count: int, deadline: float) -> None:
        self.trial = trial
        self.start = start
        self.dials = dials
        self.deadline = deadline
        draws = sample(trial.loaded, count, SEARCH)
        self.weights = trial.weights_for(draws)
        self.batches: list[Batch] = []
        for positions, inputs in trial.batches(trial.loaded, draws, start):
            if uses(inputs).true_flows:
                # Networks keep the linear form that fits the first design; the fresh samples get their true flows.
                job = BatchJob(inputs, design_of(start), self.weights[positions], trial.gap)
                batch, _ = run_batch(job, trial.progress.stop)
            else:
                batch = Batch(inputs)
            self.batches.append(batch)
            if count * batch.samples[0].problem.size > MOST_COLUMNS:
                raise file_error(Path("--search-samples"), "are too many to keep in memory", "Ask for fewer.")
        self.samples = [(number, member) for number, batch in enumerate(self.batches) for member in batch.samples]
        """Each sample, after the position of its batch."""
        self.times_failed = np.zeros(count)
        self.tried: set[Point] = set()
        self.fewest_failures = math.inf
        """The fewest failures of any design in the current round."""

    def is_over(self) -> bool:
        return self.trial.progress.elapsed > self.deadline

    def design(self, point: Point) -> xr.Dataset | None:
        """Return the design at a point, or None if a dial has no such setting or the case forbids the design."""
        inputs = self.trial.inputs
        design = design_of(self.start).copy(deep=True)
        for dial, steps in zip(self.dials, point, strict=True):
            if not dial.turn(design, inputs["unit_size"].values, steps):
                return None
        design = fitted(design, inputs)
        return None if broken_rules(design, inputs) else design

    def score(self, point: Point) -> Score:
        """Run a design in the samples, and return how it fares.

        Samples that often fail come first, so that a design that cannot win its round is given up early, as WORST.
        """
        trial = self.trial
        order = np.argsort(-self.times_failed, kind="stable")
        with LABELLED_WORK:
            design = self.design(point)
            if design is None:
                return WORST
            holds = [batch.hold(design_of(design)) for batch in self.batches]
        self.tried.add(point)
        solver = RepeatedSolver(trial.gap, trial.progress.stop)
        is_start = not any(point)
        failures = 0
        unserved = 0.0
        misses = []
        for position in order:
            batch_number, member = self.samples[position]
            weights = self.weights[position]
            operation = trial.with_gains(operate(member, holds[batch_number], weights, solver), weights)
            if trial.fails(operation):
                failures += 1
                self.times_failed[position] += 1
            if not operation.is_served:
                unserved += operation.figures["unserved"]
            misses.append(trial.target.missed_by(operation.figures))
            if failures > self.fewest_failures or (self.is_over() and not is_start):
                return WORST
        self.fewest_failures = min(self.fewest_failures, failures)
        return Score(failures, _comparable(unserved), _comparable(float(np.mean(misses))))

    def run(self, rounds: int) -> tuple[Point, Score]:
        """Return the best point found. Each round moves to the best neighbour not yet visited, even a worse one."""
        progress = self.trial.progress
        current = (0,) * len(self.dials)
        best_point = current
        best_score = self.score(current)
        visited = {current}
        scores: dict[Point, Score] = {}
        last_move = Move(0, 1)
        stale_rounds = 0
        progress.begin("searching")
        progress.total = rounds
        for round_number in range(rounds):
            progress.done = round_number
            neighbours = {point: move for point, move in _neighbours(current, last_move) if point not in visited}
            self._score_all(list(neighbours), scores)
            candidates = [(scores[point], point) for point in neighbours if point in scores]
            if not candidates:
                break
            score, current = min(candidates)
            visited.add(current)
            last_move = neighbours[current]
            if (score, current) < (best_score, best_point):
                best_score = score
                best_point = current
                stale_rounds = 0
            else:
                stale_rounds += 1
            if stale_rounds >= PATIENCE or self.is_over():
                break
        return best_point, best_score

    def _score_all(self, points: list[Point], scores: dict[Point, Score]) -> None:
        """Add the points of one round to the known `scores`, but for those that are forbidden or are given up."""
        self.fewest_failures = min((scores[point].failures for point in points if point in scores), default=math.inf)
        new_points = [point for point in points if point not in scores]
        for point, score in zip(new_points, on_all_cores(self.score, new_points, available_cores()), strict=True):
            if score != WORST:
                scores[point] = score


def _neighbours(point: Point, last_move: Move) -> list[tuple[Point, Move]]:
    """Return each point one step away, with the move to it. The last move comes first, as the likeliest to win."""
    moves = [Move(dial, direction) for dial in range(len(point)) for direction in (-1, 1)]
    neighbours = []
    for move in sorted(moves, key=lambda move: move != last_move):
        turned = list(point)
        turned[move.dial] += move.direction
        neighbours.append((tuple(turned), move))
    return neighbours


def _comparable(value: float) -> float:
    """Return a figure to seven digits, so that the solver's noise breaks no tie. NaN counts as the worst."""
    return float(f"{np.nan_to_num(value, nan=math.inf):.7g}")


def robust(
    trial: Trial,
    start: xr.Dataset,
    steps: dict[str, float | None],
    *,
    search_samples: int,
    fresh_samples: int,
    rounds: int,
    deadline: float,
) -> xr.Dataset:
    """Search from the design `start`, and evaluate the best design beside it on fresh samples.

    `steps` names the assets to vary, each with its step or None. The search ends after so many `rounds`, or `deadline`
    seconds after the command's start.
    """
    dials = dials_for(trial.inputs, start, steps)
    trial.settle_target(start)
    search = _Search(trial, start, dials, search_samples, deadline)
    point, score = search.run(rounds)
    design = search.design(point)
    assert design is not None
    has_moved = any(point)

    draws = sample(trial.loaded, fresh_samples, FRESH)
    # Both designs must see the same samples, so the first gets no more time than it leaves for the second.
    weights = trial.weights_for(draws, trial.deadline(1 / 3))
    start_operations = trial.run(start, draws, weights, trial.deadline(1 / 2 if has_moved else 1))
    draws = first_of(draws, len(start_operations))
    weights = weights[: len(start_operations)]
    operations = trial.run(design, draws, weights) if has_moved else start_operations
    start_fails = np.array([trial.fails(operation) for operation in start_operations])
    return evaluation(
        trial,
        design,
        draws,
        operations,
        start_fails=("sample", start_fails),
        start_capacity=start["capacity"],
        start_failure_probability=start_fails.mean(),
        search_failure_probability=score.failures / search_samples,
        designs_tried=len(search.tried),
    )
