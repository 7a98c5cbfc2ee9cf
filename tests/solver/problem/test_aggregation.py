"""Aggregation of blocks, of steps and of rows."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import load, near
from problems import (
    TWO_PLACES,
    by_scipy,
    problem_of,
    scaled,
    solved_lp,
    uncertain,
)
from random_cases import random_case

from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.prepare import prepared
from uie_cli.solver.problem.block_aggregation import aggregated_blocks
from uie_cli.solver.problem.relaxation import CORE, PRICED, relaxation, with_totals
from uie_cli.solver.problem.row_aggregation import RowAggregation
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.problem.time_aggregation import aggregated_steps
from uie_cli.solver.progress import Progress


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 8])
def test_aggregated_scenarios_are_their_mean_and_lie_below(seed):
    def in_money(case, change):
        study = Formulation(prepared(load(case), Progress(), "uncertainty" in case))
        problem, scaling = scale(replace(study.matrix.problem, cost=study.account("cost")))
        return by_scipy(change(problem)) * scaling.objective

    case = uncertain(seed, "technologies.pv.availability", "demand.heat")
    mean = in_money(case, lambda problem: aggregated_blocks(problem)[0])
    assert mean == near(in_money(random_case(seed), lambda problem: problem))  # the outcomes' mean is 1
    assert mean < in_money(case, lambda problem: problem)


@pytest.mark.parametrize("target", ["imports.grid.price", "technologies.boiler.output.heat"])
def test_blocks_with_other_costs_or_efficiencies_are_not_aggregated(target):
    problem = scaled(uncertain(1, target))
    assert aggregated_blocks(problem)[0] is problem


def each_step_twice(part):
    if not isinstance(part, dict):
        return part
    return {key: np.repeat(one, 2).tolist() if key == "hour" else each_step_twice(one) for key, one in part.items()}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_time_aggregation_undoes_a_split_of_each_step(seed):
    case = random_case(seed)
    for store in case["storage"].values():
        store["standing_loss"] = 0
    split = each_step_twice(case)
    split["time"] |= {"steps": 8, "step_hours": 3}
    integer, halves = (relaxation(problem_of(Formulation(load(one).inputs)), CORE)[0] for one in (case, split))
    thin = aggregated_steps(halves, 2)[0]
    assert thin.size == integer.size
    assert by_scipy(thin) == near(by_scipy(integer))


@pytest.mark.parametrize("seed", TWO_PLACES)
def test_aggregated_rows_hold_every_solution_at_its_cost(seed):
    problem = with_totals(relaxation(scale(problem_of(random_case(seed)))[0], PRICED)[0])
    own, rng = RowAggregation(problem), np.random.default_rng(seed)
    small = own.aggregated()
    assert max(len(own.steps.columns), len(own.places.columns)) < problem.size
    for _ in range(4):
        x = solved_lp(replace(problem, cost=abs(problem.cost) * rng.uniform(0.1, 3, problem.size))).x
        assert replace(small, integer=small.integer & False).violation(own.summed(x)) < 1e-6
        assert small.value(own.summed(x)) == near(problem.value(x))
