"""Solves of a case with some of its rules loosened, from which the diagnosis learns which rule is at fault."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.planning.diagnosis.clock import Clock, Unfinished
from uie_cli.planning.formulation.elastic import Excess, elastic, rows_of, shortfall_weights, slack_columns
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal, Hook
from uie_cli.solver.options import Options
from uie_cli.solver.problem import Floats, Ints, Problem
from uie_cli.solver.solve import solve

GAP = 1e-4
NOISE = 1e-6
"""A flow below this share of the mean demand counts as none."""


class Trials:
    """A case's model in which any demand may go unserved, and the means to loosen and solve it."""

    def __init__(self, inputs: xr.Dataset, goal: Goal, clock: Clock, hook: Hook | None) -> None:
        formulation = Formulation(elastic(inputs), hook)
        self.inputs = inputs
        self.clock = clock
        self.matrix = formulation.matrix
        self.system = self.matrix.model.system
        problem = replace(formulation.problem(replace(goal, caps={})), graph=None)
        # A cut would stand in for the rules that it follows from, and hide them as the cause.
        self.problem = self.without_caps(problem, self.system.cuts)
        self.shortfall_weights = shortfall_weights(self.matrix)
        """For each column, the energy that it leaves unserved of the demand that must be met."""
        self.noise = NOISE * float(inputs["demand"].mean())

    def minimise(self, problem: Problem) -> Floats | None:
        """Return an optimal solution, or None if there is none. Raise Unfinished if the time runs out first."""
        self.clock.check()
        solution = solve(problem, Options(GAP, self.clock.seconds, "direct", prices=False), self.clock.progress)
        if solution.status not in ("optimal", "infeasible"):
            raise Unfinished
        return solution.x

    def least_shortfall(self, problem: Problem) -> Floats | None:
        """Return a solution that leaves the least demand unserved, or None if the problem has none even so."""
        return self.minimise(replace(problem, cost=self.shortfall_weights))

    def is_short(self, x: Floats) -> bool:
        """Tell whether the solution `x` leaves demand unserved that must be met."""
        return bool((x[self.shortfall_weights > 0] > self.noise).any())

    def can_serve_all(self, problem: Problem) -> bool:
        """Tell whether a problem has a solution that meets all demand."""
        x = self.least_shortfall(problem)
        return x is not None and not self.is_short(x)

    def without_caps(self, problem: Problem, names: Collection[str]) -> Problem:
        """Return the problem without the upper bounds of the rows of these constraints."""
        return Excess(rows_of(self.matrix, names)).freed(problem)

    def without_floors(self, problem: Problem, names: Collection[str]) -> Problem:
        """Return the problem without the lower bounds of the rows of these constraints."""
        row_lower = problem.row_lower.copy()
        row_lower[rows_of(self.matrix, names)] = -np.inf
        return replace(problem, row_lower=row_lower)


def loosened(problem: Problem, rows: Ints) -> Problem:
    """Return the problem of letting some rows give way, up or down, by the least in sum.

    After the problem's own columns, it has one for each row's excess, and then one for each row's deficit.
    """
    slack = slack_columns(problem, rows)
    loose = problem.with_columns(sp.hstack([-slack, slack]), sized=True)
    return replace(loose, cost=np.r_[np.zeros(problem.size), np.ones(2 * len(rows))])
