"""Other solvers, through linopy."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from uie_cli.solver.backends.highs import End
from uie_cli.solver.bounds.branch_and_cut import Engine, Run
from uie_cli.solver.problem import Problem
from uie_cli.solver.search import Search

OPTION_NAMES = {
    "cbc": ("ratioGap", "seconds"),
    "copt": ("RelGap", "TimeLimit"),
    "cplex": ("mip.tolerances.mipgap", "timelimit"),
    "glpk": ("mipgap", "tmlim"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "mosek": ("MSK_DPAR_MIO_TOL_REL_GAP", "MSK_DPAR_OPTIMIZER_MAX_TIME"),
    "scip": ("limits/gap", "limits/time"),
    "xpress": ("miprelstop", "timelimit"),
}
"""Each solver's names for the gap and the time limit."""
ENDS = {
    "optimal": End.OPTIMAL,
    "infeasible": End.INFEASIBLE,
    "unbounded": End.UNBOUNDED,
    "infeasible_or_unbounded": End.UNBOUNDED,
}


def installed_solvers() -> list[str]:
    import linopy

    return [name for name in ("highs", *OPTION_NAMES) if name in linopy.available_solvers]


def linopy_engine(solver: str) -> Engine:
    def run(problem: Problem, search: Search, on_design: Callable, on_bound: Callable) -> Run:
        model, variables = _as_linopy(problem)
        gap = search.gap * 0.9  # solvers differ in what they divide by
        settings = dict(zip(OPTION_NAMES[solver], (gap, max(1, int(0.9 * search.remaining))), strict=True))
        _, condition = model.solve(solver_name=solver, io_api="lp", progress=False, **settings)
        end, x = ENDS.get(condition, End.STOPPED), np.zeros(problem.size)
        if end is End.INFEASIBLE:
            return Run(end, None, math.inf)
        if end is End.UNBOUNDED or model.status != "ok":
            return Run(end, None, -math.inf)
        for columns, variable in variables:
            x[columns] = np.nan_to_num(variable.solution.values)
        # Few solvers tell linopy their bound; ending as optimal proves the gap that they were given.
        value = problem.value(x)
        bound = value - (gap * 1.05 * abs(value) if problem.integer.any() else 0) if end is End.OPTIMAL else -math.inf
        return Run(end, x, bound)

    return run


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
