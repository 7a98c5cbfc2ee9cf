"""Solvers other than HiGHS, for `--solver`. They get the whole model, and tell nothing until they end."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from uie_cli.solver.backends.cbc_glpk import PROGRAMS
from uie_cli.solver.backends.engine import Engine, Run
from uie_cli.solver.backends.highs import End
from uie_cli.solver.options import SolverError
from uie_cli.solver.problem import Problem
from uie_cli.solver.search import Search

OPTION_NAMES = {
    "copt": ("RelGap", "TimeLimit"),
    "cplex": ("mip.tolerances.mipgap", "timelimit"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "mosek": ("MSK_DPAR_MIO_TOL_REL_GAP", "MSK_DPAR_OPTIMIZER_MAX_TIME"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "timelimit"),
}
"""The solvers that linopy calls, with their names for the gap and the time limit."""


def installed_solvers() -> list[str]:
    import linopy

    return [name for name in ("highs", *PROGRAMS, *OPTION_NAMES) if name in linopy.available_solvers]


def external_engine(solver: str) -> Engine:
    def run(problem: Problem, search: Search, on_design: Callable, on_bound: Callable) -> Run:
        # Some solvers divide the gap by the bound. Under either rule, this one proves `proven`.
        proven = 0.99 * min(search.gap, search.target)
        gap, seconds = proven / (1 + proven), max(1, int(0.9 * search.remaining - 1))
        late = time.monotonic() + seconds
        try:
            if solver in PROGRAMS:
                found = PROGRAMS[solver](problem, gap, seconds, search.is_over)
            else:
                found = _through_linopy(solver, problem, gap, seconds)
        except Exception as error:
            if time.monotonic() < late and not search.is_over():
                raise SolverError(f"{solver} failed: {error}") from error
            return Run(End.STOPPED, None, -math.inf)  # linopy reads a solution even if time ran out before one
        if found.end is End.OPTIMAL and found.x is not None:
            slack = proven * abs(problem.value(found.x) - problem.offset) if problem.integer.any() else 0
            return Run(found.end, found.x, max(found.bound, problem.value(found.x) - slack))
        if time.monotonic() >= late:  # CBC and linopy's CPLEX call a run infeasible that only ran out of time
            return Run(End.STOPPED, found.x, found.bound)
        return Run(found.end, found.x, math.inf if found.end is End.INFEASIBLE else found.bound)

    return run


def _through_linopy(solver: str, problem: Problem, gap: float, seconds: int) -> Run:
    model, variables = _as_linopy(problem)
    settings = dict(zip(OPTION_NAMES[solver], (gap, seconds), strict=True))
    status, condition = model.solve(solver_name=solver, io_api="lp", progress=False, **settings)
    if status != "ok":
        told = str(model.solver.status.legacy_status if condition == "unknown" else condition)
        if "unbounded" not in told and condition != "infeasible":
            raise RuntimeError(f"it ended with '{told}'")
        return Run(End.UNBOUNDED if "unbounded" in told else End.INFEASIBLE, None, -math.inf)
    x = np.zeros(problem.size)
    for columns, variable in variables:
        x[columns] = np.nan_to_num(variable.solution.values)
    return Run(End.OPTIMAL if condition == "optimal" else End.STOPPED, x, -math.inf)


def _as_linopy(problem: Problem) -> tuple[Any, list[tuple[np.ndarray, Any]]]:
    import linopy
    import xarray as xr

    def array(values: np.ndarray, dim: str) -> xr.DataArray:
        return xr.DataArray(values, [(dim, np.arange(len(values)))])

    model, labels, variables = linopy.Model(), np.zeros(problem.size, dtype=int), []
    for integer in (False, True):
        if len(columns := np.flatnonzero(problem.integer == integer)):
            lower, upper = (array(side[columns], f"column{integer}") for side in (problem.lower, problem.upper))
            variables.append((columns, model.add_variables(lower, upper, integer=integer)))
            labels[columns] = variables[-1][1].labels.values

    def rows(factors: np.ndarray, columns: np.ndarray, dims: tuple[str, ...]) -> Any:
        data = {"coeffs": ((*dims, "_term"), factors), "vars": ((*dims, "_term"), labels[columns])}
        return linopy.LinearExpression(xr.Dataset(data, {dim: np.arange(len(factors)) for dim in dims}), model)

    matrix, lengths = problem.matrix, np.diff(problem.matrix.indptr)
    fixed = problem.row_lower == problem.row_upper
    sides = (("=", problem.row_upper, fixed), ("<=", problem.row_upper, ~fixed), (">=", problem.row_lower, ~fixed))
    for length in np.unique(lengths[lengths > 0]):
        for k, (sign, side, wanted) in enumerate(sides):
            if len(picked := np.flatnonzero(wanted & np.isfinite(side) & (lengths == length))):
                entries, dim = matrix.indptr[picked, None] + np.arange(length), f"row{length}_{k}"
                left = rows(matrix.data[entries], matrix.indices[entries], (dim,))
                model.add_constraints(left, sign, array(side[picked], dim))
    model.add_objective(rows(problem.cost, np.arange(problem.size), ()))
    return model, variables
