"""Big-M rows for the exclusive pairs that need them. Each M is derived by propagation or from an LP, never guessed."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from uie_cli.solver.backends.highs import PRIMAL, End, Highs, Stop
from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem
from uie_cli.solver.problem.presolve import implied_upper

LARGEST_LIMIT = 1e5
"""Beyond this M, a binary that is integer within tolerance would still let a real flow through."""
MOST_RUNS = 60
"""The most LPs that are solved to tighten the limits."""


def with_switches(problem: Problem, pairs: Ints, limit: Floats) -> Problem:
    """Return the problem with a binary `on` for each pair of columns. `limit` has an M for every column.

    The new rows are first <= limit on, and second <= limit (1 - on).
    """
    count = len(pairs)
    first, second = pairs.T
    empty = sp.csr_array((problem.matrix.shape[0], count))
    grown = problem.with_columns(empty, upper=1, integer=True, block=problem.block[first], step=problem.step[first])
    on = problem.size + np.arange(count)
    entries = np.r_[np.ones(2 * count), -limit[first], limit[second]]
    rows = np.tile(np.arange(2 * count), 2)
    columns = np.r_[first, second, on, on]
    matrix = sp.csr_array((entries, (rows, columns)), shape=(2 * count, grown.size))
    return grown.with_rows(matrix, -np.inf, np.r_[np.zeros(count), limit[second]])


def flow_limits(problem: Problem, columns: Ints, cutoff: float, stop: Stop) -> Floats:
    """Return an upper bound for every column that holds in each solution costing at most `cutoff`.

    The bounds come from propagation. Those of `columns` that stay too loose for an M are tightened by LPs.
    """
    limit = implied_upper(problem)
    loose = columns[limit[columns] > LARGEST_LIMIT]
    if not len(loose):
        return limit
    if np.isfinite(cutoff):
        problem = problem.with_rows(problem.cost[None], -np.inf, cutoff - problem.offset + TOLERANCE * abs(cutoff))
    lp = Highs(replace(problem, offset=0.0), stop, **PRIMAL)
    # Columns are not negative, so the most that a group can add up to limits each of them.
    for group in np.array_split(loose, min(len(loose), MOST_RUNS)):
        lp.set_cost(-np.bincount(group, minlength=problem.size).astype(float))
        end = lp.run()
        if end is End.OPTIMAL:
            limit[group] = np.minimum(limit[group], -lp.value * (1 + TOLERANCE) + TOLERANCE)
        elif end is End.INFEASIBLE:
            limit[loose] = 0
            break
    return limit
