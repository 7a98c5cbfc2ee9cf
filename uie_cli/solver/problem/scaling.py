"""Scaling to numbers near 1, whatever the case's units, so that tolerances mean the same in kW and in MW."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import Floats, Problem

TYPICAL_FLOW = 4.0
"""What a typical demand becomes."""
TINY_DEMAND = 1e-4
"""A demand below this share of a large one is left out of the typical demand."""


@dataclass(frozen=True)
class Scaling:
    """What one unit of the scaled problem is in the original."""

    column: Floats
    row: Floats
    objective: float


def scale(problem: Problem) -> tuple[Problem, Scaling]:
    """Return the problem in units in which a typical flow, coefficient and cost are near 1, and those units."""
    flow_unit = _typical_flow(problem) / TYPICAL_FLOW
    column = np.where(problem.sized, flow_unit, 1.0)
    matrix = problem.matrix
    matrix.sum_duplicates()  # Otherwise scipy would later sort the indices that the copies of its data share.
    data = matrix.data * column[matrix.indices]
    row = _row_sizes(matrix, data, problem)
    cost = problem.cost * column
    objective = _geometric_mean(cost) or 1.0
    data /= np.repeat(row, np.diff(matrix.indptr))
    scaled = replace(
        problem,
        graph=None if problem.graph is None else problem.graph.over(sp.diags_array(column), flow_unit),
        cost=cost / objective,
        priority=np.where(problem.design, problem.priority / objective, problem.priority),
        offset=problem.offset / objective,
        matrix=sp.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape),
        row_lower=problem.row_lower / row,
        row_upper=problem.row_upper / row,
        row_size=problem.row_size * row,
        lower=problem.lower / column,
        upper=problem.upper / column,
    )
    return scaled, Scaling(column, row, objective)


def _geometric_mean(values: Floats) -> float:
    """Return the geometric mean of the sizes that are neither zero nor infinite, or 0 if there is none."""
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    return float(np.exp(np.log(sizes).mean())) if len(sizes) else 0.0


def _typical_flow(problem: Problem) -> float:
    """Return a typical flow, from the columns' bounds unless the equations have demands or existing capacities."""
    right_sides = problem.row_lower[problem.row_lower == problem.row_upper]
    demands = abs(right_sides[right_sides != 0])
    if len(demands):
        demands = demands[demands > TINY_DEMAND * np.quantile(demands, 0.9)]
    return _geometric_mean(demands) or _geometric_mean(problem.upper[problem.sized]) or TYPICAL_FLOW


def _row_sizes(matrix: sp.csr_array, data: Floats, problem: Problem) -> Floats:
    """Return each row's largest coefficient on an operating flow, else on any continuous column, else on any.

    `data` holds the coefficients of `matrix` once its columns are scaled.
    """
    sizes = np.zeros(matrix.shape[0])
    for is_counted in (problem.sized & ~problem.design, ~problem.integer, np.ones(problem.size, dtype=bool)):
        magnitudes = abs(data) * is_counted[matrix.indices]
        entries = sp.csr_array((magnitudes, matrix.indices, matrix.indptr), shape=matrix.shape)
        sizes = np.where(sizes > 0, sizes, entries.max(axis=1).toarray().ravel())
    return np.where(sizes > 0, sizes, 1.0)
