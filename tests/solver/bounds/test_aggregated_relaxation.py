"""The quick bound of wide problems."""

from helpers import near
from problems import (
    by_scipy,
    far_plant,
    problem_of,
    search_of,
)

from uie_cli.solver.bounds.aggregated_relaxation import AggregatedRelaxation
from uie_cli.solver.strategies.rounding import Rounding


def test_the_plant_is_sized_by_the_peak_and_the_line_by_the_mean(all_wide):
    # The plant costs 100 and the line 7, for each unit of capacity.
    problem = problem_of(far_plant({"hour": [2, 6]}))
    assert by_scipy(problem) == near(107 * 6)
    assert AggregatedRelaxation(search_of(problem), problem).search.bound == near(100 * 6 + 7 * 4)


def test_a_wide_problem_first_branches_on_its_aggregated_rows(all_wide):
    case = far_plant({"hour": [2, 6]})
    case["technologies"]["plant"]["unit_size"] = 5
    search = search_of(problem_of(case))
    next(Rounding(search, 1)._raise_bound())
    assert (search.bound, search.proved_by) == (near(100 * 10 + 7 * 4), "row aggregation")
