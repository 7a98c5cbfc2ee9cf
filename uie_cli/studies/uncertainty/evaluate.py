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
from uie_cli.planning.refinement.borefields import with_fields_held
from uie_cli.process import LABELLED_WORK
from uie_cli.results.audit import audit
from uie_cli.results.dataset.assemble import make_result
from uie_cli.results.metrics.load_levels import figures_for
from uie_cli.results.metrics.statistics import information, rank_correlation, wilson_interval
from uie_cli.solver.progress import Progress
from uie_cli.studies.execution.waiting import awaited
from uie_cli.studies.execution.workers import Workers
from uie_cli.studies.uncertainty.samples import FIGURES, BatchJob, Operated, run_batch_job

HIGHER_IS_BETTER = ("npv", "saving")
BATCH_COLUMNS = 300_000
BATCH_SAMPLES = 250
"""One model holds at most that many columns, and so many samples."""
FRESH = 1
SEARCH = 2
"""The random streams of a seed for an evaluation and for the search of `uie robust`. `uie stochastic` has stream 0."""
TARGET_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Target:
    """The figure by which a design is judged, and the value that it must not be worse than."""

    name: str
    value: float | None = None
    """None stands for what the design reaches with the values as written."""

    def missed_by(self, figures: dict[str, float]) -> float:
        """Return by how much the figures miss the target, which is below 0 where they meet it."""
        difference = figures[self.name] - (self.value or 0)
        return -difference if self.name in HIGHER_IS_BETTER else difference

    def is_missed(self, figures: dict[str, float]) -> bool:
        """Return whether the figures miss the target by more than rounding. One without a value is never missed."""
        if self.value is None:
            return False
        return self.missed_by(figures) > TARGET_TOLERANCE * abs(self.value) + TARGET_TOLERANCE


class Trial:
    """A case, a target, and the means to judge a design by them. Each sample's operation is solved to `gap`."""

    def __init__(
        self, loaded: LoadedCase, inputs: xr.Dataset, target: Target, gap: float, workers: Workers, progress: Progress
    ) -> None:
        self.loaded = loaded
        self.inputs = inputs
        self.target = target
        self.gap = gap
        self.workers = workers
        self.progress = progress
        self.in_every_scenario = loaded.case.limits.hold == "in_every_scenario"
        self.goal = goal_named(target.name if target.name in HIGHER_IS_BETTER else inputs.attrs["goal"], inputs)
        """What a design is run for: the case's objective, unless the target is an NPV or a saving."""
        self.steps_run = ""
        """With load levels: in which steps the samples were run, in words."""
        self.reference = reference_case(loaded) if target.name == "saving" else None

    def fails(self, operation: Operated) -> bool:
        """Return whether a sample is not served, breaks a limit that holds in every scenario, or misses the target."""
        breaks_limit = self.in_every_scenario and not operation.keeps_limits
        return not operation.is_served or breaks_limit or self.target.is_missed(operation.figures)

    def settle_target(self, design: xr.Dataset) -> None:
        """Give a target without a value what the design reaches with the values as written, if it serves those."""
        if self.target.value is not None:
            return
        as_written = Draws({}, np.ones(1))
        (operation,) = self.run(design, as_written)
        if operation.is_served:
            self.target = replace(self.target, value=operation.figures[self.target.name])

    def batches(
        self, loaded: LoadedCase, draws: Draws, design: xr.Dataset | None
    ) -> Iterator[tuple[slice, xr.Dataset]]:
        """Yield the positions and the inputs of as many samples as one model can hold, until all `draws` are done.

        Draws of nothing stand for the values as written. The reference system, which has no `design`, has no limits.
        """
        if not draws.amounts:
            loaded = replace(loaded, factors=[])
        size = self._batch_size(loaded, len(draws))
        capacity = None if design is None else design["capacity"]
        limits = xr.Dataset() if design is None else account_limits(self.inputs)
        for first in range(0, len(draws), size):
            positions = slice(first, first + size)
            with LABELLED_WORK:
                batch = draws.take(positions)
                inputs = in_operated_levels(under(loaded, batch, merge=False), len(batch))
                inputs = with_fields_held(with_outages(inputs.assign(limits), capacity), capacity)
            if design is not None and uses(inputs).load_levels:
                self.steps_run = figures_for(inputs)
            yield positions, inputs

    def _batch_size(self, loaded: LoadedCase, count: int) -> int:
        """Return how many of `count` samples go into one model, which must stay small and leave each worker some."""
        with LABELLED_WORK:
            sizes = with_outages(in_operated_levels(loaded.inputs)).sizes
        columns_per_sample = variables_per_step(loaded.case) * sizes["year"] * sizes["season"] * sizes["hour"]
        most = min(BATCH_SAMPLES, math.ceil(count / self.workers.lanes))
        return int(np.clip(BATCH_COLUMNS // columns_per_sample, 1, most))

    def deadline(self, share: float) -> float:
        """Return when this share of the command's remaining time is over."""
        return self.progress.elapsed + share * max(self.progress.time_limit - self.progress.elapsed, 0)

    def weights_for(self, draws: Draws, deadline: float = math.inf) -> list[Weights]:
        """Return what each sample's operation minimises. A saving is against the reference under the same draws.

        Past the `deadline`, the later samples are left out. Raises InputError if the reference cannot give a saving.
        """
        if self.reference is None:
            return [self.goal.minimize] * len(draws)
        accounts = list(self.goal.minimize)
        references = self._run_batches(self.reference, None, draws, [COST] * len(draws), deadline)
        shares = {account: float(self.inputs[f"saving_weight_{account}"]) for account in accounts}
        weights = []
        for reference in references:
            if not (reference.is_served and min(reference.figures[account] for account in accounts) > 0):
                message = "cannot serve every sample, or has an account of 0 or less in one"
                raise file_error(Path("reference"), message, "Let it build what it needs, or judge another figure.")
            weights.append({account: shares[account] / reference.figures[account] for account in accounts})
        return weights

    def run(
        self, design: xr.Dataset, draws: Draws, weights: list[Weights] | None = None, deadline: float = math.inf
    ) -> list[Operated]:
        """Run a design in the samples that have `weights`. Past the `deadline`, the later ones are left out."""
        weights = weights or self.weights_for(draws)
        operations = self._run_batches(self.loaded, design, first_of(draws, len(weights)), weights, deadline)
        return [self.with_gains(operation, weights[number]) for number, operation in enumerate(operations)]

    def with_gains(self, operation: Operated, weights: Weights) -> Operated:
        """Return a sample's operation with its NPV, and with its saving if that is what its `weights` stand for."""
        figures = operation.figures | {"npv": operation.figures["revenue"] - operation.figures["cost"]}
        if self.reference is not None:
            figures["saving"] = 1 - sum(weight * figures[name] for name, weight in weights.items())
        return replace(operation, figures=figures)

    def _run_batches(
        self, loaded: LoadedCase, design: xr.Dataset | None, draws: Draws, weights: list[Weights], deadline: float
    ) -> list[Operated]:
        """Have the workers run the samples of a case, batch by batch. Only the first may start past the deadline."""
        progress = self.progress
        progress.begin("samples" if design is not None else "the reference system in each sample")
        progress.done = 0
        progress.total = len(draws)

        def run(job: BatchJob) -> list[Operated]:
            operations = self.workers.call(run_batch_job, job)
            progress.done += len(operations)
            return operations

        futures: list[Future[list[Operated]]] = []
        with self.workers.pool() as pool:
            for positions, inputs in self.batches(loaded, draws, design):
                if futures and progress.elapsed >= deadline:
                    break
                held = None if design is None else design_of(design)
                futures.append(pool.submit(run, BatchJob(inputs, held, weights[positions], self.gap)))
                if len(futures) > self.workers.lanes:  # keeps the batches in memory few
                    awaited(futures[-1 - self.workers.lanes])
            return [operation for future in futures for operation in awaited(future)]


def evaluate(trial: Trial, design: xr.Dataset, count: int) -> xr.Dataset:
    """Run a design in `count` fresh samples, or in as many as there is time for, and return the audited result."""
    trial.settle_target(design)
    draws = sample(trial.loaded, count, FRESH)
    weights = trial.weights_for(draws, trial.deadline(1 / 2))
    operations = trial.run(design, draws, weights, trial.deadline(1))
    return evaluation(trial, design, first_of(draws, len(operations)), operations)


def first_of(draws: Draws, count: int) -> Draws:
    """Return the first samples. They are in no order, so they are a fair sample too."""
    return draws if count == len(draws) else draws.take(slice(count))


def evaluation(
    trial: Trial, design: xr.Dataset, draws: Draws, operations: list[Operated], **entries: Any
) -> xr.Dataset:
    """Return the result of a design's operation in each of the `draws`, with further `entries`. Raises AuditError."""
    factors = trial.loaded.factors
    target = trial.target
    drawn = np.array([as_numbers(factor, draws).mean(axis=1) for factor in factors])  # by factor and sample
    fails = np.array([trial.fails(operation) for operation in operations])
    target_figures = np.array([operation.figures[target.name] for operation in operations])
    answer: dict[str, Any] = {str(name): design[name] for name in design.data_vars}
    answer |= {name: ("sample", values) for name, values in _by_sample(operations).items()}
    answer |= {
        "fails": ("sample", fails),
        "drawn": (("factor", "sample"), drawn),
        "target": target.name,
        "target_value": math.nan if target.value is None else target.value,
        "failure_probability": fails.mean(),
        "failure_interval": ("end", np.array(wilson_interval(int(fails.sum()), len(fails)))),
        "information": ("factor", np.array([information(row, fails) for row in drawn])),
        "rank_correlation": ("factor", np.array([rank_correlation(row, target_figures) for row in drawn])),
        "method": _method(trial, len(draws)),
        "seconds": trial.progress.elapsed,
    }
    labels = {
        "sample": np.arange(1, len(draws) + 1),
        "end": np.array(["low", "high"], dtype=object),
        "factor": np.array([factor.name for factor in factors], dtype=object),
    }
    inputs = trial.inputs.assign(every_scenario=trial.in_every_scenario).assign_coords(labels)
    result = make_result(inputs, answer | entries)
    if failures := audit(result):
        raise AuditError(failures)
    return result


def _by_sample(operations: list[Operated]) -> dict[str, NDArray]:
    """Return the figures of the samples' operations, under the names that a result gives them."""
    arrays = {}
    for name in (*FIGURES, *HIGHER_IS_BETTER):
        if name in operations[0].figures:
            arrays[f"sample_{name}"] = np.array([operation.figures[name] for operation in operations])
    arrays["sample_gap"] = np.array([operation.gap for operation in operations])
    arrays["is_served"] = np.array([operation.is_served for operation in operations])
    arrays["keeps_limits"] = np.array([operation.keeps_limits for operation in operations])
    return arrays


def _method(trial: Trial, count: int) -> str:
    """Say how the `count` samples were drawn, and how the model in which they were run differs from the case."""
    sampling = trial.loaded.case.sampling
    features = uses(trial.inputs)
    phrases = [f"{count:,} samples ({sampling.method}, seed {sampling.seed})"]
    if features.true_flows:
        phrases.append("networks refined to their true flows")
    if features.curves:
        phrases.append("curves in straight pieces")
    if features.load_levels:
        phrases.append(f"each in {trial.steps_run}")
    return ", ".join(phrases)
