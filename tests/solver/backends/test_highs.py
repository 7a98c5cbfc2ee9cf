"""What the solver relies on in HiGHS."""

import math

import pytest
from problems import (
    never,
    scaled,
)
from random_cases import random_case

from uie_cli.solver.backends.highs import End, Highs
from uie_cli.solver.backends.threads import Task


def test_a_mistyped_option_is_refused():
    with pytest.raises(RuntimeError):
        Highs(scaled(random_case(2)), never, mip_gap=0.1)


def test_runs_with_different_thread_counts_may_follow_each_other():
    problem, ends = scaled(random_case(2)), []
    Task(lambda: ends.extend(Highs(problem, never, threads=count).run() for count in (2, 1))).wait()
    assert ends == [End.OPTIMAL, End.OPTIMAL]


def test_a_run_cut_short_has_neither_solution_nor_bound():
    lp = Highs(scaled(random_case(2)), never, simplex_iteration_limit=1, presolve="off")
    assert (lp.run(), lp.has_solution, lp.bound) == (End.STOPPED, False, -math.inf)
