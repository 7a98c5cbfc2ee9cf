"""Local search around the incumbent."""

import numpy as np
import pytest
from helpers import near
from problems import (
    from_arrays,
    search_of,
    solved_lp,
    two_plants,
)

from uie_cli.solver.heuristics import neighbourhood_search
from uie_cli.solver.strategies.rounding import Rounding


def improved(problem, start):
    search = search_of(problem, 0.01)
    assert search.offer(start, by="a test")
    list(neighbourhood_search.search_neighbourhoods(Rounding(search, 1).rounder, seed=0))
    return search.value, search.found_by


def test_an_expensive_plant_is_swapped_for_a_cheap_one():
    problem, units = two_plants()
    assert improved(problem, solved_lp(problem.with_bounds(units[1:], upper=0)).x) == (
        near(270),
        "neighbourhood search",
    )


@pytest.mark.parametrize(
    ("chooser", "labels"),
    [("_free_periods", {"family": 0, "step": [0, 1]}), ("_free_kinds", {"family": [0, 1], "group": 0})],
)
def test_a_unit_moves_to_a_cheaper_period_or_place(chooser, labels, monkeypatch):
    problem = from_arrays([[1, 1]], 1, np.inf, cost=[5, 4], integer=True, **labels)
    choose = getattr(neighbourhood_search, chooser)
    assert choose in neighbourhood_search.CHOOSERS
    monkeypatch.setattr(neighbourhood_search, "CHOOSERS", (choose, choose))
    assert improved(problem, np.array([1.0, 0])) == (near(4), "neighbourhood search")
