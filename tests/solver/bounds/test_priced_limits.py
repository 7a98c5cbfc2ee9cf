"""Parts that only limits join, against hand calculation and SciPy on the whole."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import merged, near, run
from problems import by_scipy, problem_of, scaled, search_of

from uie_cli.solver.bounds.priced_limits import joined_by_limits, solve_with_priced_limits
from uie_cli.solver.options import Options
from uie_cli.solver.solve import _run_child

HOUSES = """time: {steps: 2, seasons: {all: 4380}}
economics: {discount_rate: 0}
regions: {a: , b: , c: , d: }
carriers: {heat: }
demand: {heat: {region: {a: 1, b: 2, c: 3, d: 4}}}
imports: {gas: {carrier: heat, price: 10, co2: 1}}
technologies: {pump: {output: heat, capex: 100000, install_cost: 50000, max_capacity: 9, lifetime: 1}}
"""
"""Gas costs 87,600 for each MW, and emits 8,760 t. A pump costs 12,400 more for each MW, and 50,000 for each house."""


@pytest.fixture(autouse=True)
def few_parts_will_do(monkeypatch):
    monkeypatch.setattr("uie_cli.solver.bounds.priced_limits.FEWEST_PARTS", 3)
    monkeypatch.setattr("uie_cli.solver.solve.SMALL_COLUMNS", 12)
    monkeypatch.setattr("uie_cli.solver.solve.FEW_INTEGERS", 2)


def searched(problem):
    search = search_of(problem, gap=1e-6)
    options = Options(prices=False)
    solve_with_priced_limits(search, joined_by_limits(problem), 1, lambda *child: _run_child(options, *child))
    return search


def test_a_cap_that_the_two_largest_houses_meet_is_proven_by_its_price():
    """7 of the 10 MW must change, and the houses of 3 and 4 MW do that for two fixed costs."""
    result = run(merged(HOUSES, "limits: {co2: 26280}")).result
    assert (result["cost"].item(), result["bound"].item()) == near((876_000 + 7 * 12_400 + 2 * 50_000,) * 2)
    assert (result["method"].item(), result["proved_by"].item()) == ("priced limits on highs", "priced limits")


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_lies_between_the_bound_and_the_design(seed):
    rng = np.random.default_rng(seed)
    limits = {"limits": {"co2": round(rng.uniform(5e3, 8e4)), "bill": round(rng.uniform(1e5, 8e5))}}
    problem = scaled(merged(HOUSES, "imports: {gas: {price: {region: {a: 12, b: 4, c: 10, d: 7}}}}", limits))
    search, optimum = searched(problem), by_scipy(problem, integer=True)
    assert by_scipy(problem) * (1 - 1e-5) <= search.bound <= optimum * (1 + 1e-7)
    assert optimum * (1 - 1e-7) <= search.value < np.inf


def test_a_part_without_a_design_makes_the_whole_infeasible():
    problem = scaled(merged(HOUSES, "imports: {gas: {max: 3}}", "limits: {co2: 26280}"))
    is_new_capacity = problem.design & problem.sized & (problem.cost > 0)
    assert searched(replace(problem, upper=np.where(is_new_capacity, 1e-3, problem.upper))).verdict == "infeasible"


def test_parts_without_a_common_limit_have_nothing_to_price():
    assert joined_by_limits(problem_of(HOUSES)) is None
    assert joined_by_limits(problem_of(merged(HOUSES, "technologies: {pump: {max_energy: 9000}}"))) is None
