"""Branching on the design of a relaxation."""

import numpy as np
from helpers import near
from problems import (
    from_arrays,
    search_of,
    solved_lp,
)

from uie_cli.solver.bounds.branch_and_bound import branch


def test_what_a_heuristic_has_tightened_raises_no_bound():
    problem = from_arrays([[2, 2]], 3, np.inf, cost=[1, 1.2], integer=True)
    lp, search = solved_lp(problem), search_of(problem)
    root = lp.save()
    lp.set_row_bounds(np.array([0]), np.array([9.0]), np.array([np.inf]))
    lp.set_bounds(np.array([1]), 3, 3)
    lp.run()
    list(branch(lp, problem, search, root=root))
    assert search.bound == near(2)
