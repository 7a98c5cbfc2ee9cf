"""Problems for the solver's tests, and their optima by SciPy."""

import math
import time
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from helpers import load
from scipy.optimize import milp

from uie_cli.planning.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.planning.prepare import prepared
from uie_cli.solver.backends.highs import Highs
from uie_cli.solver.problem import NEW_COLUMN, ROW_FIELDS, Problem
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search


def never():
    return False


def formulated(case):
    return Formulation(prepared(load(case), Progress(), "uncertainty" in case))


def problem_of(case, **caps):
    """The problem of least cost, in the case's own units."""
    formulation = case if isinstance(case, Formulation) else formulated(case)
    return replace(formulation.problem(Goal(caps=caps)), cost=formulation.account("cost"))


def scaled(case, **caps):
    return scale(problem_of(case, **caps))[0]


def from_arrays(matrix, row_lower, row_upper, **columns):
    """A problem with these rows. `columns` gives fields such as cost, upper and integer."""
    fields = {name: np.zeros(0, int) for name in (*NEW_COLUMN, *ROW_FIELDS, "column_id")}
    fields |= {name: np.zeros(0) for name in ("cost", "lower", "upper", "priority")}
    fields |= {name: np.zeros(0, bool) for name in ("integer", "sized")}
    empty = Problem(matrix=sp.csr_array((0, 0)), exclusive=np.zeros((0, 2), int), **fields)
    matrix = np.array(matrix, float)
    return empty.with_columns(sp.csr_array((0, matrix.shape[1])), **columns).with_rows(matrix, row_lower, row_upper)


def by_scipy(problem, integer=False):
    found = milp(
        problem.cost,
        constraints=(problem.matrix, problem.row_lower, problem.row_upper),
        bounds=(problem.lower, problem.upper),
        integrality=problem.integer & integer,
        options={"mip_rel_gap": 1e-8},
    )
    return np.inf if found.status == 2 else found.fun + problem.offset


def solved_lp(problem):
    lp = Highs(problem, never)
    lp.run()
    return lp


def search_of(problem, gap=0.0, seconds=math.inf):
    return Search(problem, gap, time.monotonic() + seconds, Progress())
