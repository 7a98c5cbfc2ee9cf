"""Minimum times across the cuts between pieces."""

import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import load

from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.solver.heuristics.fix_and_optimise import Seams
from uie_cli.solver.heuristics.fix_and_solve import FixAndSolve
from uie_cli.solver.progress import Progress
from uie_cli.solver.search import Search


def three_pieces(**rules):
    """Power is dear in the last step of each piece, so that a unit starts just before each cut."""
    rng = random.Random(1)
    price = [99 if step % 72 == 71 or (24 < step % 72 < 48 and rng.random() < 0.2) else 9 for step in range(216)]
    plant = {"output": "e", "unit_size": 2, "min_load": 0.5, "variable_om": 10, "existing": [{"capacity": 2}], **rules}
    case = {
        "time": {"steps": 216},
        "carriers": {"e": {}},
        "demand": {"e": 2},
        "imports": {"grid": {"carrier": "e", "price": {"hour": price}}},
        "technologies": {"t": plant},
    }
    study = Formulation(load(case).inputs)
    return study, study.problem(Goal())


@pytest.mark.parametrize("rules", [{"min_up": 4}, {"min_up": 14, "min_down": 3}])
def test_pieces_that_choose_their_units_alone_are_mended_at_the_cuts(rules, monkeypatch):
    study, problem = three_pieces(**rules)
    problem = replace(problem, cost=study.account("cost"))
    guide = np.zeros(problem.size)
    guide[study.matrix.columns(study.matrix.model.system["capacity"])] = 2

    def completes():
        return FixAndSolve(Search(problem, 0.01, np.inf, Progress()), 1).complete(guide, "a test")

    assert completes()
    monkeypatch.setattr(Seams, "windows", lambda self, x: ())
    assert not completes()


def test_a_start_cost_alone_needs_no_mending():
    assert not Seams(three_pieces(start_cost=5)[1]).is_breakable.any()
    assert Seams(three_pieces(start_cost=5, max_starts=9)[1]).is_breakable.sum() == 3
