"""The incumbent, the bound, their credit and the times."""

import math

import numpy as np
from problems import (
    from_arrays,
    never,
    scaled,
    search_of,
)
from random_cases import random_case

from uie_cli.solver.backends.highs import Highs
from uie_cli.solver.progress import Progress
from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search


def test_an_invalid_design_is_never_kept():
    problem = scaled(random_case(2))
    search, lp = Search(problem, 0, math.inf, Progress()), Highs(problem, never)
    lp.run()
    assert problem.fractional(lp.x).any()
    assert (
        not search.offer(lp.x, by="a test")
        and not search.offer(np.zeros(problem.size), by="a test")
        and search.x is None
    )


def test_only_a_better_design_or_bound_takes_the_credit():
    search = search_of(from_arrays([[1]], 1, 9, cost=1))
    for name, value in (("first", 5), ("better", 3), ("worse", 4), ("infeasible", 0), ("same", 3)):
        search.offer(np.array([value], float), np.zeros(1), by=name)
    for name, value in (("first", 0.5), ("higher", 1), ("lower", 0.7)):
        search.prove(Bound(value, name))
    assert (search.value, search.found_by, search.bound, search.proved_by) == (3, "better", 1, "higher")


def test_time_counts_for_the_innermost_technique_until_the_search_closes(monkeypatch):
    search, now = search_of(from_arrays([[1]], 1, 9)), [0]
    monkeypatch.setattr("uie_cli.solver.search.time", type("Clock", (), {"monotonic": lambda: now[0]}))
    with search.timing("outer"):
        now[0] += 1
        with search.timing("inner"):
            now[0] += 10
        now[0] += 100
        search.close()
        now[0] += 1000
    assert search.progress.seconds == {"outer": 101, "inner": 10}
