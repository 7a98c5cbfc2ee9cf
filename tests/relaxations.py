"""A case's problem with its cuts and without them."""

import tempfile
from dataclasses import replace

import pytest
from helpers import written
from scipy.optimize import LinearConstraint, milp

from uie_cli.case.load import load_case
from uie_cli.planning.design import first_inputs
from uie_cli.planning.formulation.elastic import Excess, rows_of
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.prepare import prepared
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.solver.solve import solve


def formulation(case, files=None, is_uncertain=False):
    with tempfile.TemporaryDirectory() as folder:
        inputs = prepared(load_case(written(folder, case, files)), Progress(), is_uncertain)
    return Formulation(first_inputs(inputs))


def with_and_without(study):
    problem = replace(study.matrix.problem, cost=study.account("cost"))
    return problem, Excess(rows_of(study.matrix, study.matrix.model.system.cuts)).freed(problem)


def relaxed(problem):
    rows = LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper)
    return milp(problem.cost, constraints=rows, bounds=(problem.lower, problem.upper))


def assert_same_optimum(study):
    tight, loose = with_and_without(study)
    found = [solve(problem, Options(1e-7, 120, "direct", prices=False), Progress()) for problem in (tight, loose)]
    assert [each.status for each in found] == ["optimal"] * 2
    assert found[0].objective == pytest.approx(found[1].objective, rel=1e-5)
    assert tight.violation(found[1].x) < 1e-5
