"""Parts that nothing joins, against SciPy on the whole."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import merged, near, run
from problems import by_scipy, from_arrays, problem_of
from random_cases import random_case

from uie_cli.solver.options import Options
from uie_cli.solver.problem import COLUMN_FIELDS, ROW_FIELDS, Problem
from uie_cli.solver.problem.parts import split
from uie_cli.solver.progress import Progress
from uie_cli.solver.solve import solve

SITES = """time: {steps: 2, seasons: {all: 4380}}
economics: {discount_rate: 0}
regions: {a: , b: , c: }
carriers: {e: {co2: 1}}
demand: {e: {region: {a: 1, b: 2, c: 3}}}
imports: {grid: {carrier: e, price: {region: {a: 1, b: 10, c: 100}}}}
technologies: {plant: {output: e, unit_size: 2, capex: 43800, lifetime: 1}}
"""
"""A unit costs 87,600. So `a` buys for 8,760, `b` builds one unit, and `c` builds two."""


@pytest.fixture(autouse=True)
def each_part_alone(monkeypatch):
    monkeypatch.setattr("uie_cli.solver.problem.parts.BATCH_COLUMNS", 2)
    monkeypatch.setattr("uie_cli.solver.solve.SMALL_COLUMNS", 12)


def test_regions_without_a_link_are_solved_apart_and_keep_their_prices():
    result = run(SITES).result
    assert (result["cost"].item(), result["bound"].item()) == near((8760 + 3 * 87_600,) * 2)
    assert (result["method"].item(), result["proved_by"].item()) == ("separate parts on highs", "separate parts")
    assert result["marginal_price"].sel(region="a").values.ravel().tolist() == near([1, 1])


def test_a_common_limit_or_an_exclusion_joins_parts():
    assert split(problem_of(merged(SITES, "limits: {co2: 1e6}"))) is None
    problem = from_arrays(np.kron(np.eye(2), [[1, 1]]), 1, 9, cost=1)
    assert len(split(problem).parts) == 2
    problem = replace(problem, exclusive=np.array([[0, 2]]))
    assert split(problem) is None


def test_one_part_without_a_design_makes_the_whole_infeasible():
    case = merged(SITES, "technologies: {plant: {max_capacity: 2}}", "imports: {grid: {max: 0.5}}")
    assert run(case).status == "infeasible"


def test_where_costs_and_earnings_cancel_the_gap_is_that_of_the_sum():
    """Two knapsacks of each sign, each with many nearly equal fillings."""
    weights = np.random.default_rng(1).integers(50, 100, 10)
    sign = np.repeat([1, -1], 10)
    problem = from_arrays(np.kron(np.eye(2), [weights]), [400.5, 0], [1e4, 399.5], upper=1, integer=True)
    problem.cost[:] = sign * (np.tile(weights, 2) + np.tile(np.arange(10) / 10, 2))
    solution, best = solve(problem, Options(gap=0.05), Progress()), by_scipy(problem, integer=True)
    assert (solution.status, solution.method) == ("optimal", "separate parts on highs")
    assert solution.bound <= best + 1e-6 <= solution.objective + 2e-6
    assert solution.objective - best <= 0.05 * abs(solution.objective)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_two_copies_of_any_case_cost_twice_as_much(seed, monkeypatch):
    one = problem_of(random_case(seed))
    monkeypatch.setattr("uie_cli.solver.problem.parts.BATCH_COLUMNS", one.size // 2)
    monkeypatch.setattr("uie_cli.solver.solve.SMALL_COLUMNS", one.size)
    best = solve(one, Options(gap=1e-4, strategy="direct"), Progress())
    both = solve(side_by_side(one), Options(gap=1e-3), Progress())
    assert (both.status, both.method) == (best.status, "separate parts on highs")
    assert both.bound <= 2 * best.objective * (1 + 1e-7)
    assert 2 * best.bound * (1 - 1e-7) <= both.objective <= 2 * best.objective / (1 - 1e-3)


def side_by_side(problem):
    fields = {name: np.tile(getattr(problem, name), 2) for name in (*COLUMN_FIELDS, *ROW_FIELDS)}
    matrix = sp.block_diag([problem.matrix] * 2, format="csr")
    return Problem(matrix=matrix, exclusive=np.r_[problem.exclusive, problem.exclusive + problem.size], **fields)
