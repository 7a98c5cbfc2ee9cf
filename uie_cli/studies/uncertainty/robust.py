"""A tabu search over capacities for the design that meets a target most often (Wang et al., eq. 6)."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.case.errors import file_error, suggest
from uie_cli.case.features import uses
from uie_cli.case.uncertain.draws import sample
from uie_cli.planning.formulation.held import broken_rules, design_of, fitted
from uie_cli.process import LABELLED_WORK
from uie_cli.results.metrics.headline import asset_names
from uie_cli.solver.backends.threads import available_cores, on_all_cores
from uie_cli.solver.repeated_solves import RepeatedSolver
from uie_cli.studies.uncertainty.evaluate import FRESH, SEARCH, Trial, evaluation, first_of
from uie_cli.studies.uncertainty.samples import Batch, Errand, operate, run_batch

Point = tuple[int, ...]
"""For each dial, how many steps it is turned."""
Score = tuple[float, float, float]
"""The failures; then what they leave unserved; then the mean of the figure, turned so that less is better."""
WORST: Score = (math.inf, math.inf, math.inf)
PATIENCE = 5
MOST_COLUMNS = 40_000_000
STEP = 0.1
"""Of a continuous capacity, or of the mean demand where it is 0."""


@dataclass(frozen=True)
class Dial:
    """What is built of one asset in one place and year."""

    variable: str
    things: list[int]
    """The asset; or the sizes of a catalogue, from the smallest up."""
    place: int
    year: int
    step: float

    def turn(self, design: xr.Dataset, sizes: np.ndarray, steps: int) -> bool:
        """Change the design by so many steps, and return whether there is such a setting."""
        built = design[self.variable].values[:, self.place, self.year]
        if len(self.things) == 1:
            was, now = built[self.things[0]], built[self.things[0]] + steps * self.step
            built[self.things[0]] = now if now > 1e-9 * self.step else 0
            return bool(now > -self.step * (1 - 1e-9) or was == now)
        position = int(np.r_[0, built[self.things]].argmax()) + steps
        if not 0 <= position <= len(self.things):
            return False
        built[self.things] = sizes[self.things] * (np.arange(len(self.things)) == position - 1)
        return True


def dials_for(inputs: xr.Dataset, design: xr.Dataset, steps: dict[str, float | None]) -> list[Dial]:
    """Return the capacities to vary: those of the assets in `steps`, or of all that can be built."""
    names, sizes = asset_names(inputs), inputs["unit_size"].values
    buildable = list(dict.fromkeys(names[inputs["buildable"].values]))
    for name in steps.keys() - set(buildable):
        raise file_error(Path("--step"), f"'{name}' is no asset that can be built", suggest(name, buildable))
    typical, dials = float(inputs["demand"].sum("carrier").mean()) or 1.0, []
    for name in steps or buildable:
        own = sorted(np.flatnonzero(names == name).tolist(), key=lambda k: sizes[k])
        step = steps.get(name)
        if step and sizes[own[0]] and (len(own) > 1 or abs(step / sizes[own[0]] - round(step / sizes[own[0]])) > 1e-9):
            raise file_error(
                Path("--step"), f"'{name}' comes in units or sizes", "Give a multiple of its unit, or its name alone."
            )
        for things in [own] if len(own) == 1 or inputs["max_units"].values[own[0]] == 1 else [[k] for k in own]:
            for place in np.flatnonzero(inputs["allowed"].values[things[0]]).tolist():
                built, unit = design["built"].values[things, place].sum(axis=0), sizes[things[0]]
                for year in np.flatnonzero(built).tolist() if built.any() else [0]:
                    usual = STEP * (built[year] or typical)
                    dials.append(
                        Dial(
                            "built",
                            things,
                            place,
                            year,
                            step or (max(1, round(usual / unit)) * unit if unit else usual),
                        )
                    )
        for store in np.flatnonzero((inputs["store"] == name) & inputs["energy_buildable"]).tolist():
            for region in np.flatnonzero(inputs["allowed"].values[own[0]]).tolist():
                built = design["built_energy"].values[store, region]
                dials.append(
                    Dial("built_energy", [store], region, int(built.argmax()), STEP * (built.max() or 4 * typical))
                )
    return dials


class _Search:
    def __init__(self, trial: Trial, start: xr.Dataset, dials: list[Dial], count: int, seconds: float) -> None:
        self.trial, self.start, self.dials, self.seconds = trial, start, dials, seconds
        draws = sample(trial.loaded, count, SEARCH)
        self.weights, self.batches = trial.weights_for(draws), []
        for some, inputs in trial.batches(trial.loaded, draws, start):
            # Networks keep the linear form that fits the first design; the fresh samples get their true flows.
            errand = Errand(inputs, design_of(start), self.weights[some], trial.gap)
            batch = run_batch(errand, trial.progress.stop)[0] if uses(inputs).true_flows else Batch(inputs)
            self.batches.append(batch)
            if count * batch.samples[0].problem.size > MOST_COLUMNS:
                raise file_error(Path("--search-samples"), "are too many to keep in memory", "Ask for fewer.")
        self.samples = [(k, own) for k, batch in enumerate(self.batches) for own in batch.samples]
        self.failed = np.zeros(count)
        self.tried: set[Point] = set()
        self.to_beat = math.inf

    def is_over(self) -> bool:
        return self.trial.progress.elapsed > self.seconds

    def design(self, point: Point) -> xr.Dataset | None:
        design, inputs = design_of(self.start).copy(deep=True), self.trial.inputs
        if not all(
            dial.turn(design, inputs["unit_size"].values, steps) for dial, steps in zip(self.dials, point, strict=True)
        ):
            return None
        design = fitted(design, inputs)
        return None if broken_rules(design, inputs) else design

    def score(self, point: Point) -> Score:
        """Run a design in the samples, and return how it fares.

        Samples that often fail come first, so that a design that cannot win its round is given up early.
        """
        trial, order = self.trial, np.argsort(-self.failed, kind="stable")
        with LABELLED_WORK:
            if (design := self.design(point)) is None:
                return WORST
            held = [batch.hold(design_of(design)) for batch in self.batches]
        self.tried.add(point)
        repeater, failures, short, beyond = RepeatedSolver(trial.gap, trial.progress.stop), 0, 0.0, []
        for k in order:
            batch, own = self.samples[k]
            found = trial.judged(operate(own, held[batch], self.weights[k], repeater), self.weights[k])
            failures += trial.fails(found)
            self.failed[k] += trial.fails(found)
            short += 0 if found.is_served else found.figures["unserved"]
            beyond.append(trial.target.beyond(found.figures))
            if failures > self.to_beat or (self.is_over() and any(point)):
                return WORST
        self.to_beat = min(self.to_beat, failures)
        short, mean = (float(f"{np.nan_to_num(value, nan=math.inf):.7g}") for value in (short, np.mean(beyond)))
        return failures, short, mean

    def run(self, rounds: int) -> tuple[Point, Score]:
        """Return the best point found. Each round moves to the best neighbour not yet visited, even a worse one."""
        progress, here = self.trial.progress, (0,) * len(self.dials)
        best, visited, stale = (self.score(here), here), {here}, 0
        known: dict[Point, Score] = {}
        last = (0, 1)
        progress.stage, progress.total = "searching", rounds
        for progress.done in range(rounds):
            moves = sorted(((k, way) for k in range(len(here)) for way in (-1, 1)), key=lambda move: move != last)
            near = {(*here[:k], here[k] + way, *here[k + 1 :]): (k, way) for k, way in moves}
            near = {point: move for point, move in near.items() if point not in visited}
            self.to_beat = min((known[point][0] for point in near if point in known), default=math.inf)
            fresh = [point for point in near if point not in known]
            scores = dict(zip(fresh, on_all_cores(self.score, fresh, available_cores()), strict=True))
            known |= {point: score for point, score in scores.items() if score != WORST}
            if not (options := [(known[point], point) for point in near if point in known]):
                break
            here = min(options)[1]
            visited.add(here)
            last, stale, best = near[here], 0 if min(options) < best else stale + 1, min(best, min(options))
            if stale >= PATIENCE or self.is_over():
                break
        return best[1], best[0]


def robust(
    trial: Trial,
    start: xr.Dataset,
    steps: dict[str, float | None],
    counts: tuple[int, int],
    rounds: int,
    seconds: float,
) -> xr.Dataset:
    """Search from `start`, and evaluate the best design. `counts` are the samples of the search and the fresh ones.

    The search ends `seconds` after the command's start.
    """
    dials = dials_for(trial.inputs, start, steps)
    trial.settle_target(start)
    search = _Search(trial, start, dials, counts[0], seconds)
    point, (failures, *_) = search.run(rounds)
    design, draws = search.design(point), sample(trial.loaded, counts[1], FRESH)
    assert design is not None
    # Both designs must see the same samples, so the first gets no more time than it leaves for the second.
    weights = trial.weights_for(draws, trial.deadline(1 / 3))
    before = trial.run(start, draws, weights, trial.deadline(1 / 2 if any(point) else 1))
    draws, weights = first_of(draws, len(before)), weights[: len(before)]
    start_fails = np.array([trial.fails(found) for found in before])
    facts = {
        "start_fails": ("sample", start_fails),
        "start_capacity": start["capacity"],
        "start_failure_probability": start_fails.mean(),
        "search_failure_probability": failures / counts[0],
        "designs_tried": len(search.tried),
    }
    return evaluation(trial, design, draws, trial.run(design, draws, weights) if any(point) else before, **facts)
