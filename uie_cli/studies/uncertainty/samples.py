"""The operation of a design in many samples. One model holds a batch of them, and is cut into one problem each."""

import math
import threading
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.constraints import Role, constraint_names
from uie_cli.model.core.expressions import Product
from uie_cli.model.core.system import System
from uie_cli.model.economics.accounts import in_each_scenario, total
from uie_cli.planning.formulation.elastic import ROOM, Excess, Shortfall, elastic, give_way, rows_of, shortfall_weights
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.held import Hold
from uie_cli.planning.formulation.least_imports import (
    import_weights,
    is_at_least_bill,
)
from uie_cli.planning.formulation.lexicographic import at_its_best, with_whole_numbers_held
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import Goal, Weights
from uie_cli.planning.readout.result import AuditError, read_out
from uie_cli.planning.refinement.rounds import FREE_ROUNDS, MOST_ROUNDS
from uie_cli.planning.refinement.true_flows import has_settled, is_accurate, relinearised
from uie_cli.process import LABELLED_WORK
from uie_cli.registry.results import TOTALS
from uie_cli.results.audit import Role as CheckRole
from uie_cli.results.audit import audit, checks_with
from uie_cli.results.dataset.assemble import extended, make_result
from uie_cli.results.dataset.complete import with_true_flows
from uie_cli.results.physics.ground import ground_figures
from uie_cli.solver.bounds.independent_components import small_components
from uie_cli.solver.problem import DESIGN, Floats, Ints, Problem
from uie_cli.solver.problem.partition import block_range
from uie_cli.solver.problem.presolve import presolve
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.repeated_solves import RepeatedSolver

FIGURES = (*TOTALS, "unserved")
"""What is worked out for each sample."""
CHECKS = checks_with(CheckRole.OPERATION)
"""The checks of the audit that apply to the flows of any samples."""
CHECKS_OF_ALL = ("carry", "totals")
"""The checks that apply only if every sample of a batch has a solution."""
LARGEST_COST = 10
"""An objective is scaled so that this is its largest weight on a flow."""


class SeparateShortfalls(Shortfall):
    """Where a sample falls into independent parts, the least in all is the least in each.

    One cap on the sum would tie the parts together again, and make the next solve several times slower.
    """

    def allowed(self, problem: Problem, x: Floats) -> Problem:
        """Return the problem in which no independent part leaves more unserved than it does in the solution `x`."""
        if not problem.integer.any() or not self.is_missed(problem, x):
            return super().allowed(problem, x)
        reduced = presolve(problem)
        part_of_column = None if reduced is None else small_components(reduced.problem)
        if reduced is None or part_of_column is None:
            return super().allowed(problem, x)
        weights = self.weights[reduced.columns] / self.weights.max()
        shape = (part_of_column.max() + 1, problem.size)
        rows = sp.csr_array((weights, (part_of_column, reduced.columns)), shape=shape)
        rows.eliminate_zeros()
        rows = rows[np.diff(rows.indptr) > 0]
        return problem.with_rows(rows, -np.inf, rows @ x * (1 + ROOM))


@dataclass(frozen=True)
class Operated:
    """How a design fared in one sample."""

    figures: dict[str, float]
    is_served: bool
    """Whether all demand that must be met was met."""
    keeps_limits: bool
    gap: float
    x: Floats | None = None
    """The solution of the sample's problem."""


@dataclass(frozen=True)
class Sample:
    """The problem of one sample, cut out of its batch's model."""

    problem: Problem
    """The problem is scaled, and the design's columns come first."""
    columns: Ints
    """The position of each of its columns in the batch's model."""
    figures: Floats
    """Each of FIGURES as a weight for each column."""
    shortfall: Shortfall
    """The demand that must be met, and may give way."""
    excess: Excess
    """The limits, which may give way."""
    least_bills: Ints
    """The rows of the least bills."""
    imports: Floats
    """The weights that break a tie where a least bill binds."""


class Batch:
    """One model for many samples, cut into a problem for each. Each scenario of the inputs is a sample."""

    def __init__(self, inputs: xr.Dataset) -> None:
        self.formulation = Formulation(elastic(inputs).assign(every_scenario=True))
        matrix = self.formulation.matrix
        system = matrix.model.system
        problem, scaling = scale(replace(matrix.problem, cost=self.formulation.account("cost")))
        self.column_scale = scaling.column
        """What one unit of each scaled column is in the model's own units."""

        column_sample = _sample_of_columns(matrix)
        _, row_sample = block_range(replace(problem, block=column_sample))
        self.design_columns = np.flatnonzero(column_sample == DESIGN)
        # A row without operation, such as a limit on an account that nothing adds to, belongs to all.
        is_always_needed = problem.implied_at == problem.implied_at.max(initial=0)
        shared_rows = np.flatnonzero((row_sample == DESIGN) & is_always_needed)

        all_rows = np.arange(problem.matrix.shape[0])
        is_limit = np.isin(all_rows, rows_of(matrix, constraint_names(Role.FLOW_LIMIT)))
        is_least_bill = np.isin(all_rows, rows_of(matrix, constraint_names(Role.LEAST_BILL)))
        shortfall = shortfall_weights(matrix) * self.column_scale
        imports = import_weights(matrix) * self.column_scale if is_least_bill.any() else np.zeros(problem.size)
        figure_weights = [matrix.by_scenario(total(system, name, by_scenario=True)) for name in TOTALS]
        figure_weights.append(matrix.by_scenario(_unserved_energy(system)))

        self.samples: list[Sample] = []
        for number in range(inputs.sizes["scenario"]):
            columns = np.r_[self.design_columns, np.flatnonzero(column_sample == number)]
            rows = np.r_[shared_rows, np.flatnonzero(row_sample == number)]
            figures = np.array([_dense_row(weights, number)[columns] for weights in figure_weights])
            sample = Sample(
                problem=problem.select(columns, rows),
                columns=columns,
                figures=figures * self.column_scale[columns],
                shortfall=SeparateShortfalls(shortfall[columns]),
                excess=Excess(np.flatnonzero(is_limit[rows])),
                least_bills=np.flatnonzero(is_least_bill[rows]),
                imports=imports[columns],
            )
            self.samples.append(sample)

    def hold(self, design: xr.Dataset | None) -> Hold:
        """Return the bounds that hold a design, on the first columns of each sample and in its scale."""
        hold = self.formulation.holder.hold(xr.Dataset() if design is None else design)
        unit = self.column_scale[hold.columns]
        return Hold(np.searchsorted(self.design_columns, hold.columns), hold.lower / unit, hold.upper / unit)

    def flows(self, operations: list[Operated]) -> xr.Dataset:
        """Return all samples' operation as one result."""
        x = np.zeros(len(self.column_scale))
        for sample, operation in zip(self.samples, operations, strict=True):
            if operation.x is not None:
                x[sample.columns] = operation.x * self.column_scale[sample.columns]
        return make_result(self.formulation.inputs, read_out(self.formulation.matrix, x))

    def check(self, operations: list[Operated]) -> None:
        """Audit the flows of all samples that have a solution. Raises AuditError."""
        solved = [number for number, operation in enumerate(operations) if operation.x is not None]
        if not solved:
            return
        checks = list(CHECKS)
        flows = self.flows(operations)
        if len(solved) == len(operations):
            checks += CHECKS_OF_ALL
            if uses(flows).borefields:
                flows = extended(flows, **ground_figures(flows))
                checks += ["ground", "ground_limits"]
        if failures := audit(_of_samples(flows, solved), checks):
            raise AuditError(failures)


def _sample_of_columns(matrix: Matrix) -> Ints:
    """Return the sample that each column belongs to, or DESIGN for one that all share. Each has seasons of its own."""
    system = matrix.model.system
    repeats = system.inputs["scenario_repeats"].isel(year=0, missing_dims="ignore")
    sample_along = {
        "scenario": xr.Variable("scenario", np.arange(system.inputs.sizes["scenario"])),
        "season": repeats.argmax("scenario").variable,
    }
    samples = np.full(matrix.problem.size, DESIGN)
    for decision in system.decisions.values():
        labels = decision.variable
        for dim, sample in sample_along.items():
            if dim in labels.dims:
                samples[matrix.columns(labels)] = sample.set_dims(labels.sizes).values
    return samples


def _of_samples(result: xr.Dataset, samples: list[int]) -> xr.Dataset:
    """Return a batch's result with only the seasons of these samples."""
    repeats = result["scenario_repeats"].isel(scenario=samples)
    return result.isel(season=repeats.sum([dim for dim in repeats.dims if dim != "season"]).values > 0)


def _unserved_energy(system: System) -> list[Product]:
    """Return the energy that goes unserved over the horizon in each scenario, as a sum of products."""
    products: list[Product] = []
    if "unserved" in system.decisions:
        products.append((system.hours * system.inputs["year_span"], system["unserved"]))
    return in_each_scenario(system, [*products, system.nothing])


def _dense_row(matrix: sp.csr_array, row: int) -> Floats:
    """Return one row of a sparse matrix as an array, more quickly than indexing does."""
    entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return np.bincount(matrix.indices[entries], matrix.data[entries], matrix.shape[1]).astype(float)


def operate(sample: Sample, hold: Hold, weights: Weights, solver: RepeatedSolver) -> Operated:
    """Run the design of `hold` in one sample, for the objective `weights`.

    If the case cannot be met as it is written, demand and then the limits give way by the least.
    """
    problem = hold.applied(sample.problem)
    x, gap = _minimise(sample, sample.shortfall.kept(problem), weights, solver)
    order = (sample.shortfall, sample.excess)
    if x is None and any(order):
        loosened, least_missed = give_way(problem, order, lambda measured, _: solver.solve(measured)[0])
        if least_missed is not None:
            x, gap = _minimise(sample, loosened, weights, solver)
        if x is None:
            x = least_missed
            gap = math.inf
    if x is None:
        return Operated(dict.fromkeys(FIGURES, math.nan), is_served=False, keeps_limits=not sample.excess, gap=math.nan)
    return Operated(
        figures=dict(zip(FIGURES, (sample.figures @ x).tolist(), strict=True)),
        is_served=not sample.shortfall.is_missed(problem, x),
        keeps_limits=not sample.excess.is_missed(problem, x),
        gap=gap,
        x=x,
    )


def _minimise(
    sample: Sample, problem: Problem, weights: Weights, solver: RepeatedSolver
) -> tuple[Floats | None, float]:
    """Return the best operation and its widest gap. As in a solve, cost breaks the ties of another objective."""
    x = None
    widest_gap = 0.0
    for stage in Goal(weights).stages:
        if x is not None:
            problem = at_its_best(problem, x, room=0)  # any room could miss a target
        cost = np.sum([weight * sample.figures[FIGURES.index(name)] for name, weight in stage.items()], axis=0)
        largest = abs(cost[~problem.design]).max(initial=0)
        problem = replace(problem, cost=cost / (largest / LARGEST_COST or 1))
        solution, gap = solver.solve(problem)
        if solution is None:
            return x, math.inf
        x = solution
        widest_gap = max(widest_gap, gap)
    if x is not None and is_at_least_bill(problem, sample.least_bills, x):
        tied = with_whole_numbers_held(at_its_best(problem, x, room=0), x)
        least_imports, _ = solver.solve(replace(tied, cost=sample.imports / abs(sample.imports).max()))
        if least_imports is not None:
            x = least_imports
    return x, widest_gap


@dataclass(frozen=True)
class BatchJob:
    """A batch with all that a worker needs. Without a design, each sample gets its own."""

    inputs: xr.Dataset
    design: xr.Dataset | None
    weights: list[Weights]
    """The objective of each sample."""
    gap: float


def run_batch_job(job: BatchJob, stop: threading.Event) -> list[Operated]:
    """Run and audit a batch on a worker, and return its figures without the solutions. Raises AuditError."""
    batch, operations = run_batch(job, stop)
    if job.design is not None:
        with LABELLED_WORK:
            batch.check(operations)
    return [replace(operation, x=None) for operation in operations]


def run_batch(job: BatchJob, stop: threading.Event) -> tuple[Batch, list[Operated]]:
    """Run every sample of a batch, and return the last model with each sample's operation.

    Networks with physics are linearised anew until the true flows agree. A sample in which they never do is not served.
    """
    inputs = job.inputs
    last = None
    for round_number in range(1, MOST_ROUNDS + 1):
        with LABELLED_WORK:
            batch = Batch(inputs)
            hold = batch.hold(job.design)
        solver = RepeatedSolver(job.gap, stop)
        operations = [
            operate(sample, hold, weights, solver) for sample, weights in zip(batch.samples, job.weights, strict=True)
        ]
        if not uses(inputs).true_flows:
            return batch, operations
        with LABELLED_WORK:
            result = with_true_flows(batch.flows(operations))
            can_stand = is_accurate(result) or has_settled(result, last)
            if round_number > 1 and can_stand and not audit(result, ["true_limits"]):
                return batch, operations
            last = result
            inputs = job.inputs.assign(relinearised(result, is_late=round_number >= FREE_ROUNDS))
    with LABELLED_WORK:
        for number, operation in enumerate(operations):
            if audit(_of_samples(result, [number]), ["true_limits"]):
                operations[number] = replace(operation, is_served=False)
    return batch, operations
