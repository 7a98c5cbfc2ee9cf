"""A solve as a whole: each strategy agrees with the whole model, and the result says who did what."""

import json
import threading

import numpy as np
import pytest
from helpers import SMALL, load, run, uie
from problems import (
    far_plant,
    from_arrays,
)
from random_cases import random_case

from uie_cli import api
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.presentation.json_summary import figures
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.solver.solve import solve


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 4, 5, 7, 8, 9, 11, 14, 16, 18, 21])
def test_every_strategy_agrees_with_direct_and_never_overstates_its_bound(seed, claims):
    study = Formulation(load(random_case(seed)).inputs)
    exact = study.solve(Goal(), Options(gap=1e-5, strategy="direct"), Progress())
    assert exact.status == "optimal"
    least, most = exact.bound, exact.result["cost"].item()
    for strategy in ("auto", "round", "decompose"):
        outcome = study.solve(Goal(), Options(gap=1e-3, strategy=strategy), Progress())
        assert outcome.status == "optimal"
        assert least * (1 - 1e-7) <= outcome.result["cost"].item() <= most / (1 - 1e-3)
        assert max(outcome.bound, max(claims).value) <= most * (1 + 1e-7)
        assert strategy == "auto" or outcome.result["method"].item().startswith(strategy)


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


@pytest.mark.parametrize(
    ("strategy", "found_by", "proved_by"),
    [
        ("direct", "branch and cut", "branch and cut"),
        ("round", "diving", "LP relaxation"),
        ("decompose", "Benders decomposition", "Benders decomposition"),
    ],
)
def test_a_result_says_what_found_its_design_and_proved_its_bound(strategy, found_by, proved_by):
    result = run(far_plant({"hour": [2, 6]}), strategy=strategy, gap=0.01).result
    assert (result["found_by"].item(), result["proved_by"].item()) == (found_by, proved_by)


def test_a_start_and_a_bound_that_were_brought_keep_their_credit():
    found = solve(from_arrays([[1]], 2, 9, cost=1), Options(0.01, prices=False), Progress(), np.array([2.0]), 2.0)
    assert (found.status, found.found_by, found.proved_by) == ("optimal", "earlier solve", "earlier solve")


def test_a_result_without_a_bound_credits_no_proof():
    assert run(far_plant(3)).unproven().result["proved_by"].item() == "none"


def test_verbose_lists_the_techniques_and_leaves_the_json_alone(here):
    ran = uie("solve", SMALL / "boiler.yaml", "--verbose", "--json")
    assert " s  branch and cut" in ran.stderr and "Design: branch and cut. Bound: branch and cut." in ran.stderr
    assert json.loads(ran.stdout)["found_by"] == "branch and cut"
    assert "Time by technique" not in uie("solve", SMALL / "boiler.yaml").stderr


def test_a_result_of_the_first_release_has_no_credit():
    found = figures(api.open_result(SMALL.parent.parent / "tests" / "fixtures" / "format1" / "result.nc"))
    assert (found["found_by"], found["proved_by"]) == (None, None)
