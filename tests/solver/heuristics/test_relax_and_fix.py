"""What a dive on the design does so that committed units keep the limits."""

from helpers import near
from problems import (
    by_scipy,
    engine_under_a_limit,
    far_plant,
    formulated,
    problem_of,
    rounder_of,
    solved_lp,
)

from uie_cli.solver.heuristics.early_commitment import fix_commitment


def test_an_early_commitment_shows_the_design_what_committed_units_need():
    problem = engine_under_a_limit(most_clean=5)
    lp = solved_lp(problem)
    assert lp.value < 10
    assert fix_commitment(lp, problem, lambda: 1000, None)
    assert not (problem.fractional(lp.x) & ~problem.design).any()
    assert lp.value >= 200


def test_a_commitment_that_fails_leaves_the_relaxation_as_it_was():
    problem = engine_under_a_limit(most_clean=1)
    lp = solved_lp(problem)
    assert not fix_commitment(lp, problem, lambda: 1000, None)
    assert lp.bound == near(by_scipy(problem))


def design_of_a_dive(problem, monkeypatch, gap):
    rounder, found = rounder_of(problem, gap), []
    monkeypatch.setattr(rounder, "complete", lambda x, *_, **__: found.append(x))
    rounder.dive(solved_lp(rounder.model.relaxed), rounder.model.relaxed, "a test")
    return rounder.model.extended(found[0])


def test_a_wide_problem_commits_its_units_before_its_design_is_complete(all_wide, monkeypatch):
    # With the engine off, the clean plant must meet the demand of 2, at 100 for each unit.
    problem = engine_under_a_limit(most_clean=5)
    assert problem.value(design_of_a_dive(problem, monkeypatch, gap=1e4)) >= 200


def test_a_design_keeps_a_margin_on_a_binding_limit(monkeypatch):
    case = far_plant(2) | {"networks": {}, "demand": {"power": 2}, "regions": {"a": {}}}
    case["imports"] = {"grid": {"carrier": "power", "price": 1, "co2": 1}}
    case["technologies"]["spare"] = {"output": "power", "capex": 900, "lifetime": 1, "unit_size": 1, "min_load": 0.5}
    formulation = formulated(case)
    x = design_of_a_dive(problem_of(formulation, co2=3), monkeypatch, gap=0.5)
    assert formulation.account("co2") @ x == near(3 * (1 - 0.0017))
