"""Benders decomposition."""

import numpy as np
import pytest
from helpers import near
from problems import (
    by_scipy,
    never,
    problem_of,
    scaled,
    search_of,
)
from random_cases import random_case

from uie_cli.solver.backends.highs import End
from uie_cli.solver.benders.elastic_subproblem import ElasticSubproblem
from uie_cli.solver.benders.master import Benders
from uie_cli.solver.problem.partition import Partition, block_range
from uie_cli.solver.problem.relaxation import PRICED, relaxation
from uie_cli.solver.strategies.decomposition import solve_by_decomposition


@pytest.mark.parametrize("seed", [0, 3, 5])
def test_pieces_are_apart_and_benders_reaches_the_optimum(seed):
    case = random_case(seed, steps=12) | {"limits": {"total_water": 1e4, "co2": 6e4}}
    problem = relaxation(scaled(case), PRICED)[0]
    partition, optimum = Partition(problem, piece_steps=4), by_scipy(problem)
    assert len(partition.pieces) >= 3 and np.array_equal(*block_range(partition.problem))
    assert by_scipy(partition.problem) == near(optimum)
    benders = Benders(partition, search_of(problem), 2)
    benders.tolerance = 1e-6
    for _ in range(6):
        assert benders.run() is End.OPTIMAL
        assert benders.search.bound <= optimum * (1 + 1e-7)
        benders.raise_penalties()
    assert benders.bound == pytest.approx(optimum, rel=1e-5)


def one_plant(**more):
    """Each of eight steps needs 30, from a plant that costs 1 for each unit of capacity."""
    plant = {"output": "e", "capex": 1, "lifetime": 1, "variable_om": 1} | more
    return problem_of({"time": {"steps": 8}, "carriers": {"e": {}}, "demand": {"e": 30}, "technologies": {"t": plant}})


def points_tried(problem, monkeypatch, hint=None):
    points, evaluate = [], Benders._evaluate
    monkeypatch.setattr(Benders, "_evaluate", lambda self, x: (points.append(x.max()), evaluate(self, x))[1])
    search = search_of(problem, 0.001)
    search.hint = hint
    solve_by_decomposition(search, 1)
    return points


def test_a_sample_of_the_pieces_gives_the_first_point(monkeypatch):
    assert points_tried(one_plant(), monkeypatch)[0] == pytest.approx(30, rel=1e-4)


def test_from_a_related_design_the_points_move_within_the_trust_region(monkeypatch):
    problem = one_plant()
    assert points_tried(problem, monkeypatch, np.full(problem.size, 100.0))[:2] == near([100, 70])


def test_a_master_with_few_integers_proves_that_units_are_whole():
    search = search_of(one_plant(unit_size=20), 1e-4)
    solve_by_decomposition(search, 1)
    assert search.proven and search.value == near(40 + 8 * 30)


def test_a_master_with_rounded_columns_proves_nothing():
    problem = one_plant()
    benders = Benders(Partition(problem, 2), search_of(problem), 1)
    benders.tolerance = 1e-6
    benders.reset_bounds(benders.lower, np.minimum(benders.upper, 10))
    assert benders.run() is End.OPTIMAL
    assert benders.bound > by_scipy(problem) and benders.search.bound == -np.inf


def test_a_row_that_caps_a_flow_by_its_capacity_is_held_as_a_bound():
    partition = Partition(one_plant(), 2)
    piece = partition.pieces[0]
    subproblem = ElasticSubproblem(piece, partition.is_soft(piece), never)
    assert (len(piece.rows), len(subproblem.rows)) == (4, 2)
    assert subproblem.solve(np.full(len(partition.master), 20.0), 0).missed == near(2 * 10)


def test_a_failed_run_of_the_master_only_costs_its_bound(monkeypatch):
    problem = one_plant()
    benders = Benders(Partition(problem, 2), search_of(problem), 1)
    benders.tolerance, run, failures = 1e-6, benders.outer.run, [End.STOPPED]
    monkeypatch.setattr(benders.outer, "run", lambda: failures.pop() if failures else run())
    assert benders.run() is End.OPTIMAL
    assert benders.bound == pytest.approx(by_scipy(problem), rel=1e-5)


def test_a_capacity_just_below_zero_does_not_stop_the_run():
    """Two modes share a row of the capacity, which no piece could meet with less than nothing."""
    modes = {"low": {"output": "e"}, "high": {"output": "e"}}
    plant = {"modes": modes, "capex": 1, "lifetime": 1}
    problem = problem_of(
        {"time": {"steps": 8}, "carriers": {"e": {}}, "demand": {"e": 30}, "technologies": {"t": plant}}
    )
    benders = Benders(Partition(problem, 2), search_of(problem), 1)
    assert benders._evaluate(np.full(benders.master.size, -1e-5))
    assert benders.x.min() == 0
