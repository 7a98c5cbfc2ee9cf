"""The solver's parts, and what it relies on in HiGHS and linopy."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from helpers import load, near, run
from random_cases import random_case
from scipy.optimize import milp

from uie_cli.planning.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.planning.prepare import prepared
from uie_cli.solver.backends.engine import highs_engine
from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.backends.threads import Task
from uie_cli.solver.benders.master import Benders
from uie_cli.solver.bounds import lp_relaxation as bounding
from uie_cli.solver.bounds.branch_and_cut import solve_direct
from uie_cli.solver.bounds.independent_components import branch_apart, tiny_parts
from uie_cli.solver.heuristics.fix_and_solve import Operator
from uie_cli.solver.options import Options
from uie_cli.solver.problem.big_m import with_switches
from uie_cli.solver.problem.block_aggregation import merged
from uie_cli.solver.problem.partition import Split, block_range
from uie_cli.solver.problem.presolve import restrict
from uie_cli.solver.problem.relaxation import CORE, PRICED, relaxation, with_integer_bounds, with_totals
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search


def never():
    return False


def problem_of(case):
    study = Formulation(prepared(load(case), Progress(), "uncertainty" in case))
    return scale(replace(study.matrix.problem, cost=study.account("cost")))[0]


def by_scipy(problem, integer=False):
    rows = (problem.matrix, problem.row_lower, problem.row_upper)
    found = milp(
        problem.cost,
        constraints=rows,
        bounds=(problem.lower, problem.upper),
        integrality=problem.integer & integer,
        options={"mip_rel_gap": 1e-8},
    )
    return found.fun + problem.offset


@pytest.mark.parametrize("seed", [1, 2, 8])
def test_relaxations_lie_below_and_tightenings_change_nothing(seed):
    problem = problem_of(random_case(seed))
    core, priced = (by_scipy(relaxation(problem, detail)[0]) for detail in (CORE, PRICED))
    assert core <= priced * (1 + 1e-9)
    assert priced == near(by_scipy(problem))
    assert by_scipy(with_totals(with_integer_bounds(problem)), integer=True) == near(by_scipy(problem, integer=True))


@pytest.mark.parametrize("seed", [0, 3, 5])
def test_pieces_are_apart_and_benders_reaches_the_optimum(seed):
    case = random_case(seed, steps=12) | {"limits": {"total_water": 1e4, "co2": 6e4}}
    problem = relaxation(problem_of(case), PRICED)[0]
    split, optimum = Split(problem, piece_steps=4), by_scipy(problem)
    assert len(split.pieces) >= 3 and np.array_equal(*block_range(split.problem))
    assert by_scipy(split.problem) == near(optimum)
    benders = Benders(split, never, 2, 1e-6)
    for _ in range(6):
        assert benders.run() is End.OPTIMAL
        assert benders.bound <= optimum * (1 + 1e-7)
        benders.raise_prices()
    assert benders.bound == pytest.approx(optimum, rel=1e-5)


def test_kilowatts_and_megawatts_give_the_same_scaled_problem():
    mega, kilo = (problem_of(random_case(2, power)) for power in (1.0, 1000.0))
    assert np.allclose(mega.matrix.toarray(), kilo.matrix.toarray()) and np.allclose(mega.cost, kilo.cost)


def test_an_invalid_design_is_never_kept():
    problem = problem_of(random_case(2))
    search, lp = Search(problem, 0, math.inf, Progress()), Highs(problem, never)
    lp.run()
    assert problem.fractional(lp.x).any()
    assert not search.offer(lp.x) and not search.offer(np.zeros(problem.size)) and search.x is None


def test_a_mistyped_option_is_refused():
    with pytest.raises(RuntimeError):
        Highs(problem_of(random_case(2)), never, mip_gap=0.1)


def test_runs_with_different_thread_counts_may_follow_each_other():
    problem, ends = problem_of(random_case(2)), []
    Task(lambda: ends.extend(Highs(problem, never, threads=count).run() for count in (2, 1))).wait()
    assert ends == [End.OPTIMAL, End.OPTIMAL]


def test_a_run_cut_short_has_neither_solution_nor_bound():
    lp = Highs(problem_of(random_case(2)), never, simplex_iteration_limit=1, presolve="off")
    assert (lp.run(), lp.has_solution, lp.bound) == (End.STOPPED, False, -math.inf)


def test_a_stop_leaves_no_thread_behind():
    progress = Progress()
    threading.Timer(1.5, progress.stop.set).start()
    outcome = Formulation(load(random_case(17, steps=8)).inputs).solve(
        Goal(), Options(gap=0, strategy="round"), progress
    )
    assert outcome.status in ("feasible", "no_solution")
    for thread in threading.enumerate():
        if thread.name == "uie-solver":
            thread.join(60)
            assert not thread.is_alive()


def test_a_long_block_with_units_and_starts_is_run_in_pieces():
    loads = [4 if step % 6 < 3 else 1 for step in range(216)]
    case = f"""
time: {{steps: 216}}
carriers: {{e: }}
demand: {{e: {{hour: {loads}}}}}
imports: {{grid: {{carrier: e, price: 10}}}}
technologies: {{t: {{output: e, unit_size: 4, min_load: 0.5, start_cost: 3, capex: 1, variable_om: 1, lifetime: 1}}}}
"""
    study = Formulation(load(case).inputs)
    problem = replace(study.matrix.problem, cost=study.account("cost"))
    relaxed, search = Highs(problem, never), Search(problem, 0.01, math.inf, Progress())
    relaxed.run()
    operator = Operator(search, 2)
    assert operator.complete(relaxed.x) and len(operator.split.pieces) == 3
    # In each of 36 cycles the unit starts once and serves the 4s; the grid serves the 1s.
    assert search.value == near(4 + 36 * (3 + 3 * 4 + 3 * 10))


def uncertain(seed, *targets):
    outcomes = [{"scale": 0.4, "probability": 0.2}, {"scale": 1.15, "probability": 0.8}]
    return random_case(seed) | {"uncertainty": {name: {"target": name, "outcomes": outcomes} for name in targets}}


@pytest.mark.parametrize("seed", [1, 2, 8])
def test_merged_scenarios_are_their_mean_and_lie_below(seed):
    def in_money(case, change):
        study = Formulation(prepared(load(case), Progress(), "uncertainty" in case))
        problem, scaling = scale(replace(study.matrix.problem, cost=study.account("cost")))
        return by_scipy(change(problem)) * scaling.objective

    case = uncertain(seed, "technologies.pv.availability", "demand.heat")
    mean = in_money(case, lambda problem: merged(problem)[0])
    assert mean == near(in_money(random_case(seed), lambda problem: problem))  # the outcomes' mean is 1
    assert mean < in_money(case, lambda problem: problem)


@pytest.mark.parametrize("target", ["imports.grid.price", "technologies.boiler.output.heat"])
def test_blocks_with_other_costs_or_efficiencies_are_not_merged(target):
    problem = problem_of(uncertain(1, target))
    assert merged(problem)[0] is problem


def test_rounding_from_merged_scenarios_agrees_with_direct(monkeypatch):
    monkeypatch.setattr(bounding, "WIDE_BLOCK", 1)
    case = uncertain(2, "technologies.pv.availability", "demand.heat")
    best, found = (
        run(case, is_uncertain=True, strategy=way, gap=gap) for way, gap in (("direct", 2e-3), ("round", 0.01))
    )
    assert found.bound <= best.value * (1 + 1e-9)
    assert best.bound <= found.value * (1 + 1e-9) <= best.value / 0.99


@pytest.mark.parametrize("seed", range(4))
def test_branching_on_steps_apart_finds_the_optimum(seed):
    case = random_case(seed, steps=8) | {"storage": {}, "limits": {}}
    case["imports"]["grid"].pop("peak_price", None)
    for name in ("chp", "pump"):
        case["technologies"][name] |= {"unit_size": 2, "min_load": 0.8, "start_cost": 0}
    integer = problem_of(case).without_exclusions()
    lp = Highs(integer, never, integer.integer & integer.design)
    lp.run()
    problem = restrict(integer.fixed_at(integer.design, lp.x)).problem
    x, bound = branch_apart(problem, tiny_parts(problem), 0, never)
    assert (problem.value(x), bound) == near((by_scipy(problem, integer=True),) * 2)
    assert problem.violation(x) < 1e-6 < bound - by_scipy(problem)


def test_decomposition_leaves_no_capacity_that_never_runs():
    case = {
        "time": {"steps": 8, "step_hours": 1095},
        "carriers": {"e": None},
        "demand": {"e": {"hour": [*range(1, 9)]}},
    }
    plant = {"output": "e", "lifetime": 1}
    case["technologies"] = {"base": plant | {"capex": 5000}, "peak": plant | {"capex": 10, "variable_om": 2}}
    result = run(case, strategy="decompose", gap=0.5).result
    assert result["capacity"].values.ravel() == near(result["output"].max("hour").values.ravel())


def test_completing_a_start_for_new_switches_proves_nothing():
    study = Formulation(load(random_case(19)).inputs)
    emitted = study.solve(Goal(), Options(1e-6), Progress()).result["co2"].item()
    problem = scale(replace(study.problem(Goal(caps={"co2": 0.99 * emitted})), cost=study.account("cost")))[0]
    search = Search(problem, 1e-6, math.inf, Progress())
    solve_direct(problem, search, highs_engine(1))
    best = by_scipy(with_switches(problem, problem.exclusive, np.full(problem.size, 1e3)), integer=True)
    assert best > by_scipy(problem, integer=True) * (1 + 1e-5)
    assert (search.bound, search.value) == (near(best), near(best))
