"""Relaxations lie below the problem, and reformulations change no optimum."""

import numpy as np
import pytest
from helpers import near
from problems import (
    by_scipy,
    from_arrays,
    is_infeasible,
    problem_of,
    scaled,
)
from random_cases import random_case

from uie_cli.solver.problem.relaxation import CORE, PRICED, Relaxation, relaxation, with_integer_bounds, with_totals


@pytest.mark.parametrize("seed", [1, 2, 8])
def test_relaxations_lie_below_and_tightenings_change_nothing(seed):
    problem = scaled(random_case(seed))
    core, priced = (by_scipy(relaxation(problem, detail)[0]) for detail in (CORE, PRICED))
    assert core <= priced * (1 + 1e-9)
    assert priced == near(by_scipy(problem))
    assert by_scipy(with_totals(with_integer_bounds(problem)), integer=True) == near(by_scipy(problem, integer=True))


def test_room_for_a_fraction_of_a_unit_is_left_out():
    problem = from_arrays([[10]], -np.inf, 129, cost=-1, integer=True)
    assert by_scipy(Relaxation(problem).relaxed) == near(-12)


def test_one_branch_on_a_total_does_what_none_on_a_place_does():
    problem = from_arrays([[1, 1, 1]], 1.5, np.inf, cost=1, integer=True, group=0, family=np.arange(3))
    totalled = Relaxation(problem).with_totals
    assert by_scipy(problem.with_bounds([0], upper=0)) == near(1.5)
    assert is_infeasible(totalled.with_bounds([3], upper=1))
    assert by_scipy(totalled.with_bounds([3], lower=2)) == near(2)


def test_a_unit_whose_minimum_load_cannot_be_used_is_off_in_the_relaxation():
    """The engine makes 3 at least, so the demand of 2 is bought for 20, and that of 6 is made for 6."""
    engine = {"output": "e", "existing": [{"capacity": 6}], "unit_size": 6, "min_load": 0.5, "variable_om": 1}
    case = {"time": {"steps": 2, "seasons": {"day": 1}}, "carriers": {"e": {}}, "demand": {"e": {"hour": [2, 6]}}}
    problem = problem_of(case | {"imports": {"grid": {"carrier": "e", "price": 10}}, "technologies": {"t": engine}})
    assert (by_scipy(problem), by_scipy(with_integer_bounds(problem))) == near((8, 26))
