"""Problems for the solver's tests, and their optima by SciPy."""

import math
import time
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from helpers import load
from random_cases import random_case
from scipy.optimize import milp

from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.planning.prepare import prepared
from uie_cli.solver.backends.highs import Highs
from uie_cli.solver.heuristics.relax_and_fix import RelaxAndFix
from uie_cli.solver.problem import NEW_COLUMN, ROW_FIELDS, Problem
from uie_cli.solver.problem.relaxation import Relaxation
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search

TWO_PLACES = [seed for seed in range(14) if len(random_case(seed)["regions"]) == 2][:4]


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
    fields = {name: np.zeros(0, int) for name in (*NEW_COLUMN, *ROW_FIELDS)}
    fields |= {name: np.zeros(0) for name in ("cost", "lower", "upper", "priority")}
    fields |= {name: np.zeros(0, bool) for name in ("integer", "sized")}
    empty = Problem(matrix=sp.csr_array((0, 0)), exclusive=np.zeros((0, 2), int), **fields)
    matrix = np.array(matrix, float)
    return empty.with_columns(sp.csr_array((0, matrix.shape[1])), **columns).with_rows(matrix, row_lower, row_upper)


def run_scipy(problem, integer=False):
    return milp(
        problem.cost,
        constraints=(problem.matrix, problem.row_lower, problem.row_upper),
        bounds=(problem.lower, problem.upper),
        integrality=problem.integer & integer,
        options={"mip_rel_gap": 1e-8},
    )


def by_scipy(problem, integer=False):
    """Return the optimum of a problem, which must have one."""
    found = run_scipy(problem, integer)
    assert found.success, found.message
    return found.fun + problem.offset


def is_infeasible(problem):
    return run_scipy(problem).status == 2


def solved_lp(problem):
    lp = Highs(problem, never)
    lp.run()
    return lp


def search_of(problem, gap=0.0, seconds=math.inf):
    return Search(problem, gap, time.monotonic() + seconds, Progress())


def rounder_of(problem, gap=0.01):
    return RelaxAndFix(search_of(problem, gap), Relaxation(problem), 1)


def uncertain(seed, *targets):
    outcomes = [{"scale": 0.4, "probability": 0.2}, {"scale": 1.15, "probability": 0.8}]
    return random_case(seed) | {"uncertainty": {name: {"target": name, "outcomes": outcomes} for name in targets}}


def far_plant(demand):
    links = [{"from": "a", "to": "b", "length": 1}]
    return {
        "time": {"steps": 2, "seasons": {"day": 1}},
        "carriers": {"power": {}},
        "regions": {"a": {}, "b": {}},
        "demand": {"power": {"region": {"a": 0, "b": demand}}},
        "technologies": {"plant": {"output": "power", "capex": 100, "lifetime": 1, "regions": ["a"]}},
        "networks": {"line": {"carrier": "power", "capex": 7, "lifetime": 1, "links": links}},
    }


def two_plants():
    unit = {"output": "power", "unit_size": 1, "lifetime": 1, "max_capacity": 4, "space": {"land": 1}}
    case = far_plant(3) | {"networks": {}, "demand": {"power": 3}, "regions": {"a": {"space": {"land": 5}}}}
    problem = problem_of(case | {"technologies": {"one": unit | {"capex": 100}, "two": unit | {"capex": 90}}})
    return problem, np.flatnonzero(problem.integer & problem.design)


def engine_under_a_limit(most_clean):
    """A fraction of the engine meets the demand of 2 within the limit. Whole, it makes 5 in each step that it runs."""
    engine = {"input": "fuel", "output": {"power": 1}, "unit_size": 10, "min_load": 0.5, "start_cost": 1}
    clean = {"output": "power", "capex": 100, "lifetime": 1, "unit_size": 0.5, "max_capacity": most_clean}
    case = far_plant(2) | {"networks": {}, "demand": {"power": 2}, "regions": {"a": {}}, "limits": {"co2": 6}}
    case["carriers"] = {"power": {"dump": True}, "fuel": {"co2": 1}}
    case["imports"] = {"main": {"carrier": "fuel", "price": 1}}
    return problem_of(case | {"technologies": {"engine": engine | {"capex": 0.1, "lifetime": 1}, "clean": clean}})


def peak_beside_a_steady_load():
    """On average `b` takes more, so a gate there needs less line. But the line cannot carry the peak of `a`."""
    line = {"carrier": "fuel", "unit_size": 1, "capex": 1, "lifetime": 1, "max_capacity": 6}
    return {
        "time": {"steps": 6, "seasons": {"day": 1}},
        "carriers": {"fuel": {}},
        "regions": {"a": {}, "b": {}},
        "demand": {"fuel": {"region": {"a": {"hour": [0, 9, 0, 0, 9, 0]}, "b": 5}}},
        "imports": {"main": {"carrier": "fuel", "price": 1, "max": 14, "gates": 1}},
        "networks": {"line": line | {"links": [{"from": "a", "to": "b", "length": 1}]}},
    }
