"""The LP relaxation."""

import numpy as np
from helpers import near
from problems import from_arrays, search_of

from uie_cli.solver.bounds import lp_relaxation
from uie_cli.solver.problem.relaxation import Relaxation


def test_a_large_relaxation_with_units_is_not_scaled_again(monkeypatch):
    monkeypatch.setattr(lp_relaxation, "MODEST", 0)
    problem = from_arrays([[2]], 3, np.inf, cost=1, integer=True, block=0)
    lp = lp_relaxation.solve_relaxation(search := search_of(problem), Relaxation(problem))
    assert (search.bound, lp.value) == near((1.5, 1.5))
    assert lp._highs.getOptionValue("simplex_scale_strategy")[1] == 0
