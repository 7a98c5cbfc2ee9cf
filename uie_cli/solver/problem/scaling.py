"""Scaling to numbers near 1, whatever the case's units, so that tolerances mean the same in kW and in MW.

- TYPICAL_FLOW: what a typical demand becomes.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.problem import Floats, Problem

TYPICAL_FLOW = 4.0


@dataclass(frozen=True)
class Scaling:
    """What one unit of the scaled problem is in the original."""

    column: Floats
    row: Floats
    objective: float


def scale(problem: Problem) -> tuple[Problem, Scaling]:
    unit = _typical_size(problem) / TYPICAL_FLOW
    column = np.where(problem.sized, unit, 1.0)
    matrix = problem.matrix
    matrix.sum_duplicates()  # or scipy would later sort the indices that the copies of its data share
    data = matrix.data * column[matrix.indices]
    row = _row_sizes(matrix, data, problem)
    cost = problem.cost * column
    objective = _middle(cost) or 1.0
    data /= np.repeat(row, np.diff(matrix.indptr))
    scaled = replace(
        problem,
        graph=problem.graph and problem.graph.over(sp.diags_array(column), unit),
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


def _middle(values: Floats) -> float:
    """Return the geometric mean of the sizes that are neither zero nor infinite, or 0 if there is none."""
    sizes = abs(values[np.isfinite(values) & (values != 0)])
    return float(np.exp(np.log(sizes).mean())) if len(sizes) else 0.0


def _typical_size(problem: Problem) -> float:
    """Return a typical flow, from the demands and existing capacities or else from the columns' bounds."""
    fixed = problem.row_lower[problem.row_lower == problem.row_upper]
    if len(fixed := abs(fixed[fixed != 0])):
        fixed = fixed[fixed > 1e-4 * np.quantile(fixed, 0.9)]
    return _middle(fixed) or _middle(problem.upper[problem.sized]) or TYPICAL_FLOW


def _row_sizes(matrix: sp.csr_array, data: Floats, problem: Problem) -> Floats:
    """Return each row's largest coefficient on an operating flow, else on any continuous column, else on any."""
    sizes = np.zeros(matrix.shape[0])
    for counts in (problem.sized & ~problem.design, ~problem.integer, np.ones(problem.size, dtype=bool)):
        entries = sp.csr_array((abs(data) * counts[matrix.indices], matrix.indices, matrix.indptr), shape=matrix.shape)
        sizes = np.where(sizes > 0, sizes, entries.max(axis=1).toarray().ravel())
    return np.where(sizes > 0, sizes, 1.0)
