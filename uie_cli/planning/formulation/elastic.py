"""The one way to let demand or a limit give where it cannot be kept: by the least, and before any cost counts.

What may give is named in groups, such as DEMAND_FIRST. Each group in turn misses by the least that it can while
those after it are free. The objective is then minimised with no more than that missed. No penalty price is needed,
which a start cost or a peak charge could always outweigh.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.constraints import Role, constraint_names
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.results.reading import view
from uie_cli.solver.problem import TOLERANCE, Floats, Ints, Problem

DEMAND = ("demand",)
DEMAND_FIRST, LIMITS_FIRST = (DEMAND, constraint_names(Role.FLOW_LIMIT)), (constraint_names(Role.FLOW_LIMIT), DEMAND)
"""Orders in which both may give, by what is kept first."""
ROOM = 1e-10
"""Of what is missed, the room on top, so that rounding cannot make the next problem infeasible."""


def elastic(inputs: xr.Dataset) -> xr.Dataset:
    """Return inputs in which demand that must be met may go unserved, at no price. `must_serve` marks it."""
    must_serve = inputs["lost_load"] == np.inf
    return inputs.assign(lost_load=inputs["lost_load"].where(~must_serve, 0), must_serve=must_serve.drop_attrs())


def shortfall_in(result: xr.Dataset) -> xr.DataArray:
    """Return what a result for elastic inputs leaves unserved of the demand that must be met."""
    short = result["unserved"] * result["must_serve"]
    return short.where(short > 0.1 * view.TOLERANCE * view.View(result).power, 0)


def shortfall_weights(matrix: Matrix) -> Floats:
    """Return, for each column, the energy over the horizon that it leaves unserved of the demand that must be met."""
    system, inputs = matrix.model.system, matrix.model.system.inputs
    if not uses(inputs).elastic_demand or "unserved" not in system.decisions:
        return np.zeros(matrix.problem.size)
    must_serve = system.decisions["unserved"].pairs.take(inputs["must_serve"])
    return matrix.coefficients([(must_serve * system.hours * inputs["year_span"], system["unserved"])])


def rows_of(matrix: Matrix, names: Collection[str]) -> Ints:
    """Return the rows of those constraints of `names` that the model has."""
    present = (matrix.rows(name).ravel() for name in names if name in matrix.model.system.rows)
    rows = np.concatenate([np.zeros(0, dtype=int), *present])
    return rows[rows >= 0]


@dataclass(frozen=True)
class Shortfall:
    """Demand that must be met, with the energy that each column leaves unserved of it."""

    weights: Floats

    def __bool__(self) -> bool:
        return bool(self.weights.any())

    def freed(self, problem: Problem) -> Problem:
        return problem

    def kept(self, problem: Problem) -> Problem:
        return problem.with_bounds(self.weights > 0, upper=0)

    def measured(self, problem: Problem) -> Problem:
        return replace(problem, cost=self.weights / self.weights.max(), offset=0.0)

    def as_measured(self, problem: Problem, x: Floats) -> Floats:
        return x

    def is_missed(self, problem: Problem, x: Floats) -> bool:
        is_short = self.weights > 0
        return bool((x[is_short] > TOLERANCE * problem.upper[is_short]).any())

    def allowed(self, problem: Problem, x: Floats) -> Problem:
        if not self.is_missed(problem, x):
            return problem.with_bounds(self.weights > 0, upper=x[self.weights > 0].clip(min=0))
        row = self.weights / self.weights.max()
        return problem.with_rows(row[None], -np.inf, row @ x * (1 + ROOM))


@dataclass(frozen=True)
class Excess:
    """Rows that cap a sum of flows. Each one's excess is counted as the flow that would cause it most quickly."""

    rows: Ints

    def __bool__(self) -> bool:
        return bool(len(self.rows))

    def freed(self, problem: Problem) -> Problem:
        return self._capped(problem, np.inf)

    def kept(self, problem: Problem) -> Problem:
        return problem

    def measured(self, problem: Problem) -> Problem:
        free = replace(problem, cost=np.zeros(problem.size), offset=0.0)
        return free.with_columns(-slack_columns(problem, self.rows), cost=1.0, sized=True)

    def as_measured(self, problem: Problem, x: Floats) -> Floats:
        """Return a solution in which these rows were free as one of the `measured` problem."""
        excess = (problem.matrix[self.rows] @ x - problem.row_upper[self.rows]).clip(min=0)
        return np.r_[x, excess / slack_columns(problem, self.rows).sum(axis=0)]

    def is_missed(self, problem: Problem, x: Floats) -> bool:
        rows = problem.matrix[self.rows]
        return bool((rows @ x - problem.row_upper[self.rows] > TOLERANCE * (abs(rows) @ abs(x))).any())

    def allowed(self, problem: Problem, x: Floats) -> Problem:
        rows, most = problem.matrix[self.rows], problem.row_upper[self.rows]
        return self._capped(problem, np.where(rows @ x > most, rows @ x + ROOM * (abs(rows) @ abs(x)), most))

    def _capped(self, problem: Problem, most: Floats | float) -> Problem:
        upper = problem.row_upper.copy()
        upper[self.rows] = most
        return replace(problem, row_upper=upper)


Slack = Shortfall | Excess


def slack_columns(problem: Problem, rows: Ints) -> sp.csr_array:
    """Return a column for each row, as large as the row's largest coefficient on a power, so that it scales as one."""
    size = abs(problem.matrix[rows]).multiply(problem.sized).max(axis=1).toarray().ravel()
    entries = np.where(size > 0, size, 1.0), (rows, np.arange(len(rows)))
    return sp.csr_array(entries, shape=(problem.matrix.shape[0], len(rows)))


def give_way(
    problem: Problem, order: Sequence[Slack], minimise: Callable[[Problem, Floats | None], Floats | None]
) -> tuple[Problem, Floats | None]:
    """Return the problem in which each of `order` misses by the least, and a solution of it if there is one.

    `minimise` takes a problem and a valid solution of it, where one is known.
    """
    order, x = [slack for slack in order if slack], None
    for k, slack in enumerate(order):
        loose = problem
        for later in order[k + 1 :]:
            loose = later.freed(loose)
        start = None if x is None else slack.as_measured(loose, x)
        least = minimise(slack.measured(loose), start)
        x = x if least is None else least[: problem.size]
        if x is None:
            return problem, None
        problem = slack.allowed(problem, x)
    return problem, x if order else minimise(replace(problem, cost=np.zeros(problem.size), offset=0.0), None)
