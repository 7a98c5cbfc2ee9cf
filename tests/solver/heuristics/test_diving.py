"""Diving and probing."""

import numpy as np
from helpers import near
from problems import (
    from_arrays,
    never,
    solved_lp,
    two_plants,
)

from uie_cli.solver.heuristics.diving import dive
from uie_cli.solver.heuristics.probing import Probing


def test_probing_refuses_the_second_rounding_that_the_land_has_no_room_for():
    problem, units = two_plants()
    refused = Probing(problem, never).refused(units, np.array([3.0, 3.0]), np.array([True, True]), solved_lp(problem))
    assert refused.tolist() == [False, True]


def test_running_units_that_cost_nothing_are_rounded_without_a_solve(monkeypatch):
    problem = from_arrays([[1, -2]], -np.inf, 0, cost=[-1, 0], upper=[3, 5], integer=[False, True], block=0)
    lp = solved_lp(problem.with_bounds([1], upper=1.5))
    lp.upper[1] = 5
    monkeypatch.setattr(lp, "run", None)
    assert dive(lp, problem, problem.integer, lambda: 0).tolist() == near([3, 2])
