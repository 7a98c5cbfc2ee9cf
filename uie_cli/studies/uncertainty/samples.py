"""The operation of a design in many samples. One model holds a batch of them, and is cut into one problem each."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.model.accounts import in_each_scenario, total
from uie_cli.planning.design import FREE_ROUNDS, MOST_ROUNDS
from uie_cli.planning.elastic import elastic, is_hard
from uie_cli.planning.formulation import AuditError, Formulation
from uie_cli.planning.goal import Weights
from uie_cli.planning.refinement.true_flows import is_accurate, relinearised
from uie_cli.process import LABELLED_WORK
from uie_cli.results.audit import audit
from uie_cli.results.complete import with_true_flows
from uie_cli.results.dataset import make_result
from uie_cli.results.layout import TOTALS
from uie_cli.solver.problem import DESIGN, Flags, Floats, Ints, Problem
from uie_cli.solver.problem.partition import block_range
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.strategies.repeated_solves import Repeater

FIGURES = (*TOTALS, "unserved")
CHECKS = (
    "numbers",
    "conversion",
    "loads",
    "following",
    "storage",
    "networks",
    "kirchhoff",
    "trade",
    "one_way",
    "balance",
)
SHED = 1000
"""Where demand must go unserved, it weighs this many times the dearest flow."""


@dataclass(frozen=True)
class Operated:
    figures: dict[str, float]
    is_served: bool
    keeps_limits: bool
    gap: float
    x: Floats | None = None


@dataclass(frozen=True)
class Sample:
    problem: Problem
    """Scaled, with the design's columns first."""
    columns: Ints
    figures: Floats
    """Each of FIGURES as a weight for each column."""
    hard: Flags
    """The unserved demand that must be met."""
    limits: Flags


class Batch:
    def __init__(self, inputs: xr.Dataset) -> None:
        """Each scenario of the inputs is a sample, with seasons of its own."""
        self.study = Formulation(elastic(inputs, 0.0).assign(every_scenario=True))
        matrix, system = self.study.matrix, self.study.matrix.model.system
        problem, scaling = scale(replace(matrix.problem, cost=self.study.account("cost")))
        self.unit = scaling.column
        owner, hard = np.full(problem.size, DESIGN), np.zeros(problem.size, dtype=bool)
        repeats = system.inputs["scenario_repeats"]
        owners = {"scenario": xr.Variable("scenario", np.arange(inputs.sizes["scenario"]))}
        owners["season"] = repeats.isel(year=0, missing_dims="ignore").argmax("scenario").variable
        for decision in system.decisions.values():
            for dim in owners.keys() & set(decision.variable.dims):
                owner[matrix.columns(decision.variable)] = owners[str(dim)].set_dims(decision.variable.sizes).values
        weights = [matrix.by_scenario(total(system, name, by_scenario=True)) for name in TOTALS]
        if "unserved" in system.decisions:
            hard[
                matrix.columns(system["unserved"])[
                    system.decisions["unserved"].pairs.any(is_hard(inputs).sel(carrier=system.inputs["carrier"]))
                ]
            ] = True
        weights.append(matrix.by_scenario(_unserved(system)))
        limits = np.zeros(problem.matrix.shape[0], dtype=bool)
        for name in (name for name in system.rows if name.endswith(("_limit", "_max_energy", "_share"))):
            limits[matrix.rows(name)[matrix.rows(name) >= 0]] = True
        # A row without operation, such as a limit on an account that nothing adds to, belongs to all.
        row_owner = block_range(replace(problem, block=owner))[1]
        self.design, self.samples = np.flatnonzero(owner == DESIGN), []
        shared = np.flatnonzero((row_owner == DESIGN) & (problem.implied_at == problem.implied_at.max(initial=0)))
        for k in range(inputs.sizes["scenario"]):
            columns, rows = (
                np.r_[self.design, np.flatnonzero(owner == k)],
                np.r_[shared, np.flatnonzero(row_owner == k)],
            )
            figures = np.array([_row(each, k, problem.size)[columns] for each in weights]) * self.unit[columns]
            self.samples.append(Sample(problem.select(columns, rows), columns, figures, hard[columns], limits[rows]))

    def held(self, design: xr.Dataset | None) -> tuple[Ints, Floats]:
        """A design as the values of each sample's first columns."""
        parts = [] if design is None else list(self.study.held(design))
        columns, values = (np.concatenate([[], *(part[k] for part in parts)]) for k in (0, 1))
        return np.searchsorted(self.design, columns), values / self.unit[columns.astype(int)]

    def flows(self, operated: list[Operated]) -> xr.Dataset:
        """All samples' operation as one result."""
        x = np.zeros(len(self.unit))
        for sample, found in zip(self.samples, operated, strict=True):
            if found.x is not None:
                x[sample.columns] = found.x * self.unit[sample.columns]
        return make_result(self.study.inputs, self.study.answer(x))

    def check(self, operated: list[Operated]) -> None:
        """The audit of all flows. Raises AuditError."""
        solved = [k for k, found in enumerate(operated) if found.x is not None]
        checks = [*CHECKS, *["carry", "totals"] * (len(solved) == len(operated))]
        if solved and (failures := audit(_of_samples(self.flows(operated), solved), checks)):
            raise AuditError(failures)


def _of_samples(result: xr.Dataset, samples: list[int]) -> xr.Dataset:
    repeats = result["scenario_repeats"].isel(scenario=samples)
    return result.isel(season=repeats.sum([dim for dim in repeats.dims if dim != "season"]).values > 0)


def _unserved(system: Any) -> list[Any]:
    products = (
        [(system.hours * system.inputs["year_span"], system["unserved"])] if "unserved" in system.decisions else []
    )
    return in_each_scenario(system, [*products, system.nothing])


def _row(matrix: Any, k: int, size: int) -> Floats:
    own = slice(*matrix.indptr[k : k + 2])
    return np.bincount(matrix.indices[own], matrix.data[own], size).astype(float)


def operate(sample: Sample, held: tuple[Ints, Floats], weights: Weights, repeater: Repeater) -> Operated:
    """As the case is written; failing that, without its limits; failing that, with the least demand unserved."""
    cost = sum(weight * sample.figures[FIGURES.index(name)] for name, weight in weights.items())
    assert isinstance(cost, np.ndarray)
    cost /= abs(cost[~sample.problem.design]).max(initial=0) / 10 or 1
    problem = replace(sample.problem, cost=cost).with_bounds(*held, held[1])
    has_limits, has_hard = bool(sample.limits.any()), bool(sample.hard.any())
    for step, attempt in enumerate(_attempts(problem, sample, has_limits, has_hard)):
        x, gap = repeater.solve(attempt) if attempt is not None else (None, 0.0)
        if x is not None:
            figures = dict(zip(FIGURES, (sample.figures @ x).tolist(), strict=True))
            return Operated(figures, step < 2, step == 0 or not has_limits, gap, x)
    return Operated(dict.fromkeys(FIGURES, math.nan), False, not has_limits, math.nan)


def _attempts(problem: Problem, sample: Sample, has_limits: bool, has_hard: bool) -> Iterator[Problem | None]:
    strict = problem.with_bounds(sample.hard, upper=0)
    yield strict
    free = np.where(sample.limits, np.inf, problem.row_upper)
    yield replace(strict, row_upper=free) if has_limits else None
    energy = sample.figures[-1] * sample.hard
    yield replace(problem, row_upper=free, cost=problem.cost + 10 * SHED * energy / energy.max()) if has_hard else None


@dataclass(frozen=True)
class Errand:
    """A batch with all that a worker needs. Without a design, each sample gets its own."""

    inputs: xr.Dataset
    design: xr.Dataset | None
    weights: list[Weights]
    gap: float


def run_errand(errand: Errand, stop: threading.Event) -> list[Operated]:
    batch, operated = run_batch(errand, stop)
    if errand.design is not None:
        with LABELLED_WORK:
            batch.check(operated)
    return [replace(found, x=None) for found in operated]


def run_batch(errand: Errand, stop: threading.Event) -> tuple[Batch, list[Operated]]:
    """Networks with physics are linearised anew until the true flows agree. A sample in which they never do is not
    served."""
    inputs = errand.inputs
    for number in range(1, MOST_ROUNDS + 1):
        with LABELLED_WORK:
            batch = Batch(inputs)
            held = batch.held(errand.design)
        repeater, pairs = Repeater(errand.gap, stop), zip(batch.samples, errand.weights, strict=True)
        operated = [operate(sample, held, weights, repeater) for sample, weights in pairs]
        if "typical_flow" not in inputs:
            return batch, operated
        with LABELLED_WORK:
            result = with_true_flows(batch.flows(operated))
            if number > 1 and is_accurate(result) and not audit(result, ["true_limits"]):
                return batch, operated
            inputs = errand.inputs.assign(relinearised(result, number >= FREE_ROUNDS))
    with LABELLED_WORK:
        broken = [bool(audit(_of_samples(result, [k]), ["true_limits"])) for k in range(len(operated))]
    return batch, [
        replace(found, is_served=False) if bad else found for found, bad in zip(operated, broken, strict=True)
    ]
