"""Solvers other than HiGHS: what they find is kept, what they prove is recognised, and none is left running."""

import os
import select
import subprocess
import sys
import time

import numpy as np
import pytest
from helpers import ROOT, SMALL, merged, near, run
from problems import by_scipy, from_arrays, never, search_of

from uie_cli.solver.backends import cbc_glpk, external
from uie_cli.solver.backends.engine import Run
from uie_cli.solver.backends.highs import End
from uie_cli.solver.options import SolverError

PLANT = "time: {steps: 2}\ncarriers: {e: }\ndemand: {e: 3}\ntechnologies: {t: {output: e, capex: 1, lifetime: 1}}"
SALE = "exports: {sale: {carrier: e, price: 10}}"


@pytest.fixture(params=["cbc", "glpk", "scip"])
def solver(request):
    if request.param not in external.installed_solvers():
        pytest.skip(f"{request.param} is not installed")
    return request.param


def market_split():
    """Cornuéjols and Dawande's problem. Any choice is feasible at a price, and no solver proves the best in hours."""
    weights = np.random.default_rng(0).integers(100, size=(7, 60))
    half, is_choice = weights.sum(axis=1) // 2, np.arange(75) < 60
    matrix = np.c_[weights, np.eye(7), -np.eye(7), np.zeros(7)]
    upper, lower = np.where(is_choice, 1, np.inf), 1000 * (np.arange(75) == 74)
    return from_arrays(matrix, half, half, cost=~is_choice, lower=lower, upper=upper, integer=is_choice)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["boiler", "units", "no_waste"])
def test_the_optimum_is_that_of_highs(solver, name):
    best, found = (run(SMALL / f"{name}.yaml", solver=one, gap=1e-5) for one in ("highs", solver))
    assert (found.status, found.result["method"].item()) == ("optimal", f"direct on {solver}")
    assert found.bound - 0.01 <= best.value == pytest.approx(found.value, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "status"),
    [
        (merged(PLANT, "technologies: {t: {max_capacity: 2}}"), "infeasible"),
        (merged(PLANT, "technologies: {t: {unit_size: 1, max_capacity: 2}}"), "infeasible"),
        (merged(PLANT, "technologies: {t: {unit_size: 10, min_load: 0.5}}"), "infeasible"),
        (merged(PLANT, "technologies: {t: {fixed_om: 0}}", SALE), "unbounded"),
        (merged(PLANT, "technologies: {t: {unit_size: 2}}", SALE), "unbounded"),
    ],
)
def test_a_case_without_an_optimum_is_told_so(solver, case, status):
    assert run(case, solver=solver).status == status


def test_a_run_that_ends_within_its_gap_proves_it(solver):
    problem = market_split()
    found = external.external_engine(solver)(problem, search_of(problem, 0.2, seconds=600), print, print)
    assert found.end is End.OPTIMAL
    assert 0.8 * problem.value(found.x) <= found.bound <= by_scipy(problem) + 1e-6


@pytest.mark.slow
def test_the_design_is_kept_at_the_time_limit(solver):
    problem = market_split()
    if solver in cbc_glpk.PROGRAMS:
        found = cbc_glpk.PROGRAMS[solver](problem, 0, 1, never)
        assert found.bound == pytest.approx(by_scipy(problem), abs=0.01)
    else:
        found = external._through_linopy(solver, problem, 0, 1)
    assert found.end is End.STOPPED and problem.violation(found.x) < 1e-6


def test_integers_without_an_upper_bound_are_not_read_as_binaries(solver):
    problem = from_arrays([[2, 0]], -np.inf, 15, cost=[-1 / 3, 0], integer=True)
    found = external.external_engine(solver)(problem, search_of(problem, seconds=600), print, print)
    assert problem.value(found.x) == near(-7 / 3)


@pytest.mark.parametrize("fails", [False, True])
def test_a_run_out_of_time_proves_no_infeasibility_and_is_no_error(fails, monkeypatch):
    def out_of_time(*_):
        monkeypatch.setattr(external.time, "monotonic", lambda: now + 700)
        if fails:
            raise ValueError("no solution to read")
        return Run(End.INFEASIBLE, None, -np.inf)

    now, problem = time.monotonic(), market_split()
    monkeypatch.setattr(external, "_through_linopy", out_of_time)
    found = external.external_engine("cplex")(problem, search_of(problem, seconds=600), print, print)
    assert found == Run(End.STOPPED, None, -np.inf)


@pytest.fixture
def fake_cbc(tmp_path, monkeypatch):
    def install(script):
        (tmp_path / "cbc").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "cbc").chmod(0o755)

    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    return install


def test_a_solver_that_fails_is_named_with_its_last_words(fake_cbc):
    fake_cbc("echo out of memory; exit 1")
    with pytest.raises(SolverError, match=r"cbc failed.*out of memory"):
        run(merged(PLANT, "technologies: {t: {unit_size: 1}}"), solver="cbc")


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["stopped", "killed"])
def test_a_solver_program_ends_with_the_run(ending, fake_cbc, tmp_path):
    os.mkfifo(alive := tmp_path / "alive")
    fake_cbc(f"exec sleep 600 > {alive}")
    code = f"""
import os
from problems import from_arrays
from uie_cli.solver.backends.cbc_glpk import cbc
try:
    cbc(from_arrays([[1]], 0, 1), 0, 600, lambda: os.path.exists({str(tmp_path / "stop")!r}))
except RuntimeError:
    input()
"""
    own = os.environ | {"PYTHONPATH": f"{ROOT}{os.pathsep}{ROOT / 'tests'}", "TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, env=own) as ours, alive.open() as pipe:
        ours.kill() if ending == "killed" else (tmp_path / "stop").touch()
        assert select.select([pipe], [], [], 120)[0] and pipe.read() == ""  # the solver held the pipe's other end
        ours.kill()
