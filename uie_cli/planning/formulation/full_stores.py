"""Of the operations that are equally good, the one that keeps its stores fullest for a blackout."""

import math
from dataclasses import replace

import xarray as xr

from uie_cli.model.constraints import Role, constraint_names
from uie_cli.model.storage.flexible_loads import is_load
from uie_cli.planning.formulation.elastic import rows_of
from uie_cli.planning.formulation.formulation import Formulation, formulation_of
from uie_cli.planning.formulation.least_imports import (
    import_weights,
    is_at_least_bill,
)
from uie_cli.planning.formulation.lexicographic import at_its_best, with_whole_numbers_held
from uie_cli.planning.goal import Request
from uie_cli.planning.readout.result import read_out
from uie_cli.process import LABELLED_WORK
from uie_cli.registry.results import LEDGER
from uie_cli.results.audit import audit
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.complete import completed
from uie_cli.solver.problem import Floats, Problem
from uie_cli.solver.solve import solve

WORTHWHILE = 1e-5
"""The share by which the stores must be fuller for another operation to take the place of the first."""


def with_full_stores(request: Request, result: xr.Dataset, x: Floats | None) -> xr.Dataset:
    """Return the result with the same design, cost and objective, and with its stores as full as those allow.

    `x` is the result's solution. This takes half of the time that is left at most.
    """
    if x is None or request.is_out_of_time or not result["energy_capacity"].any():
        return result
    with LABELLED_WORK:
        formulation = formulation_of(request.inputs, request.hook)
        problem = _fullest_operation(formulation, result, x)
    aside = request.aside()
    halfway = (request.progress.elapsed + request.options.time_limit) / 2
    options = replace(aside.options, gap=0, time_limit=halfway, settle_after=math.inf, strategy="direct")
    fullest = solve(problem, options, aside.progress, start=x).x
    if fullest is None or problem.value(x) - problem.value(fullest) <= WORTHWHILE * abs(problem.value(fullest)):
        return result
    with LABELLED_WORK:
        refilled = completed(extended(result.drop_vars(LEDGER), **read_out(formulation.matrix, fullest)))
        return result if audit(refilled) else refilled


def _fullest_operation(formulation: Formulation, result: xr.Dataset, x: Floats) -> Problem:
    """Return the problem of maximising all levels, with the design, the whole numbers and the objectives as in `x`."""
    matrix = formulation.matrix
    problem = with_whole_numbers_held(matrix.problem, x).fixed_at(matrix.problem.design, x)
    if is_at_least_bill(matrix.problem, rows_of(matrix, constraint_names(Role.LEAST_BILL)), x):
        problem = at_its_best(replace(problem, cost=import_weights(matrix)), x)
    for account in sorted({"cost", *result["account"].values[result["weights"].values != 0]}):
        weights = formulation.account(account)
        value = float(weights @ x)
        problem = problem.with_rows(weights[None], value, value)
    system = matrix.model.system
    stores = system.decisions["level"].pairs
    is_sized = stores.array(~is_load(system.inputs, stores))
    return replace(problem, cost=matrix.coefficients([(-1.0 * is_sized, system["level"])]))
