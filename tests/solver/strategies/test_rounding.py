"""The ways of the `round` strategy save time, and must claim nothing false."""

from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
from helpers import near, run
from problems import (
    TWO_PLACES,
    far_plant,
    formulated,
    from_arrays,
    problem_of,
    search_of,
    uncertain,
)
from random_cases import random_case

from uie_cli.planning.goal import Goal
from uie_cli.solver.heuristics import fix_and_solve
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.solver.strategies import first_designs
from uie_cli.solver.strategies.rounding import Rounding


def check_against_direct(study, goal, gap, claims):
    """Return the outcome of rounding on one core, and the techniques that gave it a bound."""
    best = study.solve(replace(goal, hint=None), Options(gap / 100, strategy="direct"), Progress())
    claims.clear()
    found = study.solve(goal, Options(gap, strategy="round", cores=1), Progress())
    assert max(claims).value <= best.value * (1 + 1e-7)
    assert best.bound <= found.value * (1 + 1e-9) <= best.value / (1 - gap)
    return found, {bound.technique for bound in claims}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 5, 7])
def test_the_way_of_wide_problems_agrees_with_direct(seed, all_wide, claims):
    assert "row aggregation" in check_against_direct(formulated(random_case(seed)), Goal(), 1e-3, claims)[1]


@pytest.mark.parametrize(
    ("seed", "module", "step"),
    [(1, first_designs, "complete_draft"), (4, first_designs, "complete_draft"), (7, fix_and_solve, "trimmed")],
    ids=["draft 1", "draft 4", "trimmed 7"],
)
def test_the_way_of_huge_problems_agrees_with_direct(seed, module, step, all_wide, claims, monkeypatch):
    """Only a huge problem starts from a draft in reduced time, or has its design held and then trimmed."""
    monkeypatch.setattr("uie_cli.solver.problem.HUGE", 0)
    watched = Mock(wraps=getattr(module, step))
    monkeypatch.setattr(module, step, watched)
    check_against_direct(formulated(random_case(seed)), Goal(), 0.01, claims)
    watched.assert_called()


@pytest.mark.slow
@pytest.mark.parametrize("seed", TWO_PLACES[:2])
def test_a_neighbour_under_another_cap_changes_no_optimum(seed, all_wide, claims):
    study = formulated(random_case(seed))
    free = study.solve(Goal(), Options(1e-3, strategy="round", cores=1), Progress())
    goal = Goal(caps={"co2": 0.9 * free.result["co2"].item()}, hint=free.x)
    assert free.value < check_against_direct(study, goal, 1e-3, claims)[0].bound


def test_rounding_from_aggregated_scenarios_agrees_with_direct(all_wide, claims):
    case = uncertain(2, "technologies.pv.availability", "demand.heat")
    best, found = (
        run(case, is_uncertain=True, strategy=way, gap=gap) for way, gap in (("direct", 2e-3), ("round", 0.01))
    )
    assert max(claims).value <= best.value * (1 + 1e-7)
    assert best.bound <= found.value * (1 + 1e-9) <= best.value / 0.99


def first_bound(problem):
    search = search_of(problem)
    next(Rounding(search, 1)._raise_bound())
    return search.bound, search.proved_by


def test_scenarios_are_first_bounded_by_their_mean():
    outcomes = [{"scale": 1, "probability": 0.5}, {"scale": 3, "probability": 0.5}]
    case = far_plant(2) | {"uncertainty": {"load": {"target": "demand.power", "outcomes": outcomes}}}
    case["time"]["steps"] = 24
    case["technologies"]["plant"]["variable_om"] = 1
    assert first_bound(problem_of(case)) == (near(107 * 4 + 24 * 4), "block aggregation")


def knapsack():
    """The relaxation takes 1.5 of the first column, for 1.5. The optimum is one of the second, for 1.7."""
    return from_arrays([[2, 3]], 3, np.inf, cost=[1, 1.7], integer=True, priority=[1, 1.7], family=[0, 1])


def test_a_modest_problem_gets_the_root_node_of_highs(monkeypatch):
    monkeypatch.setattr(Rounding, "_dive", lambda *_, **__: True)
    search = search_of(knapsack(), 1e-4)
    Rounding(search, 1)._start_modest()
    assert (search.value, search.found_by) == (near(1.7), "root node")


def test_branching_closes_the_gap_that_a_dive_leaves():
    search = search_of(knapsack(), 1e-4)
    list(Rounding(search, 1)._start_plain())
    assert (search.value, search.proven, search.proved_by) == (near(1.7), True, "branch and bound")


def test_an_infeasible_relaxation_is_not_solved_twice(monkeypatch):
    monkeypatch.setattr("uie_cli.solver.strategies.rounding.branch", None)
    case = far_plant(3)
    case["technologies"]["plant"] |= {"unit_size": 1, "max_capacity": 2}
    search = search_of(problem_of(case))
    list(Rounding(search, 1)._raise_bound())
    assert search.verdict == "infeasible"
