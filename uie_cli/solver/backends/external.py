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
SHARE_OF_GAP = 0.99
SHARE_OF_TIME = 0.9
"""A solver gets these shares of the search's gap and of the time that is left."""


def installed_solvers() -> list[str]:
    """Return the names of the solvers that `--solver` can use on this machine."""
    import linopy

    return [name for name in ("highs", *PROGRAMS, *OPTION_NAMES) if name in linopy.available_solvers]


def external_engine(solver: str) -> Engine:
    """Return an engine that runs the named solver. It calls neither of its callbacks."""

    def run(problem: Problem, search: Search, on_design: Callable, on_bound: Callable) -> Run:
        proven_gap = SHARE_OF_GAP * min(search.gap, search.target)
        # Some solvers divide the gap by the bound. Under either rule, this gap proves `proven_gap`.
        gap = proven_gap / (1 + proven_gap)
        seconds = max(1, int(SHARE_OF_TIME * search.remaining - 1))
        deadline = time.monotonic() + seconds
        try:
            if solver in PROGRAMS:
                outcome = PROGRAMS[solver](problem, gap, seconds, search.is_over)
            else:
                outcome = _through_linopy(solver, problem, gap, seconds)
        except Exception as error:
            if time.monotonic() < deadline and not search.is_over():
                raise SolverError(f"{solver} failed: {error}") from error
            return Run(End.STOPPED, None, -math.inf)  # Linopy reads a solution even if time ran out before one.
        if outcome.end is End.OPTIMAL and outcome.x is not None:
            value = problem.value(outcome.x)
            absolute_gap = proven_gap * abs(value - problem.offset) if problem.integer.any() else 0
            return Run(outcome.end, outcome.x, max(outcome.bound, value - absolute_gap))
        if time.monotonic() >= deadline:  # CBC and linopy's CPLEX call a run infeasible that only ran out of time.
            return Run(End.STOPPED, outcome.x, outcome.bound)
        return Run(outcome.end, outcome.x, math.inf if outcome.end is End.INFEASIBLE else outcome.bound)

    return run


def _through_linopy(solver: str, problem: Problem, gap: float, seconds: int) -> Run:
    """Solve the problem with a solver that linopy calls. Linopy reports no bound."""
    model, variables = _as_linopy(problem)
    gap_option, time_option = OPTION_NAMES[solver]
    settings = {gap_option: gap, time_option: seconds}
    status, condition = model.solve(solver_name=solver, io_api="lp", progress=False, **settings)
    if status != "ok":
        reason = str(model.solver.status.legacy_status if condition == "unknown" else condition)
        if "unbounded" in reason:
            return Run(End.UNBOUNDED, None, -math.inf)
        if condition == "infeasible":
            return Run(End.INFEASIBLE, None, -math.inf)
        raise RuntimeError(f"it ended with '{reason}'")
    x = np.zeros(problem.size)
    for columns, variable in variables:
        x[columns] = np.nan_to_num(variable.solution.values)
    return Run(End.OPTIMAL if condition == "optimal" else End.STOPPED, x, -math.inf)


def _as_linopy(problem: Problem) -> tuple[Any, list[tuple[np.ndarray, Any]]]:
    """Return the problem as a linopy model, and each of its variables with the columns that it holds."""
    import linopy
    import xarray as xr

    model = linopy.Model()
    labels = np.zeros(problem.size, dtype=int)
    variables = []

    def array(values: np.ndarray, dim: str) -> xr.DataArray:
        return xr.DataArray(values, [(dim, np.arange(len(values)))])

    def expression(factors: np.ndarray, columns: np.ndarray, dims: tuple[str, ...]) -> Any:
        """Return the sums of factor times column over the last axis of both arrays."""
        data = {"coeffs": ((*dims, "_term"), factors), "vars": ((*dims, "_term"), labels[columns])}
        return linopy.LinearExpression(xr.Dataset(data, {dim: np.arange(len(factors)) for dim in dims}), model)

    for is_integer in (False, True):
        columns = np.flatnonzero(problem.integer == is_integer)
        if len(columns):
            dim = f"column{is_integer}"
            lower = array(problem.lower[columns], dim)
            upper = array(problem.upper[columns], dim)
            variable = model.add_variables(lower, upper, integer=is_integer)
            variables.append((columns, variable))
            labels[columns] = variable.labels.values

    matrix = problem.matrix
    lengths = np.diff(matrix.indptr)
    is_equation = problem.row_lower == problem.row_upper
    senses = (
        ("=", problem.row_upper, is_equation),
        ("<=", problem.row_upper, ~is_equation),
        (">=", problem.row_lower, ~is_equation),
    )
    # Linopy pads the rows of a constraint to one length, so each length gets constraints of its own.
    for length in np.unique(lengths[lengths > 0]):
        for number, (sign, side, has_sense) in enumerate(senses):
            rows = np.flatnonzero(has_sense & np.isfinite(side) & (lengths == length))
            if len(rows):
                entries = matrix.indptr[rows, None] + np.arange(length)
                dim = f"row{length}_{number}"
                left_side = expression(matrix.data[entries], matrix.indices[entries], (dim,))
                model.add_constraints(left_side, sign, array(side[rows], dim))
    model.add_objective(expression(problem.cost, np.arange(problem.size), ()))
    return model, variables
