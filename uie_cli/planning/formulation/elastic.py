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
"""The group that stands for all demand that must be met. Any other group holds the names of constraints."""
DEMAND_FIRST = (DEMAND, constraint_names(Role.FLOW_LIMIT))
"""Both may give, and demand is kept first."""
LIMITS_FIRST = (constraint_names(Role.FLOW_LIMIT), DEMAND)
"""Both may give, and the limits are kept first."""
ROOM = 1e-10
"""What may be missed is raised by this share, so that rounding cannot make the next problem infeasible."""
NOISE = 0.1 * view.TOLERANCE
"""Unserved demand below this share of a result's typical power counts as none."""


def elastic(inputs: xr.Dataset) -> xr.Dataset:
    """Return inputs in which demand that must be met may go unserved, at no price. `must_serve` marks it."""
    must_serve = inputs["lost_load"] == np.inf
    return inputs.assign(lost_load=inputs["lost_load"].where(~must_serve, 0), must_serve=must_serve.drop_attrs())


def shortfall_in(result: xr.Dataset) -> xr.DataArray:
    """Return what a result for elastic inputs leaves unserved of the demand that must be met."""
    shortfall = result["unserved"] * result["must_serve"]
    return shortfall.where(shortfall > NOISE * view.View(result).power, 0)


def shortfall_weights(matrix: Matrix) -> Floats:
    """Return, for each column, the energy over the horizon that it leaves unserved of the demand that must be met."""
    system = matrix.model.system
    inputs = system.inputs
    if not uses(inputs).elastic_demand or "unserved" not in system.decisions:
        return np.zeros(matrix.problem.size)
    must_serve = system.pairs_of("unserved").take(inputs["must_serve"])
    return matrix.coefficients([(must_serve * system.hours * inputs["year_span"], system["unserved"])])


def rows_of(matrix: Matrix, names: Collection[str]) -> Ints:
    """Return the rows of those constraints of `names` that the model has."""
    positions = [matrix.rows(name).ravel() for name in names if name in matrix.model.system.rows]
    rows = np.concatenate([np.zeros(0, dtype=int), *positions])
    return rows[rows >= 0]


@dataclass(frozen=True)
class Shortfall:
    """Demand that must be met, with the energy that each column leaves unserved of it."""

    weights: Floats

    def __bool__(self) -> bool:
        return bool(self.weights.any())

    def freed(self, problem: Problem) -> Problem:
        """Return the problem in which any of the demand may go unserved. An elastic problem is that already."""
        return problem

    def kept(self, problem: Problem) -> Problem:
        """Return the problem in which all of the demand is met."""
        return problem.with_bounds(self.weights > 0, upper=0)

    def measured(self, problem: Problem) -> Problem:
        """Return the problem whose objective is the energy that goes unserved."""
        return replace(problem, cost=self.weights / self.weights.max(), offset=0.0)

    def as_measured(self, problem: Problem, x: Floats) -> Floats:
        """Return a solution as one of the `measured` problem, which has the same columns."""
        return x

    def is_missed(self, problem: Problem, x: Floats) -> bool:
        """Tell whether the solution `x` leaves more than noise unserved."""
        is_shortfall = self.weights > 0
        return bool((x[is_shortfall] > TOLERANCE * problem.upper[is_shortfall]).any())

    def allowed(self, problem: Problem, x: Floats) -> Problem:
        """Return the problem in which no more goes unserved than in the solution `x`."""
        if not self.is_missed(problem, x):
            is_shortfall = self.weights > 0
            return problem.with_bounds(is_shortfall, upper=x[is_shortfall].clip(min=0))
        row = self.weights / self.weights.max()
        return problem.with_rows(row[None], -np.inf, row @ x * (1 + ROOM))


@dataclass(frozen=True)
class Excess:
    """Rows that cap a sum of flows. Each one's excess is counted as the flow that would cause it most quickly."""

    rows: Ints

    def __bool__(self) -> bool:
        return bool(len(self.rows))

    def freed(self, problem: Problem) -> Problem:
        """Return the problem without these caps."""
        return self._capped(problem, np.inf)

    def kept(self, problem: Problem) -> Problem:
        """Return the problem in which all caps hold, as they do already."""
        return problem

    def measured(self, problem: Problem) -> Problem:
        """Return the problem with a further column for each cap's excess, and with their sum as its objective."""
        without_cost = replace(problem, cost=np.zeros(problem.size), offset=0.0)
        return without_cost.with_columns(-slack_columns(problem, self.rows), cost=1.0, sized=True)

    def as_measured(self, problem: Problem, x: Floats) -> Floats:
        """Return a solution in which these rows were free as one of the `measured` problem."""
        excess = (problem.matrix[self.rows] @ x - problem.row_upper[self.rows]).clip(min=0)
        return np.r_[x, excess / slack_columns(problem, self.rows).sum(axis=0)]

    def is_missed(self, problem: Problem, x: Floats) -> bool:
        """Tell whether the solution `x` exceeds any cap by more than noise."""
        rows = problem.matrix[self.rows]
        excess = rows @ x - problem.row_upper[self.rows]
        return bool((excess > TOLERANCE * (abs(rows) @ abs(x))).any())

    def allowed(self, problem: Problem, x: Floats) -> Problem:
        """Return the problem in which each cap that the solution `x` exceeds is raised to what `x` needs."""
        rows = problem.matrix[self.rows]
        caps = problem.row_upper[self.rows]
        sums = rows @ x
        return self._capped(problem, np.where(sums > caps, sums + ROOM * (abs(rows) @ abs(x)), caps))

    def _capped(self, problem: Problem, caps: Floats | float) -> Problem:
        row_upper = problem.row_upper.copy()
        row_upper[self.rows] = caps
        return replace(problem, row_upper=row_upper)


Slack = Shortfall | Excess


def slack_columns(problem: Problem, rows: Ints) -> sp.csr_array:
    """Return a column for each row, as large as the row's largest coefficient on a power, so that it scales as one."""
    largest = abs(problem.matrix[rows]).multiply(problem.sized).max(axis=1).toarray().ravel()
    entries = np.where(largest > 0, largest, 1.0)
    return sp.csr_array((entries, (rows, np.arange(len(rows)))), shape=(problem.matrix.shape[0], len(rows)))


def give_way(
    problem: Problem, order: Sequence[Slack], minimise: Callable[[Problem, Floats | None], Floats | None]
) -> tuple[Problem, Floats | None]:
    """Return the problem in which each of `order` misses by the least, and a solution of it if there is one.

    `minimise` takes a problem and a valid solution of it, where one is known. It returns a solution, or None.
    """
    slacks = [slack for slack in order if slack]
    if not slacks:
        return problem, minimise(replace(problem, cost=np.zeros(problem.size), offset=0.0), None)
    x = None
    for position, slack in enumerate(slacks):
        loose = problem
        for later in slacks[position + 1 :]:
            loose = later.freed(loose)
        start = None if x is None else slack.as_measured(loose, x)
        least_missed = minimise(slack.measured(loose), start)
        if least_missed is not None:
            x = least_missed[: problem.size]
        if x is None:
            return problem, None
        problem = slack.allowed(problem, x)
    return problem, x
