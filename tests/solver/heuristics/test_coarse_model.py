"""Designs that a coarse model guides."""

import numpy as np
from helpers import near, run
from problems import (
    far_plant,
    peak_beside_a_steady_load,
    problem_of,
    rounder_of,
    search_of,
    solved_lp,
    two_plants,
)

from uie_cli.solver.heuristics import coarse_model
from uie_cli.solver.strategies.rounding import Rounding


def test_a_connection_point_is_opened_where_the_peak_needs_it(all_wide):
    # The fuel costs 18 + 30, and the line to `b` 5.
    found = run(peak_beside_a_steady_load(), strategy="round", gap=1e-4, cores=1)
    assert (found.value, found.result["found_by"].item()) == (near(48 + 5), "coarse model")


def test_the_second_solution_sees_the_peak_that_the_first_hides(all_wide):
    rounder = rounder_of(problem_of(peak_beside_a_steady_load()))
    gates = np.isinf(rounder.model.relaxed.priority)
    assert [x[gates].round().tolist() for x, _ in coarse_model.coarse_solutions(rounder)] == [[0, 1], [1, 0]]


def test_it_starts_among_the_likely_assets_and_goes_on_with_all():
    problem, units = two_plants()
    first, second = coarse_model.coarse_solutions(rounder_of(problem), problem.family[units[:1]])
    assert (first[0][units].tolist(), second[0][units].tolist()) == ([3, 0], [0, 3])
    assert next(coarse_model.coarse_solutions(rounder_of(problem), problem.family[:0]))[0][units].tolist() == [0, 3]


def test_the_likely_assets_include_those_of_a_related_design(all_wide):
    problem, units = two_plants()
    search = search_of(problem)
    search.hint = (np.arange(problem.size) == units[0]).astype(float)
    assert problem.family[units[0]] in Rounding(search, 1)._likely_assets()


def test_scenarios_start_from_the_design_for_their_mean():
    outcomes = [{"scale": 1, "probability": 0.5}, {"scale": 3, "probability": 0.5}]
    case = far_plant(2) | {"uncertainty": {"load": {"target": "demand.power", "outcomes": outcomes}}}
    case["technologies"]["plant"] |= {"unit_size": 1, "variable_om": 1}
    case["time"]["steps"] = 24
    rounder = rounder_of(problem_of(case))
    relaxed = rounder.model.relaxed
    design = coarse_model._mean_design(rounder, np.zeros(relaxed.size), np.ones(relaxed.size))
    assert design[relaxed.integer & relaxed.design].tolist() == [4]


def test_a_design_that_misses_the_gap_is_followed_by_a_more_careful_one(all_wide, monkeypatch):
    problem, units = two_plants()
    search = search_of(problem, 0.01)
    search.offer(solved_lp(problem.with_bounds(units[1:], upper=0)).x, by="a test")
    monkeypatch.setattr("uie_cli.solver.strategies.rounding.design_from_coarse_model", lambda *_: None)
    Rounding(search, 1)._start_wide()
    assert (search.value, search.found_by) == (near(3 * 90), "second coarse model")
