"""A tree for each independent component."""

import threading

import numpy as np
import pytest
from helpers import near
from problems import (
    by_scipy,
    from_arrays,
    never,
    scaled,
)
from random_cases import random_case

from uie_cli.solver import repeated_solves
from uie_cli.solver.backends.highs import Highs
from uie_cli.solver.bounds.independent_components import branch_on_components, small_components
from uie_cli.solver.problem.presolve import presolve


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_branching_on_each_step_finds_the_optimum(seed):
    case = random_case(seed, steps=8) | {"storage": {}, "limits": {}}
    case["imports"]["grid"].pop("peak_price", None)
    for name in ("chp", "pump"):
        case["technologies"][name] |= {"unit_size": 2, "min_load": 0.8, "start_cost": 0}
    integer = scaled(case).without_exclusions()
    lp = Highs(integer, never, integer.integer & integer.design)
    lp.run()
    problem = presolve(integer.fixed_at(integer.design, lp.x)).problem
    x, bound = branch_on_components(problem, small_components(problem), 0, never)
    assert (problem.value(x), bound) == near((by_scipy(problem, integer=True),) * 2)
    assert problem.violation(x) < 1e-6 < bound - by_scipy(problem)


def test_repeated_solves_close_independent_steps_without_a_mixed_integer_solver(monkeypatch):
    # Each of five steps needs 1.5 from units of 1 at a cost of 1, so it takes 2.
    problem = from_arrays(np.eye(5), 1.5, np.inf, cost=1, integer=True)
    problem = problem.with_slacks(np.ones(5, bool), np.zeros(5, bool), cost=3)
    monkeypatch.setattr(repeated_solves, "solve", None)
    x, gap = repeated_solves.RepeatedSolver(1e-6, threading.Event()).solve(problem)
    assert (problem.value(x), gap) == near((10, 0))
