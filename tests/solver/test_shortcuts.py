"""Sketches and leads save time, and must change no answer."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import load, near, run
from random_cases import random_case
from scipy.optimize import milp

from uie_cli.planning.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.solver.backends.highs import Highs
from uie_cli.solver.backends.warm_start import WarmStart
from uie_cli.solver.bounds import lp_relaxation as bounding
from uie_cli.solver.heuristics import coarse_model as sketch
from uie_cli.solver.heuristics import polishing as polish
from uie_cli.solver.options import Options
from uie_cli.solver.problem.relaxation import CORE, relaxation
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.problem.time_aggregation import thinned
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search
from uie_cli.solver.strategies import rounding


@pytest.fixture
def all_wide(monkeypatch):
    monkeypatch.setattr(bounding, "WIDE_BLOCK", 1)
    monkeypatch.setattr(sketch, "FEWEST_STEPS", 2)


def problem_of(study, **caps):
    return replace(study.problem(Goal(caps=caps)), cost=study.account("cost"))


def lp_optimum(problem):
    rows = (problem.matrix, problem.row_lower, problem.row_upper)
    found = milp(problem.cost, constraints=rows, bounds=(problem.lower, problem.upper))
    return np.inf if found.status == 2 else found.fun + problem.offset


def each_step_twice(part):
    if not isinstance(part, dict):
        return part
    return {key: np.repeat(one, 2).tolist() if key == "hour" else each_step_twice(one) for key, one in part.items()}


@pytest.mark.parametrize("seed", range(4))
def test_thinning_undoes_a_split_of_each_step(seed):
    case = random_case(seed)
    for store in case["storage"].values():
        store["standing_loss"] = 0
    split = each_step_twice(case)
    split["time"] |= {"steps": 8, "step_hours": 3}
    integer, halves = (relaxation(problem_of(Formulation(load(one).inputs)), CORE)[0] for one in (case, split))
    thin = thinned(halves, 2)[0]
    assert thin.size == integer.size
    assert lp_optimum(thin) == near(lp_optimum(integer))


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


def test_a_gate_is_opened_where_the_peak_needs_it(all_wide):
    # The fuel costs 18 + 30, and the line to `b` 5.
    assert run(peak_beside_a_steady_load(), strategy="round", gap=1e-4).value == near(48 + 5)


def test_the_second_sketch_sees_the_peak_that_the_first_hides(all_wide):
    problem = problem_of(Formulation(load(peak_beside_a_steady_load()).inputs))
    drawn = sketch.sketches(problem, lambda: False, lambda value: 1)
    assert [one.x[np.isinf(problem.priority)].round().tolist() for one in drawn] == [[0, 1], [1, 0]]


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_the_way_of_huge_problems_agrees_with_direct(seed, all_wide, monkeypatch):
    study, claims, prove = Formulation(load(random_case(seed)).inputs), [], Search.prove
    best = study.solve(Goal(), Options(1e-4, strategy="direct"), Progress())
    monkeypatch.setattr(polish, "HUGE", 0)
    monkeypatch.setattr(Search, "prove", lambda self, bound: (claims.append(bound * self.unit), prove(self, bound)))
    found = study.solve(Goal(), Options(0.01, strategy="round", cores=1), Progress())
    assert max(claims) <= best.value * (1 + 1e-7)
    assert best.bound <= found.value * (1 + 1e-9) <= best.value / 0.99


@pytest.mark.parametrize("seed", range(5))
def test_a_lead_is_exact_for_its_own_cap_and_a_bound_for_any_problem(seed):
    study = Formulation(load(random_case(seed)).inputs)
    free = scale(problem_of(study))
    lp = Highs(free[0], lambda: False)
    lp.run()
    emitted = study.account("co2") @ (lp.x * free[1].column)
    own, *others = (scale(problem_of(study, co2=share * emitted))[0] for share in (0.99, 0.7, 0.97, 1.2))
    lp = Highs(own, lambda: False)
    lp.run()
    warm_start = WarmStart.of(own, lp)
    assert warm_start.bound(own) == near(lp_optimum(own))
    assert warm_start.bound(others[0]) > warm_start.bound(own)
    for other in (*others, free[0], scale(problem_of(Formulation(load(random_case(seed + 9)).inputs)))[0]):
        assert warm_start.bound(other) <= lp_optimum(other) * (1 + 1e-7)
        warm = Highs(other, lambda: False)
        warm.restore(warm_start.basis(other))
        warm.run()
        assert warm.bound == near(lp_optimum(other))


@pytest.mark.parametrize("seed", [1, 4])
def test_points_that_follow_leads_and_sketches_agree_with_direct(seed, all_wide, monkeypatch):
    study = Formulation(load(random_case(seed)).inputs)
    claims, prove = [], Search.prove
    monkeypatch.setattr(Search, "prove", lambda self, bound: (claims.append(bound * self.unit), prove(self, bound)))
    found = study.solve(Goal(), Options(0.01, strategy="round", cores=1), Progress())
    emitted, warm_starts = found.result["co2"].item(), (found.warm_start,)
    for share in (0.8, 0.9):
        goal = Goal(caps={"co2": share * emitted})
        best = study.solve(goal, Options(1e-4, strategy="direct"), Progress())
        claims.clear()
        found = study.solve(
            replace(goal, warm_starts=warm_starts), Options(0.01, strategy="round", cores=1), Progress()
        )
        assert max(claims) <= best.value * (1 + 1e-7)
        assert best.bound <= found.value * (1 + 1e-9) <= best.value / 0.99
        warm_starts += (found.warm_start,) * (found.warm_start is not None)


@pytest.mark.parametrize("seed", [0, 5])
def test_the_room_that_a_design_leaves_under_a_limit_raises_no_bound(seed, monkeypatch):
    monkeypatch.setattr(rounding, "MODEST", 0)
    study, roots = Formulation(load(random_case(seed)).inputs), []
    emitted = study.solve(Goal(), Options(0.01), Progress()).result["co2"].item()
    problem = scale(problem_of(study, co2=0.8 * emitted))[0]

    def root_alone(lp, part, search, prove):
        lp.run()
        roots.append((lp.bound, lp_optimum(part)))
        search.close()
        return iter(())

    monkeypatch.setattr(bounding, "branch", root_alone)
    monkeypatch.setattr(Search, "offer", lambda *_: False)
    rounding.Rounding(Search(problem, 0.01, math.inf, Progress()), 1).run()
    assert roots[0][0] == near(roots[0][1])
