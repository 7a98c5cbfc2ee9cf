"""The shortcuts for wide problems save time, and must claim nothing false."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from helpers import load, near
from random_cases import random_case
from scipy.optimize import milp

from uie_cli.planning.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.solver.backends.highs import Highs
from uie_cli.solver.bounds import column_pricing as narrow
from uie_cli.solver.bounds import disjunction as parts
from uie_cli.solver.bounds import lp_relaxation as bounding
from uie_cli.solver.bounds.aggregated_relaxation import QuickBounds
from uie_cli.solver.heuristics import coarse_model as sketch
from uie_cli.solver.heuristics.limit_margin import settle_runs
from uie_cli.solver.heuristics.probing import Screen
from uie_cli.solver.options import Options
from uie_cli.solver.problem import row_aggregation as pool
from uie_cli.solver.problem.relaxation import PRICED, relaxation, with_totals
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search

TWO_PLACES = [seed for seed in range(14) if len(random_case(seed)["regions"]) == 2][:4]


def never():
    return False


def problem_of(case, **caps):
    study = Formulation(load(case).inputs)
    return replace(study.problem(Goal(caps=caps)), cost=study.account("cost"))


def by_scipy(problem):
    rows = (problem.matrix, problem.row_lower, problem.row_upper)
    found = milp(problem.cost, constraints=rows, bounds=(problem.lower, problem.upper))
    return np.inf if found.status == 2 else found.fun + problem.offset


def solved(problem):
    lp = Highs(problem, never)
    lp.run()
    return lp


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


def quick_bounds(problem, *warm_starts):
    search = Search(problem, 0, math.inf, Progress())
    search.warm_starts = warm_starts
    return QuickBounds(search, pool.Pool(problem))


def test_a_pool_sizes_the_plant_by_the_peak_and_the_line_by_the_mean():
    # The plant costs 100 and the line 7, for each unit of capacity.
    problem = problem_of(far_plant({"hour": [2, 6]}))
    assert by_scipy(problem) == near(107 * 6)
    assert quick_bounds(problem).search.bound == near(100 * 6 + 7 * 4)


def test_branching_on_a_pool_proves_that_units_are_whole():
    case = far_plant({"hour": [2, 6]})
    case["technologies"]["plant"]["unit_size"] = 5
    quick = quick_bounds(problem_of(case))
    quick.rise()
    assert quick.search.bound == near(100 * 10 + 7 * 4)


@pytest.mark.parametrize("seed", TWO_PLACES)
def test_a_pool_holds_every_solution_at_its_cost(seed):
    problem = with_totals(relaxation(scale(problem_of(random_case(seed)))[0], PRICED)[0])
    own, rng = pool.Pool(problem), np.random.default_rng(seed)
    assert own.pooled.size < problem.size
    for _ in range(4):
        x = solved(replace(problem, cost=abs(problem.cost) * rng.uniform(0.1, 3, problem.size))).x
        assert replace(own.pooled, integer=own.pooled.integer & False).violation(own.summed(x)) < 1e-6
        assert own.pooled.value(own.summed(x)) == near(problem.value(x))


@pytest.mark.parametrize("seed", TWO_PLACES)
def test_a_pool_bounds_each_part_whatever_its_start(seed):
    problem = with_totals(relaxation(scale(problem_of(random_case(seed)))[0], PRICED)[0])
    x, rng, first = solved(problem).x, np.random.default_rng(seed), quick_bounds(problem)
    warm_start = first.search.warm_start
    quick = quick_bounds(problem, replace(warm_start, column_status=rng.permutation(warm_start.column_status)))
    assert quick.search.bound == near(by_scipy(quick.pool.pooled))
    quick.rise()
    for _ in range(4):
        columns = rng.choice(np.flatnonzero(problem.design), 2, replace=False)
        part = problem.with_bounds(columns[:1], lower=x[columns[:1]] + 1).with_bounds(columns[1:], upper=0)
        assert first.search.bound * (1 - 1e-7) <= quick.of_part(part) <= by_scipy(part) * (1 + 1e-7)


@pytest.mark.parametrize("seed", TWO_PLACES)
def test_a_wrong_guess_of_the_assets_changes_no_optimum(seed, monkeypatch):
    monkeypatch.setattr(narrow, "WORTHWHILE", 1)
    problem = scale(problem_of(random_case(seed)))[0]
    nothing = np.zeros(problem.size, dtype=bool)
    assert by_scipy(narrow.narrowed(problem, nothing)) > by_scipy(problem) * (1 + 1e-6)
    assert narrow.solved_narrowly(problem, nothing, never).bound == near(by_scipy(problem))


def two_plants():
    unit = {"output": "power", "unit_size": 1, "lifetime": 1, "max_capacity": 4, "space": {"land": 1}}
    case = far_plant(3) | {"networks": {}, "demand": {"power": 3}, "regions": {"a": {"space": {"land": 5}}}}
    problem = problem_of(case | {"technologies": {"one": unit | {"capex": 100}, "two": unit | {"capex": 90}}})
    return problem, np.flatnonzero(problem.integer & problem.design)


def test_parts_hold_each_whole_design_once():
    problem, units = two_plants()
    loose, x = np.zeros((2, problem.size))
    loose[units], x[units] = (1.4, 2.3), (2, 2)
    found = parts.parts_of(problem, loose, x, 0.01)
    assert len(found) == 3
    for counts in itertools.product(range(5), repeat=2):
        holds = [((part.lower[units] <= counts) & (counts <= part.upper[units])).all() for part in found]
        assert sum(holds) == 1
        assert holds[-1] or counts != (2, 2)


def test_a_screen_refuses_the_second_rounding_that_the_land_has_no_room_for():
    problem, units = two_plants()
    refused = Screen(problem, never).refused(units, np.array([3.0, 3.0]), np.array([True, True]), solved(problem))
    assert refused.tolist() == [False, True]


def engine_under_a_limit(most_clean):
    """A fraction of the engine meets the demand of 2 within the limit. Whole, it makes 5 in each step that it runs."""
    engine = {"input": "fuel", "output": {"power": 1}, "unit_size": 10, "min_load": 0.5, "start_cost": 1}
    clean = {"output": "power", "capex": 100, "lifetime": 1, "unit_size": 0.5, "max_capacity": most_clean}
    case = far_plant(2) | {"networks": {}, "demand": {"power": 2}, "regions": {"a": {}}, "limits": {"co2": 6}}
    case["carriers"] = {"power": {"dump": True}, "fuel": {"co2": 1}}
    case["imports"] = {"main": {"carrier": "fuel", "price": 1}}
    return problem_of(case | {"technologies": {"engine": engine | {"capex": 0.1, "lifetime": 1}, "clean": clean}})


def test_settled_runs_show_the_design_what_whole_units_need():
    problem = engine_under_a_limit(most_clean=5)
    lp = solved(problem)
    assert lp.value < 10
    assert settle_runs(lp, problem, lambda: 1000, None)
    assert not (problem.fractional(lp.x) & ~problem.design).any()
    assert lp.value >= 200


def test_runs_that_cannot_be_settled_leave_the_relaxation_as_it_was():
    problem = engine_under_a_limit(most_clean=1)
    lp = solved(problem)
    assert not settle_runs(lp, problem, lambda: 1000, None)
    assert lp.bound == near(by_scipy(problem))


@pytest.mark.parametrize("seed", [3, 5, 7])
def test_bounds_from_pools_and_parts_agree_with_direct(seed, monkeypatch):
    for module, name, value in [(bounding, "WIDE_BLOCK", 1), (sketch, "FEWEST_STEPS", 2), (pool, "WORTHWHILE", 1)]:
        monkeypatch.setattr(module, name, value)
    study, claims, counts, prove = Formulation(load(random_case(seed)).inputs), [], [], Search.prove
    best = study.solve(Goal(), Options(1e-5, strategy="direct"), Progress())

    def counted(*arguments):
        counts.append(len(found := parts.parts_of(*arguments)))
        return found

    monkeypatch.setattr(bounding, "parts_of", counted)
    monkeypatch.setattr(Search, "prove", lambda self, bound: (claims.append(bound * self.unit), prove(self, bound)))
    found = study.solve(Goal(), Options(1e-3, strategy="round", cores=1), Progress())
    assert max(counts) > 1
    assert max(claims) <= best.value * (1 + 1e-7)
    assert best.bound <= found.value * (1 + 1e-9) <= best.value / 0.999


def test_a_sketch_starts_among_the_likely_assets_and_goes_on_with_all():
    problem, units = two_plants()
    first, second = itertools.islice(sketch.sketches(problem, never, lambda value: 1, problem.family[units[:1]]), 2)
    assert (first.x[units].tolist(), second.x[units].tolist()) == ([3, 0], [0, 3])
    assert next(sketch.sketches(problem, never, lambda value: 1, problem.family[:0])).x[units].tolist() == [0, 3]


@pytest.mark.parametrize("seed", TWO_PLACES[:2])
def test_a_neighbour_under_another_cap_changes_no_optimum(seed, monkeypatch):
    for module, name, value in [(bounding, "WIDE_BLOCK", 1), (sketch, "FEWEST_STEPS", 2), (pool, "WORTHWHILE", 2)]:
        monkeypatch.setattr(module, name, value)
    study, options = Formulation(load(random_case(seed)).inputs), Options(1e-3, strategy="round", cores=1)
    free = study.solve(Goal(), options, Progress())
    goal = Goal(caps={"co2": 0.9 * free.result["co2"].item()})
    best = study.solve(goal, Options(1e-5, strategy="direct"), Progress())
    found = study.solve(replace(goal, hint=free.x, warm_starts=(free.warm_start,)), options, Progress())
    assert free.value < best.bound
    assert found.bound <= best.value * (1 + 1e-7)
    assert best.bound <= found.value * (1 + 1e-9) <= best.value / 0.999


def test_an_infeasible_relaxation_is_not_solved_twice(monkeypatch):
    monkeypatch.setattr(bounding, "branch", None)
    case = far_plant(3)
    case["technologies"]["plant"] |= {"unit_size": 1, "max_capacity": 2}
    problem = problem_of(case)
    search = Search(problem, 0, math.inf, Progress())
    list(bounding.Bounding(search, problem, problem, np.arange(problem.size)).rising(print))
    assert search.verdict == "infeasible"


def test_scaling_keeps_a_matrix_whose_rows_are_not_sorted():
    problem = problem_of(random_case(1))
    matrix = problem.matrix
    order = np.lexsort((-matrix.indices, np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))))
    unsorted = sp.csr_array((matrix.data[order], matrix.indices[order], matrix.indptr), shape=matrix.shape)
    scaled, scaling = scale(replace(problem, matrix=unsorted))
    assert by_scipy(scaled) * scaling.objective == near(by_scipy(problem))
