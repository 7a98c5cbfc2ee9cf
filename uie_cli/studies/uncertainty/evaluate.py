"""A fixed design on fresh samples: how its figures are spread, how often it fails, and why."""

import math
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.checks.size import variables_per_step
from uie_cli.case.derived.load_levels import in_operated_levels
from uie_cli.case.errors import file_error
from uie_cli.case.features import uses
from uie_cli.case.load import LoadedCase
from uie_cli.case.seasons.outages import with_outages
from uie_cli.case.uncertain.draws import Draws, as_numbers, sample
from uie_cli.case.uncertain.scenarios import under
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.formulation.limits import account_limits
from uie_cli.planning.goal import COST, Weights, goal_named
from uie_cli.planning.readout.result import AuditError
from uie_cli.planning.reference.solving import reference_case
from uie_cli.process import LABELLED_WORK
from uie_cli.results.audit import audit
from uie_cli.results.dataset.assemble import make_result
from uie_cli.results.metrics.load_levels import figures_for
from uie_cli.results.metrics.statistics import information, rank_correlation, wilson_interval
from uie_cli.solver.progress import Progress
from uie_cli.studies.execution.waiting import awaited
from uie_cli.studies.execution.workers import Workers
from uie_cli.studies.uncertainty.samples import FIGURES, Errand, Operated, run_errand

HIGHER_IS_BETTER = ("npv", "saving")
BATCH_COLUMNS, BATCH_SAMPLES = 300_000, 250
FRESH, SEARCH = 1, 2
"""Streams of a seed; `uie stochastic` has stream 0."""


@dataclass(frozen=True)
class Target:
    name: str
    value: float | None = None
    """None: what the design reaches with the values as written."""

    def beyond(self, figures: dict[str, float]) -> float:
        """Return by how much the figures miss the target, which is below 0 where they meet it."""
        return (figures[self.name] - (self.value or 0)) * (-1 if self.name in HIGHER_IS_BETTER else 1)

    def is_missed(self, figures: dict[str, float]) -> bool:
        return self.value is not None and self.beyond(figures) > 1e-9 * abs(self.value) + 1e-9


class Trial:
    """A case, a target, and the means to judge a design by them."""

    def __init__(
        self, loaded: LoadedCase, inputs: xr.Dataset, target: Target, gap: float, workers: Workers, progress: Progress
    ) -> None:
        self.loaded, self.inputs, self.target, self.gap, self.workers, self.progress = (
            loaded,
            inputs,
            target,
            gap,
            workers,
            progress,
        )
        self.in_every_scenario = loaded.case.limits.hold == "in_every_scenario"
        self.goal = goal_named(target.name if target.name in HIGHER_IS_BETTER else inputs.attrs["goal"], inputs)
        """What a design is run for: the case's objective, unless the target is an NPV or a saving."""
        self.steps_run = ""
        """With load levels: in which steps the samples were run, in words."""
        self.reference = reference_case(loaded) if target.name == "saving" else None

    def fails(self, found: Operated) -> bool:
        return (
            not found.is_served
            or (self.in_every_scenario and not found.keeps_limits)
            or self.target.is_missed(found.figures)
        )

    def settle_target(self, design: xr.Dataset) -> None:
        if self.target.value is None:
            (found,) = self.run(design, Draws({}, np.ones(1)))
            self.target = replace(self.target, value=found.figures[self.target.name] if found.is_served else None)

    def batches(
        self, loaded: LoadedCase, draws: Draws, design: xr.Dataset | None
    ) -> Iterator[tuple[slice, xr.Dataset]]:
        """Yield the inputs of as many samples as one model can hold. Without draws, the values are as written."""
        loaded = loaded if draws.amounts else replace(loaded, factors=[])
        capacity = None if design is None else design["capacity"]
        with LABELLED_WORK:
            sizes = with_outages(in_operated_levels(loaded.inputs)).sizes
        columns = variables_per_step(loaded.case) * sizes["year"] * sizes["season"] * sizes["hour"]
        size = int(np.clip(BATCH_COLUMNS // columns, 1, min(BATCH_SAMPLES, math.ceil(len(draws) / self.workers.lanes))))
        limits = xr.Dataset() if design is None else account_limits(self.inputs)
        for first in range(0, len(draws), size):
            some = slice(first, first + size)
            with LABELLED_WORK:
                batch = draws.take(some)
                inputs = in_operated_levels(under(loaded, batch, merge=False), len(batch))
                inputs = with_outages(inputs.assign(limits), capacity)
            if design is not None and uses(inputs).load_levels:
                self.steps_run = figures_for(inputs)
            yield some, inputs

    def deadline(self, share: float) -> float:
        """Return when this share of the command's remaining time is over."""
        return self.progress.elapsed + share * max(self.progress.time_limit - self.progress.elapsed, 0)

    def weights_for(self, draws: Draws, deadline: float = math.inf) -> list[Weights]:
        """Return what each sample's operation minimises. A saving is against the reference under the same draws.

        Past the `deadline`, the later samples are left out.
        """
        if self.reference is None:
            return [self.goal.minimize] * len(draws)
        others = self._run(self.reference, None, draws, [COST] * len(draws), deadline)
        if not all(other.is_served and min(other.figures[name] for name in self.goal.minimize) > 0 for other in others):
            message = "cannot serve every sample, or has an account of 0 or less in one"
            raise file_error(Path("reference"), message, "Let it build what it needs, or judge another figure.")
        shares = {name: float(self.inputs[f"saving_weight_{name}"]) for name in self.goal.minimize}
        return [{name: share / other.figures[name] for name, share in shares.items()} for other in others]

    def run(
        self, design: xr.Dataset, draws: Draws, weights: list[Weights] | None = None, deadline: float = math.inf
    ) -> list[Operated]:
        """Run a design in the samples that have weights. Past the `deadline`, the later ones are left out."""
        weights = weights or self.weights_for(draws)
        operated = self._run(self.loaded, design, first_of(draws, len(weights)), weights, deadline)
        return [self.judged(*pair) for pair in zip(operated, weights, strict=False)]

    def judged(self, found: Operated, weights: Weights) -> Operated:
        figures = found.figures | {"npv": found.figures["revenue"] - found.figures["cost"]}
        if self.reference is not None:
            figures["saving"] = 1 - sum(weight * figures[name] for name, weight in weights.items())
        return replace(found, figures=figures)

    def _run(
        self, loaded: LoadedCase, design: xr.Dataset | None, draws: Draws, weights: list[Weights], deadline: float
    ) -> list[Operated]:
        progress, futures = self.progress, list[Future[list[Operated]]]()
        progress.begin("samples" if design is not None else "the reference system in each sample")
        progress.done, progress.total = 0, len(draws)

        def run(errand: Errand) -> list[Operated]:
            found = self.workers.call(run_errand, errand)
            progress.done += len(found)
            return found

        with self.workers.pool() as pool:
            for some, inputs in self.batches(loaded, draws, design):
                if futures and progress.elapsed >= deadline:
                    break
                futures.append(
                    pool.submit(
                        run, Errand(inputs, None if design is None else design_of(design), weights[some], self.gap)
                    )
                )
                if len(futures) > self.workers.lanes:  # keeps the batches in memory few
                    awaited(futures[-1 - self.workers.lanes])
            return [found for future in futures for found in awaited(future)]


def evaluate(trial: Trial, design: xr.Dataset, count: int) -> xr.Dataset:
    trial.settle_target(design)
    draws = sample(trial.loaded, count, FRESH)
    weights = trial.weights_for(draws, trial.deadline(1 / 2))
    operated = trial.run(design, draws, weights, trial.deadline(1))
    return evaluation(trial, design, first_of(draws, len(operated)), operated)


def first_of(draws: Draws, count: int) -> Draws:
    """Return the first samples. They are in no order, so they are a fair sample too."""
    return draws if count == len(draws) else draws.take(slice(count))


def evaluation(trial: Trial, design: xr.Dataset, draws: Draws, operated: list[Operated], **more: Any) -> xr.Dataset:
    def each(values: Any) -> tuple[str, NDArray]:
        return "sample", np.array(list(values))

    factors, target, inputs = trial.loaded.factors, trial.target, trial.inputs
    drawn = np.array([as_numbers(factor, draws).mean(axis=1) for factor in factors])
    fails, judged = (
        np.array([trial.fails(found) for found in operated]),
        np.array([o.figures[target.name] for o in operated]),
    )
    notes = {"networks refined to their true flows": uses(inputs).true_flows}
    notes["curves in straight pieces"] = uses(inputs).curves
    notes[f"each in {trial.steps_run}"] = uses(inputs).load_levels
    sampling = trial.loaded.case.sampling
    method = [
        f"{len(draws):,} samples ({sampling.method}, seed {sampling.seed})",
        *(text for text, applies in notes.items() if applies),
    ]
    answer = {
        **{str(name): design[name] for name in design.data_vars},
        **{
            f"sample_{name}": each(o.figures[name] for o in operated)
            for name in (*FIGURES, *HIGHER_IS_BETTER)
            if name in operated[0].figures
        },
        "sample_gap": each(found.gap for found in operated),
        "is_served": each(found.is_served for found in operated),
        "keeps_limits": each(found.keeps_limits for found in operated),
        "fails": each(fails),
        "drawn": (("factor", "sample"), drawn),
        "target": target.name,
        "target_value": math.nan if target.value is None else target.value,
        "failure_probability": fails.mean(),
        "failure_interval": ("end", np.array(wilson_interval(int(fails.sum()), len(fails)))),
        "information": ("factor", np.array([information(row, fails) for row in drawn])),
        "rank_correlation": ("factor", np.array([rank_correlation(row, judged) for row in drawn])),
        "method": ", ".join(method),
        "seconds": trial.progress.elapsed,
    }
    labels = {"sample": np.arange(1, len(draws) + 1), "end": np.array(["low", "high"], dtype=object)}
    labels["factor"] = np.array([factor.name for factor in factors], dtype=object)
    result = make_result(inputs.assign(every_scenario=trial.in_every_scenario).assign_coords(labels), answer | more)
    if failures := audit(result):
        raise AuditError(failures)
    return result
