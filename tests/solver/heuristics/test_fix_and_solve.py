"""The operation of a fixed design."""

import math
from dataclasses import replace

from helpers import at, load, merged, near
from problems import (
    far_plant,
    never,
    problem_of,
    search_of,
)

from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.solver.backends.highs import Highs
from uie_cli.solver.heuristics.fix_and_solve import FixAndSolve
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search


def test_a_long_block_with_units_and_starts_is_run_in_pieces():
    loads = [4 if step % 6 < 3 else 1 for step in range(216)]
    case = """
time: {steps: 216}
carriers: {e: }
imports: {grid: {carrier: e, price: 10}}
technologies: {t: {output: e, unit_size: 4, min_load: 0.5, start_cost: 3, capex: 1, variable_om: 1, lifetime: 1}}
"""
    study = Formulation(load(merged(case, at("demand.e.hour", loads))).inputs)
    problem = replace(study.matrix.problem, cost=study.account("cost"))
    relaxed, search = Highs(problem, never), Search(problem, 0.01, math.inf, Progress())
    relaxed.run()
    operator = FixAndSolve(search, 2)
    assert operator.complete(relaxed.x, "a test") and len(operator.partition.pieces) == 3
    # In each of 36 cycles the unit starts once and serves the 4s; the grid serves the 1s.
    assert search.value == near(4 + 36 * (3 + 3 * 4 + 3 * 10))


def test_small_blocks_under_one_limit_stay_together():
    case = far_plant(3) | {"time": {"steps": 2, "seasons": {"cold": 1, "warm": 1}}}
    case["imports"] = {"grid": {"carrier": "power", "price": 1, "co2": 1}}
    counts = [len(FixAndSolve(search_of(problem_of(case, **caps)), 1).partition.pieces) for caps in ({}, {"co2": 5})]
    assert counts == [2, 1]
