"""The operation of a design in many samples. One model holds a batch of them, and is cut into one problem each."""

import math
import threading
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.constraints import Role, constraint_names
from uie_cli.model.economics.accounts import in_each_scenario, total
from uie_cli.planning.formulation.elastic import ROOM, Excess, Shortfall, elastic, give_way, rows_of, shortfall_weights
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.held import Hold
from uie_cli.planning.formulation.least_imports import (
    import_weights,
    is_at_least_bill,
)
from uie_cli.planning.formulation.lexicographic import at_its_best, with_whole_numbers_held
from uie_cli.planning.goal import Goal, Weights
from uie_cli.planning.readout.result import AuditError, read_out
from uie_cli.planning.refinement.rounds import FREE_ROUNDS, MOST_ROUNDS
from uie_cli.planning.refinement.true_flows import is_accurate, relinearised
from uie_cli.process import LABELLED_WORK
from uie_cli.registry.results import TOTALS
from uie_cli.results.audit import audit
from uie_cli.results.dataset.assemble import make_result
from uie_cli.results.dataset.complete import with_true_flows
from uie_cli.solver.bounds.independent_components import small_components
from uie_cli.solver.problem import DESIGN, Floats, Ints, Problem
from uie_cli.solver.problem.partition import block_range
from uie_cli.solver.problem.presolve import presolve
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.repeated_solves import RepeatedSolver

FIGURES = (*TOTALS, "unserved")
CHECKS = (
    "numbers",
    "conversion",
    "loads",
    "minimum_times",
    "ramps",
    "following",
    "storage",
    "movable_loads",
    "networks",
    "kirchhoff",
    "trade",
    "one_way",
    "balance",
)


class SeparateShortfalls(Shortfall):
    """Where a sample falls into independent parts, the least in all is the least in each.

    One cap on the sum would tie the parts together again, and make the next solve several times slower.
    """

    def allowed(self, problem: Problem, x: Floats) -> Problem:
        small = presolve(problem) if problem.integer.any() and self.is_missed(problem, x) else None
        if small is None or (part := small_components(small.problem)) is None:
            return super().allowed(problem, x)
        weights = self.weights[small.columns] / self.weights.max()
        rows = sp.csr_array((weights, (part, small.columns)), shape=(part.max() + 1, problem.size))
        rows.eliminate_zeros()
        rows = rows[np.diff(rows.indptr) > 0]
        return problem.with_rows(rows, -np.inf, rows @ x * (1 + ROOM))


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
    shortfall: Shortfall
    excess: Excess
    least_bills: Ints
    """Their rows."""
    imports: Floats
    """The weights that break a tie where a least bill binds."""


class Batch:
    def __init__(self, inputs: xr.Dataset) -> None:
        """Build one model, and cut it into samples. Each scenario of the inputs is one, with seasons of its own."""
        self.study = Formulation(elastic(inputs).assign(every_scenario=True))
        matrix, system = self.study.matrix, self.study.matrix.model.system
        problem, scaling = scale(replace(matrix.problem, cost=self.study.account("cost")))
        self.unit = scaling.column
        owner, short = np.full(problem.size, DESIGN), shortfall_weights(matrix) * self.unit
        repeats = system.inputs["scenario_repeats"]
        owners = {"scenario": xr.Variable("scenario", np.arange(inputs.sizes["scenario"]))}
        owners["season"] = repeats.isel(year=0, missing_dims="ignore").argmax("scenario").variable
        for decision in system.decisions.values():
            for dim in owners.keys() & set(decision.variable.dims):
                owner[matrix.columns(decision.variable)] = owners[str(dim)].set_dims(decision.variable.sizes).values
        weights = [matrix.by_scenario(total(system, name, by_scenario=True)) for name in TOTALS]
        weights.append(matrix.by_scenario(_unserved(system)))
        is_limit = np.isin(np.arange(problem.matrix.shape[0]), rows_of(matrix, constraint_names(Role.FLOW_LIMIT)))
        is_least_bill = np.isin(np.arange(problem.matrix.shape[0]), rows_of(matrix, constraint_names(Role.LEAST_BILL)))
        imports = import_weights(matrix) * self.unit if is_least_bill.any() else np.zeros(problem.size)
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
            slack = SeparateShortfalls(short[columns]), Excess(np.flatnonzero(is_limit[rows]))
            ties = np.flatnonzero(is_least_bill[rows]), imports[columns]
            self.samples.append(Sample(problem.select(columns, rows), columns, figures, *slack, *ties))

    def hold(self, design: xr.Dataset | None) -> Hold:
        """Return the bounds that hold a design, on the first columns of each sample and in its scale."""
        hold = self.study.holder.hold(xr.Dataset() if design is None else design)
        unit = self.unit[hold.columns]
        return Hold(np.searchsorted(self.design, hold.columns), hold.lower / unit, hold.upper / unit)

    def flows(self, operated: list[Operated]) -> xr.Dataset:
        """Return all samples' operation as one result."""
        x = np.zeros(len(self.unit))
        for sample, found in zip(self.samples, operated, strict=True):
            if found.x is not None:
                x[sample.columns] = found.x * self.unit[sample.columns]
        return make_result(self.study.inputs, read_out(self.study.matrix, x))

    def check(self, operated: list[Operated]) -> None:
        """Audit all flows. Raises AuditError."""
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


def operate(sample: Sample, hold: Hold, weights: Weights, repeater: RepeatedSolver) -> Operated:
    """Run a design in one sample as the case is written. Failing that, demand and then the limits give by the least."""
    problem, slack = hold.applied(sample.problem), (sample.shortfall, sample.excess)
    x, gap = _minimise(sample, sample.shortfall.kept(problem), weights, repeater)
    if x is None and any(slack):
        loose, least = give_way(problem, slack, lambda measured, _: repeater.solve(measured)[0])
        x, gap = (None, gap) if least is None else _minimise(sample, loose, weights, repeater)
        x, gap = (least, math.inf) if x is None else (x, gap)
    if x is None:
        return Operated(dict.fromkeys(FIGURES, math.nan), False, not sample.excess, math.nan)
    figures = dict(zip(FIGURES, (sample.figures @ x).tolist(), strict=True))
    return Operated(
        figures, not sample.shortfall.is_missed(problem, x), not sample.excess.is_missed(problem, x), gap, x
    )


def _minimise(
    sample: Sample, problem: Problem, weights: Weights, repeater: RepeatedSolver
) -> tuple[Floats | None, float]:
    """Return the best operation and its widest gap. As in a solve, cost breaks the ties of another objective."""
    x, widest = None, 0.0
    for stage in Goal(weights).stages:
        cost = np.sum([weight * sample.figures[FIGURES.index(name)] for name, weight in stage.items()], axis=0)
        problem = problem if x is None else at_its_best(problem, x, room=0)  # any room could miss a target
        problem = replace(problem, cost=cost / (abs(cost[~problem.design]).max(initial=0) / 10 or 1))
        found, gap = repeater.solve(problem)
        if found is None:
            return x, math.inf
        x, widest = found, max(widest, gap)
    if x is not None and is_at_least_bill(problem, sample.least_bills, x):
        tied = with_whole_numbers_held(at_its_best(problem, x, room=0), x)
        least = repeater.solve(replace(tied, cost=sample.imports / abs(sample.imports).max()))[0]
        x = x if least is None else least
    return x, widest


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
    """Run every sample of a batch.

    Networks with physics are linearised anew until the true flows agree. A sample in which they never do is not served.
    """
    inputs = errand.inputs
    for number in range(1, MOST_ROUNDS + 1):
        with LABELLED_WORK:
            batch = Batch(inputs)
            hold = batch.hold(errand.design)
        repeater, pairs = RepeatedSolver(errand.gap, stop), zip(batch.samples, errand.weights, strict=True)
        operated = [operate(sample, hold, weights, repeater) for sample, weights in pairs]
        if not uses(inputs).true_flows:
            return batch, operated
        with LABELLED_WORK:
            result = with_true_flows(batch.flows(operated))
            if number > 1 and is_accurate(result) and not audit(result, ["true_limits"]):
                return batch, operated
            inputs = errand.inputs.assign(relinearised(result, is_late=number >= FREE_ROUNDS))
    with LABELLED_WORK:
        broken = [bool(audit(_of_samples(result, [k]), ["true_limits"])) for k in range(len(operated))]
    return batch, [
        replace(found, is_served=False) if bad else found for found, bad in zip(operated, broken, strict=True)
    ]
