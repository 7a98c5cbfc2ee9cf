"""The whole problem, with its exclusions enforced where they are broken."""

import math
from dataclasses import replace

import numpy as np
from helpers import load, near
from problems import (
    by_scipy,
)
from random_cases import random_case

from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.solver.backends.engine import highs_engine
from uie_cli.solver.bounds.branch_and_cut import branch_and_cut
from uie_cli.solver.options import Options
from uie_cli.solver.problem.big_m import with_switches
from uie_cli.solver.problem.scaling import scale
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search


def test_completing_a_start_for_new_switches_proves_nothing():
    study = Formulation(load(random_case(19)).inputs)
    emitted = study.solve(Goal(), Options(1e-6), Progress()).result["co2"].item()
    problem = scale(replace(study.problem(Goal(caps={"co2": 0.99 * emitted})), cost=study.account("cost")))[0]
    search = Search(problem, 1e-6, math.inf, Progress())
    branch_and_cut(problem, search, highs_engine(1))
    best = by_scipy(with_switches(problem, problem.exclusive, np.full(problem.size, 1e3)), integer=True)
    assert best > by_scipy(problem, integer=True) * (1 + 1e-5)
    assert (search.bound, search.value) == (near(best), near(best))
